"""What a solve says of itself: who found what and when, and why a file was not written."""

from collections.abc import Iterator, Sequence
from typing import Any

from splitplan.common.files import replace_file
from splitplan.engine.incumbent import Snapshot
from splitplan.engine.notes import Notes
from splitplan.engine.registry import GIVEN_START
from splitplan.model.result import Progress, ResultData, Status

from .request import Request
from .warm_starts import NamedStart


def credits(best: Snapshot, history: Sequence[Progress], request: Request) -> dict[str, Any]:
    """The stats that say where the result's figures came from."""
    engine, start = request.engine, request.start
    starter = start.engine.name if isinstance(start, NamedStart) else GIVEN_START
    firsts: dict[int, Progress] = {}
    for step in history:
        if step.makespan is not None:
            firsts.setdefault(step.makespan, step)
    own = [
        step
        for step in firsts.values()
        if step.source == engine.name or (engine.is_portfolio and step.source != starter)
    ]
    stats = {
        "found_by": best.found_by,
        "splits_by": best.splits_by,
        "bound_by": best.bound_by,
        "time_to_first": next((round(step.time, 4) for step in firsts.values()), None),
        "time_to_first_own": round(own[0].time, 4) if own else None,
    }
    return {key: value for key, value in stats.items() if value is not None}


def account_for_files(request: Request, notes: Notes, result: ResultData) -> Iterator[str]:
    """A warning for each file that was asked for and not written.

    A log gets the reason as its content too, so that an earlier solve's is not taken for it.
    """
    for option, path in request.engine.files(request.settings).items():
        if reason := notes.files.get(option, _why_not_started(request, notes, result)):
            message = f'"{request.engine.name}" wrote no {option} to {path}: {reason}'
            if option == "log":
                replace_file(path, f"{message}\n".encode(errors="replace"))
            yield message


def _why_not_started(request: Request, notes: Notes, result: ResultData) -> str:
    if notes.warnings:
        return f"its solver was not started. {notes.warnings[-1]}"
    if result.status is Status.INFEASIBLE:
        return "the project was proved infeasible before its solver was started."
    if result.gap is not None and result.gap <= request.gap:
        cure = " With assist=False, or --alone, the solver does that itself." * request.assist
        return f"the bound met the warm start before its solver was started.{cure}"
    return "the solve ended before its solver was started."
