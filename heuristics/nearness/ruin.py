"""The first half of a step of ejection: which activities are taken out."""

from typing import NamedTuple

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.instance import Instance
from splitplan.common.compiler import inlined, outlined
from splitplan.common.rng import below

from ..sgs.matched import Guard, demands_lacking, is_matched
from ..sgs.partial_schedule import PartialSchedule
from ..sgs.serial import fits, holds_parts
from .cost import NEAR_PERIODS, Goal
from .walk import Walk, append, chance, take_out


class RuinParameters(NamedTuple):
    """Chances are in percent."""

    #: The draws in search of an activity that is off its target.
    draws: int = 3
    #: While the schedule is late: the chance and the draws of a search for a late activity, and the
    #: chance that an activity is aimed well before its own start, whatever its target.
    late_chance: int = 30
    late_draws: int = 24
    hurry_chance: int = 25
    #: The chance that a predecessor makes way.
    pull_chance: int = 70
    #: The most activities taken out only because they are near.
    most_bystanders: int = 3


_TUNING = RuinParameters()


@outlined
def draw_aim(instance: Instance, goal: Goal, walk: Walk, index: int) -> int:
    """A start to try: near its own, its target, or any between; and one that is not too late."""
    placement, release = walk.partial.placements[index], instance.activities[index].release
    duration = instance.modes[placement.mode].duration
    target, kind = goal.starts[index], below(walk.random, 4)
    if target == ANY or (walk.score[0].excess > 0 and chance(walk, _TUNING.hurry_chance)):
        target = max(release, placement.start - 4 * (duration + NEAR_PERIODS))
    if kind == 0:
        reach = max(NEAR_PERIODS, duration)
        target = placement.start + below(walk.random, 2 * reach + 1) - reach
    elif kind == 1:
        target = min(target, placement.start) + below(
            walk.random, abs(target - placement.start) + 1
        )
    if target + duration > goal.dues[index]:
        latest = goal.dues[index] - duration
        target = latest - below(walk.random, 2) * below(walk.random, max(1, latest - release + 1))
    return max(release, target)


@inlined
def ruin(instance: Instance, goal: Goal, walk: Walk) -> None:
    """Take out an activity, the predecessors that keep it from its aim, and some bystanders."""
    size = len(walk.terms)
    centre = below(walk.random, size)
    for _ in range(_TUNING.draws):
        if walk.terms[centre].distance + walk.terms[centre].excess == 0:
            centre = below(walk.random, size)
    if walk.score[0].excess > 0 and chance(walk, _TUNING.late_chance):
        for _ in range(_TUNING.late_draws):
            if walk.terms[centre].excess == 0:
                centre = below(walk.random, size)
    take_out(walk, centre, draw_aim(instance, goal, walk, centre))
    place = 0
    while place < walk.touched[0]:
        place += 1
        index = walk.touched[place]
        activity = instance.activities[index]
        for link in instance.incoming[activity.first_in : activity.end_in]:
            other = walk.partial.placements[link.other]
            early = (other.start if link.other_far else other.finish) + link.lag
            early -= walk.marks[index].aim + link.own_far * walk.partial.placements[index].count
            if early > 0 and chance(walk, _TUNING.pull_chance):
                length = instance.modes[other.mode].duration * (1 - link.other_far)
                end = other.start if link.other_far else other.finish
                take_out(walk, link.other, max(0, end - early - length))
    wanted = below(walk.random, _TUNING.most_bystanders + 1)
    if wanted:
        own = walk.before.placements[centre]
        _find_nearby(walk, own.mode, own.start - 1, own.finish + 1)
        for _ in range(wanted * (walk.nearby[0] > 0)):
            other_index = walk.nearby[1 + below(walk.random, walk.nearby[0])]
            if not walk.marks[other_index].is_touched:
                take_out(walk, other_index, ANY)


@outlined
def _find_nearby(walk: Walk, mode: int, start: int, end: int) -> None:
    """List the untouched activities that share a resource with a mode and meet [start, end)."""
    partial, walk.nearby[0] = walk.partial, 0
    for index in range(len(walk.terms)):
        placement = partial.placements[index]
        if (placement.start < end) & (placement.finish > start):
            shared = 0
            for word in range(len(partial.guard)):
                shared |= _uses(partial, word, mode) & _uses(partial, word, placement.mode)
            if shared and not walk.marks[index].is_touched:
                append(walk.nearby, index)


@inlined
def _uses(partial: PartialSchedule, word: int, mode: int) -> int:
    """The guard bits of the resources that a mode demands."""
    return ~(partial.guard[word] - partial.need[word, mode]) & partial.guard[word]


@outlined
def clear_way(instance: Instance, walk: Walk, guard: Guard | None, mode: int, time: int) -> None:
    """Eject work until a mode fits in its first open periods from `time` on."""
    partial, left, size = walk.partial, instance.modes[mode].duration, len(walk.terms)
    while left and time < partial.remaining.shape[1]:
        if holds_parts(partial, partial.calendar, mode, time, 1):
            left, index, unseen = left - 1, below(walk.random, size), size
            while not (
                fits(partial, mode, time) and is_matched(instance, partial, guard, mode, time, 1)
            ):
                while unseen and not _blocks(instance, walk, guard, index, mode, time):
                    index, unseen = index + 1 if index + 1 < size else 0, unseen - 1
                if not unseen:
                    break
                if not take_out(walk, index, ANY):
                    return
        time += 1


@inlined
def _blocks(
    instance: Instance, walk: Walk, guard: Guard | None, index: int, mode: int, time: int
) -> bool:
    """Whether an untouched activity works in a period, with something that a mode lacks there."""
    partial, placement, lacking = walk.partial, walk.partial.placements[index], 0
    if (placement.start > time) | (placement.finish <= time) or walk.marks[index].is_touched:
        return False
    for word in range(len(partial.guard)):
        short = ~(partial.remaining[word, time] - partial.need[word, mode])
        lacking |= short & _uses(partial, word, placement.mode)
    if lacking or (fits(partial, mode, time) and demands_lacking(instance, guard, placement.mode)):
        for slot in range(placement.slot, placement.slot + placement.count):
            if partial.periods[slot] == time:
                return True
    return False
