"""Simulated annealing toward target times, under a latest end.

The state is an activity list with modes, and for each activity a wish: to keep the periods that it
had in the old plan, or to be placed from some time on. The serial scheme decodes it. Unlike in a
repair, work may move earlier and any mode may change.
"""

import math
from typing import NamedTuple

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.instance import Instance
from splitplan.common.compiler import Array, by_reference, compiled, inlined, is_set
from splitplan.common.rng import below

from ..sgs.list_pass import Pass, place_all
from ..sgs.matched import Guard
from ..sgs.mode_choice import ModeChoice, overspent, switch
from ..sgs.partial_schedule import PartialSchedule
from ..sgs.serial import clear, copy_placement, splits
from .cost import NEAR_PERIODS, Goal, adapt_penalty, distance_of, is_best, ties_of, tolerated_rise


class ChainParameters(NamedTuple):
    """The reach of the moves."""

    #: The trials between changes of the penalty.
    penalty_trials: int = 50
    #: The draws in search of an activity that is off its target, or late.
    draws: int = 3
    #: The most positions by which a short move shifts an activity.
    near_positions: int = 8


_TUNING = ChainParameters()
#: The values of a wish's `keeps`, besides 0.
KEEPS_FIRST, KEEPS_OLD = 1, 2


@by_reference
class Chain(NamedTuple):
    """What is needed besides the list."""

    #: The schedule being decoded, the one that was last adopted, and the best one.
    trial: PartialSchedule
    last: PartialSchedule
    best: PartialSchedule
    #: The periods that wishes keep: each those of the old plan, or of the chain's first schedule.
    kept: PartialSchedule
    first: PartialSchedule
    #: By activity, as the chain stands: how far it is off its targets or late.
    misses: Array
    #: One record of SCORE.
    score: Array
    random: Array


@compiled
def anneal(
    instance: Instance,
    goal: Goal,
    chain: Chain,
    choice: ModeChoice,
    state: Pass,
    guard: Guard | None,
    cooling: tuple[int, float, float],
    stop_flag: Array,
) -> None:
    """Decode the list, and then make so many trials from one temperature down to another."""
    trials, hot, cold = cooling
    score = chain.score[0]
    score.distance = math.inf
    for step in range(trials + 1):
        if step and is_set(stop_flag):
            return
        place = _draw(chain, state)
        index = state.order[place]
        wish, mode, moved_to = state.wishes[index], choice.modes[index], place
        start, keeps, reserves = wish.start, wish.keeps, wish.reserves
        if step:
            moved_to = _move(instance, goal, chain, choice, state, place)
        allowed = score.distance + score.ties + score.penalty * score.excess
        allowed += tolerated_rise(score, hot * (cold / hot) ** (step / (trials + 1)), chain.random)
        if overspent(instance, choice) or not _decode(
            instance, goal, chain, choice, state, guard, allowed
        ):
            wish.start, wish.keeps, wish.reserves = start, keeps, reserves
            copy_placement(goal.old if keeps == KEEPS_OLD else chain.first, chain.kept, index)
            switch(instance, choice, mode)
            _shift(state.order, moved_to, place)
        if step % _TUNING.penalty_trials == 0:
            adapt_penalty(score)


@inlined
def _draw(chain: Chain, state: Pass) -> int:
    """A place in the list: mostly that of an activity which misses something, or one near it."""
    size = len(state.order)
    place = below(chain.random, size)
    for _ in range(_TUNING.draws):
        if chain.misses[state.order[place]] == 0:
            place = below(chain.random, size)
    if below(chain.random, 3) == 0:
        place = max(0, place - below(chain.random, _TUNING.near_positions))
    return place


@inlined
def _move(
    instance: Instance, goal: Goal, chain: Chain, choice: ModeChoice, state: Pass, place: int
) -> int:
    """Change the wish or the mode of an activity, or its place. Returns its new place."""
    index, kind = state.order[place], below(chain.random, 8)
    activity, wish = instance.activities[index], state.wishes[index]
    modes = activity.end_mode - activity.first_mode
    if kind < 2 and goal.starts[index] != ANY:
        wish.start, wish.keeps = goal.starts[index], 0
        if goal.modes[index] != ANY:
            switch(instance, choice, goal.modes[index])
        if goal.can_keep[index] and below(chain.random, 4):
            copy_placement(goal.old, chain.kept, index)
            wish.keeps, wish.reserves = KEEPS_OLD, below(chain.random, 2)
    elif kind < 4:
        step = below(chain.random, 2 * NEAR_PERIODS + 1) - NEAR_PERIODS
        wish.start, wish.keeps = max(0, chain.last.placements[index].start + step) if step else 0, 0
    elif kind == 4 and modes > 1:
        switch(instance, choice, activity.first_mode + below(chain.random, modes))
        wish.keeps = 0
    elif kind == 5:
        wish.start, wish.keeps = max(0, goal.starts[index]), 0
    if kind < 5 and below(chain.random, 2):
        return place
    reach = _TUNING.near_positions if below(chain.random, 2) else len(state.order)
    return _reorder(instance, state.order, place, below(chain.random, 2 * reach + 1) - reach)


@inlined
def _reorder(instance: Instance, order: Array, place: int, positions: int) -> int:
    """Shift an activity by up to so many positions, but not past one that it is linked to."""
    activity, new = instance.activities[order[place]], place
    links = instance.incoming[activity.first_in : activity.end_in]
    if positions > 0:
        links = instance.outgoing[activity.first_out : activity.end_out]
    step, last = 1 if positions > 0 else -1, min(max(0, place + positions), len(order) - 1)
    while new != last and not _has(links, order[new + step]):
        new += step
    _shift(order, place, new)
    return new


@inlined
def _has(links: Array, index: int) -> bool:
    for link in links:
        if link.other == index:
            return True
    return False


@inlined
def _shift(order: Array, old: int, new: int) -> None:
    index, step = order[old], 1 if new > old else -1
    for place in range(old, new, step):
        order[place] = order[place + step]
    order[new] = index


@inlined
def _decode(
    instance: Instance,
    goal: Goal,
    chain: Chain,
    choice: ModeChoice,
    state: Pass,
    guard: Guard | None,
    allowed: float,
) -> bool:
    """Make the list's schedule, and adopt it if it costs no more than `allowed`."""
    trial, score = chain.trial, chain.score[0]
    if not place_all(instance, trial, chain.kept, choice, state, guard):
        clear(trial, 0, trial.remaining.shape[1])
        return False
    distance = excess = all_splits = end = 0
    ties = 0.0
    for index in range(len(state.order)):
        placement, own_splits = trial.placements[index], splits(trial, index)
        distance += distance_of(goal, trial, index, own_splits)
        excess += max(0, placement.finish - goal.dues[index])
        all_splits += own_splits
        ties += ties_of(goal, trial, index, own_splits)
        end = max(end, placement.finish)
    clear(trial, 0, end)
    excess += max(0, all_splits - goal.split_budget)
    if excess == 0 and is_best(score, distance, ties):
        for index in range(len(state.order)):
            copy_placement(trial, chain.best, index)
    if distance + ties + score.penalty * excess > allowed:
        return False
    score.distance, score.ties, score.excess = distance, ties, excess
    for index in range(len(state.order)):
        copy_placement(trial, chain.last, index)
        is_late = trial.placements[index].finish > goal.dues[index]
        chain.misses[index] = distance_of(goal, trial, index, splits(trial, index)) + is_late
    return True
