"""A schedule: the mode and the segments of each activity."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from splitplan.common import limits
from splitplan.common.checks import items, label, record, shown, whole
from splitplan.common.errors import InputError, located
from splitplan.common.frames import dataframe

from .calendar import as_day

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, slots=True)
class Shift:
    """A stretch in which one person works on an activity.

    Args:
        person: Their name.
        start: The first period.
        end: The period after the last.
        dates: The first and the last day, if the project has a calendar.
    """

    person: str
    start: int
    end: int
    dates: tuple[date, date] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "person", label(self.person, "person"))
        for name, time in zip(("start", "end"), _segment((self.start, self.end)), strict=True):
            object.__setattr__(self, name, time)
        object.__setattr__(self, "dates", None if self.dates is None else _dates(self.dates))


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
    """

    name: str
    mode: int
    segments: tuple[tuple[int, int], ...]
    dates: tuple[tuple[date, date], ...] = ()
    people: tuple[Shift, ...] = ()

    def __post_init__(self) -> None:
        """Only the shape is checked here; whether it is a valid plan is for `verify` to say."""
        object.__setattr__(self, "name", label(self.name, "name"))
        object.__setattr__(self, "mode", whole(self.mode, "mode", limits.TIME, -limits.TIME))
        object.__setattr__(self, "segments", tuple(map(_segment, items(self.segments, "segments"))))
        object.__setattr__(self, "dates", tuple(map(_dates, items(self.dates, "dates"))))
        object.__setattr__(self, "people", tuple(map(_shift, items(self.people, "people"))))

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


def assignment_of(name: str, mode: int, segments: tuple[tuple[int, int], ...]) -> Assignment:
    """An Assignment from values that have the right types already, at a fifth of the cost."""
    entry = object.__new__(Assignment)
    object.__setattr__(entry, "name", name)
    object.__setattr__(entry, "mode", mode)
    object.__setattr__(entry, "segments", segments)
    object.__setattr__(entry, "dates", ())
    object.__setattr__(entry, "people", ())
    return entry


def shift_of(person: str, start: int, end: int, dates: tuple[date, date] | None) -> Shift:
    """The same for a Shift."""
    shift = object.__new__(Shift)
    object.__setattr__(shift, "person", person)
    object.__setattr__(shift, "start", start)
    object.__setattr__(shift, "end", end)
    object.__setattr__(shift, "dates", dates)
    return shift


def _dates(value: object) -> tuple[date, date]:
    pair = items(value, "a pair of dates")
    if len(pair) != 2:
        raise InputError(f"dates come as [first day, last day], not {shown(value)}.")
    return as_day(pair[0], "a first day"), as_day(pair[1], "a last day")


def _shift(value: object) -> Shift:
    return (
        value
        if isinstance(value, Shift)
        else Shift(**record(value, ("person", "start", "end"), ("dates",)))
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
                    entry = Assignment(
                        **record(entry, ("name", "mode", "segments"), ("dates", "people"))
                    )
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

        A schedule with dates also has `first_day` and `last_day`.
        """
        columns: dict[str, type] = {"activity": str, "mode": int, "start": int, "end": int}
        if any(entry.dates for entry in self):
            columns |= {"first_day": date, "last_day": date}
        rows = [
            (entry.name, entry.mode, *segment, *days)
            for entry in self
            for segment, days in zip_longest(entry.segments, entry.dates, fillvalue=())
        ]
        return dataframe((dict(zip(columns, row, strict=False)) for row in rows), columns)
