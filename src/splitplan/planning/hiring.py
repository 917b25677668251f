"""least_capacity(): whom to hire to meet a date."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from splitplan.common import limits
from splitplan.common.checks import real, shown, whole
from splitplan.common.errors import InputError, listing, suggest
from splitplan.model import Calendar, Project
from splitplan.model.calendar import as_day, as_time, period_minutes_of, periods_until
from splitplan.model.moments import moment_of, moment_text, time_text
from splitplan.model.result import Status
from splitplan.reports.hiring import Extra, Hiring
from splitplan.reports.result import Result
from splitplan.solver.api import give_warnings
from splitplan.solver.request import follow_up

from .capacity import is_monotone, most_useful, relaxed, with_extra
from .hiring_search import HiringSearch
from .solves import Interrupted, Solves

#: The most of the time limit, and the most seconds, for the plan that is returned.
_LAST_SHARE, _LAST_SECONDS = 0.3, 10


def least_capacity(
    project: Project,
    deadline: int | date | str,
    costs: Mapping[str, float] | None = None,
    time_limit: float = 30,
    *,
    progress: Callable[[str], object] | None = None,
    **arguments: Any,
) -> Hiring:
    """Find the fewest extra units, or the cheapest, with which the project ends by a deadline.

    An extra unit of a role is a new person who has only that role, works full time from the first
    day and is never away. Ctrl-C ends the search early and returns the best answer so far.

    Args:
        project: The `Project`. The deadlines of its activities have to be kept too.
        deadline: The latest makespan; or with a calendar a date, which may itself be worked.
        costs: The cost of a unit of each renewable resource or role that may grow. By default all
            may, at 1 each.
        time_limit: Seconds for all the solves together.
        progress: Called with a line of text before each solve.
        arguments: Those of `solve` that are called workers, seed, splitting, split_budget and
            baseline.

    Returns:
        A `Hiring`. A deadline that cannot be met is no error. See its `status` and `reason`.

    Example:
        >>> jobs = [Activity(name, duration=2, demands={"crew": 1}) for name in "abc"]
        >>> answer = least_capacity(Project(jobs, [("crew", 1)]), 4)
        >>> answer.extra, answer.result.makespan
        ({'crew': 1}, 3)
    """
    allowed = ("workers", "seed", "splitting", "split_budget", "baseline")
    solves = Solves(project, time_limit, arguments, allowed, progress)
    project = solves.request.project
    end, prices = _period_of(project.calendar, deadline), _checked_costs(project, costs)
    most = {name: k for name, k in most_useful(project).items() if k and name in prices}
    search = HiringSearch(solves, end, prices, most)
    with solves.until_ctrl_c(), suppress(Interrupted):
        search.run()
    answer = (
        _without_plan(solves, search, end, most)
        if search.best is None
        else _hire(solves, search, end)
    )
    give_warnings(solves.request, None, solves.messages)
    return replace(answer, has_costs=costs is not None)


def _period_of(calendar: Calendar | None, deadline: int | date | str) -> int:
    if not isinstance(deadline, date | str):
        return whole(deadline, "the deadline", limits.TIME)
    if calendar is None:
        raise InputError(
            f"the deadline {shown(str(deadline))} is no number of periods, and a date needs the "
            "project's start. Give it, as in --start 2027-01-04."
        )
    if isinstance(deadline, datetime) or (isinstance(deadline, str) and ":" in deadline):
        moment = as_time(deadline, "the deadline")
        if calendar.period_minutes and moment.time() != datetime.min.time():
            return periods_until(calendar, moment)
        deadline = moment
    day = as_day(deadline, "the deadline")
    if day < calendar.start:
        raise InputError(f"the deadline, {day}, is before the first day, {calendar.start}.")
    return calendar.period(day + timedelta(day < date.max))


def _checked_costs(project: Project, costs: Mapping[str, float] | None) -> dict[str, float]:
    known = {resource.name: 1.0 for resource in project.resources if resource.renewable}
    if costs is None:
        return known
    if not isinstance(costs, Mapping):
        raise InputError(f"costs must map resources to numbers, not {shown(costs)}.")
    for name in costs:
        if name not in known:
            raise InputError(
                f"{shown(name)} is no renewable resource or role. {suggest(name, known)}"
            )
    return {name: real(cost, f'the cost of "{name}"', 1e15) for name, cost in costs.items()}


def _hire(solves: Solves, search: HiringSearch, end: int) -> Hiring:
    assert search.best is not None
    (choice, trial), cheapest = search.best, search.cheapest_open()
    assert trial.project is not None and cheapest is not None
    solves.say("making the plan")
    request = follow_up(solves.request, trial.project, start=trial.schedule)
    plan = solves.run(request, min(_LAST_SHARE * solves.limit, _LAST_SECONDS))
    cost, bound = search.cost(choice), search.cost(cheapest)
    status = Status.OPTIMAL if bound >= cost else Status.FEASIBLE
    return Hiring(status, Extra(search.extra(choice)), plan, end, cost, bound)


def _without_plan(
    solves: Solves, search: HiringSearch, end: int, most: Mapping[str, int]
) -> Hiring:
    """With the earliest end, which the time that is left goes to."""
    project, cheapest = solves.request.project, search.cheapest_open()
    calendar, earliest = project.calendar, None
    by = f"by {time_text(calendar, end, True)}"
    if cheapest is not None:
        status, bound = Status.UNKNOWN, search.cost(cheapest)
        advice = "It was interrupted." if solves.is_interrupted else "Try more time."
        reason = f"no hiring was found that ends {by}, nor a proof that there is none. {advice}"
    else:
        status, bound = Status.INFEASIBLE, 0
        solves.say("finding the earliest end")
        request = follow_up(solves.request, relaxed(project, most, most), baseline=None, tidy=False)
        least = solves.run(
            replace(request, names_people=False), min(solves.remaining / 2, _LAST_SECONDS)
        )
        some = f" of {listing(most)}" * (
            0 < len(most) < sum(map(bool, most_useful(project).values()))
        )
        reason = f"no extra capacity{some} lets the project end {by}. "
        if least.status is Status.INFEASIBLE:
            reason += f"However much there is, {least.reason}"
        else:
            earliest = max(end + 1, least.lower_bound)
            reason += _earliest_text(solves, least, earliest, most)
    result = Result(
        status=status,
        schedule=None,
        lower_bound=earliest or 0,
        engine=solves.request.engine.name,
        runtime=round(solves.elapsed, 4),
        reason=reason,
        project=project,
        period_minutes=period_minutes_of(calendar),
    )
    day = moment_of(calendar, earliest, True) if calendar and earliest else None
    return Hiring(status, None, result, end, None, bound, reason, earliest, day)


def _earliest_text(solves: Solves, least: Result, earliest: int, most: Mapping[str, int]) -> str:
    """The relaxation's end is called possible only where it is a schedule of the project too."""
    project = solves.request.project
    reached = least.makespan
    if not is_monotone(project) and sum(most.values()) < limits.PEOPLE - len(project.people):
        request = follow_up(solves.request, with_extra(project, most), baseline=None, tidy=False)
        request = replace(request, names_people=False, explains=False)
        reached = solves.run(request, min(solves.remaining, _LAST_SECONDS)).makespan
    if reached == earliest:
        return f"The earliest possible end is {moment_text(project.calendar, earliest, True)}."
    when = time_text(project.calendar, earliest, True)
    return f"However much there is, it cannot end before {when}."
