"""What a schedule costs in the search for one that is near its targets:

    the distance from the targets, as `arrays.targets` defines it
    + tie_weight * (activities that have lost their old periods or mode + splits / 4)
    + penalty * (periods past the due times + splits past the budget)

A due time is the latest finish that the links allow, so a schedule is valid just if the last term
is 0. The penalty rises while the search's schedule is not, and falls while it is.
"""

import math
from typing import NamedTuple

import numpy as np

from splitplan.arrays.activity_list import ANY
from splitplan.common.compiler import Array, Record, by_reference, inlined, record_type
from splitplan.common.rng import uniform

from ..sgs.partial_schedule import PartialSchedule


class CostParameters(NamedTuple):
    """The weights of the cost."""

    tie_weight: float = 0.25
    #: Of each period by which an activity without a target start finishes later.
    waiting_weight: float = 0.002
    #: The penalty is multiplied or divided by the step, within the limits.
    penalty_step: float = 1.05
    least_penalty: float = 0.5
    most_penalty: float = 1e4
    #: The temperature is at least this share of the penalty, or a late schedule would freeze.
    least_heat: float = 0.25


_TUNING = CostParameters()
#: The most periods of a short move.
NEAR_PERIODS = 3
SCORE = record_type(
    [(name, np.float64) for name in ("distance", "ties", "excess", "penalty")]
    + [("best_distance", np.float64), ("best_ties", np.float64)]
)


@by_reference
class Goal(NamedTuple):
    """The fields of `Targets`, and what a valid schedule has to keep."""

    starts: Array
    finishes: Array
    early_weight: int
    splits: Array
    split_weight: int
    modes: Array
    #: The old plan's periods, and whether each activity could keep them.
    old: PartialSchedule
    can_keep: Array
    dues: Array
    split_budget: int


@inlined
def distance_of(goal: Goal, partial: PartialSchedule, index: int, own_splits: int) -> int:
    placement, total = partial.placements[index], 0
    for time, aim in (
        (placement.start, goal.starts[index]),
        (placement.finish, goal.finishes[index]),
    ):
        if aim != ANY:
            total += max(time - aim, goal.early_weight * (aim - time))
    if goal.splits[index] != ANY:
        total += goal.split_weight * max(0, own_splits - goal.splits[index])
    return total


@inlined
def ties_of(goal: Goal, partial: PartialSchedule, index: int, own_splits: int) -> float:
    placement, old = partial.placements[index], goal.old.placements[index]
    for_splits = _TUNING.tie_weight / 4 * own_splits
    if goal.starts[index] == ANY:
        return for_splits + _TUNING.waiting_weight * placement.finish
    changes = int(goal.modes[index] != ANY and placement.mode != goal.modes[index])
    if goal.can_keep[index]:
        is_same = not changes and placement.start == old.start and placement.count == old.count
        for slot in range(old.slot, old.slot + old.count * is_same):
            is_same &= partial.periods[slot] == goal.old.periods[slot]
        changes += not is_same
    return for_splits + _TUNING.tie_weight * changes


@inlined
def is_best(score: Record, distance: float, ties: float) -> bool:
    """Whether a valid schedule beats the best so far, whose figures it then replaces."""
    if (distance, ties + 1e-6) >= (score.best_distance, score.best_ties):
        return False
    score.best_distance, score.best_ties = distance, ties
    return True


@inlined
def tolerated_rise(score: Record, temperature: float, random: Array) -> float:
    """By how much the next move may raise the cost: Metropolis's rule, drawn beforehand."""
    return -max(temperature, _TUNING.least_heat * score.penalty) * math.log(1 - uniform(random))


@inlined
def adapt_penalty(score: Record) -> None:
    factor = _TUNING.penalty_step if score.excess else 1 / _TUNING.penalty_step
    score.penalty = min(max(score.penalty * factor, _TUNING.least_penalty), _TUNING.most_penalty)
