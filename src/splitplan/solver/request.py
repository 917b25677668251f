"""What a solve is asked to do: its arguments, each checked once."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from splitplan.arrays.features import Traits
from splitplan.common import limits
from splitplan.common.checks import flag, real, shown, whole
from splitplan.common.errors import InputError
from splitplan.common.machine import cores
from splitplan.engine import registry
from splitplan.engine.declaration import Engine
from splitplan.io.json_format import result_fields
from splitplan.lowering.traits import traits_of
from splitplan.model import Project
from splitplan.model.activities import Splitting
from splitplan.model.result import Progress
from splitplan.model.schedule import Assignment, Schedule
from splitplan.reports.result import Result
from splitplan.verifier.rules import violations

ScheduleLike = Schedule | Result | Mapping[str, Any] | Iterable[Assignment | Mapping[str, Any]]


class WarmStartError(InputError):
    """The warm start is not valid. The command tells it apart, to name the file it came from."""


@dataclass(frozen=True)
class Request:
    """The arguments of solve(), checked."""

    #: After any `splitting=`.
    project: Project
    traits: Traits
    engine: Engine
    #: All of the engine's options.
    settings: Mapping[str, Any]
    time_limit: float
    workers: int
    seed: int
    #: The user's warm start, verified; and whether they turned the automatic one off.
    start: Schedule | None
    cold: bool
    gap: float
    callback: Callable[[Progress], object] | None
    tidy: bool


def checked_request(
    project: Project,
    *,
    engine: str,
    time_limit: float,
    workers: int | None,
    seed: int,
    splitting: Splitting | str | None,
    warm_start: ScheduleLike | Literal[False] | None,
    options: Mapping[str, Any] | None,
    gap: float,
    callback: Callable[[Progress], object] | None,
    tidy: bool,
) -> Request:
    """Check the arguments of solve(), which documents them and has their defaults."""
    project = as_solved(project, splitting)
    chosen = registry.chosen(engine)
    settings, traits = chosen.settings(options), traits_of(project)
    registry.check_support(chosen, settings, traits)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {shown(callback)}.")
    return Request(
        project=project,
        traits=traits,
        engine=chosen,
        settings=settings,
        time_limit=real(time_limit, "time_limit"),
        workers=worker_count(workers),
        seed=whole(seed, "seed", 2**64, -(2**64)) % 2**31,
        start=_checked_start(project, warm_start),
        cold=warm_start is False,
        gap=real(gap, "gap", 1.0),
        callback=callback,
        tidy=flag(tidy, "tidy"),
    )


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


def _checked_start(project: Project, warm_start: ScheduleLike | bool | None) -> Schedule | None:
    """The schedule that `warm_start=` gives, if any. An invalid one is refused."""
    if warm_start is None or isinstance(warm_start, bool):
        return None
    start = schedule_in(warm_start)
    if start is None:
        raise WarmStartError("the warm start is a result without a schedule.")
    if faults := violations(project, start):
        more = [f"... and {len(faults) - 20} more."] if len(faults) > 20 else []
        raise WarmStartError("\n  ".join(["the warm start is not valid:", *faults[:20], *more]))
    return start


def schedule_in(value: ScheduleLike | None) -> Schedule | None:
    """The schedule in any of the forms that users may give. None for a result without one."""
    if value is None or isinstance(value, Schedule):
        return value
    if isinstance(value, Result):
        return value.schedule
    return Schedule(result_fields(value)["activities"] if isinstance(value, Mapping) else value)
