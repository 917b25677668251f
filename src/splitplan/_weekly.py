"""What weekly days off rule out for good, and how far they stretch the horizon."""

from datetime import date, timedelta

import numpy as np

from . import _limits as limits
from ._dates import Calendar
from ._errors import listing
from ._instance import LIMITED, NEVER, UNSPLIT, Array, Instance
from .model import Project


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
    """For each mode: whether ordinary weeks have enough days in a row for its rules."""
    is_open = open_days(project, instance)
    run = longest = np.zeros(len(is_open), np.int64)
    for day in np.hstack([is_open, is_open]).T:
        run = (run + 1) * day
        longest = np.maximum(longest, run)
    duration, rules = instance.modes["duration"], instance.activities[instance.modes["activity"]]
    # Under limits: in the fewest segments, of which all but the first lose their restart.
    later = longest - rules["restart"]
    pieces = 1 - (longest - duration) // np.maximum(later, 1)
    chunk = rules["min_chunk"]
    in_pieces = (later >= chunk) & (pieces <= rules["max_pieces"]) & (pieces * chunk <= duration)
    anyhow = (longest > 0) & (rules["policy"] != UNSPLIT) & (rules["policy"] != LIMITED)
    return is_open.all(axis=1) | (duration <= longest) | anyhow | in_pieces


def could_ever_run(project: Project, instance: Instance) -> Array:
    """A holiday on a day off joins the days around it, which can make room for a longer run."""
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


def dated_horizon(project: Project, instance: Instance, plain: int) -> int:
    """A valid horizon, given the one that ignores people's absences.

    Once the last absence, listed holiday and deadline have passed, each period of work waits
    for less than a week. A country's holidays take well under half of any weekday.
    """
    calendar = project.calendar
    assert calendar is not None
    dates = [last for person in project.people for _, last in person.away]
    if not any(person.days_off for person in project.people):
        return _periods_through(calendar, dates) + plain
    deadlines = instance.activities["deadline"]
    begin = _periods_through(calendar, [*dates, *calendar.holidays])
    begin = max(begin, int(deadlines[deadlines < NEVER].max(initial=0)))
    weeks = plain + len(instance.activities)
    return begin + len(calendar.week) * (2 * weeks + 53 if calendar.country else weeks)


def _periods_through(calendar: Calendar, dates: list[date]) -> int:
    if not dates:
        return 0
    if max(dates) - calendar.start > timedelta(limits.WORKING_DAYS):
        return limits.WORKING_DAYS
    return calendar.period(max(dates)) + 1
