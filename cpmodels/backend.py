"""Runs CP-SAT on a model, under our stop signal and without touching signal handlers."""

import math
import platform
import sys
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from splitplan.arrays.solution import Solution
from splitplan.engine.stop import Stop

from .encodings.base import Model

#: For a yes-or-no question within tight windows, clause learning alone is fastest.
QUICK: dict[str, Any] = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}


class _Listener(cp_model.CpSolverSolutionCallback):
    """Passes on solutions. An error must not travel through the solver's own threads."""

    def __init__(self, model: Model, on_solution: Callable[[Solution], None]) -> None:
        super().__init__()
        self._model, self._on_solution = model, on_solution
        self.error: Exception | None = None

    def guard(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Exception as error:
            self.error = error
            self.stop_search()

    def on_solution_callback(self) -> None:
        self.guard(lambda: self._on_solution(self._model.solution(self.value)))


def _threads_would_deadlock() -> bool:
    """On macOS, pyarrow's copy of Abseil gets mixed with CP-SAT's (google/or-tools#5119).

    ortools imports pandas, which imports pyarrow wherever that is installed.
    """
    return platform.system() == "Darwin" and "pyarrow" in sys.modules


def solve(
    model: Model,
    stop: Stop,
    on_solution: Callable[[Solution], None],
    on_bound: Callable[[int], None],
    log: Callable[[str], None] | None = None,
    **parameters: Any,
) -> bool:
    """Report each schedule and each bound, and return whether the search was completed.

    A model with no solution bounds at its horizon + 1.
    """
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = stop.remaining
    # Left on, CP-SAT takes Python's Ctrl-C handler away for good.
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    if not model.has_only_safe_rows:
        # This step overflows (google/or-tools#5293). With no presolve at all, 9.15 can crash.
        solver.parameters.presolve_inclusion_work_limit = 0
    if _threads_would_deadlock():
        solver.parameters.num_workers = 1
    if log is not None:
        solver.parameters.log_search_progress = True
        solver.parameters.log_to_stdout = False
        solver.log_callback = log
    listener = _Listener(model, on_solution)
    data = model.data

    def report(bound: float) -> None:
        on_bound(min(math.ceil(bound - 1e-6), data.horizon + 1))

    solver.best_bound_callback = lambda bound: listener.guard(lambda: report(bound))
    stop.check()
    with stop.calling(solver.stop_search):
        status = solver.solve(model.cp, listener)
    if listener.error is not None:
        raise listener.error
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.cp.validate()}")
    if status == cp_model.INFEASIBLE:
        on_bound(data.horizon + 1)
    elif status != cp_model.UNKNOWN and model.cp.has_objective():
        report(solver.best_objective_bound)
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
