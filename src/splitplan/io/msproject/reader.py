"""Reads MS Project XML as a project. What cannot be modelled is named in a warning."""

from collections import Counter
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path

from splitplan.common.errors import InputError, located
from splitplan.model import Activity, Calendar, Project
from splitplan.model.calendar import as_day
from splitplan.model.hours import length_text

from ..calendars import Amendments
from ..notes import contents, give_notes, report
from ..recognition import Format
from ..tables.lengths import AUTO, Lengths, period_minutes
from ..tables.settings import Settings
from . import uids
from .activities import ActivityMaker, assignments_by_task
from .calendars import Calendars, Times, WorkingDays, calendar_of, odd_days
from .document import Node
from .remarks import Remarks
from .resources import Resources
from .sources import plan_in
from .stored_dates import differing
from .tasks import Task, tasks_of, ties_of

_NOT_LEVELLED = 1000


def read_plan(
    path: Path, name: str, data: bytes, kind: Format, amendments: Amendments, settings: Settings
) -> Project:
    with located(str(path)):
        remarks = Remarks()
        root = plan_in(data, path.suffix, kind, settings.sheet, remarks)
        reader = _Reader(root, amendments, settings, remarks)
        project = reader.project(" ".join(root.text("Title").split()) or name)
    assert project.calendar is not None
    minutes = project.calendar.period_minutes
    period = length_text(minutes) if minutes else "a day"
    report(
        str(path), [f"{contents(project)}; from {project.calendar.start}, in periods of {period}"]
    )
    give_notes(reader.lengths.notes(str(path)) + remarks.notes(str(path)))
    return project


def _reached(task: Task, days: WorkingDays) -> datetime | None:
    """How far the work on it has come. Some programs give just a percentage."""
    with located(task.place):
        node, percent = task.node, task.node.number("PercentComplete")
        start, *ends = map(node.moment, ("ActualStart", "Stop", "ActualFinish"))
        start = start or task.start
        if not any(ends) and percent >= 100:
            ends = [task.finish]
        elif not any(ends) and start and percent > 0:
            day = days.after(start.date(), percent / 100 * (node.minutes("Duration") or 0))
            ends = [datetime.combine(day, time())] if day else []
        return max(filter(None, [start, *ends]), default=None)


class _Reader:
    def __init__(
        self, root: Node, amendments: Amendments, settings: Settings, remarks: Remarks
    ) -> None:
        self._root, self._settings, self.remarks = root, settings, remarks
        self._tasks = tasks_of(root)
        self._ties, self._assigned = ties_of(self._tasks, self.remarks), assignments_by_task(root)
        self._is_moved = amendments.start is not None
        self._now = (
            datetime.combine(as_day(amendments.start, "the start"), time())
            if amendments.start
            else self._own_start()
        )
        calendars = Calendars(root, self._now.date())
        times = self._main_times(calendars, remarks)
        day = self._now.date()
        if (
            all(end <= 60 * self._now.hour + self._now.minute for _, end in times.on(day))
            and not self._is_moved
        ):
            day = calendar_of(times, day + timedelta(1)).days(1)[0]
        calendar = amendments.applied(calendar_of(times, day))
        assert calendar is not None
        self._calendar: Calendar = calendar
        last = max([self._now, *(own.finish for own in self._tasks if own.finish)]).date()
        span = calendar.start, max(calendar.start, last) + (last - calendar.start) + timedelta(30)
        if odd := odd_days(times, *span):
            self.remarks.add(
                "other hours on single days are not modelled, so these are as usual", *odd
            )
        self._resources = Resources(root, calendars, times, span, self.remarks)
        self.lengths = Lengths(calendar, None, is_auto=True)
        self._look_over_tasks()

    def _own_start(self) -> datetime:
        """The project's start; or once it is under way, the status date or else the last actual."""
        starts = [own.start for own in self._tasks if own.start]
        if (start := self._root.moment("StartDate") or min(starts, default=None)) is None:
            raise InputError("it has no start date. Give one, as in --start 2027-01-04.")
        begun = []
        for task in self._ties:
            with located(task.place):
                begun += [task] * bool(
                    task.node.number("PercentComplete") or task.node.moment("ActualStart")
                )
        if not begun:
            return start
        now, source = self._root.moment("StatusDate"), "its status date"
        if now is None:
            first = min([start, *starts]).date()
            days = WorkingDays(self._main_times(Calendars(self._root, first), Remarks()), first)
            now, source = max(_reached(own, days) or start for own in begun), "its last actual date"
        self.remarks.add(
            f"the project is under way, and the rest is planned from {source}, {now:%Y-%m-%d %H:%M}"
            ". For another first day, give --start"
        )
        return now

    def _main_times(self, calendars: Calendars, remarks: Remarks) -> Times:
        """Those of the calendar that most tasks have. Primavera gives each task its own."""
        default, used = self._root.integer("CalendarUID", 1), {}
        for task in self._ties:
            with located(task.place):
                uid = task.node.integer("CalendarUID", -1)
            used[task] = uid if uid in calendars else default
        (main, _), *_ = Counter(used.values() or [default]).most_common(1)
        times = calendars.times(main)
        for task in (own for own, uid in used.items() if calendars.times(uid) != times):
            task.has_other_hours = True
            remarks.add(
                "these have calendars of their own, and are planned in the main one", task.name
            )
        return times

    def _look_over_tasks(self) -> None:
        if not self._root.flag("ScheduleFromStart", True):
            self.remarks.add("it is scheduled back from its finish, but is planned from its start")
        for task in self._tasks:
            with located(task.place):
                held = (own.integer("ResourceUID", -1) for own in self._assigned.get(task.uid, ()))
                crews = [*filter(None, map(self._resources.crews.get, held))]
                task.has_other_hours |= any(own.works_outside for own in crews)
                if task.members and crews:
                    self.remarks.add("the resources of summaries are not held, of", task.name)
                if not task.members and task.node.number("Priority") == _NOT_LEVELLED:
                    self.remarks.add('priority 1000, "Do not level", does not hold', task.name)
                if not task.members and (
                    task.node.flag("IsSubproject") or task.node.flag("ExternalTask")
                ):
                    self.remarks.add(
                        "these lie in other files, and count as one task each", task.name
                    )

    def _activities(self, calendar: Calendar, remarks: Remarks) -> list[Activity]:
        maker = ActivityMaker(calendar, self._now, self.lengths, self._resources, remarks)
        return [
            maker.activity(task, ties, self._assigned.get(task.uid, []), self._settings.keep_starts)
            for task, ties in self._ties.items()
        ]

    def project(self, name: str) -> Project:
        period = self._settings.period or AUTO
        if period == AUTO:  # A first reading shows which lengths there are.
            total = sum(
                own.modes[0].duration for own in self._activities(self._calendar, Remarks())
            )
            minutes = self.lengths.best_period(self._resources.people, total)
        else:
            minutes = period_minutes(period, self._calendar)
        calendar = replace(self._calendar, period_minutes=minutes)
        self.lengths = Lengths(self._calendar, minutes, is_auto=period == AUTO)
        activities = self._activities(calendar, self.remarks)
        project = Project(
            activities,
            name=name,
            calendar=calendar,
            people=self._resources.people,
            uids=self._uids(),
        )
        working = {task.name: task for task in self._ties}
        if not self._is_moved and (moved := [*differing(project, working)]):
            is_cure = not self._settings.keep_starts and not all(
                self._ties[working[own]] for own in moved
            )
            cure = " --keep-starts keeps the starts of those with no link." * is_cure
            self.remarks.add(
                "some tasks get other dates than the file has, even before they are levelled. It "
                f"may have delayed or split them, or another warning has the cause.{cure} They are",
                *moved,
            )
        return project

    def _uids(self) -> dict[str, int]:
        crews = self._resources.crews
        found = {uids.resource(crew.name): uid for uid, crew in crews.items()}
        for task in self._tasks:
            path = [own.name for own in (*task.ancestors, task)]
            found[uids.group(path) if task.members else uids.task(task.name)] = task.uid
            for node in self._assigned.get(task.uid, ()):
                key = uids.assignment(task.uid, node.integer("ResourceUID", -1))
                found |= {key: node.integer("UID")} if node.text("UID") else {}
        return found
