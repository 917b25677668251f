"""A schedule in the making, as the generation schemes hold it.

All resources of a period are packed into one 64-bit word, or a few. Each has a field with a
guard bit on top, so that one subtraction tests them all: a demand that does not fit borrows
its guard.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import (
    Instance,
    horizon_of,
    integer_record,
    offsets,
    per_activity,
    ranges,
)
from splitplan.arrays.solution import Solution
from splitplan.common.compiler import Array, by_reference

#: A placed activity works in the `count` periods listed from `slot` on.
PLACEMENT = integer_record("mode", "start", "finish", "slot", "count")
FIELD = integer_record("word", "shift", "mask")


@by_reference
class PartialSchedule(NamedTuple):
    """The packed calendar, and the activities that have been placed on it so far."""

    #: [word, period]: the capacity after vacations, and what the booked work leaves of it.
    calendar: Array
    remaining: Array
    #: [word, mode]: its packed demand.
    need: Array
    #: [word]: the guard bits.
    guard: Array
    #: Where each resource lies in the words.
    fields: Array
    #: A PLACEMENT for each activity, and the periods that those point into.
    placements: Array
    periods: Array


def new_partial(instance: Instance, solution: Solution | None = None) -> PartialSchedule:
    """A schedule with no capacity booked. Its placements are those of `solution`, if any."""
    fields = _layout(instance.full)
    words = int(fields["word"].max(initial=0)) + 1
    guard = np.zeros(words, np.int64)
    calendar = np.zeros((words, horizon_of(instance)), np.int64)
    need = np.zeros((words, len(instance.modes)), np.int64)
    for resource, (word, shift, mask) in enumerate(fields.tolist()):
        guard[word] |= (mask + 1) << shift
        calendar[word] |= instance.capacity[resource].astype(np.int64) << shift
        need[word] |= instance.demand[:, resource] << shift
    calendar |= guard[:, None]

    # The kernel never spends more on restarts than on work.
    most_periods = per_activity(instance, np.maximum, instance.modes["duration"])
    most_periods = most_periods * (1 + (instance.activities["restart"] > 0))
    if solution is not None:
        most_periods = np.maximum(most_periods, np.diff(solution.first))
    slots = offsets(most_periods)
    placements = np.zeros(len(instance.activities), PLACEMENT)
    placements["slot"] = slots[:-1]
    periods = np.zeros(slots[-1] + 1, np.int32)
    if solution is not None:
        placements["mode"], placements["start"], placements["finish"] = (
            solution.mode,
            solution.start,
            solution.finish,
        )
        placements["count"] = np.diff(solution.first)
        periods[ranges(placements["slot"], placements["count"])] = solution.periods
    return PartialSchedule(calendar, calendar.copy(), need, guard, fields, placements, periods)


def with_solution(partial: PartialSchedule, solution: Solution) -> tuple[PartialSchedule, Array]:
    """The same with other placements, and for which activities those have a mode and room."""
    placements, periods, counts = (
        partial.placements.copy(),
        partial.periods.copy(),
        np.diff(solution.first),
    )
    fits = (solution.mode >= 0) & (counts <= np.diff(placements["slot"], append=len(periods) - 1))
    placements["mode"], placements["count"] = solution.mode, counts * fits
    placements["start"], placements["finish"] = solution.start, solution.finish
    periods[ranges(placements["slot"], placements["count"])] = solution.periods[
        np.repeat(fits, counts)
    ]
    return partial._replace(placements=placements, periods=periods), fits


def _layout(capacities: Array) -> Array:
    """Give each resource a field with a bit to spare, none across a word's end or its sign bit."""
    fields = []
    word = shift = 0
    for capacity in capacities.tolist():
        bits = capacity.bit_length()
        if shift + bits + 1 > 63:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << bits) - 1))
        shift += bits + 1
    return np.array(fields, FIELD)


def solution_from(placements: Array, periods: Array) -> Solution:
    """A copy of a complete schedule's placements and periods."""
    return Solution(
        mode=placements["mode"].copy(),
        start=placements["start"].copy(),
        finish=placements["finish"].copy(),
        first=offsets(placements["count"]),
        periods=periods[ranges(placements["slot"], placements["count"])].astype(np.int64),
    )
