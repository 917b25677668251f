"""The `near` helper: cooling cycles toward the targets, among the schedules up to the horizon.

Cycles start in turn from the old plan, which is near but may end too late, and from the best valid
schedule so far. Each is longer than the last. A cycle anneals an activity list first, and then goes
on from where that ended with ejection chains.
"""

import time
from collections.abc import Mapping
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.instance import NEVER, best_modes, horizon_of, per_activity, shortened
from splitplan.arrays.matching import Matching, trivial_matching
from splitplan.arrays.solution import Solution
from splitplan.arrays.targets import Targets, rank, targets_at
from splitplan.common.compiler import Array
from splitplan.common.rng import random_state
from splitplan.engine.context import EngineContext
from splitplan.engine.threads import together
from splitplan.engine.warm_up import WarmUp, warm_up

from ..sgs import mode_choice
from ..sgs.critical_path import latest_finishes, list_order
from ..sgs.list_pass import WISH, Pass
from ..sgs.matched import new_guard
from ..sgs.partial_schedule import PartialSchedule, new_partial, solution_from, with_solution
from .chain import KEEPS_FIRST, KEEPS_OLD, Chain, anneal
from .cost import SCORE, Goal
from .ejection import eject
from .walk import new_walk


class CycleParameters(NamedTuple):
    """Temperatures are shares of the mean duration."""

    #: The first cycle's trials for each activity, and at most in all; and how fast cycles grow.
    first_effort: int = 10
    first_trials: int = 1000
    growth: float = 1.7
    hot: tuple[float, ...] = (0.5, 0.2, 0.2, 0.6)
    cold: float = 0.03
    first_penalty: float = 4.0
    #: The share of a cycle's trials that the list makes. For each trial, ejection makes one step,
    #: and one more for every so many activities: the two then take about the same time.
    list_share: float = 0.5
    activities_a_step: int = 20
    #: The greatest load, and the power of a resource's utilisation by which it counts in loads.
    load_weight: float = 0.6
    load_power: int = 10


_TUNING = CycleParameters()


def run(context: EngineContext) -> None:
    targets, trials = context.options["targets"], context.options["effort"] / context.workers
    if targets is not None and len(targets.starts):
        work = [lambda: _work(context, targets, context.matching, trials)] * context.workers
        together(context.stop, *work)


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    budgets = [mode_choice.compile_budget_repair] * (Feature.BUDGETS in traits.features)
    return [_compile_matched_chain if traits.needs_matching else _compile_chain, *budgets]


@warm_up(seconds=9)
def _compile_chain(context: EngineContext) -> None:
    _work(context, _sample_targets(context), None, 1)


@warm_up(seconds=11)
def _compile_matched_chain(context: EngineContext) -> None:
    _work(context, _sample_targets(context), trivial_matching(context.instance), 1)


def _sample_targets(context: EngineContext) -> Targets:
    own = context.best.solution
    assert own is not None
    return targets_at(own)._replace(starts=own.start + 1, finishes=own.finish + 1)


def _work(
    context: EngineContext, targets: Targets, matching: Matching | None, effort: float
) -> None:
    """One worker, until the stop or until it has made `effort` trials for each activity."""
    size, stream = len(targets.starts), context.notes.new_stream()
    left, trials = effort * size, float(min(_TUNING.first_effort * size, _TUNING.first_trials))
    random = random_state(context.seed, stream)
    for cycle in count(stream % 2 if context.best.solution else 0):
        began, length = time.perf_counter(), max(1, int(min(trials, left)))
        hot = _TUNING.hot[cycle % len(_TUNING.hot)]
        _Cycle(context, targets, matching, random).run(cycle % 2 == 0, length, hot)
        left, pace = left - length, length / (time.perf_counter() - began)
        best = context.best.solution
        is_there = best is not None and not any(rank(targets, best)[:2])
        if left <= 0 or context.stop.reached or (is_there and (targets.starts != ANY).all()):
            return
        trials = min(_TUNING.growth * trials, 0.95 * pace * context.stop.remaining)


class _Cycle:
    def __init__(
        self, context: EngineContext, targets: Targets, matching: Matching | None, random: Array
    ) -> None:
        self._context, self._targets, self._matching = context, targets, matching
        self._best, end, self._random = context.best.solution, context.best.horizon, random
        instance = context.instance
        if self._best is not None:  # Room for trials that are far too long.
            longest = max(self._best.makespan, int(targets.earlier.finish.max()))
            instance = shortened(instance, min(horizon_of(instance), 2 * longest + 50))
        self._instance = instance
        self._shortest = per_activity(instance, np.minimum, instance.modes["duration"])
        self._dues = latest_finishes(instance, self._shortest, end)

    def run(self, from_targets: bool, trials: int, hot: float) -> None:
        context, instance, targets = self._context, self._instance, self._targets
        trial = new_partial(instance, self._best)
        old, can_keep = with_solution(trial, targets.earlier)
        start = self._from_targets(old, can_keep) if from_targets or not self._best else None
        if (start := start or self._from_best(trial)) is None:
            return
        first, choice, state = start
        kept = first._replace(placements=first.placements.copy(), periods=first.periods.copy())
        score = np.zeros(1, SCORE)
        score["penalty"], score["best_distance"] = _TUNING.first_penalty, np.inf
        best, size = with_solution(trial, targets.earlier)[0], len(can_keep)
        last = with_solution(trial, targets.earlier)[0]
        chain = Chain(trial, last, best, kept, first, np.zeros(size, np.int64), score, self._random)
        budget = NEVER if context.split_budget is None else context.split_budget
        goal = Goal(
            starts=np.array(targets.starts, np.int64),
            finishes=np.array(targets.finishes, np.int64),
            early_weight=targets.early_weight,
            splits=targets.splits.copy(),
            split_weight=targets.split_weight,
            modes=targets.modes.copy(),
            old=old,
            can_keep=can_keep,
            dues=self._dues,
            split_budget=budget,
        )
        duration, guard = 1 + float(self._shortest.mean()), new_guard(self._matching, trial)
        temperatures = hot * duration, _TUNING.cold * duration
        cooling = int(_TUNING.list_share * trials), *temperatures
        anneal(instance, goal, chain, choice, state, guard, cooling, context.stop.flag)
        self._offer(best, score)
        if score["distance"][0] < np.inf:  # Or else no list could be decoded.
            score["penalty"], score["best_distance"] = _TUNING.first_penalty, np.inf
            walk = new_walk(last, self._loads(choice.modes), score, self._random)
            cooling = trials + trials * size // _TUNING.activities_a_step, *temperatures
            eject(instance, goal, walk, choice, guard, cooling, context.stop.flag)
            self._offer(walk.best, score)

    def _offer(self, best: PartialSchedule, score: Array) -> None:
        if score["best_distance"][0] < np.inf:
            self._context.offer(solution_from(best.placements, best.periods))

    def _loads(self, modes: Array) -> Array:
        """By mode: its demands, each over the usual one, on resources that `modes` nearly fill."""
        instance, end = self._instance, self._context.best.horizon
        if end >= horizon_of(instance):
            return np.zeros(len(instance.modes))
        durations = instance.modes["duration"][modes]
        work = durations @ instance.demand[modes]
        busy = np.minimum(1, work / np.maximum(1, instance.capacity[:, :end].sum(axis=1)))
        usual = np.maximum(1, work) / np.maximum(1, durations @ (instance.demand[modes] > 0))
        loads = instance.demand @ (busy**_TUNING.load_power / usual)
        return _TUNING.load_weight * loads / max(1, end) / max(1e-9, loads.max())

    def _from_targets(self, old: PartialSchedule, can_keep: Array) -> "_Start | None":
        """In the old order, and in time for the due times if that is sooner."""
        instance, targets = self._instance, self._targets
        scores = instance.modes["duration"] / (2.0 * instance.modes["duration"].sum() + 1)
        scores[targets.modes[targets.modes != ANY]] -= 1
        choice = mode_choice.nearest_affordable(self._context, best_modes(instance, scores), scores)
        if choice is None:
            return None
        durations = instance.modes["duration"][choice.modes]
        latest = latest_finishes(instance, durations, self._context.best.horizon) - durations
        wishes = _new_wishes(np.minimum(targets.starts, np.maximum(latest, ANY)))
        stays = can_keep & (targets.earlier.mode == choice.modes)
        wishes["keeps"] = KEEPS_OLD * (stays & (targets.earlier.finish <= latest + durations))
        # Work with no target start is listed in time for what follows it.
        aimed = instance.activities.copy()
        has_aim = targets.finishes != ANY
        aimed["deadline"][has_aim] = np.minimum(aimed["deadline"], targets.finishes)[has_aim]
        needed = (
            latest_finishes(instance._replace(activities=aimed), durations, NEVER // 2) - durations
        )
        ranks = np.where(targets.starts == ANY, needed, wishes["start"])
        return old, choice, self._pass(ranks, wishes)

    def _from_best(self, trial: PartialSchedule) -> "_Start | None":
        """Each activity keeps the periods that it has there, until a move lets go of them."""
        best: Solution | None = self._best
        if best is None:
            return None
        wishes = _new_wishes(
            best.start if self._targets.early_weight else np.zeros_like(best.start)
        )
        wishes["keeps"] = KEEPS_FIRST
        choice = mode_choice.choice_of(self._instance, best.mode)
        return with_solution(trial, best)[0], choice, self._pass(best.start, wishes)

    def _pass(self, ranks: Array, wishes: Array) -> Pass:
        order = list_order(self._instance, np.array(ranks, np.int64))
        return Pass(order, wishes, np.zeros(len(self._instance.modes)))


#: The periods that wishes keep, the modes and the list.
_Start = tuple[PartialSchedule, mode_choice.ModeChoice, Pass]


def _new_wishes(starts: Array) -> Array:
    wishes = np.zeros(len(starts), WISH)
    wishes["start"], wishes["is_fixed"] = starts, 1
    return wishes
