"""What the calendar alone allows each mode, as tables over time."""

import numpy as np

from splitplan.arrays.instance import LIMITED, NEVER, PARALLEL, Instance
from splitplan.arrays.model_input import ActivityData, ModeData
from splitplan.arrays.spans import fit_segments, new_scratch
from splitplan.common.compiler import Array, compiled

from .formula import Formula

_Demands = tuple[tuple[int, int], ...]


class Calendars:
    """A period is open to a mode if its capacities meet the mode's demands."""

    def __init__(self, instance: Instance, formula: Formula) -> None:
        self._instance, self._formula = instance, formula
        self._lowest = (
            instance.capacity[:, : formula.horizon].min(axis=1, initial=2**31 - 1).tolist()
        )
        self._open: dict[_Demands, Array] = {}
        self._numbers: dict[_Demands, int] = {(): 0}
        self._rooms: dict[tuple[_Demands, _Demands], int] = {}

    def _key(self, mode: ModeData) -> _Demands:
        """The demands that some period cannot meet."""
        return tuple((r, amount) for r, amount in mode.demands if amount > self._lowest[r])

    def is_open(self, mode: ModeData) -> Array:
        if (key := self._key(mode)) not in self._open:
            self._open[key] = np.ones(self._formula.horizon, np.bool_)
            for resource, amount in key:
                self._open[key] &= (
                    self._instance.capacity[resource, : self._formula.horizon] >= amount
                )
        return self._open[key]

    def has_closed_periods(self, mode: ModeData) -> bool:
        return mode.duration > 0 and bool(self._key(mode))

    def number(self, mode: ModeData) -> int:
        """That of its calendar in the formula."""
        if (key := self._key(mode)) not in self._numbers:
            self._numbers[key] = self._formula.calendar(self.is_open(mode))
        return self._numbers[key]

    def periods_from(self, mode: ModeData, start: int) -> list[int]:
        """Its first open periods from a start on."""
        if not self.has_closed_periods(mode):
            return list(range(start, start + mode.duration))
        return (start + np.flatnonzero(self.is_open(mode)[start:])[: mode.duration]).tolist()

    def finishes(self, activity: ActivityData, mode: ModeData, starts: range) -> Array:
        """For each time: the earliest finish if it starts then or later, or NEVER."""
        times = np.arange(starts.start, starts.stop)
        if activity.policy == PARALLEL and not activity.is_one_block:
            return times + min(mode.duration, 1)
        if not self.has_closed_periods(mode):
            return times + mode.duration
        if activity.policy == LIMITED:
            return finishes_under_limits(self._instance, mode.index, self._formula.horizon, starts)
        begins, ends = self._placements(activity, mode)
        return np.append(ends, NEVER)[np.searchsorted(begins, times)]

    def starts(self, activity: ActivityData, mode: ModeData, finishes: range) -> Array:
        """For work without a choice of periods: the earliest start if it ends then or later."""
        times = np.arange(finishes.start, finishes.stop)
        if not self.has_closed_periods(mode):
            return times - mode.duration
        begins, ends = self._placements(activity, mode)
        return np.append(begins, NEVER)[np.searchsorted(ends, times)]

    def _placements(self, activity: ActivityData, mode: ModeData) -> tuple[Array, Array]:
        """The starts and finishes of its duration in consecutive open periods."""
        periods = np.flatnonzero(self.is_open(mode))
        ends = periods[mode.duration - 1 :] + 1
        begins = periods[: len(ends)]
        allowed = (ends - begins == mode.duration) | (not activity.is_one_block)
        return begins[allowed], ends[allowed]

    def room_in_pauses(self, pausing: ModeData, other: ModeData) -> int:
        """The longest that `other` can be, and yet start in a pause of `pausing` and avoid it."""
        key = self._key(pausing), self._key(other)
        if key not in self._rooms:
            first, second = self.is_open(pausing), self.is_open(other)
            resumes = np.flatnonzero(first)
            counts = np.cumsum(second & ~first)[resumes]
            rooms = np.diff(counts)
            rooms = np.where((rooms > 0) & ~second[resumes[1:]], NEVER, rooms)
            self._rooms[key] = int(rooms.max(initial=0))
        return self._rooms[key]


def finishes_under_limits(instance: Instance, mode: int, limit: int, starts: range) -> Array:
    """For each time: the earliest finish under limits on splitting, if it starts then or later."""
    times = np.arange(starts.start, starts.stop)
    _fill_finishes(instance, mode, limit, times, new_scratch())
    return times


@compiled
def _fill_finishes(instance: Instance, mode: int, limit: int, times: Array, scratch: Array) -> None:
    for index in range(len(times)):
        times[index] = fit_segments(instance, mode, times[index], limit, False, False, scratch)[1]
