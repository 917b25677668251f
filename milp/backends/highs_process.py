"""One run of HiGHS on a MIP. As a script, it reads a pickled request and writes pickled reports.

It imports nothing of splitplan, so that as a script it starts quickly.
"""

import math
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import highspy

_STATUS = highspy.HighsModelStatus
#: Takes ("solution", values), ("bound", value), ("root", its bound so far), ("stats", a dict),
#: ("infeasible", None) or ("error", message). They are sent as they come, since the process may
#: be killed at any time.
Report = Callable[[tuple[str, Any]], None]
_SECONDS_BETWEEN_COUNTS = 0.02
_NODES_TO_COMPLETE = 500


def new_highs(options: dict[str, Any], must_stop: Callable[[], bool]) -> Any:
    """A silent solver that gives up once `must_stop()`, where it stops to ask."""
    # HiGHS keeps one pool for each calling thread, and cannot resize it.
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(lambda event: event.interrupt(must_stop()))
    return highs


def run(request: dict[str, Any], report: Report, must_stop: Callable[[], bool]) -> None:
    """Minimise. Status and bound come from HiGHS itself, and not from PuLP's reading of them."""
    start = _whole_start(request, must_stop) if request["start"] else None
    if request["start"] and start is None:
        report(("stats", {"start_accepted": False}))
    # Only its log says what became of the start.
    listening = {"log_to_console": False, "output_flag": True}
    wants_console = request["options"].get("output_flag", False)
    highs = new_highs(request["options"] | ({} if wants_console else listening), must_stop)
    if highs.passModel(_model(request["model"])) == highspy.HighsStatus.kError:
        return report(("error", "it refused the model"))
    progress = _Progress(report, start)
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start
        highs.setSolution(solution)
        highs.cbLogging.subscribe(lambda event: progress.read_log(event.message))
    highs.cbMipInterrupt.subscribe(
        lambda event: progress.note(event.data_out.mip_dual_bound, event.data_out.mip_node_count)
    )
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(("solution", event.data_out.mip_solution.tolist()))
    )
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    status, info = highs.getModelStatus(), highs.getInfo()
    is_bounded = all(
        map(math.isfinite, request["model"]["col_lower_"] + request["model"]["col_upper_"])
    )
    if status == _STATUS.kInfeasible or (status == _STATUS.kUnboundedOrInfeasible and is_bounded):
        report(("stats", {"nodes": max(0, info.mip_node_count)}))
        return report(("infeasible", None))
    if "Error" in status.name or "Unbounded" in status.name or status == _STATUS.kMemoryLimit:
        return report(("error", highs.modelStatusToString(status)))
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        report(("solution", list(highs.getSolution().col_value)))
    if any(request["model"]["integrality_"]):
        progress.note(info.mip_dual_bound, max(0, info.mip_node_count), is_last=True)
    elif status == _STATUS.kOptimal:
        report(("bound", info.objective_function_value))
    return None


def _model(fields: dict[str, Any]) -> Any:
    model = highspy.HighsLp()
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    integrality = [kinds[is_integer] for is_integer in fields["integrality_"]]
    for name, value in (fields | {"integrality_": integrality}).items():
        setattr(model.a_matrix_ if name in ("start_", "index_", "value_") else model, name, value)
    return model


def _whole_start(request: dict[str, Any], must_stop: Callable[[], bool]) -> list[float] | None:
    """The start, with values for the columns that it lacks. None if none are found.

    HiGHS could look for them itself, but would report that search's bounds as the model's.
    """
    start, fields = request["start"], request["model"]
    if len(start) == fields["num_col_"]:
        return [start[column] for column in range(len(start))]
    fixed = {
        name: [start.get(column, limit) for column, limit in enumerate(fields[name])]
        for name in ("col_lower_", "col_upper_")
    }
    seconds = request["options"].get("time_limit", math.inf)
    highs = new_highs({"mip_max_nodes": _NODES_TO_COMPLETE, "time_limit": seconds / 2}, must_stop)
    highs.passModel(_model(fields | fixed))
    highs.run()
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return list(highs.getSolution().col_value) if found else None


class _Progress:
    """Reports the bound when it rises, and the nodes now and then."""

    def __init__(self, report: Report, start: list[float] | None) -> None:
        self._report, self._start = report, start
        self._bound, self._counted_at = -math.inf, -math.inf

    def note(self, bound: float, nodes: int, is_last: bool = False) -> None:
        if is_last or time.perf_counter() > self._counted_at + _SECONDS_BETWEEN_COUNTS:
            self._counted_at = time.perf_counter()
            self._report(("stats", {"nodes": nodes}))
        if math.isfinite(bound) and (is_last or bound > self._bound + 0.01):
            self._bound = bound
            if nodes <= is_last:  # The root is counted once it is done.
                self._report(("root", bound))
            self._report(("bound", bound))

    def read_log(self, line: str) -> None:
        if "Assessing feasibility of MIP solution" in line:
            self._report(("stats", {"start_accepted": ": feasible" in line}))
            if ": feasible" in line:  # HiGHS itself reports it only after presolve.
                self._report(("solution", self._start))


def _exit_with_the_parent() -> None:
    """The input closes when the parent dies, on every system. HiGHS may be deaf just then."""
    while os.read(0, 1):
        pass
    os._exit(0)


def _main() -> None:
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever HiGHS prints must not end up among the reports.

    def report(message: tuple[str, Any]) -> None:
        try:
            pickle.dump(message, reports)
            reports.flush()
        except OSError:
            os._exit(0)

    with suppress(EOFError, pickle.UnpicklingError):
        request = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_exit_with_the_parent, daemon=True).start()
        run(request, report, lambda: False)
    os._exit(0)  # On Windows, an orderly exit can wait for the thread that is reading.


if __name__ == "__main__":
    _main()
