"""Beam search (Ow and Morton 1988) over periods, for activities that may be split freely.

A list decoder leaves a little of each period unused, and where resources are the bottleneck that
adds up. This search packs each period as a knapsack instead. A state is the work that remains
after a period, and its children are the best few sets of modes that can run in the next one. Of all
children, the beam keeps the `width` of least potential, an estimate of how hard the rest will be:

    potential = split_cost * splits so far + sum over unfinished activities j of

        load[mode] * left + urgency[mode] * sum for k = 1..left of exp((t + k - due[j]) / scale)

Here t is the period just filled, and `left` the periods of work that j still needs. An activity
that has not started counts with its best mode. The first term is the priced work that remains.
The second is small while j has slack and grows steeply, up to a cap, as j falls due. A state in
which some activity can no longer end within its time window is a dead end.

States with the same work left in the same modes are duplicates. They are recognised by a hash
that adds a random number for each period worked in each mode.
"""

import numpy as np

from splitplan.arrays.instance import Instance
from splitplan.common.compiler import Array, compiled, inlined, is_set, outlined

from ...sgs.partial_schedule import PartialSchedule
from .heap import push, sift_down
from .knapsack import best_sets
from .state import MOST_ITEMS, Beam, Guide

#: The potential of work that can no longer end in time.
_DEAD_END = 1e7
#: The most that falling due adds to an activity's potential, which keeps it below a dead end.
_MOST_URGENCY = 1e4
#: Sets the hashes of one period apart from those of another.
_PERIOD_SALT = np.int64(0x2545F4914F6CDD1D)


@compiled
def run_beam(
    instance: Instance, partial: PartialSchedule, guide: Guide, beam: Beam, stop_flag: Array
) -> int:
    """Fill period after period. Returns the makespan reached, or -1 if the beam dies out.

    The periods are left in `beam.worked`, and the local modes in the first state.
    """
    _begin(instance, beam.states[0, 0])
    size = 1
    for time in range(len(guide.period_value)):
        _set_time(instance, guide, beam, time)
        now, following = beam.states[time & 1], beam.states[1 - (time & 1)]
        count = 0
        beam.expanded[0] += size
        for parent in range(size):
            if is_set(stop_flag):
                return -1
            count = _expand(instance, partial, guide, beam, time, parent, count)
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
            if _advance(instance, partial, guide, beam, following[place], time, child.members):
                _replay(instance, partial, guide, beam, time, place)
                return time + 1
            splits = beam.splits[time & 1, child.parent]
            for work in following[place]:
                splits += work.left > 0 and work.resume == time
            beam.splits[1 - (time & 1), place] = splits
        if size == 0:
            break
    return -1


@inlined
def _begin(instance: Instance, state: Array) -> None:
    """The state before period 0."""
    for index in range(len(state)):
        activity = instance.activities[index]
        state[index].local_mode, state[index].left = -1, 0
        state[index].waiting = activity.end_in - activity.first_in
    _pass_milestones(instance, state)


@inlined
def _is_ready_milestone(instance: Instance, state: Array, index: int) -> bool:
    first = instance.activities[index].first_mode
    return state[index].waiting == 0 and instance.modes[first].duration == 0


@outlined
def _pass_milestones(instance: Instance, state: Array) -> None:
    for index in instance.order:
        if _is_ready_milestone(instance, state, index):
            state[index].local_mode = 0
            _finish(instance, state, index)


@inlined
def _finish(instance: Instance, state: Array, index: int) -> bool:
    """Mark an activity done. Returns whether that brings up a milestone."""
    activity = instance.activities[index]
    state[index].waiting = -1
    milestone = False
    for link in range(activity.first_out, activity.end_out):
        other = instance.outgoing[link].other
        state[other].waiting -= 1
        milestone |= _is_ready_milestone(instance, state, other)
    return milestone


@inlined
def _potential(guide: Guide, beam: Beam, time: int, index: int, mode: int, left: int) -> float:
    """An activity's term of the potential, if `left` periods of work remain after `time`."""
    if left > guide.open_count[time + 1, mode]:
        return _DEAD_END
    return guide.load[mode] * left + min(
        guide.urgency[mode] * beam.pressure[index] * beam.growth[left], _MOST_URGENCY
    )


@outlined
def _set_time(instance: Instance, guide: Guide, beam: Beam, time: int) -> None:
    """Work out what all states of a period share: `pressure` and `idle`."""
    for index in range(len(beam.idle)):
        activity = instance.activities[index]
        beam.pressure[index] = np.exp(min((time - guide.due[index]) / guide.scale, 20.0))
        least = _DEAD_END
        for mode in range(activity.first_mode, activity.end_mode):
            least = min(
                least, _potential(guide, beam, time, index, mode, instance.modes[mode].duration)
            )
        beam.idle[index] = least


@outlined
def _list_items(
    instance: Instance, guide: Guide, beam: Beam, partial: PartialSchedule, state: Array, time: int
) -> tuple[int, float]:
    """List the modes that could run now, those with most gain for their size first.

    Returns their number, and the potential if none of them runs.
    """
    count, total = 0, 0.0
    for index in range(len(state)):
        work = state[index]
        if work.waiting < 0:
            continue
        activity = instance.activities[index]
        first, end = activity.first_mode, activity.end_mode
        idle = beam.idle[index]
        if work.local_mode >= 0:
            first, end = first + work.local_mode, first + work.local_mode + 1
            idle = _potential(guide, beam, time, index, first, work.left)
        running = work.local_mode >= 0 and work.resume == time
        idle += guide.split_cost * running
        total += idle
        if work.waiting > 0:
            continue
        for mode in range(first, end):
            left = work.left if work.local_mode >= 0 else instance.modes[mode].duration
            if left > guide.open_count[time, mode] or time < guide.earliest[mode]:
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
                item.load, item.need, item.key = (
                    guide.load[mode],
                    partial.need[0, mode],
                    beam.salts[mode],
                )
                count = min(count + 1, MOST_ITEMS)
    return count, total


@inlined
def _expand(
    instance: Instance,
    partial: PartialSchedule,
    guide: Guide,
    beam: Beam,
    time: int,
    parent: int,
    size: int,
) -> int:
    """Put a state's best children in the heap, unless met before. Returns the heap's size."""
    count, potential = _list_items(
        instance, guide, beam, partial, beam.states[time & 1, parent], time
    )
    potential += guide.split_cost * beam.splits[time & 1, parent]
    cutoff = beam.heap[0].potential if size == len(beam.heap) - 1 else _DEAD_END * 0.9
    for child in beam.best[: best_sets(partial, guide, beam, time, count, potential, cutoff)]:
        child.parent = parent
        child.key += beam.keys[time & 1, parent]
        mark = child.key + time * _PERIOD_SALT + 1
        bucket = (mark >> 20) & (len(beam.seen) - 1)
        if beam.seen[bucket] != mark:
            beam.seen[bucket] = mark
            size = push(beam.heap, size, child)
    return size


@outlined
def _advance(
    instance: Instance,
    partial: PartialSchedule,
    guide: Guide,
    beam: Beam,
    state: Array,
    time: int,
    members: int,
) -> bool:
    """Let the `members` among a state's items work. Returns whether all is done."""
    count = _list_items(instance, guide, beam, partial, state, time)[0]
    milestone = False
    for position in range(count):
        if members >> position & 1:
            item = beam.items[position]
            work = state[item.activity]
            if work.local_mode < 0:
                work.local_mode = item.mode - instance.activities[item.activity].first_mode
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


@inlined
def _replay(
    instance: Instance, partial: PartialSchedule, guide: Guide, beam: Beam, last: int, place: int
) -> None:
    """Follow the trail back from a finished state, and then forward to fill in `worked`."""
    for time in range(last, -1, -1):
        beam.trail[time, 0] = beam.trail[time, place]
        place = beam.trail[time, 0].parent
    state = beam.states[0, 0]
    _begin(instance, state)
    for time in range(last + 1):
        _set_time(instance, guide, beam, time)
        _advance(instance, partial, guide, beam, state, time, beam.trail[time, 0].members)
        for position in range(MOST_ITEMS):
            if beam.trail[time, 0].members >> position & 1:
                beam.worked[time, beam.items[position].activity] = True
