"""A schedule: the mode and the segments of each activity."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from splitplan.common import limits
from splitplan.common.checks import items, label, record, shown, whole
from splitplan.common.errors import InputError, located
from splitplan.common.frames import dataframe
from splitplan.common.pickles import later_fields

from .activities import as_group
from .calendar import as_day, as_time
from .shares import as_amount

if TYPE_CHECKING:
    from pandas import DataFrame


@later_fields(times=None, role=None, share=1)
@dataclass(frozen=True, slots=True)
class Shift:
    """A stretch in which one person works on an activity.

    Args:
        person: Their name.
        start: The first period.
        end: The period after the last.
        dates: The first and the last day, if the project has a calendar.
        times: When it starts and ends, if periods are parts of a day.
        role: The role that they fill. None if it is their only one, or they are demanded by name.
        share: How much of their time it takes.
    """

    person: str
    start: int
    end: int
    dates: tuple[date, date] | None = None
    times: tuple[datetime, datetime] | None = None
    role: str | None = None
    share: float = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "person", label(self.person, "person"))
        for name, time in zip(("start", "end"), _segment((self.start, self.end)), strict=True):
            object.__setattr__(self, name, time)
        object.__setattr__(self, "dates", None if self.dates is None else as_dates(self.dates))
        object.__setattr__(self, "times", None if self.times is None else _times(self.times))
        object.__setattr__(self, "role", None if self.role is None else label(self.role, "role"))
        object.__setattr__(self, "share", as_amount(self.share, "share", 1))


@later_fields(times=(), id=None, group=())
@dataclass(frozen=True, slots=True)
class Assignment:
    """How one activity is done.

    Args:
        name: The activity's name.
        mode: The index of its mode among those given, from 0.
        segments: The (start, end) periods in which it runs, in time order, each without its end.
            A milestone has the one segment (t, t).
        dates: The first and the last day of each segment, if the project has a calendar.
        people: Who works on it when, as `Shift` objects, if the project has people.
        times: When each segment starts and ends, if periods are parts of a day.
        id: The activity's `id`.
        group: The activity's `group`.
    """

    name: str
    mode: int
    segments: tuple[tuple[int, int], ...]
    dates: tuple[tuple[date, date], ...] = ()
    people: tuple[Shift, ...] = ()
    times: tuple[tuple[datetime, datetime], ...] = ()
    id: str | None = field(default=None, compare=False)
    group: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        """Only the shape is checked here; whether it is a valid plan is for `verify` to say."""
        object.__setattr__(self, "name", label(self.name, "name"))
        object.__setattr__(self, "mode", whole(self.mode, "mode", limits.TIME, -limits.TIME))
        object.__setattr__(self, "segments", tuple(map(_segment, items(self.segments, "segments"))))
        object.__setattr__(self, "dates", tuple(map(as_dates, items(self.dates, "dates"))))
        object.__setattr__(self, "people", tuple(map(_shift, items(self.people, "people"))))
        object.__setattr__(self, "times", tuple(map(_times, items(self.times, "times"))))
        object.__setattr__(self, "id", None if self.id is None else label(self.id, "id"))
        object.__setattr__(self, "group", as_group(self.group))

    @property
    def start(self) -> int:
        """When the first segment starts."""
        return min(self.segments)[0] if self.segments else 0

    @property
    def end(self) -> int:
        """When the last segment ends."""
        if len(self.segments) == 1:
            return self.segments[0][1]
        return max((end for _, end in self.segments), default=0)

    @property
    def splits(self) -> int:
        """How often the work stops and resumes. Parts that touch or overlap are no split."""
        count, reach = 0, self.start
        for start, end in sorted(self.segments):
            count += start > reach
            reach = max(reach, end)
        return count


def assignment_of(
    name: str, mode: int, segments: tuple[tuple[int, int], ...], **details: object
) -> Assignment:
    """An Assignment from values that have the right types already, at a fifth of the cost."""
    entry, put = object.__new__(Assignment), object.__setattr__
    put(entry, "name", name)
    put(entry, "mode", mode)
    put(entry, "segments", segments)
    put(entry, "dates", ())
    put(entry, "people", ())
    put(entry, "times", ())
    put(entry, "id", None)
    put(entry, "group", ())
    for field_name, value in details.items():
        put(entry, field_name, value)
    return entry


def shift_of(*values: object) -> Shift:
    """The same for a Shift, from the values of all its fields."""
    shift = object.__new__(Shift)
    for name, value in zip(_SHIFT_FIELDS, values, strict=True):
        object.__setattr__(shift, name, value)
    return shift


_SHIFT_FIELDS = [own.name for own in fields(Shift)]


def as_dates(value: object) -> tuple[date, date]:
    pair = items(value, "a pair of dates")
    if len(pair) != 2:
        raise InputError(f"dates come as [first day, last day], not {shown(value)}.")
    return as_day(pair[0], "a first day"), as_day(pair[1], "a last day")


def _times(value: object) -> tuple[datetime, datetime]:
    pair = items(value, "a pair of times")
    if len(pair) != 2:
        raise InputError(f"times come as [start, end], not {shown(value)}.")
    return as_time(pair[0], "a start time"), as_time(pair[1], "an end time")


def _shift(value: object) -> Shift:
    return (
        value
        if isinstance(value, Shift)
        else Shift(**record(value, ("person", "start", "end"), ("dates", "times", "role", "share")))
    )


def _segment(value: object) -> tuple[int, int]:
    pair = items(value, "a segment")
    if len(pair) != 2:
        raise InputError(f"a segment must be [start, end], not {shown(value)}.")
    return (
        whole(pair[0], "a segment's start", limits.TIME, -limits.TIME),
        whole(pair[1], "a segment's end", limits.TIME, -limits.TIME),
    )


@dataclass(frozen=True, init=False)
class Schedule:
    """One `Assignment` for each activity. Iterate over it, or index it by an activity's name.

    Making one checks only its form. `verify` says whether it keeps a project's rules.

    Args:
        activities: The assignments, or dicts with the names of their arguments.
    """

    activities: tuple[Assignment, ...]
    _by_name: dict[str, Assignment] = field(init=False, repr=False, compare=False)

    def __init__(self, activities: Iterable[Assignment | Mapping[str, Any]]) -> None:
        entries = []
        for index, entry in enumerate(items(activities, "activities")):
            if not isinstance(entry, Assignment):
                with located(f"activities[{index}]"):
                    optional = ("dates", "people", "times", "id", "group")
                    entry = Assignment(**record(entry, ("name", "mode", "segments"), optional))
            entries.append(entry)
        object.__setattr__(self, "activities", tuple(entries))
        object.__setattr__(self, "_by_name", {entry.name: entry for entry in entries})

    def __iter__(self) -> Iterator[Assignment]:
        return iter(self.activities)

    def __len__(self) -> int:
        return len(self.activities)

    def __contains__(self, name: object) -> bool:
        return name in self._by_name

    def __getitem__(self, name: str) -> Assignment:
        return self._by_name[name]

    @cached_property
    def makespan(self) -> int:
        """The last end."""
        return max((entry.end for entry in self), default=0)

    @cached_property
    def splits(self) -> int:
        """The splits of all activities together."""
        return sum(entry.splits for entry in self if len(entry.segments) > 1)

    def to_dataframe(self) -> "DataFrame":
        """A row for each segment: `activity`, `mode`, `start` and `end`.

        Where the schedule has them, `first_day`, `last_day`, `start_time`, `end_time`, `id` and
        `group` follow.
        """
        rows = [
            {"activity": entry.name, "mode": entry.mode, "start": start, "end": end}
            | details(entry, *entry.dates[index : index + 1], *entry.times[index : index + 1])
            for entry in self
            for index, (start, end) in enumerate(entry.segments)
        ]
        return detailed_frame(rows, {"activity": str, "mode": int, "start": int, "end": int})


#: Between the names in an activity's place in the outline.
GROUP_SEPARATOR = " > "
_DETAILS: dict[str, type] = {
    **{"first_day": date, "last_day": date, "start_time": datetime, "end_time": datetime},
    **{"id": str, "group": str, "role": str, "share": float},
}


def details(entry: Assignment, *spans: tuple[date, date] | None) -> dict[str, Any]:
    """The columns of a DataFrame that not every schedule has. `spans` are dates or times."""
    found: dict[str, Any] = {"id": entry.id, "group": GROUP_SEPARATOR.join(entry.group) or None}
    for span in filter(None, spans):
        timed = isinstance(span[0], datetime)
        names = ("start_time", "end_time") if timed else ("first_day", "last_day")
        found.update(zip(names, span, strict=True))
    return found


def detailed_frame(rows: list[dict[str, Any]], columns: dict[str, type]) -> "DataFrame":
    """A DataFrame with these columns, and those details that any row has."""
    used = {name for row in rows for name, value in row.items() if value is not None}
    return dataframe(rows, columns | {k: kind for k, kind in _DETAILS.items() if k in used})
