"""Dispatching: at each time in turn, start the most urgent activities that can start."""

import numpy as np

from splitplan._instance import NEVER, Instance, integer_record
from splitplan._jit import Array, Record, compiled, inner

from ._board import Board
from ._kernel import book, find, first_fit, links_and_release

#: An activity whose predecessors are all placed. It cannot start before `time`.
_ENTRY = integer_record("rank", "mode", "time")


def dispatch(instance: Instance, board: Board, modes: Array, urgency: Array) -> bool:
    """Fill an empty board, least `urgency` first. False if the horizon is too short."""
    count = len(modes)
    entries = np.zeros(count, _ENTRY)
    entries["rank"][np.argsort(urgency, kind="stable")] = np.arange(count)
    entries["mode"] = modes
    waiting = instance.activities["end_in"] - instance.activities["first_in"]
    ready = np.sort(entries[waiting == 0], order="rank")
    queue = np.concatenate([ready, np.zeros(count - len(ready), _ENTRY)])
    return _dispatch(
        instance, board, entries, waiting, queue, len(ready), np.zeros(count, np.int64)
    )


@compiled
def _dispatch(
    instance: Instance,
    board: Board,
    entries: Array,
    waiting: Array,
    queue: Array,
    length: int,
    released: Array,
) -> bool:
    horizon = board.free.shape[1]
    now = 0
    while length > 0:
        if now > horizon:
            return False
        kept = fresh = 0
        soonest = NEVER
        for position in range(length):
            entry = queue[position]
            # What a start releases may be more urgent than the rest, and is queued first.
            if entry.time <= now and soonest > now and _try(instance, board, entry, now):
                before = fresh
                index = instance.modes[entry.mode].activity
                fresh = _release(instance, waiting, index, released, fresh)
                for other in released[before:fresh]:
                    entries[other].time = links_and_release(instance, board, other)[0]
                    soonest = min(soonest, entries[other].time)
            else:
                soonest = min(soonest, entry.time)
                queue[kept] = entry
                kept += 1
        length = kept
        for other in released[:fresh]:
            _insert(queue, length, entries[other])
            length += 1
        now = max(now, soonest)
    return True


@inner
def _try(instance: Instance, board: Board, entry: Record, now: int) -> bool:
    """Place an activity if it can start by `now`; otherwise note when it next could."""
    horizon = board.free.shape[1]
    mode, index = entry.mode, instance.modes[entry.mode].activity
    if instance.modes[mode].duration > 0:
        entry.time = first_fit(board, mode, entry.time, horizon)
        if entry.time > now:
            return False
    start, finish = links_and_release(instance, board, index)
    if not find(instance, board, mode, max(start, entry.time), finish, horizon):
        entry.time = NEVER
        return False
    entry.time = board.jobs[index].start
    if entry.time <= now:
        book(board, index, 1)
    return entry.time <= now


@inner
def _release(instance: Instance, waiting: Array, index: int, released: Array, count: int) -> int:
    activity = instance.activities[index]
    for position in range(activity.first_out, activity.end_out):
        other = instance.outgoing[position].other
        waiting[other] -= 1
        if waiting[other] == 0:
            released[count] = other
            count += 1
    return count


@inner
def _insert(queue: Array, length: int, entry: Record) -> None:
    while length > 0 and queue[length - 1].rank > entry.rank:
        queue[length] = queue[length - 1]
        length -= 1
    queue[length] = entry
