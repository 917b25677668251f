"""What in a project is valid but probably not meant, for solve() to warn of."""

from collections.abc import Iterator

from splitplan.common.errors import listing, suggest
from splitplan.model import Project, Splitting
from splitplan.model.absences import own_hours
from splitplan.model.calendar import PLAIN_CALENDAR, day_of, working_hours
from splitplan.model.hours import minutes_of
from splitplan.model.progress import DONE, PLANNED, STARTED, state_of
from splitplan.model.public_holidays import gaps_in
from splitplan.model.schedule import Schedule
from splitplan.model.work_left import work_left

from .baselines import overdue
from .request import Request


def slips(request: Request, schedule: Schedule | None) -> Iterator[str]:
    project = request.project
    if not request.overrides_splitting:
        yield from idle_limits(project)
    yield from part_days(project)
    yield from missing_holidays(project, schedule)
    yield from idle_people(project, schedule)
    if project._has_progress:
        yield from open_choices(project)
        yield from undated_lags(project)
        yield from unfit_starters(project)
    if request.baseline is not None:
        yield from overdue(project, request.baseline)


def missing_holidays(project: Project, schedule: Schedule | None) -> Iterator[str]:
    if (calendar := project.calendar) is not None and calendar.country is not None:
        last = day_of(calendar, max(1, schedule.makespan if schedule else 0) - 1)
        week = [day for day, spans in enumerate(working_hours(calendar)) if spans]
        yield from gaps_in(calendar.country, calendar.start, last, week)


def open_choices(project: Project) -> Iterator[str]:
    """Started work of which nothing says in which of its modes."""
    names = [
        activity.name
        for activity in work_left(project).activities
        if state_of(activity) == STARTED and activity.fixed_mode is None and len(activity.modes) > 1
    ]
    if names:
        yield (
            f"nothing says in which mode {listing(names)} started, so the solver chooses. Give the "
            "old plan as the baseline, or say who started it, or give its progress in that mode's "
            "row alone."
        )


def unfit_starters(project: Project) -> Iterator[str]:
    """People who have started work that asks neither for them nor for any of their roles."""
    team = {person.name: {person.name, *person.roles} for person in project.people}
    for activity in (own for own in work_left(project).activities if own.started_by):
        asked = {name for mode in project.modes_of(activity) for name in mode.demands}
        if unfit := [name for name in activity.started_by if asked.isdisjoint(team.get(name, ()))]:
            yield (
                f'"{activity.name}" was started by {listing(unfit)}, but asks for others, who get '
                "it. To hand it over, change its resources."
            )


def undated_lags(project: Project) -> Iterator[str]:
    """Lags that count from the end of done work, which is not known."""
    vague = {a.name for a in project.activities if state_of(a) == DONE and a.actual_finish is None}
    names = dict.fromkeys(
        link.activity
        for activity in project.activities
        for link in (activity.predecessors if state_of(activity) == PLANNED else ())
        if link.activity in vague and link.type[0] == "F" and link.lag > 0
    )
    if names:
        yield (
            f"lags after {listing(names)} count from the first day of the plan. To count the time "
            "that has passed, give the actual finish."
        )


def idle_limits(project: Project) -> Iterator[str]:
    """Limits on splitting that the project's policy makes void."""
    if project.splitting in (Splitting.BREAKS, Splitting.PARALLEL):
        names = [a.name for a in project.activities if a.splitting is None and a._limits_splits()]
        if names:
            yield (
                f"max_splits, min_chunk and restart of {listing(names)} have no effect under the "
                f'project\'s splitting, "{project.splitting}". Give those activities "free".'
            )


def part_days(project: Project) -> Iterator[str]:
    """People who work part days, where periods are whole days."""
    calendar = project.calendar or PLAIN_CALENDAR
    if calendar.period_minutes is None:
        days = [minutes_of(own) for own in working_hours(calendar)]
        names = [
            person.name
            for person in project.people
            if person.hours or person.hours_per_day
            if any(
                0 < min(minutes_of(own), 60 * (person.hours_per_day or 24)) < day
                for own, day in zip(own_hours(calendar, person), days, strict=True)
            )
        ]
        if names:
            yield (
                f"periods are whole days, so the shorter days of {listing(names)} are planned as "
                "fewer full ones. To plan their real hours, give --period auto with a task list, "
                "or a calendar with period_minutes."
            )


def idle_people(project: Project, schedule: Schedule | None) -> Iterator[str]:
    """Roles that no activity asks for, and people who get no work."""
    if not project.people:
        return
    modes = (mode for activity in project.activities for mode in project.modes_of(activity))
    asked = {name for mode in modes for name, amount in mode.demands.items() if amount}
    # Where the activities ask for somebody by name, their role may be only a title.
    unnamed = [person for person in project.people if person.name not in asked]
    unused = dict.fromkeys(r for p in unnamed for r in p.roles if r not in asked and r != p.name)
    if unused:
        hints = (suggest(role, asked - {p.name for p in project.people}, 0.8) for role in unused)
        hint = next((f" {own}" for own in hints if own.endswith("?")), "")
        yield f"no activity asks for the role{'s' * (len(unused) > 1)} {listing(unused)}.{hint}"
    # Once a project is under way, some people have done their part.
    if schedule is not None and all(state_of(own) == PLANNED for own in project.activities):
        busy = {shift.person for entry in schedule for shift in entry.people}
        if idle := [person.name for person in project.people if person.name not in busy]:
            yield f"{listing(idle)} get{'s' * (len(idle) == 1)} no work in this schedule."
