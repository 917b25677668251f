"""One run of HiGHS on a MIP. As a script, it reads a pickled request and writes pickled reports.

It imports nothing of splitplan, so that as a script it starts quickly.
"""

import math
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import highspy

_STATUS = highspy.HighsModelStatus
#: Takes ("solution", values), ("bound", value), ("infeasible", None) or ("error", message).
Report = Callable[[tuple[str, Any]], None]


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
    """Status and bound come from HiGHS itself, and not from PuLP's reading of them."""
    highs = new_highs(request["options"], must_stop)
    model = highspy.HighsLp()
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    for name, value in request["model"].items():
        setattr(model.a_matrix_ if name in ("start_", "index_", "value_") else model, name, value)
    model.integrality_ = [highspy.HighsVarType.kInteger] * model.num_col_
    if highs.passModel(model) == highspy.HighsStatus.kError:
        return report(("error", "it refused the model"))
    if request["start"] is not None:
        start = highspy.HighsSolution()
        start.col_value = request["start"]
        highs.setSolution(start)
    reported = -math.inf

    def on_bound(bound: float) -> None:
        nonlocal reported
        if math.isfinite(bound) and bound > reported + 0.01:
            reported = bound
            report(("bound", bound))

    highs.cbMipInterrupt.subscribe(lambda event: on_bound(event.data_out.mip_dual_bound))
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(("solution", event.data_out.mip_solution.tolist()))
    )
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return report(("infeasible", None))
    if "Error" in status.name or status == _STATUS.kMemoryLimit:
        return report(("error", highs.modelStatusToString(status)))
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        report(("solution", list(highs.getSolution().col_value)))
    reported = -math.inf
    return on_bound(info.mip_dual_bound)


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
