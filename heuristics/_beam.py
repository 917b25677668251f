"""A beam search that fills one period after another, for activities that may split freely.

A list decoder leaves a little of each period unused, and where resources are the bottleneck
that adds up. Here each period is packed as a knapsack. A state is the work that remains; its
potential is that work at the resources' prices, with a surcharge that grows as it falls due.
"""

from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._instance import Instance, integer_record
from splitplan._jit import Array, compiled, halted, inner, shared

from ._board import Board
from ._heap import push, sift_down

#: An activity in a state: `option` is -1 until it starts, and `waiting` -1 once it is done.
#: It is split unless it works in period `resume`.
_WORK = np.dtype(
    [("left", np.int16), ("option", np.int16), ("waiting", np.int32), ("resume", np.int32)]
)
#: A mode that could work in this period. `key` is what its work adds to a state's hash.
_ITEM = np.dtype(
    integer_record("mode", "activity", "need", "key").descr
    + [(name, np.float64) for name in ("gain", "size", "ratio")]
)
#: A state of the next period: its parent's place, and a bit for each item that works.
_CHILD = np.dtype([("potential", np.float64), *integer_record("parent", "members", "key").descr])
_MOST_ITEMS = 62
#: The potential of work that can no longer end in time.
_LOST = 1e7
#: Sets tried for each state, and how many of them are kept.
NODES = 150
_CHILDREN = 4


@by_reference
class Guide(NamedTuple):
    #: By mode: its priced demand, and the weight of its surcharge.
    load: Array
    urgency: Array
    #: By activity: when it should be done.
    due: Array
    #: The surcharge grows by a factor of e in this many periods.
    scale: float
    #: [period, mode]: the open periods from then on within its window, 0 if it is not usable.
    room: Array
    earliest: Array
    #: The priced capacity of each period.
    worth: Array
    split_cost: float


@by_reference
class Beam(NamedTuple):
    #: [parity of the period, place in the beam, activity]
    states: Array
    keys: Array
    splits: Array
    #: [period, place]: where each state came from.
    trail: Array
    #: [period, activity]: the schedule found.
    worked: Array
    #: The next period's states, the hashes met lately, and each mode's part of a hash.
    heap: Array
    seen: Array
    salts: Array
    #: For one state: its items, those in the set being built, and its best children.
    items: Array
    stack: Array
    best: Array
    #: By activity, in the current period: its surcharge, and its potential if not started.
    pressure: Array
    idle: Array
    #: The surcharge of so many periods of work, relative to that of the due time.
    growth: Array
    expanded: Array


def new_beam(instance: Instance, guide: Guide, width: int) -> Beam:
    """Room for `width` states in each period."""
    count, horizon = len(instance.activities), len(guide.worth)
    steps = np.arange(instance.modes["duration"].max() + 1) / guide.scale
    return Beam(
        states=np.zeros((2, width, count), _WORK),
        keys=np.zeros((2, width), np.int64),
        splits=np.zeros((2, width), np.int64),
        trail=np.zeros((horizon, width), _CHILD),
        worked=np.zeros((horizon, count), np.bool_),
        heap=np.zeros(width + 1, _CHILD),
        seen=np.zeros(1 << (8 * width * _CHILDREN).bit_length(), np.int64),
        salts=np.random.default_rng(0).integers(1 << 62, size=len(instance.modes)),
        items=np.zeros(_MOST_ITEMS + 1, _ITEM),
        stack=np.zeros(_MOST_ITEMS + 1, np.int64),
        best=np.zeros(_CHILDREN + 1, _CHILD),
        pressure=np.zeros(count),
        idle=np.zeros(count),
        growth=np.cumsum(np.exp(np.minimum(steps, 30))) - 1,
        expanded=np.zeros(1, np.int64),
    )


@compiled
def search(instance: Instance, board: Board, guide: Guide, beam: Beam, halt: Array) -> int:
    """The makespan reached, or -1. The schedule is in `worked`, its options in the first state."""
    _begin(instance, beam.states[0, 0])
    size = 1
    for time in range(len(guide.worth)):
        _set_time(instance, guide, beam, time)
        now, following = beam.states[time & 1], beam.states[1 - (time & 1)]
        count = 0
        beam.expanded[0] += size
        for parent in range(size):
            if halted(halt):
                return -1
            count = _expand(instance, board, guide, beam, time, parent, count)
        size = count
        for place in range(size - 1, -1, -1):
            beam.trail[time, place] = beam.heap[0]
            count -= 1
            sift_down(beam.heap, count)
        for place in range(size):
            child = beam.trail[time, place]
            beam.keys[1 - (time & 1), place] = child.key
            for index in range(now.shape[1]):
                following[place, index] = now[child.parent, index]
            if _advance(instance, board, guide, beam, following[place], time, child.members):
                _replay(instance, board, guide, beam, time, place)
                return time + 1
            splits = beam.splits[time & 1, child.parent]
            for work in following[place]:
                splits += work.left > 0 and work.resume == time
            beam.splits[1 - (time & 1), place] = splits
        if size == 0:
            break
    return -1


@inner
def _begin(instance: Instance, state: Array) -> None:
    for index in range(len(state)):
        activity = instance.activities[index]
        state[index].option, state[index].left = -1, 0
        state[index].waiting = activity.end_in - activity.first_in
    _pass_milestones(instance, state)


@inner
def _is_due_milestone(instance: Instance, state: Array, index: int) -> bool:
    first = instance.activities[index].first_mode
    return state[index].waiting == 0 and instance.modes[first].duration == 0


@shared
def _pass_milestones(instance: Instance, state: Array) -> None:
    for index in instance.order:
        if _is_due_milestone(instance, state, index):
            state[index].option = 0
            _finish(instance, state, index)


@inner
def _finish(instance: Instance, state: Array, index: int) -> bool:
    """Mark an activity done. Returns whether that brings up a milestone."""
    activity = instance.activities[index]
    state[index].waiting = -1
    milestone = False
    for link in range(activity.first_out, activity.end_out):
        other = instance.outgoing[link].other
        state[other].waiting -= 1
        milestone |= _is_due_milestone(instance, state, other)
    return milestone


@inner
def _potential(guide: Guide, beam: Beam, time: int, index: int, mode: int, left: int) -> float:
    """Of `left` periods of work that remain after period `time`."""
    if left > guide.room[time + 1, mode]:
        return _LOST
    return guide.load[mode] * left + min(
        guide.urgency[mode] * beam.pressure[index] * beam.growth[left], 1e4
    )


@shared
def _set_time(instance: Instance, guide: Guide, beam: Beam, time: int) -> None:
    for index in range(len(beam.idle)):
        activity = instance.activities[index]
        beam.pressure[index] = np.exp(min((time - guide.due[index]) / guide.scale, 20.0))
        least = _LOST
        for mode in range(activity.first_mode, activity.end_mode):
            least = min(
                least, _potential(guide, beam, time, index, mode, instance.modes[mode].duration)
            )
        beam.idle[index] = least


@shared
def _list_items(
    instance: Instance, guide: Guide, beam: Beam, board: Board, state: Array, time: int
) -> tuple[int, float]:
    """List what could work now, best gain for its size first. Also: the potential if none does."""
    count, total = 0, 0.0
    for index in range(len(state)):
        work = state[index]
        if work.waiting < 0:
            continue
        activity = instance.activities[index]
        first, end = activity.first_mode, activity.end_mode
        idle = beam.idle[index]
        if work.option >= 0:
            first, end = first + work.option, first + work.option + 1
            idle = _potential(guide, beam, time, index, first, work.left)
        running = work.option >= 0 and work.resume == time
        idle += guide.split_cost * running
        total += idle
        if work.waiting > 0:
            continue
        for mode in range(first, end):
            left = work.left if work.option >= 0 else instance.modes[mode].duration
            if left > guide.room[time, mode] or time < guide.earliest[mode]:
                continue
            gain = idle - _potential(guide, beam, time, index, mode, left - 1)
            if gain > 0:
                ratio = gain / (guide.load[mode] + 1e-9)
                slot = count
                while slot > 0 and beam.items[slot - 1].ratio < ratio:
                    beam.items[slot] = beam.items[slot - 1]
                    slot -= 1
                item = beam.items[slot]
                item.mode, item.activity, item.gain, item.ratio = mode, index, gain, ratio
                item.size, item.need, item.key = (
                    guide.load[mode],
                    board.need[0, mode],
                    beam.salts[mode],
                )
                count = min(count + 1, _MOST_ITEMS)
    return count, total


@inner
def _expand(
    instance: Instance, board: Board, guide: Guide, beam: Beam, time: int, parent: int, size: int
) -> int:
    """Put a state's best children in the heap, unless met before. Returns the heap's size."""
    count, potential = _list_items(
        instance, guide, beam, board, beam.states[time & 1, parent], time
    )
    potential += guide.split_cost * beam.splits[time & 1, parent]
    cutoff = beam.heap[0].potential if size == len(beam.heap) - 1 else _LOST * 0.9
    for child in beam.best[: _best_sets(board, guide, beam, time, count, potential, cutoff)]:
        child.parent = parent
        child.key += beam.keys[time & 1, parent]
        mark = child.key + time * 0x2545F4914F6CDD1D + 1
        bucket = (mark >> 20) & (len(beam.seen) - 1)
        if beam.seen[bucket] != mark:
            beam.seen[bucket] = mark
            size = push(beam.heap, size, child)
    return size


@inner
def _best_sets(
    board: Board, guide: Guide, beam: Beam, time: int, count: int, potential: float, cutoff: float
) -> int:
    """A knapsack search for the sets of items that leave a potential below `cutoff`."""
    items, stack = beam.items, beam.stack
    free, guard, worth = board.calendar[0, time], board.guard[0], guide.worth[time]
    found = depth = members = position = key = 0
    sign = 1
    for _ in range(NODES):
        while position < count and not _fits(items, stack, depth, position, free, guard):
            position += 1
        if position < count and potential - _reach(items, position, count, worth) < cutoff:
            stack[depth], sign = position, 1
        else:
            if sign > 0 and potential < cutoff:
                found = _rank(beam.best, found, potential, members, key)
                cutoff = beam.best[found - 1].potential if found == _CHILDREN else cutoff
            if depth == 0:
                break
            position, sign = stack[depth - 1], -1
        item = items[position]
        depth, members, key = depth + sign, members ^ 1 << position, key + sign * item.key
        potential, worth = potential - sign * item.gain, worth - sign * item.size
        free -= sign * item.need
        position += 1
    return found


@inner
def _rank(best: Array, found: int, potential: float, members: int, key: int) -> int:
    slot = found
    while slot > 0 and best[slot - 1].potential > potential:
        best[slot] = best[slot - 1]
        slot -= 1
    best[slot].potential, best[slot].members, best[slot].key = potential, members, key
    return min(found + 1, _CHILDREN)


@inner
def _reach(items: Array, position: int, count: int, worth: float) -> float:
    """The most that the items from `position` on can gain in a capacity worth so much."""
    gain = 0.0
    for item in items[position:count]:
        if item.size > worth:
            return gain + item.ratio * max(worth, 0.0)
        gain, worth = gain + item.gain, worth - item.size
    return gain


@inner
def _fits(items: Array, stack: Array, depth: int, position: int, free: int, guard: int) -> bool:
    if (free - items[position].need) & guard != guard:
        return False
    for level in range(depth):
        if items[stack[level]].activity == items[position].activity:
            return False
    return True


@shared
def _advance(
    instance: Instance,
    board: Board,
    guide: Guide,
    beam: Beam,
    state: Array,
    time: int,
    members: int,
) -> bool:
    """Let the `members` among a state's items work. Returns whether all is done."""
    count = _list_items(instance, guide, beam, board, state, time)[0]
    milestone = False
    for position in range(count):
        if members >> position & 1:
            item = beam.items[position]
            work = state[item.activity]
            if work.option < 0:
                work.option = item.mode - instance.activities[item.activity].first_mode
                work.left = instance.modes[item.mode].duration
            work.left, work.resume = work.left - 1, time + 1
            if work.left == 0:
                milestone |= _finish(instance, state, item.activity)
    if milestone:
        _pass_milestones(instance, state)
    for work in state:
        if work.waiting >= 0:
            return False
    return True


@inner
def _replay(
    instance: Instance, board: Board, guide: Guide, beam: Beam, last: int, place: int
) -> None:
    """Follow the trail back from a finished state, and then forward to fill in `worked`."""
    for time in range(last, -1, -1):
        beam.trail[time, 0] = beam.trail[time, place]
        place = beam.trail[time, 0].parent
    state = beam.states[0, 0]
    _begin(instance, state)
    for time in range(last + 1):
        _set_time(instance, guide, beam, time)
        _advance(instance, board, guide, beam, state, time, beam.trail[time, 0].members)
        for position in range(_MOST_ITEMS):
            if beam.trail[time, 0].members >> position & 1:
                beam.worked[time, beam.items[position].activity] = True
