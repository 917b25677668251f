"""Solves a program with HiGHS, under our stop signal.

HiGHS cannot be interrupted in presolve or in the root LP, which can take minutes. So any but
a tiny program is solved in a process of its own, which can be.
"""

import math
import pickle
import subprocess
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import highspy

from splitplan.arrays.instance import offsets
from splitplan.common.checks import shown
from splitplan.common.errors import InputError, suggest
from splitplan.common.files import replace_file
from splitplan.common.processes import start_python
from splitplan.engine.context import EngineContext
from splitplan.engine.stop import Stop

from ..formulations.program import Program
from . import highs_process
from .trust import doubt_of_highs, withhold_proof

_MOST_NONZEROS_IN_PROCESS = 3_000


def solve(
    context: EngineContext, program: Program, settings: Mapping[str, Any], log: str | None = None
) -> None:
    """Solve from the warm start, reporting schedules and bounds as they come."""
    stats, start = context.notes.stats, program.start if program.data.start is not None else []
    # A gap below 1 is a proof, as makespans are whole.
    own = usual_options(context.workers, context.seed, bool(start)) | {"mip_abs_gap": 0.99}
    if doubt := doubt_of_highs(settings):
        withhold_proof(stats, doubt)

    def take(kind: str, value: Any) -> None:
        if kind == "solution":
            context.offer(program.solution(value))
        elif kind == "stats":
            stats.update(value)
        elif kind == "root":
            stats["root_bound"] = round(value - program.offset, 4)
        elif kind == "bound" and not doubt:
            context.raise_bound(math.ceil(value - 1e-4) - program.offset)
        elif kind == "infeasible" and not doubt:
            context.raise_bound(program.data.horizon + 1)

    request = {
        "model": _model(program),
        "start": dict(enumerate(start)),
        "options": own | dict(settings),
    }
    context.stop.check()
    try:
        run(request, context.stop, take, log)
    finally:
        if log is not None:
            context.notes.files["log"] = why_no_log(log)


def usual_options(workers: int, seed: int, has_start: bool) -> dict[str, Any]:
    """The options that differ from HiGHS's defaults, before the user's."""
    return {
        "threads": workers,
        "random_seed": seed,
        # The default relative gap is not 0.
        "mip_rel_gap": 0.0,
        # Strong branching costs more than it saves here.
        "mip_pscost_minreliable": 0,
        # It looks for a first solution, which a warm start has.
        "mip_heuristic_run_feasibility_jump": not has_start,
    }


def check_options(options: Mapping[str, Any]) -> None:
    """Refuse a name or a value that HiGHS would ignore."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    known = [name for name in dir(highs.getOptions()) if not name.startswith("_")]
    for name, value in options.items():
        if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS has no option {shown(name)}. {suggest(name, known)}")
        if name == "solve_relaxation":
            raise InputError("a relaxation has no schedule. relaxation() gives its bound.")
        if name in ("log_file", "output_flag"):
            continue  # Setting these would write at once.
        is_plain = isinstance(value, bool | int | float | str)
        if not is_plain or highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise InputError(f'{shown(value)} is no value of HiGHS\'s option "{name}".')


def run(
    request: dict[str, Any], stop: Stop, take: Callable[[str, Any], None], log: str | None = None
) -> None:
    """Pass each of the reports of `highs_process` to `take`, until the end or the stop."""
    options = dict(request["options"])
    options["time_limit"] = float(min(stop.remaining, options.get("time_limit", math.inf)))
    if log is not None:
        replace_file(Path(log), b"")
        options |= {"log_file": log, "log_to_console": False, "output_flag": True}
    request = request | {"options": options}
    errors: list[Exception] = []

    def guarded(message: tuple[str, Any]) -> None:
        try:
            if message[0] == "error":
                raise RuntimeError(f"HiGHS stopped: {message[1]}")
            take(*message)
        except Exception as error:  # It must not travel through the solver.
            errors.append(error)
            stop.trigger()

    if len(request["model"]["index_"]) > _MOST_NONZEROS_IN_PROCESS:
        _run_apart(stop, request, guarded)
    else:
        highs_process.run(request, guarded, lambda: stop.reached)
    if errors:
        raise errors[0]


def why_no_log(path: str) -> str | None:
    """None if a run has left a log there."""
    is_empty = Path(path).is_file() and not Path(path).stat().st_size
    return "the solve ended before HiGHS had started." if is_empty else None


def _model(program: Program) -> dict[str, Any]:
    """The fields of HiGHS's model."""
    rows, columns = program.rows, range(len(program.names))
    return {
        "num_col_": len(columns),
        "num_row_": len(rows),
        "col_cost_": [float(column == program.objective) for column in columns],
        "col_lower_": program.lower,
        "col_upper_": program.upper,
        "integrality_": [True] * len(columns),
        "row_lower_": [row.least for row in rows],
        "row_upper_": [row.most for row in rows],
        "start_": offsets([len(row.coefficients) for row in rows]).tolist(),
        "index_": [column for row in rows for column in row.coefficients],
        "value_": [value for row in rows for value in row.coefficients.values()],
    }


def _run_apart(stop: Stop, request: dict[str, Any], report: highs_process.Report) -> None:
    """The child's input stays open while it runs: it takes the end of that for our death."""
    process = start_python([highs_process.__file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert process.stdin is not None and process.stdout is not None
    # Writing to a dead process is an OSError of one kind or another, depending on the system.
    with suppress(OSError), process, stop.calling(process.kill):
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                report(pickle.load(process.stdout))
    if process.wait() and not stop.reached:
        raise RuntimeError(f"the process of HiGHS ended with code {process.returncode}")
