"""A schedule: the mode and the segments of each activity."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from . import _limits as limits
from ._checks import items, label, record, shown, whole
from ._errors import InputError, located


@dataclass(frozen=True, slots=True)
class Assignment:
    """How one activity is done: the index of its mode, and its [start, end) segments."""

    name: str
    mode: int
    segments: tuple[tuple[int, int], ...]

    def __post_init__(self) -> None:
        """Only the shape is checked here; whether it is a valid plan is for `verify` to say."""
        object.__setattr__(self, "name", label(self.name, "name"))
        object.__setattr__(self, "mode", whole(self.mode, "mode", limits.TIME, -limits.TIME))
        object.__setattr__(self, "segments", tuple(map(_segment, items(self.segments, "segments"))))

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
    return entry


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
    """One Assignment for each activity. Iterate over it, or index it by name."""

    activities: tuple[Assignment, ...]
    _by_name: dict[str, Assignment] = field(init=False, repr=False, compare=False)

    def __init__(self, activities: Iterable[Assignment | Mapping[str, Any]]) -> None:
        entries = []
        for index, entry in enumerate(items(activities, "activities")):
            if not isinstance(entry, Assignment):
                with located(f"activities[{index}]"):
                    entry = Assignment(**record(entry, ("name", "mode", "segments"), ()))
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
