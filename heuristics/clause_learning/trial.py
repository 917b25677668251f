"""The searches of a formula under one makespan. Any number of workers may search at once."""

import threading
from dataclasses import dataclass, field

import numpy as np

from splitplan.arrays.windows import time_windows
from splitplan.common.compiler import Array
from splitplan.engine.context import EngineContext

from .model import Model
from .parameters import LEARNING
from .search import REFUTED, SOLVED
from .solver import Solver


@dataclass
class _Search:
    solver: Solver
    horizon: int
    #: The makespan of the schedule that it was last guided by, and its conflicts then.
    guided_by: int = -1
    guided_at: int = 0
    #: The clauses that other searches have learned since its last step.
    inbox: list[Array] = field(default_factory=list)


class Trial:
    """Asks for a schedule that ends by `horizon`, which can only fall."""

    def __init__(self, model: Model, horizon: int) -> None:
        self._model, self.is_relaxed, self.horizon = model, model.is_relaxed, horizon
        #: Those of all its searches.
        self.conflicts = 0
        #: The horizon that it has refuted, if any.
        self._refuted: int | None = None
        #: The values of the best schedule, with its makespan.
        self._guide = -1, np.zeros(0, np.int64)
        self._searches: list[_Search] = []
        self._idle: list[_Search] = []
        self._lock = threading.Lock()

    def advance(self, context: EngineContext, horizon: int, rephase: float) -> int:
        """Search for one step, under a horizon that may be lower. An answer is reported.

        After `rephase` conflicts the search turns back toward the best schedule.
        """
        with self._lock:
            if self._refuted is not None:  # The bound may have been withdrawn with a false one.
                context.raise_bound(self._refuted + 1)
                return REFUTED
            self.horizon = horizon = min(horizon, self.horizon)
            if not self._idle:
                self._searches.append(_Search(self._model.solver(), self._model.horizon))
                self._idle.append(self._searches[-1])
            search = self._idle.pop()
            # They were learned under this horizon or a longer one, so they hold under this one.
            search.solver.take(search.inbox)
            search.inbox = []
        try:
            return self._step(context, search, horizon, rephase)
        finally:
            with self._lock:
                self._idle.append(search)

    def _step(self, context: EngineContext, search: _Search, horizon: int, rephase: float) -> int:
        solver, best = search.solver, context.best
        if horizon < search.horizon:
            if (windows := time_windows(context.instance, horizon)) is None:
                context.raise_bound(horizon + 1)
                return REFUTED
            solver.require(self._model.within(windows))
            search.horizon = horizon
        if best.solution is not None and best.makespan != self._guide[0]:
            self._guide = best.makespan, self._model.guide(best.solution)
        makespan, guide = self._guide
        is_due = solver.conflicts >= search.guided_at + rephase
        if len(guide) and (makespan != search.guided_by or is_due):
            solver.guide(guide)
            search.guided_by, search.guided_at = makespan, solver.conflicts
        before = solver.conflicts
        with context.stop.within(LEARNING.seconds_a_step) as stop:
            status = solver.search(stop)
        self.conflicts += solver.conflicts - before
        context.notes.count("conflicts", solver.conflicts - before)
        if len(self._searches) > 1 and status != REFUTED:
            learned = solver.learned(solver.conflicts - before)
            with self._lock:
                for other in self._searches:
                    if other is not search:
                        other.inbox = [*other.inbox[-LEARNING.inbox_steps :], learned]
        if status == REFUTED:
            self._refuted = horizon
            context.raise_bound(horizon + 1)
        elif status == SOLVED and not self.is_relaxed:
            context.offer(self._model.solution(solver))
        return status
