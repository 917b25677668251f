"""What weekly days off rule out for good, and how far they stretch the horizon.

Absences end, but days off recur for ever, so an activity may never find enough days in a row.
That is decided on an ordinary week: one with the days off, and with no absence or holiday. Days
outside the working week are no periods, so a run of open days carries on into the next week.
"""

from datetime import date, timedelta

import numpy as np

from splitplan.arrays.instance import LIMITED, NEVER, UNSPLIT, Instance
from splitplan.common import limits
from splitplan.common.compiler import Array
from splitplan.common.errors import listing
from splitplan.model import Calendar, Project
from splitplan.model.absences import has_absences

from .horizon import Slowdown


def open_days(project: Project, instance: Instance) -> Array:
    """[mode, day of the working week]: whether an ordinary week has the people for it."""
    assert project.calendar is not None
    week = project.calendar.week
    names = [resource.name for resource in project.resources if resource.renewable]
    capacity = np.tile(instance.full, (len(week), 1))
    for person in project.people:
        capacity[[day in person.days_off for day in week], names.index(person.role)] -= 1
    return np.stack([(instance.demand <= levels).all(axis=1) for levels in capacity], axis=1)


def fits_ordinary_weeks(project: Project, instance: Instance) -> Array:
    """For each mode: whether ordinary weeks have enough open days in a row for its rules."""
    is_open = open_days(project, instance)
    run = _longest_run(is_open)
    duration, rules = instance.modes["duration"], instance.activities[instance.modes["activity"]]
    splits_at_will = (rules["policy"] != UNSPLIT) & (rules["policy"] != LIMITED)
    return (
        is_open.all(axis=1)
        | (duration <= run)
        | (splits_at_will & (run > 0))
        | _fits_in_segments(duration, rules, run)
    )


def _longest_run(is_open: Array) -> Array:
    """For each mode, the most open days in a row. Two weeks show those that cross a weekend."""
    run = longest = np.zeros(len(is_open), np.int64)
    for day in np.hstack([is_open, is_open]).T:
        run = (run + 1) * day
        longest = np.maximum(longest, run)
    return longest


def _fits_in_segments(duration: Array, rules: Array, run: Array) -> Array:
    """Whether segments of at most `run` periods can keep max_splits, min_chunk and restart.

    The first segment does up to `run` periods of work, and each later one `run - restart`. The
    fewest segments that reach the duration are the best case for both other rules. With a run of
    4, a restart of 1 and a duration of 9, that is 3 segments, so min_chunk may be up to 3.
    """
    later = run - rules["restart"]
    segments = 1 + -(-(duration - run) // np.maximum(later, 1))
    chunk = rules["min_chunk"]
    return (later >= chunk) & (segments <= rules["max_segments"]) & (segments * chunk <= duration)


def could_ever_run(project: Project, instance: Instance) -> Array:
    """For each mode: False only if it provably never has the days that it needs.

    A holiday on a day off joins the days around it into a longer run. So with holidays, only a
    mode with no open day at all is ruled out.
    """
    calendar = project.calendar
    assert calendar is not None
    if calendar.holidays or calendar.country:
        return open_days(project, instance).sum(axis=1) > 0
    return fits_ordinary_weeks(project, instance)


def obstacle(project: Project, instance: Instance, index: int) -> str:
    """Why ordinary weeks have no room for an activity."""
    activity, own = project.activities[index], instance.modes["activity"] == index
    absent = {person.role for person in project.people if person.days_off}
    used = {name for mode in project.modes_of(activity) for name, k in mode.demands.items() if k}
    roles = sorted(used & absent)
    if open_days(project, instance)[own].any():
        return (
            f'"{activity.name}" needs more working days in a row than the days off of '
            f"{listing(roles)} leave. Allow it to split more, or change the days off."
        )
    who = f'enough of "{roles[0]}" are' if len(roles) == 1 else f"{listing(roles)} are"
    return (
        f'"{activity.name}" cannot be done: {who} never at work on the same day. '
        "Change their days off, or add a person or a mode."
    )


def slowdown_of(project: Project, instance: Instance) -> Slowdown:
    """How much later than without people's absences the work may have to end.

    Absences only put off the beginning. With days off, wait also for the last listed holiday and
    deadline, after which every week is ordinary. Each week then has a longest run of open days,
    which holds a whole unsplit activity or a valid segment of a split one. So a week for each
    period of work is enough, plus one for each activity to wait for that run. A country's holidays
    never end, but take well under half of any weekday: double the weeks and add a year.
    """
    calendar = project.calendar
    if calendar is None or not has_absences(project):
        return Slowdown()
    dates = [last for person in project.people for _, last in person.away]
    if not any(person.days_off for person in project.people):
        return Slowdown(regular_from=_periods_through(calendar, dates))
    deadlines, week = instance.activities["deadline"], len(calendar.week)
    begin = _periods_through(calendar, [*dates, *calendar.holidays])
    factor, year = (2 * week, 53 * week) if calendar.country else (week, 0)
    return Slowdown(
        regular_from=max(begin, int(deadlines[deadlines < NEVER].max(initial=0))),
        factor=factor,
        extra=factor * len(instance.activities) + year,
        has_early_work=not fits_ordinary_weeks(project, instance).all(),
    )


def _periods_through(calendar: Calendar, dates: list[date]) -> int:
    if not dates:
        return 0
    if max(dates) - calendar.start > timedelta(limits.WORKING_DAYS):
        return limits.WORKING_DAYS
    return calendar.period(max(dates)) + 1
