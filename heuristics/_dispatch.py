"""Dispatching: at each time in turn, start the most urgent activities that can start."""

from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._instance import Instance
from splitplan._jit import Array, compiled, halted, inner, shared

from ._board import Board
from ._kernel import book, find, links_and_release

_ABSENT = -1


@by_reference
class _Queue(NamedTuple):
    """The activities whose predecessors are all placed, by their rank in urgency."""

    #: A binary tree with a leaf for each rank. A node has the least need below it of each
    #: resource in the first word, so that a search skips all that cannot fit at a glance.
    needs: Array
    by_rank: Array
    #: By activity: its rank, mode and unplaced predecessors, and its earliest start.
    rank: Array
    mode: Array
    waiting: Array
    time: Array


def dispatch(
    instance: Instance, board: Board, modes: Array, urgency: Array, halt: Array | None = None
) -> bool:
    """Fill an empty board, least `urgency` first. False if halted, or past the horizon."""
    by_rank = np.argsort(urgency, kind="stable")
    waiting = instance.activities["end_in"] - instance.activities["first_in"]
    needs = np.full(2 << len(modes).bit_length(), _ABSENT)
    time = np.zeros_like(waiting)
    queue = _Queue(needs, by_rank, np.argsort(by_rank), modes, waiting, time)
    return _dispatch(instance, board, queue, np.zeros(1, np.int64) if halt is None else halt)


@compiled
def _dispatch(instance: Instance, board: Board, queue: _Queue, halt: Array) -> bool:
    horizon, now = board.free.shape[1], 0
    for index in range(len(queue.rank)):
        if queue.waiting[index] == 0:
            _admit(instance, board, queue, index)
    while queue.needs[1] != _ABSENT:
        if now > horizon or halted(halt):
            return False
        soonest = horizon + 1
        rank = _next_fit(board, queue, 0, _left(board, now))
        while rank >= 0:
            index = queue.by_rank[rank]
            if queue.time[index] <= now and _start(instance, board, queue, index, now):
                rank = _release(instance, board, queue, index)
            else:
                soonest, rank = min(soonest, queue.time[index]), rank + 1
            rank = _next_fit(board, queue, rank, _left(board, now))
        now += 1
        while now < soonest and _left(board, now) == _left(board, now - 1):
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
    start = max(start, now)
    found = find(instance, board, queue.mode[index], start, finish, horizon)
    queue.time[index] = board.jobs[index].start if found else horizon + 1
    if queue.time[index] <= now:
        book(board, index, 1, 0)
    return queue.time[index] <= now


@inner
def _release(instance: Instance, board: Board, queue: _Queue, index: int) -> int:
    """Swap a placed activity for the successors it frees. Returns the rank to go on from."""
    activity, rank = instance.activities[index], queue.rank[index]
    _set_leaf(board, queue, rank, _ABSENT)
    for link in range(activity.first_out, activity.end_out):
        other = instance.outgoing[link].other
        queue.waiting[other] -= 1
        if queue.waiting[other] == 0:
            _admit(instance, board, queue, other)
            rank = min(rank, queue.rank[other])
    return rank


@inner
def _admit(instance: Instance, board: Board, queue: _Queue, index: int) -> None:
    queue.time[index] = links_and_release(instance, board, index)[0]
    _set_leaf(board, queue, queue.rank[index], board.need[0, queue.mode[index]])


@shared
def _set_leaf(board: Board, queue: _Queue, rank: int, need: int) -> None:
    node = len(queue.needs) // 2 + rank
    queue.needs[node] = need
    while node > 1:
        one, other = queue.needs[node], queue.needs[node ^ 1]
        least = max(one, other)
        if one != _ABSENT and other != _ABSENT:
            least = 0
            for field in board.fields:
                mask = (field.mask << field.shift) * (field.word == 0)
                least |= min(one & mask, other & mask)
        node //= 2
        queue.needs[node] = least


@inner
def _next_fit(board: Board, queue: _Queue, rank: int, left: int) -> int:
    """The first rank from `rank` on whose need fits `left`, or -1."""
    leaves, guard = len(queue.needs) // 2, board.guard[0]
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
