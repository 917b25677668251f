"""The `lp` helper: raises the bound with the packing LP, the energy LP and the sets LP.

The last two work by destructive improvement (Klein and Scholl 1999). A trial makespan gives time
windows, and an LP that has no solution within those shows that no schedule ends by then.
"""

from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import PARALLEL, per_activity
from splitplan.arrays.windows import Windows, time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.ladder import climb
from splitplan.engine.warm_up import WarmUp, warm_up

from . import energy_lp
from .branching import refutation
from .packing_lp import PackingLp, count_classes
from .sets_lp import SetsLp


@dataclass(frozen=True)
class LpParameters:
    """The sizes up to which each LP fits the memory, and has steps of a moment each."""

    energy_modes: int = 30_000
    #: For the sets LP: modes, and modes times periods.
    set_modes: int = 1_000
    set_cells: int = 100_000
    #: For the packing LP: modes, and classes of periods. With classes for more than this share of
    #: the periods, it is no smaller than the sets LP.
    packing_modes: int = 2_000
    classes: int = 100
    class_share: float = 0.25
    #: It gives up after so many rounds without a higher bound.
    packing_patience: int = 80
    #: The search is told the sets LP's prices up to this many modes. With more, periods can be
    #: filled so well that the resources' own prices say as much.
    priced_modes: int = 200


_TUNING = LpParameters()


def run(context: EngineContext) -> Iterator[bool]:
    """The LP that the option `method` names, or else all three in turn."""
    while context.best.solution is None:
        yield False
    instance = context.instance
    counted = instance.activities["policy"] != PARALLEL
    work = per_activity(instance, np.maximum, instance.modes["duration"])[counted].sum()
    for name, method in (("packing", _by_packing), ("energy", _by_energy), ("sets", _by_sets)):
        applies = len(instance.full) and (work or name == "energy") and not context.best.settled
        if applies and context.options["method"] in (None, name):
            yield from method(context)


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_pricing] if traits.activities <= _TUNING.packing_modes else []


@warm_up(seconds=2.5)
def _compile_pricing(context: EngineContext) -> None:
    instance, windows = context.instance, time_windows(context.instance, 4)
    assert windows is not None
    PackingLp(instance, windows, 1, context.stop).improve()
    next(refutation(SetsLp(instance, 4, context.stop), 4), None)


def _by_packing(context: EngineContext) -> Iterator[bool]:
    instance, best = context.instance, context.best
    most = min(_TUNING.classes, _TUNING.class_share * best.makespan + 1)
    if len(instance.modes) > _TUNING.packing_modes or count_classes(instance, best.makespan) > most:
        return
    if (windows := time_windows(instance, best.target)) is None:
        context.raise_bound(best.makespan)
        return
    lp, idle = PackingLp(instance, windows, max(1, best.bound), context.stop), 0
    while idle < _TUNING.packing_patience:
        before, goes_on = lp.bound, lp.improve()
        context.raise_bound(lp.bound)
        idle = 0 if lp.bound > before else idle + 1
        if not goes_on or lp.ceiling <= context.best.bound:
            break
        yield True
    if lp.bound > best.bound:
        context.notes.set_prices["packing"] = lp.prices.modes


def _by_energy(context: EngineContext) -> Iterator[bool]:
    def refutes(windows: Windows) -> Generator[bool, None, bool]:
        return energy_lp.refutes(context.instance, windows, context.stop)

    if len(context.instance.modes) <= _TUNING.energy_modes:
        yield from climb(context, refutes)


def _by_sets(context: EngineContext) -> Iterator[bool]:
    """The LP alone; then its advice to other methods; then the LP in a search tree."""
    instance, modes, makespan = context.instance, len(context.instance.modes), context.best.makespan
    if modes > _TUNING.set_modes or modes * makespan > _TUNING.set_cells:
        return
    lp = SetsLp(instance, makespan, context.stop)

    def refutes(windows: Windows) -> Generator[bool, None, bool]:
        return (yield from lp.mix(windows)) is None

    yield from climb(context, refutes)
    while not context.best.settled:
        trial = context.best.bound
        yield from _advise(context, lp)
        for refuted in refutation(lp, trial):
            if refuted:
                context.raise_bound(trial + 1)
            if context.best.bound > trial:
                break
            yield True
        while context.best.bound == trial:
            yield False


def _advise(context: EngineContext, lp: SetsLp) -> Iterator[bool]:
    """Tell the other methods which modes the LP uses at the bound, and their dual prices.

    The beam search gets the prices from the longest makespan that the LP refutes without any time
    windows. So they say how hard each mode is to pack, regardless of when it runs.
    """
    modes, bound, notes = len(context.instance.modes), context.best.bound, context.notes
    windows = None if context.best.settled else time_windows(context.instance, bound)
    if windows is None or (mix := (yield from lp.mix(windows))) is None:
        return
    notes.lp_modes = mix.weights > 1e-6
    is_first = "sets" not in notes.set_prices
    notes.set_prices["sets"] = yield from lp.tightest_prices(windows)
    if not is_first or modes > _TUNING.priced_modes:
        return
    starts = np.zeros(modes, np.int64)
    for horizon in range(bound - 1, bound * 3 // 4, -1):
        ends = starts + horizon
        usable, work = np.ones(modes, np.bool_), context.instance.modes["duration"]
        if (yield from lp.mix(Windows(horizon, usable, starts, ends, ends, ends, work))) is None:
            notes.lp_prices = lp.proof
            return
