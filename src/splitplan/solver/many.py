"""solve_many(): one result for each project, whatever happens to the others."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import replace
from os import PathLike as OsPath
from typing import Any

from splitplan.common.checks import items
from splitplan.common.errors import InputError
from splitplan.common.files import PathLike
from splitplan.io.reading import read
from splitplan.model import Project
from splitplan.model.result import Status
from splitplan.reports.result import Result

from .api import request_from, solve_quietly
from .batches import Failure, Where, describe, run_all


def solve_many(
    projects: Iterable[Project | PathLike],
    *,
    executor: Executor | None = None,
    scheduler: str | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    **arguments: Any,
) -> list[Result]:
    """Solve projects or files side by side.

    Args:
        projects: `Project` objects, or paths. Files are read here, so workers need no shared disk.
        executor: Any `concurrent.futures` executor to run on. The default is local processes.
        scheduler: The address of a Dask scheduler to run on instead.
        jobs: The number of solves at a time. By default as many as there are cores for.
        progress: Called with the number done and the number in all.
        arguments: Any keyword arguments of `solve`, except a `callback`, a `baseline` or a
            schedule to start from. `workers` is 1 by default.

    Returns:
        A `Result` for each project, in the order given. One that is refused, whose worker dies or
        that Ctrl-C leaves undone has status "unknown", with the cause as its `reason` and as
        `stats["error"]`.
    """
    is_schedule = not isinstance(arguments.get("warm_start"), str | bool | None)
    is_schedule |= arguments.get("baseline") is not None
    if arguments.get("callback") is not None or is_schedule:
        raise InputError("solve_many takes no callback and no schedule to start from.")
    arguments["workers"] = arguments.get("workers") if arguments.get("workers") is not None else 1
    request = request_from(Project([]), arguments)
    loaded = [_loaded(source) for source in items(projects, "projects")]
    outcomes = [entry if isinstance(entry, Failure) else _INTERRUPTED for entry in loaded]
    results = [_failed(outcome, request.engine.name) for outcome in outcomes]
    pending = [
        (index, entry) for index, entry in enumerate(loaded) if not isinstance(entry, Failure)
    ]
    inputs = [(project, arguments) for _, project in pending]
    batch = run_all(_solve_one, inputs, request.workers, Where(executor, scheduler, jobs))
    with suppress(KeyboardInterrupt), closing(batch):
        for done, (position, outcome) in enumerate(batch, len(loaded) - len(pending) + 1):
            results[pending[position][0]] = (
                _failed(outcome, request.engine.name) if isinstance(outcome, Failure) else outcome
            )
            if progress is not None:
                progress(done, len(loaded))
    return results


_INTERRUPTED = Failure("the batch was interrupted before this project was solved.")


def _loaded(source: Project | PathLike) -> Project | Failure:
    try:
        return read(source) if isinstance(source, str | OsPath) else source
    except InputError as error:
        return describe(error)


def _solve_one(job: tuple[Project, Mapping[str, Any]]) -> Result:
    """A warning given in a worker would be lost, so it travels in the result."""
    result, messages = solve_quietly(*job)
    return replace(result, stats={**result.stats, "warnings": messages}) if messages else result


def _failed(failure: Failure, engine: str) -> Result:
    return Result(
        status=Status.UNKNOWN,
        schedule=None,
        lower_bound=0,
        engine=engine,
        runtime=0.0,
        reason=failure.message,
        stats={"error": failure.message},
    )
