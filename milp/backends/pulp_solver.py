"""Solves a PuLP problem with the user's own solver. PuLP 3 and 4 both work."""

import copy
import inspect
import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import pulp

from splitplan.common.errors import InputError
from splitplan.common.files import replace_file
from splitplan.engine.context import EngineContext
from splitplan.engine.stop import Stop

from .pulp_problem import PulpProblem, minimising
from .trust import doubt_of, withhold_proof

#: A run that took more than this share of its time limit may have been stopped by it.
_SURELY_IN_TIME = 0.9
#: After the stop, a solver's process has this long to hand in its schedule.
_SECONDS_TO_ANSWER = 0.3
#: PuLP's status, in both versions.
_UNBOUNDED = -2
#: These take a time limit in fractions of a second.
_WITH_FRACTIONS = (pulp.COIN_CMD, pulp.HiGHS, pulp.SCIP_PY, pulp.GUROBI, pulp.CPLEX_PY)

#: The relative gap at which these stop unless told otherwise. For the other known solvers it is 0.
_DEFAULT_GAP, _WITH_DEFAULT_GAP = 1e-4, (pulp.GUROBI, pulp.CPLEX_PY, pulp.HiGHS)


class Outcome(NamedTuple):
    """What a run gave. Only what is proved is claimed."""

    #: Whether the problem's variables hold a solution.
    found: bool
    infeasible: bool
    #: How much better than that solution the optimum may be, or None if that is not known.
    slack: float | None


def solver_from(given: Any) -> Any:
    """A PuLP solver, from itself or from its name."""
    if isinstance(given, str):
        try:
            given = pulp.getSolver(given, msg=False)
        except pulp.PulpSolverError:
            known = ", ".join(pulp.listSolvers(onlyAvailable=True))
            raise InputError(f'unknown PuLP solver "{given}". Installed: {known}.') from None
    if not isinstance(given, pulp.LpSolver):
        raise InputError(f"solver must be a PuLP solver or its name, not {given!r}.")
    return given


def highs_settings(solver: Any) -> dict[str, Any] | None:
    """The options of PuLP's own HiGHS wrapper, which we bypass: PuLP 3 drops the warm start."""
    if type(solver) is not pulp.HiGHS:
        return None
    settings = {k: v for k, v in solver.optionsDict.items() if k not in ("warmStart", "logPath")}
    names = {"gapRel": "mip_rel_gap", "gapAbs": "mip_abs_gap", "timeLimit": "time_limit"}
    for theirs, ours in names.items():
        value = settings.pop(theirs, getattr(solver, theirs, None))
        if value is not None:
            settings[ours] = float(value)
    if log := solver.optionsDict.get("logPath"):
        settings |= {"log_file": os.fspath(log), "log_to_console": bool(solver.msg)}
    return settings | ({"output_flag": True} if solver.msg or log else {})


def solve(context: EngineContext, model: PulpProblem, solver: Any, log: str | None) -> None:
    """Report what the user's solver finds and proves."""
    if doubt := doubt_of(solver):
        withhold_proof(context.notes.stats, doubt)
    program = model.program
    try:
        outcome = run(model.problem, solver, context.stop, program.data.start is not None, log)
    finally:
        if log is not None:
            context.notes.files["log"] = why_no_log(solver, log)
    if outcome.found:
        values = [variable.varValue or 0 for variable in model.variables]
        context.offer(program.solution(values))
        if outcome.slack is not None:
            least = round(values[program.objective]) - program.offset - outcome.slack
            context.raise_bound(math.ceil(least - 1e-9))
    elif outcome.infeasible:
        context.raise_bound(program.data.horizon + 1)


def run(problem: Any, solver: Any, stop: Stop, has_start: bool, log: str | None) -> Outcome:
    """Solve with a copy of the user's solver, which gets the time left and the initial values."""
    doubt, solver = doubt_of(solver), copy.copy(solver)
    solver.optionsDict = dict(solver.optionsDict)
    if has_start and not isinstance(solver, pulp.HiGHS):
        solver.optionsDict["warmStart"] = True
    if log is not None:
        replace_file(Path(log), b"")
        _log_to(solver, log)
    solver.timeLimit = _time_limit(solver, stop.remaining)
    began = stop.elapsed
    with _killed_if_overdue(solver, stop), minimising(problem):
        found, optimal, infeasible = _outcome(problem, problem.solve(solver))
    # Some solvers call a run that ran out of time optimal, or infeasible.
    finished = stop.elapsed - began < _SURELY_IN_TIME * (solver.timeLimit or math.inf)
    proved = finished and not doubt and not stop.reached
    slack = _slack(problem, solver) if found and optimal and proved else None
    return Outcome(found, infeasible and proved and not found, slack)


def _time_limit(solver: Any, left: float) -> float | None:
    """The seconds to give a solver: at least one, and whole unless it takes fractions."""
    own = solver.timeLimit or math.inf
    if math.isinf(min(left, own)):
        return None
    whole = max(1, math.floor(min(left, own)))
    if not isinstance(solver, _WITH_FRACTIONS):
        return whole
    return max(whole, round(min(left - _SECONDS_TO_ANSWER, own), 2))


def _log_to(solver: Any, path: str) -> None:
    if isinstance(solver, pulp.HiGHS):
        solver.optionsDict |= {"log_file": path, "log_to_console": False, "output_flag": True}
    elif isinstance(solver, pulp.GLPK_CMD):
        solver.options = [*solver.options, "--log", path]
    elif "logPath" in inspect.signature(type(solver).__init__).parameters:
        solver.optionsDict["logPath"], solver.msg = path, False


def why_no_log(solver: Any, path: str) -> str | None:
    """None if a run has left a log there."""
    if Path(path).is_file() and Path(path).stat().st_size:
        return None
    return f"PuLP's {type(solver).__name__} gave none. With msg=True it may print one."


@contextmanager
def _killed_if_overdue(solver: Any, stop: Stop) -> Iterator[None]:
    """End a command-line solver's process, shortly after the stop.

    PuLP keeps the process to itself. So the solver gets a folder of its own for its files, and
    the process is found by that folder's name among its arguments.
    """
    if not hasattr(solver, "tmpDir"):
        yield
        return
    stopped_at = math.inf

    def kill() -> None:
        nonlocal stopped_at
        stopped_at = min(stopped_at, stop.elapsed)
        if stop.elapsed > stopped_at + _SECONDS_TO_ANSWER:
            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    if any(solver.tmpDir in word for word in child.cmdline()):
                        child.kill()

    folder = tempfile.TemporaryDirectory(dir=solver.tmpDir or None, ignore_cleanup_errors=True)
    with folder as solver.tmpDir, stop.calling(kill):
        try:
            yield
        except pulp.PulpSolverError as error:
            stop.check()
            raise RuntimeError(
                f"{type(solver).__name__} crashed or did not start: {error}"
            ) from None


def _outcome(problem: Any, returned: Any) -> tuple[bool, bool, bool]:
    """Whether the solver has a solution, calls it optimal, or calls the problem infeasible."""
    if getattr(returned, "status", returned) == _UNBOUNDED:
        raise RuntimeError("the solver calls the objective unbounded")
    if hasattr(returned, "has_solution"):  # PuLP 4
        return returned.has_solution, returned.status == 1, returned.status == -1
    # PuLP 3's `status` says "Optimal" after a time limit; `sol_status` tells the two apart.
    optimal = problem.sol_status == pulp.LpSolutionOptimal
    found = optimal or problem.sol_status == pulp.LpSolutionIntegerFeasible
    return found, optimal, returned == pulp.LpStatusInfeasible


def _slack(problem: Any, solver: Any) -> float:
    """The gap at which the solver may have stopped, when it says "optimal"."""
    relative, absolute = (
        solver.optionsDict.get(name) or getattr(solver, name, None) for name in ("gapRel", "gapAbs")
    )
    relative = relative or _DEFAULT_GAP * isinstance(solver, _WITH_DEFAULT_GAP)
    terms = () if problem.objective is None else problem.objective.items()
    value = abs(sum((variable.varValue or 0) * k for variable, k in terms))
    constant = 0 if problem.objective is None else abs(problem.objective.constant)
    return max(relative * (value + constant), absolute or 0)
