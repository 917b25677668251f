"""Solves a program with HiGHS, under our stop signal.

HiGHS cannot be interrupted in presolve or in the root LP, which can take minutes. So any but
a tiny program is solved in a process of its own, which can be.
"""

import math
import pickle
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from splitplan.arrays.instance import offsets
from splitplan.common.files import replace_file
from splitplan.common.processes import start_python
from splitplan.engine.context import EngineContext

from ..formulations.program import Program
from . import highs_process
from .trust import doubt_of_highs, withhold_proof

_MOST_NONZEROS_IN_PROCESS = 3_000


def solve(
    context: EngineContext, program: Program, settings: Mapping[str, Any], log: str | None = None
) -> None:
    """Solve from the warm start, reporting schedules and bounds as they come."""
    request = {
        "model": _model(program),
        "start": None if program.data.start is None else program.start,
        "options": _options(context, program, settings, log),
    }
    errors: list[Exception] = []
    if doubt := doubt_of_highs(settings):
        withhold_proof(context, doubt)

    def take(message: tuple[str, Any]) -> None:
        try:
            if not doubt or message[0] not in ("bound", "infeasible"):
                _take(context, program, *message)
        except Exception as error:  # It must not travel through the solver.
            errors.append(error)
            context.stop.trigger()

    context.stop.check()
    if sum(len(terms) for terms, _, _ in program.rows) > _MOST_NONZEROS_IN_PROCESS:
        _run_apart(context, request, take)
    else:
        highs_process.run(request, take, lambda: context.stop.reached)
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
    context: EngineContext, program: Program, settings: Mapping[str, Any], log: str | None
) -> dict[str, Any]:
    options: dict[str, Any] = {
        "threads": context.workers,
        "random_seed": context.seed,
        # The default relative gap is not 0. A gap below 1 is a proof, as makespans are whole.
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.99,
        # Strong branching costs more than it saves here.
        "mip_pscost_minreliable": 0,
        # It looks for a first solution, which a warm start has.
        "mip_heuristic_run_feasibility_jump": program.data.start is None,
        **settings,
        "time_limit": float(min(context.stop.remaining, settings.get("time_limit", math.inf))),
    }
    if log is not None:
        replace_file(Path(log), b"")
        options |= {"log_file": log, "log_to_console": False, "output_flag": True}
    return options


def _take(context: EngineContext, program: Program, kind: str, value: Any) -> None:
    if kind == "solution":
        context.offer(program.solution(value))
    elif kind == "bound":
        context.raise_bound(math.ceil(value - 1e-4) - program.offset)
    elif kind == "infeasible":
        context.raise_bound(program.data.horizon + 1)
    else:
        raise RuntimeError(f"HiGHS stopped: {value}")


def _run_apart(
    context: EngineContext, request: dict[str, Any], report: highs_process.Report
) -> None:
    """The child's input stays open while it runs: it takes the end of that for our death."""
    process = start_python([highs_process.__file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert process.stdin is not None and process.stdout is not None
    # Writing to a dead process is an OSError of one kind or another, depending on the system.
    with suppress(OSError), process, context.stop.calling(process.kill):
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                report(pickle.load(process.stdout))
    if process.wait() and not context.stop.reached:
        raise RuntimeError(f"the process of HiGHS ended with code {process.returncode}")
