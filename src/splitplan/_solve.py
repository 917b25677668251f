"""solve() and verify(): checks what users pass, and words what comes back."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from . import _limits as limits
from . import _registry as registry
from ._checks import flag, real, record, shown, whole
from ._errors import EngineWarning, InputError, InputWarning, listing
from ._io.native import result_fields
from ._machine import cores
from ._request import Request
from ._result import Progress, Result
from ._schedule import Assignment, Schedule
from ._verifier import violations
from .model import Project, Splitting

ScheduleLike = Schedule | Result | Mapping[str, Any] | Iterable[Assignment | Mapping[str, Any]]


def solve(
    project: Project,
    engine: str = "auto",
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    splitting: Splitting | str | None = None,
    warm_start: ScheduleLike | Literal[False] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
    tidy: bool = True,
) -> Result:
    """Find the shortest schedule, and prove how good it is.

    Ctrl-C ends the solve early and returns the best schedule so far.

    Args:
        engine: The name of an engine.
        time_limit: Seconds. Loading and compiling the engines, once, is not counted.
        workers: Threads; by default one for each core, up to 8.
        splitting: One policy for every activity, in place of the project's own.
        warm_start: A schedule or result to start from. With None an exact engine starts from
            the heuristics' schedule, and with False from nothing.
        options: The engine's own settings.
        gap: Stop once (makespan - bound) / makespan is at most this.
        callback: Called from this thread whenever the schedule or the bound has improved.
            If it returns True, the solve ends.
        tidy: Finish with a pass that removes needless splits and waiting.

    Raises:
        InputError: An argument is not valid.
        UnsupportedError: The engine lacks a feature that the project uses.
    """
    arguments = dict(locals())
    result, messages = solve_quietly(arguments.pop("project"), arguments)
    if splitting is None:
        _warn_of_idle_limits(project)
    for message in messages:
        warnings.warn(message, EngineWarning, stacklevel=2)
    return result


def solve_quietly(project: Project, arguments: Mapping[str, Any]) -> tuple[Result, list[str]]:
    """solve() with these keyword arguments, which returns the engines' warnings too."""
    # Imported here so that `import splitplan` loads no compiler.
    from ._session import run

    return run(checked_request(project, arguments))


def checked_request(project: Project, arguments: Mapping[str, Any]) -> Request:
    """The keyword arguments of solve(), checked and with their defaults."""
    record(arguments, (), _DEFAULTS)
    given = _DEFAULTS | dict(arguments)
    project = as_solved(project, given["splitting"])
    engine = registry.chosen(given["engine"])
    settings = engine.settings(given["options"])
    registry.check_support(engine, settings, project)
    if given["callback"] is not None and not callable(given["callback"]):
        raise InputError(f"callback must be a function, not {shown(given['callback'])}.")
    return Request(
        project=project,
        engine=engine,
        settings=settings,
        time_limit=real(given["time_limit"], "time_limit"),
        workers=worker_count(given["workers"]),
        seed=whole(given["seed"], "seed", 2**64, -(2**64)) % 2**31,
        start=checked_start(project, given["warm_start"]),
        cold=given["warm_start"] is False,
        gap=real(given["gap"], "gap", 1.0),
        callback=given["callback"],
        tidy=flag(given["tidy"], "tidy"),
    )


_DEFAULTS = {p.name: p.default for p in [*inspect.signature(solve).parameters.values()][1:]}


def verify(
    project: Project, schedule: ScheduleLike | None, splitting: Splitting | str | None = None
) -> list[str]:
    """The rules that a schedule or result breaks, a sentence each; empty when it is valid."""
    project = as_solved(project, splitting)
    found = _schedule_in(schedule)
    return ["there is no schedule."] if found is None else violations(project, found)


def as_solved(project: Project, splitting: Splitting | str | None) -> Project:
    """The project after any `splitting=`."""
    if not isinstance(project, Project):
        raise InputError(f"expected a Project, not {shown(project)}. Files are opened by read().")
    return project if splitting is None else project.with_splitting(splitting)


def worker_count(workers: int | None) -> int:
    """The number of threads that `workers=` stands for."""
    if workers is not None:
        return whole(workers, "workers", limits.WORKERS, least=1)
    return min(8, cores())


def checked_start(project: Project, warm_start: ScheduleLike | bool | None) -> Schedule | None:
    """The schedule that `warm_start=` gives, if any. An invalid one is refused."""
    if warm_start is None or isinstance(warm_start, bool):
        return None
    start = _schedule_in(warm_start)
    if start is None:
        raise InputError("the warm start is a result without a schedule.")
    if faults := violations(project, start):
        more = [f"... and {len(faults) - 20} more."] if len(faults) > 20 else []
        raise InputError("\n  ".join(["the warm start is not valid:", *faults[:20], *more]))
    return start


def _schedule_in(value: ScheduleLike | None) -> Schedule | None:
    if value is None or isinstance(value, Schedule):
        return value
    if isinstance(value, Result):
        return value.schedule
    return Schedule(result_fields(value)["activities"] if isinstance(value, Mapping) else value)


def _warn_of_idle_limits(project: Project) -> None:
    if project.splitting in (Splitting.BREAKS, Splitting.PARALLEL):
        names = [a.name for a in project.activities if a.splitting is None and a._limits_splits()]
        if names:
            warnings.warn(
                f"max_splits, min_chunk and restart of {listing(names)} have no effect under the "
                f'project\'s splitting, "{project.splitting}". Give those activities "free".',
                InputWarning,
                stacklevel=3,
            )
