"""The `learn` helper: decides by clause learning whether any schedule ends by a trial makespan.

A fixed makespan gives much tighter time windows than an objective does. The formula holds every
schedule that ends by then, so an answer of no is a bound, and an answer of yes is a schedule. What
was learned under one makespan holds under every shorter one, so a trial can be lowered at any time.

It asks for one period less than the incumbent. With `rising` it climbs from the bound instead.
"""

import math
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.windows import time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.ladder import Ladder
from splitplan.engine.warm_up import WarmUp, warm_up

from .calendars import finishes_under_limits
from .parameters import LEARNING
from .search import REFUTED, SOLVED
from .trial import Trial, fits


def run(context: EngineContext) -> Iterator[bool]:
    trials = context.memory.kept(_Trials, _Trials)
    advance = trials.climb if context.options["rising"] else trials.descend
    while not context.best.settled and len(context.instance.activities) <= LEARNING.most_activities:
        yield advance(context)


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    if traits.activities > LEARNING.most_activities:
        return []
    has_limits = not {Feature.MAX_SPLITS, Feature.MIN_CHUNK, Feature.RESTART}.isdisjoint(
        traits.features
    )
    return [_compile_search, *[_compile_limits] * has_limits]


@warm_up(seconds=8)
def _compile_search(context: EngineContext) -> None:
    _Trials().descend(context)


@warm_up(seconds=0.5)
def _compile_limits(context: EngineContext) -> None:
    finishes_under_limits(context.instance, 0, 4, range(1))


class _Trials:
    """The trials of one solve. Each method searches for a while, and says if it can go on."""

    def __init__(self) -> None:
        self._falling: Trial | None = None
        self._rising: Trial | None = None
        #: Its conflicts when the climb came to it.
        self._conflicts = 0
        self._ladder = Ladder(LEARNING.cheap_conflicts)
        #: Relaxed formulas come first, until one of them has a solution.
        self._relaxed = True
        self._lock = threading.Lock()

    def descend(self, context: EngineContext) -> bool:
        target = context.best.target
        with self._lock:
            rising = self._rising
            if rising is not None and rising.horizon >= target and not rising.is_relaxed:
                self._falling = self._falling or rising
            if self._falling is None:
                if (trial := _new_trial(context, target, relaxed=False)) is None:
                    return context.best.target < target
                self._falling = trial
        self._falling.advance(context, target, LEARNING.rephase)
        return context.best.bound <= target

    def climb(self, context: EngineContext) -> bool:
        best, ladder = context.best, self._ladder
        if best.bound > best.target:
            return False
        with self._lock:
            trial = self._rising
            if trial is None or trial.horizon < best.bound:
                horizon, trial = ladder.next_trial(best.bound, best.target), None
            else:
                highest = min(trial.horizon, best.target)
                horizon = ladder.revised(highest, best.bound, trial.conflicts - self._conflicts)
                if trial is self._falling and horizon < highest:
                    horizon, trial = ladder.next_trial(best.bound, horizon), None
            if trial is None:
                if horizon == best.target and self._falling is not None and not self._relaxed:
                    trial = self._falling
                elif (trial := _new_trial(context, horizon, self._relaxed)) is None:
                    return context.best.bound > horizon
                self._rising, self._relaxed = trial, trial.is_relaxed
                self._conflicts = trial.conflicts
        status = trial.advance(context, horizon, math.inf)
        with self._lock:
            if self._rising is trial and status == REFUTED:
                self._rising = None
                ladder.note_refuted(trial.conflicts - self._conflicts)
            elif self._rising is trial and status == SOLVED and trial.is_relaxed:
                self._rising, self._relaxed = None, horizon > best.bound
                ladder.note_failed(horizon, best.bound)
        return True


def _new_trial(context: EngineContext, horizon: int, relaxed: bool) -> Trial | None:
    """None if the formula would be too large, or if the windows alone refute the horizon."""
    windows = time_windows(context.instance, horizon)
    if windows is None:
        context.raise_bound(horizon + 1)
        return None
    return Trial(context, windows, relaxed) if fits(context.instance, windows, relaxed) else None
