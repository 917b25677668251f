"""The `list` helper: one pass of the serial scheme (Kelley 1963) along a given activity list.

With start times it is right-shift repair: each activity stays where it was if it still can, and
otherwise takes the earliest place from its old start on.
"""

import heapq
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from splitplan.arrays.activity_list import ANY, ActivityList
from splitplan.arrays.energy import energy_of
from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.instance import NEVER, Instance, best_modes, horizon_of
from splitplan.common.compiler import Array, by_reference, compiled, inlined
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp, warm_up

from . import mode_choice
from .mode_choice import ModeChoice, affordable, switch
from .partial_schedule import PartialSchedule, new_partial, solution_from
from .serial import book, earliest_ends, find_placement, holds_parts


@by_reference
class _Pass(NamedTuple):
    order: Array
    starts: Array
    dues: Array
    #: By mode: its work, as a share of a period's capacity.
    weights: Array
    #: By activity: whether its mode is settled, whether its placement holds earlier periods that
    #: it may keep, and whether those are booked.
    is_fixed: Array
    may_keep: Array
    is_booked: Array


def run(context: EngineContext) -> None:
    _schedule(context, context.options["activity_list"])


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_pass] + [mode_choice.compile_budget_repair] * (
        Feature.BUDGETS in traits.features
    )


@warm_up(seconds=2)
def _compile_pass(context: EngineContext) -> None:
    anything = np.full(len(context.instance.activities), ANY)
    _schedule(context, ActivityList(anything, anything, anything, anything))


def _schedule(context: EngineContext, given: ActivityList) -> None:
    instance = context.instance
    weights = energy_of(instance) @ (1 / np.maximum(instance.full, 1))
    # The wanted modes score best, and then the light ones.
    scores = weights / ((len(weights) + 1) * (weights.max(initial=0) + 1))
    scores[given.modes[given.modes != ANY]] -= 1
    choice = mode_choice.nearest_affordable(context, best_modes(instance, scores), scores)
    if choice is None:
        return
    leader, granted = instance.activities["leader"], choice.modes == given.modes
    has_periods = given.earlier is not None and given.earlier.mode == choice.modes
    state = _Pass(
        order=_precedence_feasible(instance, given.ranks),
        starts=np.ascontiguousarray(given.starts, np.int64),
        dues=np.ascontiguousarray(given.dues, np.int64),
        weights=weights,
        is_fixed=np.bincount(leader, granted)[leader] > 0,
        may_keep=granted & has_periods,
        is_booked=np.zeros(len(leader), np.bool_),
    )
    partial = new_partial(instance, given.earlier)
    if _place_all(instance, partial, choice, state, given.reserves, horizon_of(instance)):
        context.offer(solution_from(partial.placements, partial.periods))


def _precedence_feasible(instance: Instance, ranks: Array) -> Array:
    """The activities by rank, but each only once its predecessors are listed."""
    activities, successors = instance.activities, instance.outgoing["other"].tolist()
    waiting = (activities["end_in"] - activities["first_in"]).tolist()
    firsts, ends = activities["first_out"].tolist(), activities["end_out"].tolist()
    keys = list(zip(ranks.tolist(), range(len(ranks)), strict=True))
    eligible = sorted(key for key, count in zip(keys, waiting, strict=True) if not count)
    order = []
    while eligible:
        order.append(index := heapq.heappop(eligible)[1])
        for other in successors[firsts[index] : ends[index]]:
            waiting[other] -= 1
            if not waiting[other]:
                heapq.heappush(eligible, keys[other])
    return np.array(order, np.int64)


@compiled
def _place_all(
    instance: Instance,
    partial: PartialSchedule,
    choice: ModeChoice,
    state: _Pass,
    reserves: bool,
    horizon: int,
) -> bool:
    """Returns whether everything has found a place within the horizon."""
    for index in state.order:
        if reserves and state.may_keep[index] and _still_fits(partial, index, horizon):
            book(partial, index, 1, 0)
            state.is_booked[index] = True
    for index in state.order:
        placement = partial.placements[index]
        if state.is_booked[index]:
            book(partial, index, -1, 0)
        start, finish = earliest_ends(instance, partial, index)
        stays = state.may_keep[index] and placement.start >= start and placement.finish >= finish
        if not (stays and _still_fits(partial, index, horizon)):
            start = max(start, state.starts[index])
            mode = choice.modes[index]
            if not state.is_fixed[index]:
                mode = _choose_mode(instance, partial, choice, state, index, (start, finish))
            if not find_placement(instance, partial, mode, start, finish, horizon):
                return False
        book(partial, index, 1, 0)
    return True


@inlined
def _still_fits(partial: PartialSchedule, index: int, horizon: int) -> bool:
    """Whether the capacity left holds the periods that an activity has listed."""
    placement = partial.placements[index]
    if placement.finish > horizon:
        return False
    parts = 0
    for position in range(placement.slot, placement.slot + placement.count):
        time = partial.periods[position]
        parts = parts + 1 if parts and partial.periods[position - 1] == time else 1
        if not holds_parts(partial, partial.remaining, placement.mode, time, parts):
            return False
    return True


@inlined
def _choose_mode(
    instance: Instance,
    partial: PartialSchedule,
    choice: ModeChoice,
    state: _Pass,
    index: int,
    earliest: tuple[int, int],
) -> int:
    """Settle the mode of an activity and of its group, within the budgets.

    It is the one that starts nearest its wanted start, then ends least past its due time, and
    then is lightest.
    """
    activity, placement = instance.activities[index], partial.placements[index]
    best, chosen = (NEVER, NEVER, 0.0), choice.modes[index]
    for mode in range(activity.first_mode, activity.end_mode):
        if affordable(instance, choice, mode) and find_placement(
            instance, partial, mode, earliest[0], earliest[1], partial.remaining.shape[1]
        ):
            delay = 0 if state.starts[index] == ANY else placement.start - earliest[0]
            rank = (delay, max(0, placement.finish - state.dues[index]), state.weights[mode])
            if rank < best:
                best, chosen = rank, mode
    switch(instance, choice, chosen)
    member = activity.next_member
    while member != index:
        state.is_fixed[member] = True
        member = instance.activities[member].next_member
    return chosen
