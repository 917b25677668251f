"""The `lp` helper: raises the bound by refuting trial makespans, with LPs chosen by size."""

from collections.abc import Callable

import numpy as np

from splitplan._instance import PARALLEL, per_activity
from splitplan._task import Task
from splitplan._windows import Windows, windows

from . import _energy_lp
from ._branching import refutation
from ._sets_lp import SetsLp

#: The most modes for the energy LP; the most modes, and modes times periods, for the sets.
_ENERGY_MODES = 30_000
_SET_MODES = 1_000
_SET_CELLS = 100_000
#: With more modes, periods can be filled so well that the resources' own prices say as much.
_PRICED_MODES = 200


def run(task: Task) -> None:
    """The energy LP, then the LP over sets, and with `branch` that LP in a search tree."""
    best, instance = task.best, task.instance
    modes = len(instance.modes)
    if best.plan is None or best.settled or not len(instance.full) or modes > _ENERGY_MODES:
        return

    def by_energy(horizon: int) -> bool:
        cut = windows(instance, horizon)
        return cut is None or _energy_lp.refutes(instance, cut, task.deadline)

    if not task.options["branch"]:
        _climb(task, by_energy)
    counted = instance.activities["policy"] != PARALLEL
    work = per_activity(instance, np.maximum, instance.modes["duration"])[counted].sum()
    if best.settled or not work or modes > _SET_MODES or modes * best.makespan > _SET_CELLS:
        return
    lp = SetsLp(instance, best.makespan, task.deadline)
    if not task.options["branch"]:
        _climb(task, lambda horizon: next(refutation(lp, horizon), False))
        if not best.settled:
            _advise(task, lp)
    else:
        while not best.settled and _by_branching(task, lp):
            pass


def warm_up(task: Task) -> None:
    next(refutation(SetsLp(task.instance, 4, task.deadline), 4), None)


def _climb(task: Task, refutes: Callable[[int], bool]) -> None:
    """Try makespans upward from the bound, in steps that grow until one stands."""
    best, standing, step = task.best, task.best.makespan, 1
    while best.bound < min(standing, best.makespan):
        trial = min(best.bound + step, standing, best.makespan) - 1
        if refutes(trial):
            task.raise_bound(trial + 1)
            step *= 2
        else:
            standing, step = trial, max(1, step // 4)


def _advise(task: Task, lp: SetsLp) -> None:
    """Tell the search which modes the LP mixes, and what each is worth given what fits beside it.

    The prices are those that refute the longest makespan they can without any windows.
    """
    modes = len(task.instance.modes)
    cut = windows(task.instance, task.best.bound)
    if cut is not None and (mix := lp.mix(cut)) is not None:
        task.best.mixed_modes = mix.weights > 1e-6
    if modes > _PRICED_MODES:
        return
    everywhere = np.zeros(modes, np.int64)
    for horizon in range(task.best.bound - 1, task.best.bound * 3 // 4, -1):
        ends = everywhere + horizon
        if lp.mix(Windows(horizon, np.ones(modes, np.bool_), everywhere, ends, ends, ends)) is None:
            task.best.mode_prices = lp.proof
            return


def _by_branching(task: Task, lp: SetsLp) -> bool:
    """Try to refute the bound itself. Returns whether the bound has risen, by any engine."""
    trial = task.best.bound
    for refuted in refutation(lp, trial):
        if refuted:
            task.raise_bound(trial + 1)
        if task.best.bound > trial:
            return True
    return False
