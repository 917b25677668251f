"""Dispatching: at each time in turn, start the most urgent activities that can start."""

from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._instance import Instance
from splitplan._jit import Array, compiled, halted, inner

from ._board import Board
from ._kernel import book, find, links_and_release


@by_reference
class _Queue(NamedTuple):
    """The activities whose predecessors are all placed, most urgent first."""

    members: Array
    #: The first word of each member's need, which rules out most of them at a glance.
    needs: Array
    #: By activity: its place in the order of urgency, its mode, its unplaced predecessors,
    #: and a time before which it cannot start.
    rank: Array
    mode: Array
    waiting: Array
    time: Array


def dispatch(
    instance: Instance, board: Board, modes: Array, urgency: Array, halt: Array | None = None
) -> bool:
    """Fill an empty board, least `urgency` first. False if halted, or past the horizon."""
    by_urgency = np.argsort(urgency, kind="stable")
    waiting = instance.activities["end_in"] - instance.activities["first_in"]
    ready = by_urgency[waiting[by_urgency] == 0]
    members = np.resize(ready, len(modes))
    time = instance.activities["release"].copy()
    needs = board.need[0, modes[members]]
    queue = _Queue(members, needs, np.argsort(by_urgency), modes, waiting, time)
    halt = np.zeros(1, np.int64) if halt is None else halt
    return _dispatch(instance, board, queue, len(ready), halt)


@compiled
def _dispatch(instance: Instance, board: Board, queue: _Queue, length: int, halt: Array) -> bool:
    horizon, guard = board.free.shape[1], board.guard[0]
    now = 0
    while length > 0:
        if now > horizon or halted(halt):
            return False
        left = _left(board, now)
        soonest, position = horizon + 1, 0
        while position < length:
            if (left - queue.needs[position]) & guard != guard:
                position += 1
                continue
            index = queue.members[position]
            if queue.time[index] <= now and _start(instance, board, queue, index, now):
                length, position = _replace(instance, board, queue, length, position)
                left = _left(board, now)
            else:
                soonest = min(soonest, queue.time[index])
                position += 1
        now += 1
        while now < soonest and _left(board, now) == left:
            now += 1
    return True


@inner
def _left(board: Board, time: int) -> int:
    """The first word of what is free. At the horizon only milestones fit."""
    return board.free[0, time] if time < board.free.shape[1] else board.guard[0]


@inner
def _start(instance: Instance, board: Board, queue: _Queue, index: int, now: int) -> bool:
    """Place an activity if it can start by `now`; otherwise note when it next could."""
    horizon = board.free.shape[1]
    start, finish = links_and_release(instance, board, index)
    start = max(start, queue.time[index])
    found = find(instance, board, queue.mode[index], start, finish, horizon)
    queue.time[index] = board.jobs[index].start if found else horizon + 1
    if queue.time[index] <= now:
        book(board, index, 1, 0)
    return queue.time[index] <= now


@inner
def _replace(
    instance: Instance, board: Board, queue: _Queue, length: int, position: int
) -> tuple[int, int]:
    """Swap a placed member for the successors it frees. Returns the length and where to go on."""
    activity = instance.activities[queue.members[position]]
    gap = resume = position
    for link in range(activity.first_out, activity.end_out):
        other = instance.outgoing[link].other
        queue.waiting[other] -= 1
        if queue.waiting[other] == 0:
            if gap < 0:
                gap, length = length, length + 1
            gap = _move_gap(queue, gap, length, queue.rank[other])
            queue.members[gap], queue.needs[gap] = other, board.need[0, queue.mode[other]]
            queue.time[other] = links_and_release(instance, board, other)[0]
            resume, gap = min(resume, gap), -1
    if gap >= 0:
        _move_gap(queue, gap, length, len(queue.rank))
        length -= 1
    return length, resume


@inner
def _move_gap(queue: _Queue, gap: int, length: int, rank: int) -> int:
    """Move a gap in the queue to where `rank` belongs."""
    while gap > 0 and queue.rank[queue.members[gap - 1]] > rank:
        queue.members[gap], queue.needs[gap] = queue.members[gap - 1], queue.needs[gap - 1]
        gap -= 1
    while gap + 1 < length and queue.rank[queue.members[gap + 1]] < rank:
        queue.members[gap], queue.needs[gap] = queue.members[gap + 1], queue.needs[gap + 1]
        gap += 1
    return gap
