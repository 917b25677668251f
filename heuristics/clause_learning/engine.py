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
from splitplan.arrays.instance import has_choice_of_periods
from splitplan.arrays.windows import time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.ladder import Ladder
from splitplan.engine.warm_up import WarmUp, warm_up

from .calendars import finishes_under_limits
from .model import Model, fits
from .parameters import LEARNING
from .search import REFUTED, SOLVED
from .trial import Trial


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
        #: By whether it is relaxed. One formula serves all trials, since it is slow to build.
        self._models: dict[bool, Model] = {}
        self._falling: Trial | None = None
        self._rising: Trial | None = None
        #: Its conflicts when the climb came to it.
        self._conflicts = 0
        self._ladder = Ladder(LEARNING.cheap_conflicts)
        #: The climb takes the relaxed formula, until that has a solution at the bound.
        self._relaxed = True
        self._lock = threading.Lock()

    def descend(self, context: EngineContext) -> bool:
        target = context.best.target
        with self._lock:
            trial = self._trial(context, target, relaxed=False)
        if trial is not None:
            trial.advance(context, target, LEARNING.rephase)
        return trial is not None and context.best.bound <= target

    def climb(self, context: EngineContext) -> bool:
        ladder = self._ladder
        with self._lock:
            best, trial = context.best, self._rising
            if best.bound > best.target:
                return False
            if trial is None or trial.horizon < best.bound:
                horizon, trial = ladder.next_trial(best.bound, best.target), None
            else:
                highest = min(trial.horizon, best.target)
                horizon = ladder.revised(highest, best.bound, trial.conflicts - self._conflicts)
                if trial is self._falling and horizon < highest:
                    horizon, trial = ladder.next_trial(best.bound, horizon), None
            if trial is None:
                if (trial := self._trial(context, horizon, self._relaxed)) is None:
                    return False
                self._rising, self._conflicts = trial, trial.conflicts
        status = trial.advance(context, horizon, math.inf)
        with self._lock:
            if self._rising is trial and status == REFUTED:
                self._rising = None
                ladder.note_refuted(trial.conflicts - self._conflicts)
            elif self._rising is trial and status == SOLVED and trial.is_relaxed:
                self._rising, self._relaxed = None, horizon > best.bound
                ladder.note_failed(horizon, best.bound)
        return True

    def _trial(self, context: EngineContext, horizon: int, relaxed: bool) -> Trial | None:
        """A new one, or the one for the target. None if its formula cannot be built."""
        instance, target = context.instance, max(horizon, context.best.target)
        relaxed &= bool(has_choice_of_periods(instance).any())
        if relaxed not in self._models:
            if (windows := time_windows(instance, target)) is None:
                context.raise_bound(target + 1)
            if windows is None or not fits(instance, windows, relaxed, context.stop.remaining):
                return None
            self._models[relaxed] = Model(instance, windows, relaxed, context.stop)
        if relaxed or horizon < target:
            return Trial(self._models[relaxed], horizon)
        self._falling = self._falling or Trial(self._models[relaxed], horizon)
        return self._falling
