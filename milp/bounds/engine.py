"""The `lp` helper: raises the bound by refuting trial makespans, with LPs chosen by size.

This is destructive improvement (Klein and Scholl 1999). A trial makespan gives time windows,
and an LP that has no solution within those shows that no schedule ends by then.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import PARALLEL, per_activity
from splitplan.arrays.windows import Windows, time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp, warm_up

from . import energy_lp
from .branching import refutation
from .sets_lp import SetsLp


@dataclass(frozen=True)
class LpParameters:
    """The sizes up to which each LP is used."""

    energy_modes: int = 30_000
    #: For the sets LP: modes, and modes times periods.
    set_modes: int = 1_000
    set_cells: int = 100_000
    #: The search is told the sets LP's prices up to this many modes. With more, periods can be
    #: filled so well that the resources' own prices say as much.
    priced_modes: int = 200


_TUNING = LpParameters()


def run(context: EngineContext) -> None:
    """The energy LP and then the sets LP; or with `branch`, the sets LP in a search tree."""
    instance, modes = context.instance, len(context.instance.modes)
    if context.best.solution is None or context.best.settled:
        return
    if not len(instance.full) or modes > _TUNING.energy_modes:
        return

    def by_energy(horizon: int) -> bool:
        windows = time_windows(instance, horizon)
        return windows is None or energy_lp.refutes(instance, windows, context.stop)

    if not context.options["branch"]:
        _climb(context, by_energy)
    best = context.best
    counted = instance.activities["policy"] != PARALLEL
    work = per_activity(instance, np.maximum, instance.modes["duration"])[counted].sum()
    too_large = modes > _TUNING.set_modes or modes * best.makespan > _TUNING.set_cells
    if best.settled or not work or too_large:
        return
    lp = SetsLp(instance, best.makespan, context.stop)
    if not context.options["branch"]:
        _climb(context, lambda horizon: next(refutation(lp, horizon), False))
        if not context.best.settled:
            _advise(context, lp)
    else:
        while not context.best.settled and _by_branching(context, lp):
            pass


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_pricing] if traits.activities <= _TUNING.set_modes else []


@warm_up(seconds=1.5)
def _compile_pricing(context: EngineContext) -> None:
    next(refutation(SetsLp(context.instance, 4, context.stop), 4), None)


def _climb(context: EngineContext, refutes: Callable[[int], bool]) -> None:
    """Try makespans upward from the bound, in steps that grow while trials are refuted."""
    unrefuted, step = context.best.makespan, 1
    while (best := context.best).bound < min(unrefuted, best.makespan):
        trial = min(best.bound + step, unrefuted, best.makespan) - 1
        if refutes(trial):
            context.raise_bound(trial + 1)
            step *= 2
        else:
            unrefuted, step = trial, max(1, step // 4)


def _advise(context: EngineContext, lp: SetsLp) -> None:
    """Tell the beam search which modes the LP uses at the bound, and their dual prices.

    The prices come from the longest makespan that the LP refutes without any time windows. So
    they say how hard each mode is to pack, regardless of when it runs.
    """
    modes, bound = len(context.instance.modes), context.best.bound
    windows = time_windows(context.instance, bound)
    if windows is not None and (mix := lp.mix(windows)) is not None:
        context.notes.lp_modes = mix.weights > 1e-6
    if modes > _TUNING.priced_modes:
        return
    starts = np.zeros(modes, np.int64)
    for horizon in range(bound - 1, bound * 3 // 4, -1):
        ends = starts + horizon
        usable, work = np.ones(modes, np.bool_), context.instance.modes["duration"]
        if lp.mix(Windows(horizon, usable, starts, ends, ends, ends, work)) is None:
            context.notes.lp_prices = lp.proof
            return


def _by_branching(context: EngineContext, lp: SetsLp) -> bool:
    """Try to refute the bound itself. Returns whether the bound has risen, by any engine."""
    trial = context.best.bound
    for refuted in refutation(lp, trial):
        if refuted:
            context.raise_bound(trial + 1)
        if context.best.bound > trial:
            return True
    return False
