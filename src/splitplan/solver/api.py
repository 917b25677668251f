"""solve() and verify(), as users call them."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from splitplan.common.checks import record
from splitplan.common.errors import EngineWarning, InputWarning
from splitplan.model import Project, Splitting
from splitplan.model.result import Progress
from splitplan.model.schedule import Schedule
from splitplan.reports.result import Result
from splitplan.verifier.rules import violations

from .request import Request, as_solved, checked_request
from .slips import slips
from .warm_starts import ScheduleLike, period_fault, schedule_in


def solve(
    project: Project,
    engine: str = "auto",
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    splitting: Splitting | str | None = None,
    warm_start: ScheduleLike | str | Literal[False] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
    tidy: bool = True,
    assist: bool = True,
    baseline: ScheduleLike | None = None,
    split_budget: int | None = None,
) -> Result:
    """Find the shortest schedule, and prove how good it is.

    Ctrl-C ends the solve early and returns the best schedule so far.

    Args:
        project: The `Project` to schedule. `read` gets one from a file.
        engine: "auto" runs search, bounds and exact methods together. The exact engines are
            "cpsat", "milp", "tree" and "delay", and the heuristics "search", "mrs" and "nhsp".
        time_limit: Seconds, or `math.inf`. Loading and compiling the engines is not counted.
        workers: The number of threads. By default one for each core, up to 8.
        seed: The seed of the random choices. Threads and the clock also affect the result.
        splitting: One `Splitting` policy for every activity, in place of the project's own.
        warm_start: A valid schedule to start from, in any form that `verify` takes, or a heuristic
            to run first, such as "nhsp" or "mrs:method=dm". `decode` and `repair` make a schedule
            of other things. With None an exact engine starts from a short search, and with False
            from nothing.
        options: The engine's own settings, such as {"encoding": "units"}. The manual's page on
            engines lists them.
        gap: Stop once (makespan - bound) / makespan is at most this.
        callback: Called from this thread with a `Progress` whenever the schedule or the bound has
            improved. If it returns True, the solve ends. One that is still behind at the time
            limit skips to the latest improvement.
        tidy: Whether to end with a pass that removes needless splits and waiting.
        assist: False runs this engine alone, with no automatic warm start, helper's bound,
            fallback or last pass. A `warm_start` that you give is still used.
        baseline: An old plan, in any form that `verify` takes. Among the shortest schedules, the
            result is the one that changes it least, and its `changes` say how. With `gap`, it may
            be so much longer to change less. Started work keeps the old plan's mode and people.
        split_budget: The most splits in all activities together. "auto", "cpsat", "milp" and
            "search" take it. The status and the bound are then those under this limit.

    Returns:
        A `Result`. A project without a schedule is no error. See its `status` and `reason`.

    Raises:
        InputError: An argument is not valid.
        UnsupportedError: The engine does not support a feature that the project uses.
    """
    request = checked_request(
        project,
        engine=engine,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        splitting=splitting,
        warm_start=warm_start,
        options=options,
        gap=gap,
        callback=callback,
        tidy=tidy,
        assist=assist,
        baseline=baseline,
        split_budget=split_budget,
    )
    result, messages = run_quietly(request)
    give_warnings(request, result.schedule, messages)
    return result


def give_warnings(request: Request, schedule: Schedule | None, of_engines: Iterable[str]) -> None:
    """Those of the input too. They point at whoever called this function's caller."""
    for message in slips(request, schedule):
        warnings.warn(message, InputWarning, stacklevel=3)
    for message in of_engines:
        warnings.warn(message, EngineWarning, stacklevel=3)


def request_from(project: Project, arguments: Mapping[str, Any]) -> Request:
    """The request for a dict of solve()'s keyword arguments, as batches hold them."""
    _, *parameters = inspect.signature(solve).parameters.values()
    defaults = {parameter.name: parameter.default for parameter in parameters}
    return checked_request(project, **defaults | dict(record(arguments, (), defaults)))


def solve_quietly(project: Project, arguments: Mapping[str, Any]) -> tuple[Result, list[str]]:
    """solve() with these keyword arguments, which returns the engines' warnings too."""
    return run_quietly(request_from(project, arguments))


def run_quietly(request: Request) -> tuple[Result, list[str]]:
    """The same for a request."""
    # Imported here so that `import splitplan` loads no compiler.
    from .run import run

    return run(request)


def verify(
    project: Project, schedule: ScheduleLike | None, splitting: Splitting | str | None = None
) -> list[str]:
    """Check a schedule against every rule of a project, whoever made it.

    Args:
        project: The `Project` whose rules it must keep.
        schedule: A `Schedule`, a `Result`, a dict in the result format, a list of `Assignment`
            objects, or a DataFrame as `Schedule.to_dataframe` gives it.
        splitting: One policy for every activity, if the schedule was solved with that.

    Returns:
        A sentence for each rule that it breaks. The list is empty if it is valid.
    """
    project = as_solved(project, splitting)
    if fault := period_fault(project, schedule):
        return [fault]
    found = schedule_in(schedule)
    return ["there is no schedule."] if found is None else violations(project, found)
