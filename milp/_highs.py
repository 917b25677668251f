"""Runs HiGHS, under our deadline. Status and bound come from HiGHS itself."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from splitplan._deadline import Deadline
from splitplan._instance import offsets
from splitplan._io.text import replace_file
from splitplan._task import Task

from ._program import Program

STATUS = highspy.HighsModelStatus


def new_highs(deadline: Deadline, workers: int) -> Any:
    """A silent solver that gives up once `deadline` has expired."""
    # HiGHS keeps one pool for each calling thread, and cannot resize it.
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", workers)

    def interrupt(event: Any) -> None:
        event.interrupt(deadline.expired)

    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(interrupt)
    return highs


def load(highs: Any, program: Program, integer: bool) -> None:
    """Hand over a program, or with `integer` False its linear relaxation."""
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(program.names), len(program.rows)
    model.col_cost_ = (np.arange(len(program.names)) == program.objective).astype(float)
    model.col_lower_, model.col_upper_ = np.array([program.lower, program.upper], float)
    model.row_lower_ = [least for _, least, _ in program.rows]
    model.row_upper_ = [most for _, _, most in program.rows]
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = offsets([len(terms) for terms, _, _ in program.rows]).tolist()
    model.a_matrix_.index_ = [column for terms, _, _ in program.rows for column in terms]
    model.a_matrix_.value_ = [value for terms, _, _ in program.rows for value in terms.values()]
    if integer:
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(program.names)
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model")


def solve(
    task: Task, program: Program, settings: Mapping[str, Any], log: str | None = None
) -> None:
    """Solve from the warm start, reporting schedules and bounds as they come."""
    highs = new_highs(task.deadline, task.workers)
    if log is not None:
        replace_file(Path(log), b"")
        highs.setOptionValue("log_file", log)
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("output_flag", True)
    # The default relative gap is not 0. A gap below 1 is a proof, as makespans are whole.
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.99, "random_seed": task.seed}
    options["mip_pscost_minreliable"] = 0  # Strong branching costs more than it saves here.
    for name, value in {**options, **settings}.items():
        highs.setOptionValue(name, value)
    load(highs, program, integer=True)
    if program.frame.start is not None:
        start = highspy.HighsSolution()
        start.col_value = np.array(program.start, float)
        highs.setSolution(start)
        # It looks for a first solution, which we have.
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    reporter = _Reporter(task, program)
    highs.cbMipImprovingSolution.subscribe(reporter.on_solution)
    task.deadline.check()
    seconds = min(task.deadline.remaining, settings.get("time_limit", math.inf))
    highs.setOptionValue("time_limit", float(seconds))
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    if reporter.error is not None:
        raise reporter.error
    _conclude(task, program, highs)


def _conclude(task: Task, program: Program, highs: Any) -> None:
    """Report what a finished run has found and proved."""
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (STATUS.kInfeasible, STATUS.kUnboundedOrInfeasible):
        task.raise_bound(program.frame.horizon + 1)
        return
    if "Error" in status.name or status == STATUS.kMemoryLimit:
        raise RuntimeError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        task.offer(program.plan(highs.getSolution().col_value))
    _report_bound(task, program, info.mip_dual_bound)


def _report_bound(task: Task, program: Program, bound: float) -> None:
    if math.isfinite(bound):
        task.raise_bound(math.ceil(bound - 1e-4) - program.offset)


class _Reporter:
    """Passes on solutions. An error must not travel through the solver."""

    def __init__(self, task: Task, program: Program) -> None:
        self._task, self._program = task, program
        self.error: Exception | None = None

    def on_solution(self, event: Any) -> None:
        try:
            self._task.offer(self._program.plan(event.data_out.mip_solution.tolist()))
        except Exception as error:
            self.error = error
            self._task.deadline.stop()
