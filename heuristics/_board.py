"""The arrays that the scheduling kernel works on.

All resources of a period are packed into one 64-bit word, or a few. Each has a field with a
guard bit on top, so that one subtraction tests them all: a demand that does not fit borrows
its guard.
"""

from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._instance import (
    Array,
    Instance,
    Plan,
    horizon_of,
    integer_record,
    offsets,
    per_activity,
    ranges,
)

#: A placed activity works in the `count` periods listed from `slot` on.
JOB = integer_record("mode", "start", "finish", "slot", "count")
FIELD = integer_record("word", "shift", "mask")


@by_reference
class Board(NamedTuple):
    """The packed calendar, and a schedule in the making on it."""

    #: [word, period]: the capacity after vacations, and what the booked work leaves of it.
    calendar: Array
    free: Array
    #: [word, mode]
    need: Array
    #: [word]
    guard: Array
    #: Where each resource lies in the words.
    fields: Array
    jobs: Array
    periods: Array


def new_board(instance: Instance, plan: Plan | None = None) -> Board:
    """A board with nothing booked. Its jobs are those of `plan`, if one is given."""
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
    room = per_activity(instance, np.maximum, instance.modes["duration"])
    room = room * (1 + (instance.activities["restart"] > 0))
    if plan is not None:
        room = np.maximum(room, np.diff(plan.first))
    slots = offsets(room)
    jobs = np.zeros(len(instance.activities), JOB)
    jobs["slot"] = slots[:-1]
    periods = np.zeros(slots[-1] + 1, np.int32)
    if plan is not None:
        jobs["mode"], jobs["start"], jobs["finish"] = plan.mode, plan.start, plan.finish
        jobs["count"] = np.diff(plan.first)
        periods[ranges(jobs["slot"], jobs["count"])] = plan.periods
    return Board(calendar, calendar.copy(), need, guard, fields, jobs, periods)


def _layout(capacities: Array) -> Array:
    fields = []
    word = shift = 0
    for capacity in capacities.tolist():
        bits = capacity.bit_length()
        if shift + bits + 1 > 63:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << bits) - 1))
        shift += bits + 1
    return np.array(fields, FIELD)


def plan_from(jobs: Array, periods: Array) -> Plan:
    """A copy of a board's schedule."""
    return Plan(
        mode=jobs["mode"].copy(),
        start=jobs["start"].copy(),
        finish=jobs["finish"].copy(),
        first=offsets(jobs["count"]),
        periods=periods[ranges(jobs["slot"], jobs["count"])].astype(np.int64),
    )
