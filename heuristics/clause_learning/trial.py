"""One formula, and the searches of it. Any number of workers may search it at once."""

import threading
from dataclasses import dataclass

import numpy as np

from splitplan.arrays.instance import BREAKS, UNSPLIT, Instance, per_activity
from splitplan.arrays.windows import Windows, time_windows
from splitplan.engine.context import EngineContext

from .model import Model
from .parameters import LEARNING
from .search import REFUTED, SOLVED
from .solver import Solver


def fits(instance: Instance, windows: Windows, relaxed: bool) -> bool:
    """Whether the formula is small enough for the memory, and to be of use."""
    policy, usable = instance.activities["policy"], windows.usable
    longest = per_activity(instance, np.maximum, instance.modes["duration"] * usable)
    variables = 2 + np.where(relaxed | (policy == UNSPLIT) | (policy == BREAKS), 0, longest)
    widths = (windows.latest_finish - windows.earliest_start) * usable
    values = variables @ per_activity(instance, np.maximum, widths) + widths.sum()
    return bool(
        len(policy) <= LEARNING.most_activities
        and variables.sum() <= LEARNING.most_variables
        and values <= LEARNING.most_values
    )


@dataclass
class _Search:
    solver: Solver
    horizon: int
    #: The makespan of the schedule that it was last guided by.
    guided_by: int = -1


class Trial:
    """Asks for a schedule that ends by `horizon`, which can only fall."""

    def __init__(self, context: EngineContext, windows: Windows, relaxed: bool) -> None:
        self._model = Model(context.instance, windows, relaxed, context.stop, context.notes)
        self.is_relaxed = self._model.is_relaxed
        self.horizon = windows.horizon
        #: Those of all its searches.
        self.conflicts = 0
        self._searches: list[_Search] = []
        self._idle: list[_Search] = []
        self._lock = threading.Lock()

    def advance(self, context: EngineContext, horizon: int) -> int:
        """Search for one step, under a horizon that may be lower. An answer is reported."""
        with self._lock:
            self.horizon = horizon = min(horizon, self.horizon)
            if not self._idle:
                self._searches.append(_Search(self._model.solver(), self._model.horizon))
                self._idle.append(self._searches[-1])
            search = self._idle.pop()
        try:
            return self._step(context, search, horizon)
        finally:
            with self._lock:
                self._idle.append(search)

    def _step(self, context: EngineContext, search: _Search, horizon: int) -> int:
        solver, best = search.solver, context.best
        if horizon < search.horizon:
            if (windows := time_windows(context.instance, horizon)) is None:
                context.raise_bound(horizon + 1)
                return REFUTED
            solver.require(self._model.within(windows))
            search.horizon = horizon
        if best.solution is not None and best.makespan != search.guided_by:
            solver.guide(self._model.guide(best.solution))
            search.guided_by = best.makespan
        before = solver.conflicts
        status = solver.search(context.stop, LEARNING.conflicts_a_step)
        self.conflicts += solver.conflicts - before
        context.notes.count("conflicts", solver.conflicts - before)
        if status == REFUTED:
            context.raise_bound(horizon + 1)
        elif status == SOLVED and not self.is_relaxed:
            context.offer(self._model.solution(solver))
        return status
