"""An old plan in the terms of the project as it is now: its periods, and its started work."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta

from splitplan.common.checks import shown
from splitplan.common.errors import InputError, listing, located
from splitplan.model import Activity, Calendar, Project
from splitplan.model.calendar import clock_times, counted_from, periods_until
from splitplan.model.progress import PLANNED, STARTED, state_of
from splitplan.model.schedule import Assignment, Schedule
from splitplan.model.work_left import fixed_modes
from splitplan.reports.result import Result

from .identities import matched
from .warm_starts import ScheduleLike, schedule_in


def checked_baseline(project: Project, given: ScheduleLike) -> Schedule:
    """The old schedule in the project's periods, of which those before its start are negative."""
    with located("the baseline"):
        if isinstance(given, str):
            raise InputError(f"{shown(given)} is no schedule. A file is opened by read_result().")
        if isinstance(given, Result) and given.least_late is not None:
            given = given.least_late
        if (old := schedule_in(given)) is None:
            raise InputError("it is a result without a schedule.")
        if twice := [name for name, count in Counter(e.name for e in old).items() if count > 1]:
            raise InputError(f"it has {listing(twice)} more than once.")
        source = given.project if isinstance(given, Result) else None
        entries = matched(project, [entry for entry in old if entry.segments], source)
        names = {activity.name for activity in project.activities}
        if entries and names.isdisjoint(entry.name for entry in entries):
            raise InputError("it has none of the project's activities. Is it another project's?")
        days = [first for entry in entries for first, _ in entry.dates]
        if project.calendar is None or not days:
            return Schedule(entries)
        clock = _Clock(*counted_from(project.calendar, min(days)))
        return Schedule(map(clock.placed, entries))


class _Clock:
    """Finds the periods of dates. Holidays and the length of a period may have changed."""

    def __init__(self, calendar: Calendar, now: int) -> None:
        self._calendar, self._now = calendar, now

    def placed(self, entry: Assignment) -> Assignment:
        if len(entry.dates) != len(entry.segments):
            raise InputError(f'"{entry.name}" does not have one pair of dates for each segment.')
        times = entry.times if len(entry.times) == len(entry.dates) else [None] * len(entry.dates)
        segments = tuple(map(self._span, entry.segments, entry.dates, times))
        shifts = []
        for shift in entry.people:
            if shift.dates:
                start, end = self._span((shift.start, shift.end), shift.dates, shift.times)
                shifts.append(replace(shift, start=start, end=end))
        return replace(entry, segments=segments, people=tuple(shifts))

    def _span(
        self, old: tuple[int, int], days: tuple[date, date], times: tuple[datetime, datetime] | None
    ) -> tuple[int, int]:
        calendar = self._calendar
        if times and calendar.period_minutes:
            start, end = map(self._nearest, times)
        else:
            after = days[1] + timedelta(days[1] < date.max)
            start, end = calendar.period(days[0]), calendar.period(after)
        if old[0] == old[1]:  # A milestone is dated by the period before it, if there is one.
            start = end = end if old[0] else start
        return start - self._now, max(start, end) - self._now

    def _nearest(self, moment: datetime) -> int:
        """The time between two periods that is nearest to a moment."""
        before, after = periods_until(self._calendar, moment), self._calendar.period(moment)
        if before == after:
            return before
        start, end = clock_times(self._calendar, before)
        return before if moment - start <= end - moment else after


def with_started_work(project: Project, old: Schedule) -> Project:
    """Started activities have the old plan's mode and people, unless the project gives theirs."""
    if not project._has_progress:
        return project
    fixed, team = fixed_modes(project), {person.name for person in project.people}
    by_group: dict[str, int] = {}

    def continued(activity: Activity) -> Activity:
        if state_of(activity) != STARTED or activity.name not in old:
            return activity
        entry, mode = old[activity.name], fixed.get(activity.name)
        if mode is None and 0 <= entry.mode < len(project.modes_of(activity)):
            group = activity.mode_group
            mode = by_group.setdefault(group, entry.mode) if group else entry.mode
        crew = activity.started_by or tuple(name for name in _crew(entry) if name in team)
        return replace(activity, fixed_mode=mode, started_by=crew)

    return replace(project, activities=tuple(map(continued, project.activities)))


def _crew(entry: Assignment) -> list[str]:
    """Those who were last on it before period 0, and those who were to follow them."""
    last = max((min(0, own.end) for own in entry.people if own.start < 0), default=0)
    return [*dict.fromkeys(own.person for own in entry.people if own.end >= last)]


def overdue(project: Project, old: Schedule) -> Iterator[str]:
    """Warnings, if work that lies in the past shows no progress, or it is not known what does."""
    if project.calendar is not None and len(old) and not any(entry.dates for entry in old):
        yield "the baseline has no dates, so its period 0 is taken to be this plan's first day."
    names = [
        activity.name
        for activity in project.activities
        if activity.name in old and state_of(activity) == PLANNED
        if old[activity.name].start < min(0, old[activity.name].end)
    ]
    if names:
        yield (
            f"in the baseline {listing(names)} began before the first day. No progress is given, "
            "so all of that work is planned again."
        )
