"""A program as a PuLP problem, for export and for the user's own solver. PuLP 3 and 4 both work."""

import copy
import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
import pulp

from splitplan.common.errors import InputError
from splitplan.common.files import replace_file
from splitplan.engine.context import EngineContext
from splitplan.engine.stop import Stop

from ..formulations.program import Program
from .trust import doubt_of, withhold_proof

#: A run that took more than this share of its time limit may have been stopped by it.
_SURELY_IN_TIME = 0.9
#: After the stop, a solver's process has this long to hand in its schedule.
_SECONDS_TO_ANSWER = 0.3


def to_pulp(program: Program) -> tuple[Any, list[Any]]:
    """The problem and its variables by column, which hold the warm start as initial values."""
    problem = pulp.LpProblem("splitplan", pulp.LpMinimize)
    variables = [
        problem.add_variable(name, lower, upper, pulp.LpInteger)
        for name, lower, upper in zip(program.names, program.lower, program.upper, strict=True)
    ]
    problem += 1 * variables[program.objective]
    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    for terms, least, most in program.rows:
        program.stop.check()
        # A row without terms cannot be met; a term of 0 keeps it in the written file.
        total = expression(
            [(variables[c], k) for c, k in (terms or {program.objective: 0}).items()]
        )
        if least == most:
            problem += total == most
            continue
        if math.isfinite(least):
            problem += total >= least
        if math.isfinite(most):
            problem += total <= most
    if program.data.start is not None:
        for variable, value in zip(variables, program.start, strict=True):
            variable.setInitialValue(value)
    return problem, variables


def check_export(path: Path) -> None:
    """Refuse a file name that shows no format."""
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f'{path}: a model is exported as ".lp" or ".mps".')


def export(program: Program, path: Path) -> None:
    """Write the program in the format that the extension shows."""
    problem = to_pulp(program)[0]
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model")
        (problem.writeLP if path.suffix.lower() == ".lp" else problem.writeMPS)(str(draft))
        replace_file(path, draft.read_bytes())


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
    return settings | ({"output_flag": True} if solver.msg else {})


def solve(context: EngineContext, program: Program, solver: Any) -> None:
    """Solve with a copy of the user's solver, which gets the time left and the warm start."""
    if doubt := doubt_of(solver):
        withhold_proof(context, doubt)
    problem, variables = to_pulp(program)
    solver = copy.copy(solver)
    solver.optionsDict = dict(solver.optionsDict)
    if program.data.start is not None and not isinstance(solver, pulp.HiGHS):
        solver.optionsDict["warmStart"] = True
    # Some solvers take only whole seconds.
    seconds = min(context.stop.remaining, solver.timeLimit or math.inf)
    solver.timeLimit = max(1, math.floor(seconds)) if math.isfinite(seconds) else None
    began = context.stop.elapsed
    with _killed_if_overdue(solver, context.stop):
        found, optimal, infeasible = _outcome(problem, problem.solve(solver))
    # Some solvers call a run that ran out of time optimal, or infeasible.
    finished = context.stop.elapsed - began < _SURELY_IN_TIME * (solver.timeLimit or math.inf)
    proved = finished and not doubt and not context.stop.reached
    if found:
        solution = program.solution([variable.varValue or 0 for variable in variables])
        context.offer(solution)
        if optimal and proved:
            context.raise_bound(_least_possible(solution.makespan, program.offset, solver))
    elif infeasible and proved:
        context.raise_bound(program.data.horizon + 1)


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
        except pulp.PulpSolverError:
            stop.check()
            raise


def _outcome(problem: Any, returned: Any) -> tuple[bool, bool, bool]:
    """Whether the solver has a solution, calls it optimal, or calls the problem infeasible."""
    if hasattr(returned, "has_solution"):  # PuLP 4
        return returned.has_solution, returned.status == 1, returned.status == -1
    # PuLP 3's `status` says "Optimal" after a time limit; `sol_status` tells the two apart.
    optimal = problem.sol_status == pulp.LpSolutionOptimal
    found = optimal or problem.sol_status == pulp.LpSolutionIntegerFeasible
    return found, optimal, returned == pulp.LpStatusInfeasible


def _least_possible(makespan: int, offset: int, solver: Any) -> int:
    """What "optimal" proves, given the gaps at which the solver stops. 1e-4 is a usual default."""
    relative, absolute = (
        solver.optionsDict.get(name) or getattr(solver, name, None) for name in ("gapRel", "gapAbs")
    )
    slack = max((relative or 1e-4) * (makespan + offset), absolute or 0)
    return math.ceil(makespan - slack - 1e-9)
