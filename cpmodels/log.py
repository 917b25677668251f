"""Reads CP-SAT's log as it is written: only that says what became of the hint."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from splitplan.common.files import replace_file


@contextmanager
def watched(solver: cp_model.CpSolver, stats: dict[str, Any], path: str | None) -> Iterator[None]:
    """Enter the figures of a run in `stats`, and write its log to `path`, if there is one."""
    with ExitStack() as stack:
        file = None
        if path is not None:
            replace_file(Path(path), b"")
            file = stack.enter_context(open(path, "w", encoding="utf-8"))

        def read(line: str) -> None:
            _note(line, stats)
            if file is not None:
                print(line, file=file, flush=True)

        # Whoever turns the log on by CP-SAT's own parameter wants to see it.
        solver.parameters.log_to_stdout &= solver.parameters.log_search_progress
        solver.parameters.log_search_progress = True
        solver.log_callback = read
        try:
            yield
        finally:
            with suppress(RuntimeError):  # It has none if it was stopped before it began.
                stats.update(conflicts=solver.num_conflicts, nodes=solver.num_branches)


def _note(line: str, stats: dict[str, Any]) -> None:
    if line.startswith("The solution hint is complete"):
        stats.setdefault("start_accepted", "is feasible" in line)
    elif re.match(r"#1 ", line) and "start_accepted" not in stats and "hint" in line:
        stats["start_accepted"] = True  # It has completed a hint that lacked the user's variables.
