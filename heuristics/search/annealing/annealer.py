"""Drives an annealing chain through its cooling cycles, to beat the incumbent's makespan."""

import numpy as np

from splitplan.arrays.energy import Prices, energy_bound
from splitplan.arrays.instance import (
    FREE,
    NEVER,
    Instance,
    horizon_of,
    is_mostly_splittable,
    mirrored,
    per_activity,
    shortened,
)
from splitplan.arrays.solution import Solution, mirrored_solution
from splitplan.arrays.splits import with_counted_segments
from splitplan.common.compiler import Array
from splitplan.common.rng import random_state
from splitplan.engine.context import EngineContext

from ...sgs.critical_path import latest_finishes, list_order
from ...sgs.mode_choice import choice_of
from ...sgs.partial_schedule import new_partial, solution_from
from .chain import ACTIVITY_STATE, CHAIN_STATE, OUTCOME, Chain, Direction
from .parameters import CONSTANTS, FITTED, ProjectKind, scaled
from .sweep import anneal


def kind_of(instance: Instance, solution: Solution) -> ProjectKind:
    """Which set of fitted parameters suits a project, judged with some schedule of it."""
    has_modes = len(instance.modes) > len(instance.activities)
    is_serial = len(solution.periods) < CONSTANTS.serial_parallelism * solution.makespan
    if has_modes and is_serial and _is_time_invariant(instance):
        return ProjectKind.SERIAL
    if is_mostly_splittable(instance):
        return ProjectKind.SPLITTABLE
    return ProjectKind.MULTI_MODE if has_modes else ProjectKind.SINGLE_MODE


def _is_time_invariant(instance: Instance) -> bool:
    """Whether a schedule stays valid when it is shifted in time."""
    activities = instance.activities
    dated = activities["release"].any() or (activities["deadline"] < NEVER).any()
    return not dated and bool((instance.capacity == instance.full[:, None]).all())


class Annealer:
    """Cools from the start temperature to the end in a cycle of sweeps, then reheats."""

    def __init__(
        self, context: EngineContext, solution: Solution, prices: Prices, stream: int
    ) -> None:
        self._context = context
        # Room for trials that are far longer than the schedule in hand.
        horizon = min(horizon_of(context.instance), 2 * solution.makespan + 50)
        instance = shortened(context.instance, horizon)
        if context.split_budget is not None:
            instance = with_counted_segments(instance, context.split_budget)
        self._instance = instance
        self._shortest = per_activity(instance, np.minimum, instance.modes["duration"])
        self._time_invariant = _is_time_invariant(instance)
        self._chain = self._new_chain(solution, prices, stream)
        self._state, self._loads = self._chain.state[0], self._chain.load.copy()
        self._state["budget_penalty"] = CONSTANTS.first_budget_penalty
        self._state["touched_from"] = horizon
        if context.split_budget is not None:
            self._state["split_budget"] = context.split_budget
            self._state["split_penalty"] = self._chain.parameters.start_temperature
        self._kept = new_partial(instance)
        self._target, self._feasible = -1, False
        self._cycle_length = self._swept = 0
        self._sweeps_a_batch = 1
        self._load(solution)

    @property
    def trials(self) -> int:
        """The moves tried so far."""
        return int(self._state["trials"])

    @property
    def effort(self) -> int:
        """The items decoded so far."""
        return int(self._state["decoded"])

    @property
    def cycle_over(self) -> bool:
        return self._swept >= self._cycle_length

    def begin_cycle(self, sweeps: int) -> None:
        self._cycle_length, self._swept = max(1, sweeps), 0
        if (by_lp := self._context.notes.set_prices.get("packing")) is not None:
            self._chain.load[:] = self._loads + CONSTANTS.lp_weight * (by_lp - self._loads)

    def cool_to(self, share: float) -> None:
        """Go on from where this share of the cycle is over."""
        self._swept = int(share * self._cycle_length)

    def step(self, most_trials: int) -> None:
        """Anneal for a moment, up to `most_trials` in all, and offer any better schedule."""
        best, state, chain = self._context.best, self._state, self._chain
        solution, feasible = best.solution or best.late, best.solution is not None
        assert solution is not None
        if feasible and solution.makespan == 0:
            return
        self._aim(solution, feasible)
        if not feasible:  # Lateness is only measured forward in time.
            chain = chain._replace(parameters=chain.parameters._replace(reversal_rate=0.0))
        best_before, effort = (state["best_lateness"], state["best_makespan"]), self.effort
        temperatures, stop_flag = self._temperatures(), self._context.stop.flag
        sweeps = anneal(self._directions, chain, self._kept, temperatures, most_trials, stop_flag)
        self._swept += abs(sweeps)
        self._sweeps_a_batch = 1 + CONSTANTS.batch * abs(sweeps) // (self.effort - effort + 1)
        if (state["best_lateness"], state["best_makespan"]) < best_before:
            self._context.offer(self._best_decoded())
        if sweeps < 0:  # The chain has strayed past the horizon.
            state["trials"] += 1
            self._load(solution)

    def _temperatures(self) -> Array:
        """Those of the next batch of sweeps."""
        parameters, length = self._chain.parameters, self._cycle_length
        start, end = parameters.start_temperature, parameters.end_temperature
        sweeps = np.arange(self._swept, min(length, self._swept + self._sweeps_a_batch))
        return start * (end / start) ** (sweeps / length)

    def _best_decoded(self) -> Solution:
        """The best schedule decoded, forward in time."""
        found = solution_from(self._kept.placements, self._kept.periods)
        if not self._state["best_direction"]:
            return found
        return mirrored_solution(found, found.makespan if self._time_invariant else self._target)

    def _new_chain(self, solution: Solution, prices: Prices, stream: int) -> Chain:
        instance, count = self._instance, len(solution.mode)
        makespan, whole_list = max(solution.makespan, 1), count <= CONSTANTS.whole_list
        fitted = FITTED[kind_of(instance, solution)]
        if len(instance.modes) == count:
            fitted = fitted._replace(mode_change_rate=0.0)
        if self._context.split_budget is not None:
            rate = max(fitted.split_move_rate, CONSTANTS.budgeted_split_move_rate)
            fitted = fitted._replace(split_move_rate=rate)
        parameters = scaled(fitted, count, makespan, self._shortest.mean())
        activities = np.zeros(count, ACTIVITY_STATE)
        activities["may_have_split"] = whole_list & (instance.activities["policy"] == FREE)
        for links in (instance.incoming, instance.outgoing):
            activities["may_have_split"][links["other"][links["other_far"] == 1]] = False
        load = instance.demand @ prices.resources
        priced = load * instance.modes["duration"]
        priced += CONSTANTS.budget_share * instance.cost @ prices.budgets
        # Light modes matter as far as the resources, and not the paths, set the makespan.
        tightness = min(1.0, energy_bound(instance, prices) / makespan)
        lookahead = min(CONSTANTS.lookahead_effort // count, CONSTANTS.most_lookahead)
        return Chain(
            done=np.zeros(2 * count + 1, np.int64),
            todo=np.zeros(2 * count + 1, np.int64),
            activities=activities,
            choice=choice_of(instance, solution.mode),
            current=np.zeros(2 * count, OUTCOME),
            trial=np.zeros(2 * count, OUTCOME),
            saved=np.zeros(2 * count + 1, np.int64),
            switched=np.zeros(CONSTANTS.most_mode_changes + 1, np.int64),
            load=load,
            mode_cost=parameters.mode_weight * tightness**2 * priced,
            parameters=parameters,
            lookahead=2 * count + 1 if whole_list else max(CONSTANTS.least_lookahead, lookahead),
            state=np.zeros(1, CHAIN_STATE),
            random=random_state(self._context.seed, stream),
        )

    def _load(self, solution: Solution) -> None:
        """Go on from a schedule: its modes, and its order of starts as far as the links allow."""
        # The list is kept at the end of `todo`, so that each split point has room before it.
        chain, cursor = self._chain, len(solution.mode) + 1
        chain.todo[cursor:] = list_order(self._instance, solution.start)
        is_budgeted = self._context.split_budget is not None
        chain.activities["split_at"] = 1 + solution.splits_of_each() if is_budgeted else 0
        chain.choice.modes[:], chain.choice.spent[:] = choice_of(self._instance, solution.mode)
        self._state["cursor"], self._state["direction"] = cursor, 0

    def _aim(self, solution: Solution, feasible: bool) -> None:
        """Set the due times, and mirror the project, for ending a period sooner than `solution`."""
        instance, state, horizon = self._instance, self._state, horizon_of(self._instance)
        target = min(solution.makespan - 1, horizon) if feasible else horizon
        if (target, feasible) == (self._target, self._feasible):
            return
        self._target, self._feasible = target, feasible
        state["best_makespan"], state["best_lateness"] = target + 1, 0 if feasible else NEVER
        extra = instance.modes["duration"][solution.mode] - self._shortest
        stretch = np.round(self._chain.parameters.due_mode_share * extra).astype(np.int64)
        durations = self._shortest + stretch
        backward = mirrored(instance, target, horizon - target)
        # Backward, any segment may turn out to be the one that pays for a restart.
        backward.activities["min_chunk"] += backward.activities["restart"]
        self._directions = (
            self._direction(instance, durations),
            self._direction(backward, durations),
        )

    def _direction(self, instance: Instance, durations: Array) -> Direction:
        partial = new_partial(instance)
        due = latest_finishes(instance, durations, self._target) - self._chain.parameters.due_margin
        return Direction(instance, partial, partial.remaining.copy(), due)
