"""`milp`: a time-indexed program of the whole project, for HiGHS or any PuLP solver."""

from pathlib import Path

from splitplan._deadline import Deadline
from splitplan._frame import Frame, check_size, period_cells, windows_for
from splitplan._task import Task
from splitplan._windows import Windows
from splitplan.model import Project

from . import _highs, _pulp
from ._corrected import CorrectedProgram
from ._program import Program
from ._tight import TightProgram

_MOST_CELLS = 1_000_000


def run(task: Task) -> None:
    options = task.options
    solver = None if options["solver"] is None else _pulp.solver_from(options["solver"])
    export = None if options["export"] is None else Path(options["export"])
    if export is not None:
        _pulp.check_export(export)
    # Whoever studies a solver or the papers' model wants to see it do the work.
    studied = options["formulation"] != "tight" or solver or export or options["log"]
    if not studied if options["bounds"] is None else options["bounds"]:
        task.delegate("lp", 0.1 * task.deadline.remaining)
        task.delegate("lp", 0.2 * task.deadline.remaining, branch=True)
    if (task.best.settled and export is None) or (cut := windows_for(task)) is None:
        return
    if export is None:
        task.deadline.check()
        check_size(task, period_cells(cut), per_second=10_000, most=_MOST_CELLS)
        program = _build(task, cut, task.deadline)
    else:
        # A file that was asked for is written, whatever the time.
        check_size(task, period_cells(cut), per_second=_MOST_CELLS * 2, most=_MOST_CELLS)
        program = _build(task, cut, Deadline(float("inf")))
        _pulp.export(program, export)
    task.deadline.check()
    settings = {} if solver is None else _pulp.highs_settings(solver)
    if settings is None:
        _pulp.solve(task, program, solver)
    else:
        _highs.solve(task, program, settings, options["log"])


def uses(project: Project) -> list[str]:
    return ["lp"]


def _build(task: Task, cut: Windows, deadline: Deadline) -> Program:
    frame = Frame(task.instance, cut, task.best.bound, task.best.plan)
    tight = task.options["formulation"] == "tight"
    return (TightProgram if tight else CorrectedProgram)(frame, deadline)
