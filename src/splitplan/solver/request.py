"""What a solve is asked to do: its arguments, each checked once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from splitplan.arrays.features import Traits
from splitplan.common import limits
from splitplan.common.checks import flag, real, shown, whole
from splitplan.common.errors import InputError, counted
from splitplan.common.files import check_writable
from splitplan.common.machine import cores
from splitplan.engine import registry
from splitplan.engine.declaration import Engine
from splitplan.lowering.traits import traits_of
from splitplan.model import Project
from splitplan.model.activities import Splitting
from splitplan.model.result import Progress
from splitplan.model.schedule import Schedule

from .baselines import checked_baseline, with_started_work
from .warm_starts import NamedStart, ScheduleLike, WarmStart, WarmStartError, checked_start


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
    #: The user's warm start: a verified schedule, or the heuristic that is to make one.
    start: Schedule | NamedStart | None
    #: Whether an exact engine gets the automatic warm start, if the user gave none.
    automatic_start: bool
    gap: float
    callback: Callable[[Progress], object] | None
    tidy: bool
    #: Whether helpers may raise the bound, and narrow down the reason for infeasibility.
    assist: bool
    #: Whether the quick heuristic runs if the engine ends without a schedule.
    falls_back: bool
    split_budget: int | None
    #: The old plan, in the project's periods.
    baseline: Schedule | None
    #: Whether `splitting=` has replaced the project's own policies.
    overrides_splitting: bool
    #: What an earlier solve has proved: that no schedule is shorter.
    known_bound: int = 0
    #: The trials of a larger search go without a reason and a least late plan, or without people.
    explains: bool = True
    names_people: bool = True

    @property
    def exports(self) -> bool:
        """Whether the engine is to write its model, or a start for it."""
        return any(option.startswith("export") for option in self.engine.files(self.settings))

    @property
    def given_schedule(self) -> Schedule | None:
        return self.start if isinstance(self.start, Schedule) else None


def checked_request(
    project: Project,
    *,
    engine: str,
    time_limit: float,
    workers: int | None,
    seed: int,
    splitting: Splitting | str | None,
    warm_start: WarmStart,
    options: Mapping[str, Any] | None,
    gap: float,
    callback: Callable[[Progress], object] | None,
    tidy: bool,
    assist: bool,
    baseline: ScheduleLike | None,
    split_budget: int | None,
) -> Request:
    """Check the arguments of solve(), which documents them and has their defaults."""
    project = as_solved(project, splitting)
    old = None if baseline is None else checked_baseline(project, baseline)
    if old is not None:
        project = with_started_work(project, old)
    chosen = registry.chosen(engine)
    settings, traits = chosen.settings(options), traits_of(project)
    registry.check_support(chosen, settings, traits)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {shown(callback)}.")
    for path in chosen.files(settings).values():
        check_writable(path)
    assist, start = flag(assist, "assist"), checked_start(project, traits, warm_start)
    if split_budget is not None:
        split_budget = whole(split_budget, "split_budget", limits.TIME)
        registry.check_split_budget(chosen)
        if isinstance(start, Schedule) and start.splits > split_budget:
            raise WarmStartError(
                f"the warm start has {counted(start.splits, 'split')}, "
                f"but the split budget is {split_budget}."
            )
    return Request(
        project=project,
        traits=traits,
        engine=chosen,
        settings=settings,
        time_limit=real(time_limit, "time_limit"),
        workers=worker_count(workers),
        seed=checked_seed(seed),
        start=start,
        automatic_start=assist and chosen.exact and warm_start is not False,
        gap=real(gap, "gap", 1.0),
        callback=callback,
        tidy=flag(tidy, "tidy") and assist,
        assist=assist,
        falls_back=assist and chosen.falls_back,
        split_budget=split_budget,
        baseline=old,
        overrides_splitting=splitting is not None,
    )


def follow_up(request: Request, project: Project, **changes: Any) -> Request:
    """The request for a variant of its project. It writes no file, and calls nobody back."""
    engine = registry.PORTFOLIO if request.engine.exact else request.engine
    own: dict[str, Any] = {"engine": engine, "automatic_start": engine.exact}
    own["settings"] = engine.defaults() if engine.exact else request.settings
    own |= {"project": project, "traits": traits_of(project), "start": None, "callback": None}
    return replace(request, **own | changes)


def as_solved(project: Project, splitting: Splitting | str | None) -> Project:
    """The project after any `splitting=`."""
    if not isinstance(project, Project):
        raise InputError(f"expected a Project, not {shown(project)}. Files are opened by read().")
    return project if splitting is None else project.with_splitting(splitting)


def checked_seed(seed: int) -> int:
    """The seed within the range that every solver takes."""
    return whole(seed, "seed", 2**64, -(2**64)) % 2**31


def worker_count(workers: int | None) -> int:
    """The number of threads that `workers=` stands for."""
    if workers is not None:
        return whole(workers, "workers", limits.WORKERS, least=1)
    return min(8, cores())
