"""A program as a PuLP problem, for export and for the user's own solver. PuLP 3 and 4 both work."""

import copy
import math
import tempfile
from pathlib import Path
from typing import Any

import pulp

from splitplan.common.errors import InputError
from splitplan.common.files import replace_file
from splitplan.engine.context import EngineContext

from ..formulations.program import Program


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
    problem, variables = to_pulp(program)
    solver = copy.copy(solver)
    solver.optionsDict = dict(solver.optionsDict)
    if program.data.start is not None and not isinstance(solver, pulp.HiGHS):
        solver.optionsDict["warmStart"] = True
    seconds = min(context.stop.remaining, solver.timeLimit or math.inf)
    solver.timeLimit = max(1, round(seconds)) if math.isfinite(seconds) else None
    began = context.stop.elapsed
    found, optimal, infeasible = _outcome(problem, problem.solve(solver))
    # Some solvers call a run that ran out of time optimal, or infeasible.
    finished = context.stop.elapsed - began < (solver.timeLimit or math.inf)
    if found:
        solution = program.solution([variable.varValue or 0 for variable in variables])
        context.offer(solution)
        if optimal and finished and solver.mip:
            context.raise_bound(_least_possible(solution.makespan, program.offset, solver))
    elif infeasible and finished:
        context.raise_bound(program.data.horizon + 1)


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
