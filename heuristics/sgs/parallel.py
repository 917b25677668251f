"""The parallel schedule generation scheme (Kelley 1963; Kolisch 1996), also called dispatching.

Time moves forward, and at each time the most urgent activities that can start are started. A
split activity is placed whole when it starts.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance
from splitplan.common.compiler import Array, by_reference, compiled, inlined, is_set, outlined

from .partial_schedule import PartialSchedule
from .serial import book, earliest_ends, find_placement

_ABSENT = -1


@by_reference
class _Queue(NamedTuple):
    """The activities whose predecessors are all placed, by their rank in urgency."""

    #: A binary tree with a leaf for each rank. For each resource of the first word, a node has
    #: the least demand among its leaves. If even that does not fit, the whole subtree is skipped.
    needs: Array
    by_rank: Array
    #: By activity: its rank, mode and unplaced predecessors, and its earliest start.
    rank: Array
    mode: Array
    waiting: Array
    time: Array


def dispatch(
    instance: Instance,
    partial: PartialSchedule,
    modes: Array,
    urgency: Array,
    stop_flag: Array | None = None,
) -> bool:
    """Fill an empty schedule, least `urgency` first. False if stopped, or past the horizon."""
    by_rank = np.argsort(urgency, kind="stable")
    waiting = instance.activities["end_in"] - instance.activities["first_in"]
    needs = np.full(2 << len(modes).bit_length(), _ABSENT)
    time = np.zeros_like(waiting)
    queue = _Queue(needs, by_rank, np.argsort(by_rank), modes, waiting, time)
    return _dispatch(
        instance, partial, queue, np.zeros(1, np.int64) if stop_flag is None else stop_flag
    )


@compiled
def _dispatch(
    instance: Instance, partial: PartialSchedule, queue: _Queue, stop_flag: Array
) -> bool:
    horizon, now = partial.remaining.shape[1], 0
    for index in range(len(queue.rank)):
        if queue.waiting[index] == 0:
            _admit(instance, partial, queue, index)
    while queue.needs[1] != _ABSENT:
        if now > horizon or is_set(stop_flag):
            return False
        soonest = horizon + 1
        rank = _next_fit(partial, queue, 0, _left(partial, now))
        while rank >= 0:
            index = queue.by_rank[rank]
            if queue.time[index] <= now and _start(instance, partial, queue, index, now):
                rank = _release(instance, partial, queue, index)
            else:
                soonest, rank = min(soonest, queue.time[index]), rank + 1
            rank = _next_fit(partial, queue, rank, _left(partial, now))
        now += 1
        while now < soonest and _left(partial, now) == _left(partial, now - 1):
            now += 1
    return True


@inlined
def _left(partial: PartialSchedule, time: int) -> int:
    """The first word of what is free. At the horizon only milestones fit."""
    return partial.remaining[0, time] if time < partial.remaining.shape[1] else partial.guard[0]


@inlined
def _start(
    instance: Instance, partial: PartialSchedule, queue: _Queue, index: int, now: int
) -> bool:
    """Place an activity if it can start by `now`; otherwise note when it next could."""
    horizon = partial.remaining.shape[1]
    start, finish = earliest_ends(instance, partial, index)
    start = max(start, now)
    found = find_placement(instance, partial, queue.mode[index], start, finish, horizon)
    queue.time[index] = partial.placements[index].start if found else horizon + 1
    if queue.time[index] <= now:
        book(partial, index, 1, 0)
    return queue.time[index] <= now


@inlined
def _release(instance: Instance, partial: PartialSchedule, queue: _Queue, index: int) -> int:
    """Swap a placed activity for the successors it frees. Returns the rank to go on from."""
    activity, rank = instance.activities[index], queue.rank[index]
    _set_leaf(partial, queue, rank, _ABSENT)
    for link in range(activity.first_out, activity.end_out):
        other = instance.outgoing[link].other
        queue.waiting[other] -= 1
        if queue.waiting[other] == 0:
            _admit(instance, partial, queue, other)
            rank = min(rank, queue.rank[other])
    return rank


@inlined
def _admit(instance: Instance, partial: PartialSchedule, queue: _Queue, index: int) -> None:
    queue.time[index] = earliest_ends(instance, partial, index)[0]
    _set_leaf(partial, queue, queue.rank[index], partial.need[0, queue.mode[index]])


@outlined
def _set_leaf(partial: PartialSchedule, queue: _Queue, rank: int, need: int) -> None:
    node = len(queue.needs) // 2 + rank
    queue.needs[node] = need
    while node > 1:
        one, other = queue.needs[node], queue.needs[node ^ 1]
        least = max(one, other)
        if one != _ABSENT and other != _ABSENT:
            least = 0
            for field in partial.fields:
                mask = (field.mask << field.shift) * (field.word == 0)
                least |= min(one & mask, other & mask)
        node //= 2
        queue.needs[node] = least


@inlined
def _next_fit(partial: PartialSchedule, queue: _Queue, rank: int, left: int) -> int:
    """The first rank from `rank` on whose need fits `left`, or -1."""
    leaves, guard = len(queue.needs) // 2, partial.guard[0]
    node = leaves + rank
    while node > 0:
        need = queue.needs[node]
        if need == _ABSENT or (left - need) & guard != guard:
            while node & 1:
                node //= 2
            node += node > 0
        elif node < leaves:
            node *= 2
        else:
            return node - leaves
    return -1
