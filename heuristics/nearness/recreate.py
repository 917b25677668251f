"""The second half of a step of ejection: where the activities go back."""

import math
from typing import NamedTuple

import numpy as np

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.instance import FREE, LIMITED, Instance
from splitplan.common.compiler import Record, inlined, outlined
from splitplan.common.rng import below

from ..sgs.list_pass import still_fits
from ..sgs.matched import Guard, closes_any, reopen
from ..sgs.mode_choice import ModeChoice, affordable, switch
from ..sgs.partial_schedule import PartialSchedule
from ..sgs.serial import book, copy_placement, earliest_ends, find_placement, place_limited
from .cost import NEAR_PERIODS, Goal
from .ruin import clear_way, draw_aim
from .walk import MOST_TOUCHED, Walk, assess, chance, take_out, weighed


class RecreateParameters(NamedTuple):
    """Chances are in percent."""

    #: The chances that ejected work ejects in its turn, and that an activity tries another mode.
    chain_chance: int = 20
    mode_chance: int = 30
    #: What a period costs by which a place pushes a successor.
    push_weight: float = 2.0
    #: A step is given up early. Work that is still out then counts with this share of its moment.
    kept_moment: float = 0.5


_TUNING = RecreateParameters()
#: An activity tries its periods of the old plan, and those before the step; and the earliest from
#: its target on, or from a random time before its target or its own start.
_AS_PLANNED, _AS_BEFORE, _FROM_TARGET, _BEFORE_TARGET, _BEFORE_OWN = range(5)
#: Each has the place, the most segments or 0, and whether it is in another mode. An activity with
#: an aim makes the first three. Random times reach further back as the list goes on.
_TRIALS = np.array(
    [
        (_AS_PLANNED, 0, False),
        (_FROM_TARGET, 0, False),
        (_FROM_TARGET, 1, False),
        (_AS_BEFORE, 0, False),
        (_BEFORE_TARGET, 0, False),
        (_BEFORE_OWN, 0, False),
        (_BEFORE_TARGET, 0, False),
        (_FROM_TARGET, 0, True),
        (_FROM_TARGET, 1, True),
    ]
)


@inlined
def recreate(
    instance: Instance,
    goal: Goal,
    walk: Walk,
    choice: ModeChoice,
    guard: Guard | None,
    allowed: float,
    all_splits: int,
) -> bool:
    """Put all back. Returns whether that has added no more than `allowed` to the cost."""
    penalty, over = walk.score[0].penalty, max(0, all_splits - goal.split_budget)
    for _ in range(2 * MOST_TOUCHED):
        rise, new_splits = 0.0, all_splits
        for own in walk.touched[1 : walk.touched[0] + 1]:
            rise -= weighed(walk, walk.terms, own)
            new_splits -= walk.terms[own].splits
            if walk.marks[own].is_out:
                rise += penalty * walk.terms[own].moment * _TUNING.kept_moment
            else:
                rise += weighed(walk, walk.new_terms, own)
                new_splits += walk.new_terms[own].splits
        if rise + penalty * (max(0, new_splits - goal.split_budget) - over) > allowed:
            return False
        index = _next_out(instance, walk)
        if index == ANY:
            return True
        if not _put_back(
            instance, goal, walk, choice, guard, index, goal.split_budget - new_splits
        ):
            return False
        activity = instance.activities[index]
        for link in instance.outgoing[activity.first_out : activity.end_out]:
            if _pushes(walk, index, link) and not take_out(walk, link.other, ANY):
                return False
    return False


@inlined
def _next_out(instance: Instance, walk: Walk) -> int:
    """An activity that is out while its predecessors are not, or ANY. Aimed ones come first."""
    index, seen = ANY, 0
    for own in walk.touched[1 : walk.touched[0] + 1]:
        if walk.marks[own].is_out:
            if walk.marks[own].aim != ANY:
                index = own
                break
            seen += 1
            index = own if below(walk.random, seen) == 0 else index
    has_moved = index != ANY
    while has_moved:
        activity, has_moved = instance.activities[index], False
        for link in instance.incoming[activity.first_in : activity.end_in]:
            if walk.marks[link.other].is_out:
                index, has_moved = link.other, True
    return index


@inlined
def _pushes(walk: Walk, index: int, link: Record) -> int:
    """By how many periods an activity breaks its link to a successor that is not out."""
    own, other = walk.partial.placements[index], walk.partial.placements[link.other]
    time = (own.start if link.own_far else own.finish) + link.lag
    late = time - (other.finish if link.other_far else other.start)
    return 0 if walk.marks[link.other].is_out else max(0, late)


@outlined
def _put_back(
    instance: Instance,
    goal: Goal,
    walk: Walk,
    choice: ModeChoice,
    guard: Guard | None,
    index: int,
    free_splits: int,
) -> bool:
    """Book the cheapest of a few places. An activity with an aim goes there, or soon after."""
    partial, activity, aim = walk.partial, instance.activities[index], walk.marks[index].aim
    start, finish = earliest_ends(instance, partial, index)
    mode = other_mode = choice.modes[index]
    modes = activity.end_mode - activity.first_mode
    if modes > 1 and activity.next_member == index:
        other_mode = mode if goal.modes[index] == ANY else goal.modes[index]
        if chance(walk, _TUNING.mode_chance):
            other_mode = activity.first_mode + below(walk.random, modes)
        other_mode = other_mode if affordable(instance, choice, other_mode) else mode
    if aim == ANY and chance(walk, _TUNING.chain_chance):
        aim = draw_aim(instance, goal, walk, index)
    is_forced = aim != ANY
    if is_forced:
        mode = other_mode = other_mode if below(walk.random, 2) else mode
        if walk.touched[1] != index or below(walk.random, 4):
            clear_way(instance, walk, guard, mode, max(start, aim))
    target = max(0, min(goal.starts[index], goal.dues[index] - instance.modes[mode].duration))
    least = math.inf
    for trial in range(3 if is_forced else len(_TRIALS) - 2 * (other_mode == mode)):
        place, segments, is_other = _TRIALS[trial]
        if place in (_AS_PLANNED, _AS_BEFORE):
            source = goal.old if place == _AS_PLANNED else walk.before
            old = source.placements[index]
            found = old.start >= start and old.finish >= finish
            found &= old.mode == mode or old.mode == other_mode
            if place == _AS_PLANNED:
                found &= goal.can_keep[index] and (not is_forced or old.start == aim)
            if found:
                copy_placement(source, partial, index)
                found = still_fits(instance, partial, guard, index)
        else:
            time = aim if is_forced else target
            if place != _FROM_TARGET:
                reach = instance.modes[mode].duration * (trial - 3) + NEAR_PERIODS
                time = walk.before.placements[index].start if place == _BEFORE_OWN else time
                time, segments = time - below(walk.random, reach + 1), below(walk.random, 3)
            own_mode = other_mode if is_other else mode
            found = _place(instance, partial, guard, own_mode, max(start, time), finish, segments)
        if found:
            cost = assess(goal, walk, walk.new_terms, index)
            cost += walk.score[0].penalty * max(
                0, walk.new_terms[index].splits - max(0, free_splits)
            )
            for link in instance.outgoing[activity.first_out : activity.end_out]:
                cost += _TUNING.push_weight * _pushes(walk, index, link)
            if cost < least:
                least = cost
                copy_placement(partial, walk.spare, index)
            if cost == 0:
                break
    if least == math.inf:
        return False
    copy_placement(walk.spare, partial, index)
    if partial.placements[index].mode != choice.modes[index]:
        switch(instance, choice, partial.placements[index].mode)
    assess(goal, walk, walk.new_terms, index)
    book(partial, index, 1, 0)
    walk.marks[index].is_out = 0
    return True


@inlined
def _place(
    instance: Instance,
    partial: PartialSchedule,
    guard: Guard | None,
    mode: int,
    start: int,
    finish: int,
    segments: int,
) -> bool:
    """As `find_placement`, where people can be matched, in up to so many segments; 0 is any."""
    index, duration = instance.modes[mode].activity, instance.modes[mode].duration
    activity, limit = instance.activities[index], partial.remaining.shape[1]
    is_limited = segments and duration and activity.policy in (FREE, LIMITED)
    rules = (min(segments, activity.max_segments), activity.min_chunk, activity.restart)
    while True:
        if is_limited:
            partial.placements[index].mode = mode
            found = place_limited(
                partial, index, duration, max(start, finish - duration), limit, rules
            )
        else:
            found = find_placement(instance, partial, mode, start, finish, limit)
        if not (found and closes_any(instance, partial, guard, index)):
            reopen(partial, guard)
            return found
