"""The schedule that ejection chains work on, and the undoing of a step."""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance, integer_record
from splitplan.common.compiler import Array, by_reference, inlined, outlined, record_type
from splitplan.common.rng import below

from ..sgs.mode_choice import ModeChoice, switch
from ..sgs.partial_schedule import PartialSchedule
from ..sgs.serial import book, copy_placement, splits
from .cost import Goal, distance_of, ties_of

#: The most activities that a step takes out.
MOST_TOUCHED = 16
#: An activity's part in the cost. Its moment is its mode's load times the sum of its periods. That
#: is penalised like lateness, and so closes the gaps on resources that have none to spare.
TERMS = record_type(
    [(name, np.float64) for name in ("moment", "ties")]
    + [(name, np.int64) for name in ("distance", "excess", "splits")]
)
#: An activity in a step: whether the step has touched it, whether it is out, the start at which it
#: is to eject other work or ANY, and whether it differs from the best schedule.
MARK = integer_record("is_touched", "is_out", "aim", "is_stale")


@by_reference
class Walk(NamedTuple):
    """The schedule, and what a step has changed in it."""

    partial: PartialSchedule
    #: Where the touched activities were; the best place found for one; and the best schedule.
    before: PartialSchedule
    spare: PartialSchedule
    best: PartialSchedule
    #: By activity: TERMS before the step and after it, and a MARK.
    terms: Array
    new_terms: Array
    marks: Array
    #: Each has its length, and then activities: those touched, those stale, and those nearby.
    touched: Array
    stale: Array
    nearby: Array
    #: By mode: how much it asks of the resources that are nearly full until the end.
    loads: Array
    #: One record of SCORE.
    score: Array
    random: Array


def new_walk(partial: PartialSchedule, loads: Array, score: Array, random: Array) -> Walk:
    """From the placements of a complete schedule, with nothing booked."""
    size = len(partial.placements)
    before, spare, best = (
        partial._replace(placements=partial.placements.copy(), periods=partial.periods.copy())
        for _ in range(3)
    )
    touched, stale, nearby = np.zeros((3, size + 1), np.int64)
    terms, new_terms = np.zeros((2, size), TERMS)
    lists = touched, stale, nearby
    return Walk(
        partial,
        before,
        spare,
        best,
        terms,
        new_terms,
        np.zeros(size, MARK),
        *lists,
        loads,
        score,
        random,
    )


@inlined
def append(items: Array, index: int) -> None:
    items[0] += 1
    items[items[0]] = index


@inlined
def chance(walk: Walk, percent: int) -> bool:
    return below(walk.random, 100) < percent


@inlined
def save_best(walk: Walk) -> None:
    for index in walk.stale[1 : walk.stale[0] + 1]:
        copy_placement(walk.partial, walk.best, index)
        walk.marks[index].is_stale = 0
    walk.stale[0] = 0


@outlined
def assess(goal: Goal, walk: Walk, terms: Array, index: int) -> float:
    """Enter an activity's terms. Returns their weighted sum."""
    own = terms[index]
    own.splits = splits(walk.partial, index)
    own.distance = distance_of(goal, walk.partial, index, own.splits)
    own.ties = ties_of(goal, walk.partial, index, own.splits)
    placement, times = walk.partial.placements[index], 0
    own.excess = max(0, placement.finish - goal.dues[index])
    for slot in range(placement.slot, placement.slot + placement.count):
        times += walk.partial.periods[slot]
    own.moment = walk.loads[placement.mode] * times
    return weighed(walk, terms, index)


@inlined
def weighed(walk: Walk, terms: Array, index: int) -> float:
    own = terms[index]
    return own.distance + own.ties + walk.score[0].penalty * (own.excess + own.moment)


@outlined
def take_out(walk: Walk, index: int, aim: int) -> bool:
    """Returns False if the step has touched too many."""
    mark = walk.marks[index]
    if not mark.is_touched:
        if walk.touched[0] == MOST_TOUCHED:
            return False
        copy_placement(walk.partial, walk.before, index)
        append(walk.touched, index)
    if not mark.is_out:
        book(walk.partial, index, -1, 0)
    mark.is_touched, mark.is_out, mark.aim = 1, 1, aim
    return True


@inlined
def undo(instance: Instance, walk: Walk, choice: ModeChoice) -> None:
    for index in walk.touched[1 : walk.touched[0] + 1]:
        if not walk.marks[index].is_out:
            book(walk.partial, index, -1, 0)
    for index in walk.touched[1 : walk.touched[0] + 1]:
        copy_placement(walk.before, walk.partial, index)
        book(walk.partial, index, 1, 0)
        if choice.modes[index] != walk.before.placements[index].mode:
            switch(instance, choice, walk.before.placements[index].mode)
        walk.marks[index].is_touched = walk.marks[index].is_out = 0
    walk.touched[0] = 0
