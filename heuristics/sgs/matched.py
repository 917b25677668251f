"""Keeps a schedule in the making to what the people can do, where its resources do not say it all.

An activity is placed as usual. Periods in which the people cannot be matched to the work are then
closed to it, and it is placed again. Without a `Matching` the guard is None, and the compiler
leaves all of this out.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance
from splitplan.arrays.matching import Flow, Matching, new_flow, serves_all
from splitplan.common.compiler import Array, by_reference, inlined, outlined

from .partial_schedule import PartialSchedule


@by_reference
class Guard(NamedTuple):
    """The flow, and the periods that are closed for now."""

    flow: Flow
    #: [word, period]: what a closed period had remaining. 0 for an open one.
    saved: Array
    #: How many are closed, and then which.
    closed: Array


def new_guard(matching: Matching | None, partial: PartialSchedule) -> Guard | None:
    if matching is None:
        return None
    periods = partial.remaining.shape[1]
    return Guard(new_flow(matching), np.zeros_like(partial.remaining), np.zeros(periods + 1, int))


@inlined
def closes_any(
    instance: Instance, partial: PartialSchedule, guard: Guard | None, index: int
) -> bool:
    """Close the periods that an activity has listed and cannot have. Whether there were any."""
    if guard is None:
        return False
    return _close(instance, partial, guard, index)


@inlined
def reopen(partial: PartialSchedule, guard: Guard | None) -> None:
    """Call this before anything is booked."""
    if guard is not None:
        for place in range(1, guard.closed[0] + 1):
            time = guard.closed[place]
            for word in range(len(partial.guard)):
                partial.remaining[word, time], guard.saved[word, time] = guard.saved[word, time], 0
        guard.closed[0] = 0


@outlined
def _close(instance: Instance, partial: PartialSchedule, guard: Guard, index: int) -> bool:
    placement, before = partial.placements[index], guard.closed[0]
    parts = 0
    for position in range(placement.slot, placement.slot + placement.count):
        time = partial.periods[position]
        parts = parts + 1 if parts and partial.periods[position - 1] == time else 1
        if guard.saved[0, time] or is_matched(
            instance, partial, guard, placement.mode, time, parts
        ):
            continue
        guard.closed[0] += 1
        guard.closed[guard.closed[0]] = time
        for word in range(len(partial.guard)):
            guard.saved[word, time] = partial.remaining[word, time]
            room = (parts - 1) * partial.need[word, placement.mode]
            partial.remaining[word, time] = partial.guard[word] + room
    return guard.closed[0] > before


@inlined
def is_matched(
    instance: Instance,
    partial: PartialSchedule,
    guard: Guard | None,
    mode: int,
    time: int,
    parts: int,
) -> bool:
    """Whether the people can do what is booked in a period, and so many parts of a mode."""
    if guard is None:
        return True
    flow = guard.flow
    for pool in range(len(flow.resources)):
        resource = flow.resources[pool]
        field = partial.fields[resource]
        booked = partial.calendar[field.word, time] - partial.remaining[field.word, time]
        flow.wanted[pool] = (booked >> field.shift & field.mask) + parts * instance.demand[
            mode, resource
        ]
    return serves_all(flow, time)


@inlined
def demands_lacking(instance: Instance, guard: Guard | None, mode: int) -> bool:
    """Whether a mode demands any of the people who were too few in the last `is_matched`."""
    if guard is not None:
        for pool in range(len(guard.flow.resources)):
            if guard.flow.is_short[pool] and instance.demand[mode, guard.flow.resources[pool]]:
                return True
    return False
