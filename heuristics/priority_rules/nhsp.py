"""`nhsp`: the heuristic of Faghih-Mohammadi, Seifi and Khalighi-Sikaroudi, section 4.

It chooses all modes first, by weights for duration and resource use, and then makes one pass of
the parallel scheme with one priority rule: weighted latest start time (`wlst`), greatest number
of successors (`gns`) or rank positional weight (`rpw`). Equation numbers are the paper's.

The paper returns the rest of a split activity to the queue. Here it is placed at once.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.instance import NEVER, Instance, best_modes, horizon_of, per_activity
from splitplan.common.compiler import Array, compiled, inlined
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp, warm_up

from ..sgs import mode_choice
from ..sgs.critical_path import (
    compile_successor_sums,
    earliest_starts,
    latest_finishes,
    successor_sums,
)
from ..sgs.parallel import dispatch
from ..sgs.partial_schedule import PartialSchedule, new_partial, solution_from
from ..sgs.serial import earliest_ends


def run(context: EngineContext) -> None:
    """One pass, which is not cut short: it is the fallback of every other engine."""
    instance = context.instance
    importance = resource_weights(context)
    weights = _scores(instance, importance)
    if context.options["modes"] == "weights":
        wanted = _lightest_modes(context, importance)
    else:
        wanted = _shortest_fitting_modes(instance, importance)
    choice = mode_choice.nearest_affordable(context, wanted, weights)
    if choice is None:
        return
    partial = new_partial(instance)
    durations = instance.modes["duration"][choice.modes]
    if dispatch(
        instance, partial, choice.modes, _urgency(instance, durations, context.options["rule"])
    ):
        context.offer(solution_from(partial.placements, partial.periods))


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    needed = {
        _compile_one_pass: True,
        mode_choice.compile_budget_repair: Feature.BUDGETS in traits.features,
        _compile_shortest_modes: options["modes"] == "shortest",
        compile_successor_sums: options["rule"] != "wlst",
    }
    return [own for own, is_needed in needed.items() if is_needed]


@warm_up(seconds=2.5)
def _compile_one_pass(context: EngineContext) -> None:
    run(replace(context, options={"modes": "weights", "rule": "wlst"}))


@warm_up(seconds=0.5)
def _compile_shortest_modes(context: EngineContext) -> None:
    _shortest_fitting_modes(context.instance, resource_weights(context))


def resource_weights(context: EngineContext) -> Array:
    """Each resource's mean demand over its mean capacity, scaled to sum to 1: (4.1) to (4.3)."""
    unreduced = context.unreduced
    span = int(per_activity(unreduced, np.maximum, unreduced.modes["duration"]).sum())
    capacity = context.instance.capacity[:, :span]
    available = np.maximum(capacity.sum(axis=1, dtype=np.int64), 1) / max(capacity.shape[1], 1)
    weights = unreduced.demand.sum(axis=0) / available
    return weights / weights.sum() if weights.any() else weights


def _usage(instance: Instance, importance: Array) -> Array:
    """The sum of demand ** weight. A resource that is not used adds 0, also at weight 0."""
    return np.where(instance.demand > 0, instance.demand**importance, 0.0).sum(axis=1)


def mode_weights(instance: Instance, importance: Array) -> Array:
    """Duration squared times usage: (4.4)."""
    return instance.modes["duration"] ** 2 * _usage(instance, importance)


def _scores(instance: Instance, importance: Array) -> Array:
    """The weights, with ties going to the shorter mode."""
    return mode_weights(instance, importance) + 1e-9 * instance.modes["duration"]


def _lightest_modes(context: EngineContext, importance: Array) -> Array:
    """The modes of least weight; where that one can never run, the shortest that can."""
    unreduced, instance = context.unreduced, context.instance
    weights = mode_weights(unreduced, importance)
    runnable = np.where((unreduced.demand <= unreduced.full).all(axis=1), weights, np.inf)
    repair = per_activity(unreduced, np.minimum, weights) < per_activity(
        unreduced, np.minimum, runnable
    )
    own, durations = _scores(instance, importance), instance.modes["duration"]
    lightest = best_modes(instance, own)
    shortest = best_modes(instance, durations + own / (2 * own.max(initial=0) + 1))
    leader = instance.activities["leader"]
    return np.where(np.bincount(leader, repair)[leader] > 0, shortest, lightest)


def _shortest_fitting_modes(instance: Instance, importance: Array) -> Array:
    """Figure 2: the shortest mode that fits at the earliest start, else the one of least usage."""
    partial = new_partial(instance)
    partial.placements["mode"] = -1
    left = instance.capacity.astype(np.int64)
    _choose_by_earliest_start(instance, partial, left, _usage(instance, importance))
    return partial.placements["mode"].copy()


@compiled
def _choose_by_earliest_start(
    instance: Instance, partial: PartialSchedule, left: Array, usage: Array
) -> None:
    """Works on `left` and not on the packed calendar, since capacity may be overdrawn here."""
    for index in instance.order:
        activity, placement = instance.activities[index], partial.placements[index]
        start = earliest_ends(instance, partial, index)[0]
        if placement.mode < 0:
            best = (NEVER, np.inf)
            for mode in range(activity.first_mode, activity.end_mode):
                fitting = _fits_unbroken(instance, left, mode, start)
                rank = (instance.modes[mode].duration if fitting else NEVER, usage[mode])
                if rank < best:
                    best, placement.mode = rank, mode
            member = activity.next_member
            while member != index:
                first = instance.activities[member].first_mode
                partial.placements[member].mode = first + placement.mode - activity.first_mode
                member = instance.activities[member].next_member
        placement.start, placement.finish = start, start + instance.modes[placement.mode].duration
        for resource in range(left.shape[0]):
            for time in range(start, min(placement.finish, left.shape[1])):
                left[resource, time] -= instance.demand[placement.mode, resource]


@inlined
def _fits_unbroken(instance: Instance, left: Array, mode: int, start: int) -> bool:
    for resource in range(left.shape[0]):
        if instance.demand[mode, resource] > 0:
            for time in range(start, min(start + instance.modes[mode].duration, left.shape[1])):
                if left[resource, time] < instance.demand[mode, resource]:
                    return False
    return True


def _urgency(instance: Instance, durations: Array, rule: str) -> Array:
    """What activities are sorted by, least first."""
    if rule == "gns":
        return -successor_sums(instance, np.ones_like(durations))
    if rule == "rpw":
        return -durations - successor_sums(instance, durations)
    # WLST (4.5) is 1 / (latest start + duration), so the least latest finish goes first.
    end = int((earliest_starts(instance, durations) + durations).max(initial=0))
    if (instance.activities["deadline"] < NEVER).any():
        end = horizon_of(instance)  # Whatever leads to a deadline goes before the rest.
    return latest_finishes(instance, durations, end)
