"""What days off and part time rule out for good, and how far they stretch the horizon.

Absences end, but those recur for ever, so an activity may never find enough periods in a row.
That is decided on a cycle of ordinary weeks: with days off and part time, and with no absence or
holiday. Time outside the working hours is no period, so a run of open periods carries on into the
next day and week.
"""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import LIMITED, NEVER, UNSPLIT, Instance, per_activity
from splitplan.common import limits
from splitplan.common.compiler import Array
from splitplan.common.errors import listing
from splitplan.model import Calendar, Person, Project
from splitplan.model.absences import ordinary_weeks
from splitplan.model.calendar import PLAIN_CALENDAR, period_minutes_of, periods_a_week
from splitplan.model.people import is_ever_away, is_part_time

from .capacities import left_by_people
from .horizon import Slowdown
from .pools import Row


class _Openings(NamedTuple):
    """By mode: the periods of a cycle that have the people for it, and the most in a row."""

    count_in_cycle: Array
    #: NEVER if all have.
    run: Array


def has_absences(project: Project) -> bool:
    return any(map(is_ever_away, project.people))


def _recurs(person: Person) -> bool:
    return bool(person.days_off) or is_part_time(person)


def cycle_length(project: Project) -> int:
    """The periods after which everybody's ordinary weeks repeat."""
    own = {len(ordinary_weeks(project.calendar, p)) for p in project.people if is_part_time(p)}
    return math.lcm(periods_a_week(project.calendar or PLAIN_CALENDAR), *own)


def ordinary_presence(project: Project, person: Person, cycle: int) -> bytes:
    weeks = ordinary_weeks(project.calendar, person)
    return weeks * (cycle // len(weeks))


def _openings(project: Project, rows: Sequence[Row], instance: Instance) -> _Openings:
    cycle = cycle_length(project)
    capacity = left_by_people(project, rows, cycle, lambda p: ordinary_presence(project, p, cycle))
    # Few periods differ in who is there, and few modes in when they can work.
    kinds, kind_of = np.unique(capacity.T, axis=0, return_inverse=True)
    fits = np.stack([(instance.demand <= levels).all(axis=1) for levels in kinds], axis=1)
    ways, way_of = np.unique(fits, axis=0, return_inverse=True)
    is_open = ways[:, kind_of.ravel()]
    run = np.where(is_open.all(axis=1), NEVER, _longest_run(is_open))
    return _Openings(is_open.sum(axis=1)[way_of.ravel()], run[way_of.ravel()])


def fits_ordinary_weeks(project: Project, rows: Sequence[Row], instance: Instance) -> Array:
    """For each mode: whether ordinary weeks have enough open periods in a row for its rules."""
    return _fits(instance, _openings(project, rows, instance).run)


def _fits(instance: Instance, run: Array) -> Array:
    duration, rules = instance.modes["duration"], instance.activities[instance.modes["activity"]]
    splits_at_will = (rules["policy"] != UNSPLIT) & (rules["policy"] != LIMITED)
    return (
        (duration <= run) | (splits_at_will & (run > 0)) | _fits_in_segments(duration, rules, run)
    )


def _longest_run(is_open: Array) -> Array:
    """For each line, the most open periods in a row. Two cycles show those that cross the end."""
    twice = np.hstack([is_open, is_open])
    places = np.arange(twice.shape[1])
    return (places - np.maximum.accumulate(np.where(twice, -1, places), axis=1)).max(
        axis=1, initial=0
    )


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


def could_ever_run(project: Project, rows: Sequence[Row], instance: Instance) -> Array:
    """For each mode: False only if it provably never has the periods that it needs.

    A holiday on a day off joins the days around it into a longer run. So with holidays, only a
    mode with no open period at all is ruled out.
    """
    calendar = project.calendar or PLAIN_CALENDAR
    if calendar.holidays or calendar.country:
        return _openings(project, rows, instance).run > 0
    return fits_ordinary_weeks(project, rows, instance)


def obstacle(project: Project, rows: Sequence[Row], instance: Instance, index: int) -> str:
    """Why ordinary weeks have no room for an activity."""
    activity, own = project.activities[index], instance.modes["activity"] == index
    used = {name for mode in project.modes_of(activity) for name, k in mode.demands.items() if k}
    absent = [p for p in project.people if _recurs(p) and used & {p.name, *p.roles}]
    roles = sorted(used & {name for person in absent for name in (person.name, *person.roles)})
    habits = "working times" if any(map(is_part_time, absent)) else "days off"
    in_hours = period_minutes_of(project.calendar)
    if _openings(project, rows, instance).run[own].any():
        return (
            f'"{activity.name}" needs more {"periods" if in_hours else "working days"} in a row '
            f"than the {habits} of {listing(roles)} leave. Allow it to split more, or change the "
            f'{habits}. With the splitting "breaks" it pauses only while they are away.'
        )
    assumed = " Part time is spread over the week by rule, unless days off say when it is."
    assumed *= any(person.fte < 1 or person.hours_per_day for person in absent)
    who = f'enough of "{roles[0]}" are' if len(roles) == 1 else f"{listing(roles)} are"
    return (
        f'"{activity.name}" cannot be done: {who} never at work '
        f"{'at the same time' if in_hours else 'on the same day'}. "
        f"Change their {habits}, or add a person or a mode.{assumed}"
    )


def slowdown_of(
    project: Project, rows: Sequence[Row], instance: Instance, counts_splits: bool
) -> Slowdown:
    """How much later than without people's absences the work may have to end.

    Absences only put off the beginning. With days off or part time, wait also for the last listed
    holiday and deadline, after which every week is ordinary. Each cycle then has a longest run of
    open periods, which holds a whole unsplit activity or a valid segment of a split one. So a cycle
    for each period of work is enough, plus one for each activity to wait for that run. A country's
    holidays never end, but take well under half of any weekday: double the time and add a year.

    Under a split budget, which `counts_splits` says, any work may need the runs that holidays make.
    """
    if not any(map(_recurs, project.people)):
        return Slowdown(regular_from=last_absence(project))
    calendar, cycle = project.calendar or PLAIN_CALENDAR, cycle_length(project)
    deadlines = instance.activities["deadline"][instance.activities["deadline"] < NEVER]
    begin = max(last_absence(project), _periods_through(calendar, calendar.holidays))
    begin = max(begin, int(deadlines.max(initial=0)))
    times, year = (2, 53 * periods_a_week(calendar)) if calendar.country else (1, 0)
    openings = _openings(project, rows, instance)
    has_early_work = counts_splits or not _fits(instance, openings.run).all()
    links = instance.incoming
    keeps_order = not (links["other_far"] | links["own_far"] | (links["lag"] < 0)).any()
    if cycle > 7 and not has_early_work and (keeps_order or not len(deadlines)):
        # That is far too much for a long cycle. Here whatever has not ended by the beginning can
        # be done anew, one by one, since nothing that has ended waits for it.
        return Slowdown(begin, times, times * _waiting(instance, openings, cycle) + year)
    extra = times * cycle * len(instance.activities) + year
    return Slowdown(begin, times * cycle, extra, has_early_work)


def _waiting(instance: Instance, openings: _Openings, cycle: int) -> int:
    """The most periods that the activities wait for their people in all, if done one by one."""
    duration, rules = instance.modes["duration"], instance.activities[instance.modes["activity"]]
    is_rigid = (rules["policy"] == UNSPLIT) | (rules["policy"] == LIMITED)
    later = np.maximum(openings.run - rules["restart"], 1)
    segments = 1 + -(-np.maximum(duration - openings.run, 0) // later)
    cycles = np.where(
        is_rigid, segments + 1, -(-duration // np.maximum(openings.count_in_cycle, 1))
    )
    return int(per_activity(instance, np.maximum, cycles * cycle * (openings.run < NEVER)).sum())


def last_absence(project: Project) -> int:
    """The period by which all absences have ended."""
    dates = [last for person in project.people for _, last in person.away]
    return _periods_through(project.calendar or PLAIN_CALENDAR, dates)


def _periods_through(calendar: Calendar, dates: Sequence[date]) -> int:
    if not dates:
        return 0
    if max(dates) - calendar.start > timedelta(limits.DATED_PERIODS):
        return limits.DATED_PERIODS
    on_that_day = periods_a_week(calendar) if calendar.period_minutes else 1
    return min(limits.DATED_PERIODS, calendar.period(max(dates)) + on_that_day)
