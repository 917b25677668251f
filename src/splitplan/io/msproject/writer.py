"""Writes a levelled plan as MS Project XML.

A constraint holds each task's start. Its splits and handovers are in the daily work of its
assignments, and its duration leaves the pauses out.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import count
from typing import NamedTuple
from xml.etree import ElementTree

from splitplan.common import limits
from splitplan.common.errors import InputError, listing
from splitplan.model import Activity, Person, Project
from splitplan.model.calendar import working_hours
from splitplan.model.hours import minutes_of
from splitplan.model.people import is_ever_away
from splitplan.model.progress import DONE, INACTIVE, PLANNED, state_of
from splitplan.model.result import ResultData
from splitplan.model.schedule import Schedule

from ..constraints import Constraint
from ..notes import give_notes
from . import uids
from .markup import add, add_calendar, clock, duration, fill
from .tasks import LINK_TYPES
from .timeline import Timeline
from .written_resources import PROJECT_CALENDAR, WrittenResources
from .written_work import Work, add_assignment, loads_of, work_of

_NAMESPACE = "http://schemas.microsoft.com/project"
#: That of Project 2010, the first with inactive tasks; and the formats of hours and days.
_VERSION, _HOURS, _DAYS = 14, 5, 7
#: Holidays are written for this long after the end.
_BEYOND = timedelta(366)


def check_dated(project: Project | None) -> None:
    if project is None:
        raise InputError(
            "MS Project XML needs the result's project, which a result from a file lacks. Give it "
            "one, with dataclasses.replace(result, project=project)."
        )
    if project.calendar is None:
        raise InputError(
            "MS Project XML needs dates. Give the first day, as in --start 2027-01-04."
        )


def plan_file(result: ResultData) -> bytes:
    """Of a late plan, with the deadlines that it misses."""
    check_dated(result.project)
    plan = result.least_late or result
    if result.project is None or plan.schedule is None:
        raise InputError("there is no schedule to write.")
    writer = _Writer(result.project, plan.schedule)
    give_notes([*writer.notes()])
    root = writer.root
    ElementTree.indent(root, "\t")
    return ElementTree.tostring(root, "UTF-8", xml_declaration=True) + b"\n"


class _Row(NamedTuple):
    """A summary has its path and all the activities below it; a task has its one activity."""

    number: str
    path: tuple[str, ...] | None
    activities: Sequence[Activity]


def _rows(activities: Sequence[Activity], depth: int = 0, above: str = "") -> Iterator[_Row]:
    """In the user's order, with each group where its first activity is."""
    parts: dict[str | int, list[Activity]] = {}
    for place, own in enumerate(activities):
        parts.setdefault(own.group[depth] if own.group[depth:] else place, []).append(own)
    for number, (key, members) in enumerate(parts.items(), 1):
        path = members[0].group[: depth + 1] if isinstance(key, str) else None
        yield _Row(f"{above}{number}", path, members)
        if path:
            yield from _rows(members, depth + 1, f"{above}{number}.")


class _Writer:
    def __init__(self, project: Project, schedule: Schedule) -> None:
        calendar = project.calendar
        assert calendar is not None
        self._project, self._entries = project, {own.name: own for own in schedule}
        self._works = {a.name: work_of(a, self._entries.get(a.name)) for a in project.activities}
        first = min([0, *(own.start - 1 for own in self._works.values() if own.start < 0)])
        self._timeline = timeline = Timeline(calendar, first - project._has_progress)
        week = working_hours(calendar)
        self._period = calendar.period_minutes or max(map(minutes_of, week))
        self._format = _HOURS if calendar.period_minutes else _DAYS
        start, finish = timeline.start(first + (first < 0)), timeline.span(0, schedule.makespan)[1]
        usual, is_under_way = (
            max(week, key=minutes_of),
            any(state_of(a) not in (PLANNED, INACTIVE) for a in project.activities),
        )
        self.root = fill(
            ElementTree.Element("Project", xmlns=_NAMESPACE),
            SaveVersion=_VERSION,
            Title=project.name or None,
            ScheduleFromStart=True,
            StartDate=start,
            FinishDate=finish,
            CalendarUID=PROJECT_CALENDAR,
            DefaultStartTime=clock(usual[0][0]),
            DefaultFinishTime=clock(usual[-1][1]),
            MinutesPerDay=minutes_of(usual),
            MinutesPerWeek=sum(map(minutes_of, week)),
            DaysPerMonth=4 * len(calendar.week),
            DurationFormat=self._format,
            StatusDate=timeline.finish(0) if is_under_way else None,
        )
        calendars, self._tasks, resources, self._assignments = (
            add(self.root, tag) for tag in ("Calendars", "Tasks", "Resources", "Assignments")
        )
        holidays = {*timeline.holidays(start.date(), finish.date() + _BEYOND), *calendar.holidays}
        add_calendar(
            calendars,
            PROJECT_CALENDAR,
            "Standard",
            -1,
            dict(enumerate(week)),
            [(d, d) for d in holidays],
        )
        self._resources = WrittenResources(
            project, timeline, schedule.makespan, calendars, resources
        )
        self._assignment_uids = uids.Uids(project.uids, "assignment", least=0)
        self._absent = {own.name for own in project.people if is_ever_away(own)}
        self._doubled: list[str] = []
        self._add_tasks()

    def notes(self) -> Iterator[str]:
        """On what the file cannot say."""
        if self._doubled:
            yield (
                "MS Project has one link between two tasks, so only the first of several is "
                f"written, for {listing(self._doubled)}."
            )
        if names := [own.name for own in self._project.people if self._is_thinned_out(own)]:
            yield (
                f"the part time of {listing(names)} is in the dates and splits of their work, but "
                "not in their calendars. Planning again from the file would lose it."
            )

    def _is_thinned_out(self, person: Person) -> bool:
        """Whether they work less than the days and hours that their written calendar has."""
        calendar = self._project.calendar
        assert calendar is not None
        has_hours = person.hours_per_day or (person.hours and not calendar.period_minutes)
        return person.fte < 1 or bool(has_hours)

    def _add_tasks(self) -> None:
        rows, own = (
            [*_rows(self._project.activities)],
            uids.Uids(self._project.uids, "task", "group"),
        )
        keys = [
            uids.group(row.path) if row.path else uids.task(row.activities[0].name) for row in rows
        ]
        self._uids = {key: own.take(key) for key in keys}
        for number, row, key in zip(count(1), rows, keys):
            name = row.path[-1] if row.path else row.activities[0].name
            if key in self._project.uids:  # Tasks of one name were told apart when they were read.
                mark = r"\d+" if row.path else re.escape(row.activities[0].id or "")
                name = re.sub(rf" \({mark}\)$", "", name)
            is_active = any(state_of(own) != INACTIVE for own in row.activities)
            task = add(
                self._tasks,
                "Task",
                UID=self._uids[key],
                ID=number,
                Name=name,
                Active=is_active,
                Manual=False,
                Type=0,
                IsNull=False,
                OutlineNumber=row.number,
                OutlineLevel=1 + row.number.count("."),
            )
            if row.path:
                self._fill_summary(
                    task, [a for a in row.activities if (state_of(a) != INACTIVE) == is_active]
                )
            else:
                self._fill_task(task, self._uids[key], row.activities[0])

    def _fill_summary(self, task: ElementTree.Element, members: list[Activity]) -> None:
        works = [self._works[own.name] for own in members]
        spans = [self._timeline.span(own.start, own.end) for own in works]
        minutes = self._timeline.between(
            min(own.start for own in works), max(own.end for own in works)
        )
        times = {"Start": min(own[0] for own in spans), "Finish": max(own[1] for own in spans)}
        fill(task, **times, Duration=duration(minutes), DurationFormat=self._format, Summary=True)

    def _fill_task(self, task: ElementTree.Element, uid: int, activity: Activity) -> None:
        timeline, work, state = self._timeline, self._works[activity.name], state_of(activity)
        start, finish = timeline.span(work.start, work.end)
        held = activity.fixed_start if self._project.uids else None
        if 0 < work.start == work.end in (activity.release, held):
            start = finish = timeline.start(work.start)  # It waits for that morning.
        minutes, done = (
            sum(timeline.minutes(t) for t in work.periods if t < 0 or is_all)
            for is_all in (True, False)
        )
        effort, effort_done = self._add_assignments(uid, activity, work)
        has_begun, is_paused = state not in (PLANNED, INACTIVE), 0 < done < minutes
        kind = (
            Constraint.START_NO_EARLIER_THAN
            if activity.fixed_start is None
            else Constraint.MUST_START_ON
        )
        # A pause in somebody's time off is a split only if their calendar does not hide it.
        entry = self._entries.get(activity.name)
        shows_leave = bool(
            entry and entry.splits and any(s.person in self._absent for s in entry.people)
        )
        fill(
            task,
            Start=start,
            Finish=finish,
            Duration=duration(minutes),
            DurationFormat=self._format,
            Work=duration(effort),
            Stop=timeline.finish(1 + max(t for t in work.periods if t < 0)) if is_paused else None,
            Resume=timeline.start(min(t for t in work.periods if t >= 0)) if is_paused else None,
            EffortDriven=False,
            Estimated=False,
            Milestone=not minutes,
            Summary=False,
            PercentComplete=100 if state == DONE else min(99, round(100 * done / (minutes or 1))),
            ActualStart=start if has_begun and (done or state == DONE) else None,
            ActualFinish=finish if state == DONE else None,
            ActualDuration=duration(done),
            ActualWork=duration(effort_done),
            RemainingDuration=duration(minutes - done),
            RemainingWork=duration(effort - effort_done),
            ConstraintType=kind.value,
            CalendarUID=PROJECT_CALENDAR if shows_leave else -1,
            ConstraintDate=start,
            Deadline=self._deadline(activity),
            LevelingCanSplit=self._project.splitting_of(activity) in ("free", "parallel"),
            IgnoreResourceCalendar=shows_leave,
        )
        links = {own.activity: own for own in activity.predecessors[::-1]}
        self._doubled += [activity.name] * (len(links) < len(activity.predecessors))
        for link in [*links.values()][::-1]:
            add(
                task,
                "PredecessorLink",
                PredecessorUID=self._uids[uids.task(link.activity)],
                Type=LINK_TYPES.index(link.type),
                CrossProject=False,
                LinkLag=10 * self._period * link.lag,
                LagFormat=self._format,
            )

    def _deadline(self, activity: Activity) -> datetime | None:
        is_dated = activity.deadline is not None and activity.deadline < limits.DATED_PERIODS // 2
        return self._timeline.finish(activity.deadline or 0) if is_dated else None

    def _add_assignments(self, uid: int, activity: Activity, work: Work) -> tuple[float, float]:
        """Returns the minutes of work in all, and of those done."""
        entry, total, done = self._entries.get(activity.name), 0.0, 0.0
        for resource, loads in loads_of(
            self._project, activity, entry, work, self._resources
        ).items():
            keys = self._assignment_uids.take(uids.assignment(uid, resource)), uid, resource
            own = add_assignment(
                self._assignments, keys, loads, work, self._timeline, state_of(activity) == DONE
            )
            total, done = total + own[0], done + own[1]
        return total, done
