"""Runs CP-SAT on a model, under our stop signal and without touching signal handlers."""

import math
import platform
import sys
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from ortools.sat.python import cp_model

from splitplan.arrays.solution import Solution
from splitplan.common.checks import shown
from splitplan.common.errors import InputError, suggest
from splitplan.engine.stop import Stop

from .encodings.base import Model

#: For a yes-or-no question within tight windows, clause learning alone is fastest.
QUICK: dict[str, Any] = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}


class _Listener(cp_model.CpSolverSolutionCallback):
    """Passes on solutions. An error must not travel through the solver's own threads."""

    def __init__(self, on_solution: Callable[[Any], None]) -> None:
        super().__init__()
        self._on_solution = on_solution
        self.error: Exception | None = None

    def guard(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Exception as error:
            self.error = error
            self.stop_search()

    def on_solution_callback(self) -> None:
        self.guard(lambda: self._on_solution(self))


def _threads_would_deadlock() -> bool:
    """On macOS, pyarrow's copy of Abseil gets mixed with CP-SAT's (google/or-tools#5119).

    ortools imports pandas, which imports pyarrow wherever that is installed.
    """
    return platform.system() == "Darwin" and "pyarrow" in sys.modules


def usual_parameters(
    encoding: str, workers: int, seed: int, is_hinted: bool = False
) -> dict[str, Any]:
    """The parameters for a model of the whole project that differ from CP-SAT's defaults."""
    parameters: dict[str, Any] = {"num_workers": workers, "random_seed": seed}
    if encoding == "periods" and workers == 1:
        parameters["linearization_level"] = 2
    elif encoding == "periods" and workers < 8:
        # By default CP-SAT has a single full search then. Some proofs need the whole linear
        # relaxation, and others come ten times sooner without any.
        parameters |= {"subsolvers": ["no_lp", "max_lp"], "num_full_subsolvers": 2}
    elif is_hinted and 1 < workers < 8:
        # With a good schedule in hand, a search that climbs from the bound closes most of the gap.
        subsolvers = ["default_lp", "objective_lb_search_no_lp"]
        parameters |= {"subsolvers": subsolvers, "num_full_subsolvers": 2}
    return parameters


def new_solver(parameters: Mapping[str, Any], has_only_safe_rows: bool) -> cp_model.CpSolver:
    """A solver with these parameters, and with those that keep it from its known faults."""
    solver = cp_model.CpSolver()
    for name, value in parameters.items():
        _set_parameter(solver.parameters, name, value)
    # Left on, CP-SAT takes Python's Ctrl-C handler away for good.
    solver.parameters.catch_sigint_signal = False
    if not has_only_safe_rows:
        # This step overflows (google/or-tools#5293). With no presolve at all, 9.15 can crash.
        solver.parameters.presolve_inclusion_work_limit = 0
    if _threads_would_deadlock():
        solver.parameters.num_workers = 1
    return solver


def _set_parameter(parameters: Any, name: str, value: Any) -> None:
    """A choice among named values may be given as text, such as "FIXED_SEARCH"."""
    known = [
        own for own in dir(parameters) if own.islower() and not own.startswith(("_", "clear_"))
    ]
    if name not in known or callable(old := getattr(parameters, name)):
        raise InputError(f"CP-SAT has no parameter {shown(name)}. {suggest(name, known)}")
    try:
        if isinstance(value, list | tuple):
            old.extend(list(value))
        else:
            choices = getattr(type(old), "__members__", {})
            setattr(
                parameters, name, choices.get(value, value) if isinstance(value, str) else value
            )
    except (AttributeError, TypeError):
        raise InputError(f'{shown(value)} is no value of CP-SAT\'s parameter "{name}".') from None


def run(
    solver: cp_model.CpSolver,
    cp: cp_model.CpModel,
    stop: Stop,
    on_solution: Callable[[Any], None],
    on_bound: Callable[[float], None],
) -> Any:
    """Solve until the stop, and return the status. `on_solution` gets what has the values."""
    solver.parameters.max_time_in_seconds = min(
        stop.remaining, solver.parameters.max_time_in_seconds
    )
    listener = _Listener(on_solution)
    solver.best_bound_callback = lambda bound: listener.guard(lambda: on_bound(bound))
    stop.check()
    with stop.calling(solver.stop_search):
        status = solver.solve(cp, listener)
    if listener.error is not None:
        raise listener.error
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {cp.validate() or solver.solution_info()}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and cp.has_objective():
        on_bound(solver.best_objective_bound)
    return status


def solve(
    model: Model,
    stop: Stop,
    on_solution: Callable[[Solution], None],
    on_bound: Callable[[int], None],
    watch: Callable[[cp_model.CpSolver], AbstractContextManager[object]] | None = None,
    **parameters: Any,
) -> bool:
    """Report each schedule and each bound, and return whether the search was completed.

    A model with no solution bounds at its horizon + 1. The solver runs within `watch`.
    """
    solver, beyond = new_solver(parameters, model.has_only_safe_rows), model.data.horizon + 1
    with nullcontext() if watch is None else watch(solver):
        status = run(
            solver,
            model.cp,
            stop,
            lambda found: on_solution(model.solution(found.value)),
            lambda bound: on_bound(min(math.ceil(bound - 1e-6), beyond)),
        )
    if status == cp_model.INFEASIBLE:
        on_bound(beyond)
    return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
