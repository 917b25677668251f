"""Solves a program with HiGHS, under our deadline.

HiGHS cannot be interrupted in presolve or in the root LP, which can take minutes. So any but
a tiny program is solved in a process of its own, which can be.
"""

import math
import pickle
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from splitplan._instance import offsets
from splitplan._io.text import replace_file
from splitplan._task import Task

from . import _highs_run
from ._program import Program

_MOST_NONZEROS_IN_PROCESS = 3_000


def solve(
    task: Task, program: Program, settings: Mapping[str, Any], log: str | None = None
) -> None:
    """Solve from the warm start, reporting schedules and bounds as they come."""
    job = {
        "model": _model(program),
        "start": None if program.frame.start is None else program.start,
        "options": _options(task, program, settings, log),
    }
    errors: list[Exception] = []

    def take(message: tuple[str, Any]) -> None:
        try:
            _take(task, program, *message)
        except Exception as error:  # It must not travel through the solver.
            errors.append(error)
            task.deadline.stop()

    task.deadline.check()
    if sum(len(terms) for terms, _, _ in program.rows) > _MOST_NONZEROS_IN_PROCESS:
        _run_apart(task, job, take)
    else:
        _highs_run.run(job, take, lambda: task.deadline.expired)
    if errors:
        raise errors[0]


def _model(program: Program) -> dict[str, Any]:
    """The fields of HiGHS's model."""
    rows, columns = program.rows, range(len(program.names))
    return {
        "num_col_": len(columns),
        "num_row_": len(rows),
        "col_cost_": [float(column == program.objective) for column in columns],
        "col_lower_": program.lower,
        "col_upper_": program.upper,
        "row_lower_": [least for _, least, _ in rows],
        "row_upper_": [most for _, _, most in rows],
        "start_": offsets([len(terms) for terms, _, _ in rows]).tolist(),
        "index_": [column for terms, _, _ in rows for column in terms],
        "value_": [value for terms, _, _ in rows for value in terms.values()],
    }


def _options(
    task: Task, program: Program, settings: Mapping[str, Any], log: str | None
) -> dict[str, Any]:
    options: dict[str, Any] = {
        "threads": task.workers,
        "random_seed": task.seed,
        # The default relative gap is not 0. A gap below 1 is a proof, as makespans are whole.
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.99,
        # Strong branching costs more than it saves here.
        "mip_pscost_minreliable": 0,
        # It looks for a first solution, which a warm start has.
        "mip_heuristic_run_feasibility_jump": program.frame.start is None,
        **settings,
        "time_limit": float(min(task.deadline.remaining, settings.get("time_limit", math.inf))),
    }
    if log is not None:
        replace_file(Path(log), b"")
        options |= {"log_file": log, "log_to_console": False, "output_flag": True}
    return options


def _take(task: Task, program: Program, kind: str, value: Any) -> None:
    if kind == "solution":
        task.offer(program.plan(value))
    elif kind == "bound":
        task.raise_bound(math.ceil(value - 1e-4) - program.offset)
    elif kind == "infeasible":
        task.raise_bound(program.frame.horizon + 1)
    else:
        raise RuntimeError(f"HiGHS stopped: {value}")


def _run_apart(task: Task, job: dict[str, Any], report: _highs_run.Report) -> None:
    command, pipe = [sys.executable, _highs_run.__file__], subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe) as process,
        task.deadline.calling(process.kill),
        suppress(EOFError, BrokenPipeError, pickle.UnpicklingError),
    ):
        assert process.stdin is not None and process.stdout is not None
        with process.stdin:
            pickle.dump(job, process.stdin)
        while True:
            report(pickle.load(process.stdout))
    if process.returncode and not task.deadline.expired:
        raise RuntimeError(f"the process of HiGHS ended with code {process.returncode}")
