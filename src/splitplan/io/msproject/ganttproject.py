"""A GanttProject file as the elements of MS Project XML that say the same.

MPXJ reads this format too, but drops vacations, yearly holidays and the links within summaries.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import Element

from splitplan.common import limits
from splitplan.common.checks import shown
from splitplan.common.errors import InputError, located
from splitplan.model.hours import minutes_of
from splitplan.model.weekdays import WEEKDAYS

from ..constraints import Constraint
from .calendars import STANDARD, Times, WorkingDays
from .document import Node
from .markup import add, add_calendar, day_limits, duration, fill
from .remarks import Remarks
from .tasks import LINK_TYPES

#: By a link's `type`, from 1.
_TYPES = ("SS", "FS", "FF", "SF")
#: It knows only whole days, which are given these hours.
_HOURS = STANDARD.week[0]
_MORNING, _EVENING, _DAY = time(8), time(17), minutes_of(_HOURS)
_CALENDAR = 1
_YEARS = 30


def translated(source: Element, remarks: Remarks) -> Element:
    """Its IDs count from 0, and so a UID is one more."""
    if source.tag != "project" or source.find("tasks") is None:
        raise InputError(f"this is XML, but not GanttProject's: <{source.tag[:50]}> has no tasks.")
    tasks = [*_outline(source.iterfind("tasks/task"), 1)]
    starts = []
    for task, _ in tasks:
        with located(_place(task)):
            starts.append(_day(task, "start"))
    if not starts:
        raise InputError("it has no task.")
    root = fill(
        Element("Project"),
        Title=source.get("name"),
        StartDate=datetime.combine(min(starts), _MORNING),
        CalendarUID=_CALENDAR,
    )
    calendars, times = add(root, "Calendars"), _times(source, min(starts).year)
    _add_main_calendar(calendars, times)
    _add_tasks(add(root, "Tasks"), tasks, WorkingDays(times, min(starts)), remarks)
    _add_resources(source, add(root, "Resources"), calendars)
    assignments = add(root, "Assignments")
    for count, own in enumerate(source.iterfind("allocations/allocation"), 1):
        with located(f"allocation {count}"):
            keys = {"TaskUID": _uid(own, "task-id"), "ResourceUID": _uid(own, "resource-id")}
            units = float(_values(own).number("load", 100) / 100)
        add(assignments, "Assignment", UID=count, **keys, Units=units)
    return root


def _values(element: Element) -> Node:
    """Its attributes, to be checked as they are read."""
    return Node(fill(Element(element.tag), **element.attrib))


def _uid(element: Element, key: str = "id") -> int:
    return _values(element).integer(key, None, range(limits.TIME)) + 1


def _day(element: Element, key: str) -> date:
    if match := re.fullmatch(r"(19\d\d|2\d{3})-(\d\d?)-(\d\d?)", element.get(key, ""), re.ASCII):
        with suppress(ValueError):
            return date(*map(int, match.groups()))
    raise InputError(f'"{key}" must be a date such as 2027-01-04, not {shown(element.get(key))}.')


def _place(element: Element) -> str:
    return f'{element.tag} "{element.get("name", "")[:80]}"'


def _outline(tasks: Iterator[Element], level: int) -> Iterator[tuple[Element, int]]:
    for task in tasks:
        yield task, level
        yield from _outline(task.iterfind("task"), level + 1)


def _times(source: Element, year: int) -> Times:
    """In its week, 1 marks a day off. A date without a year recurs, and one with a year wins."""
    week = [*STANDARD.week]
    for own in source.iterfind("calendars//default-week"):
        week = [() if _values(own).flag(day.lower()) else _HOURS for day in WEEKDAYS]
    if any(_values(own).flag("value") for own in source.iterfind("calendars//only-show-weekends")):
        week = [_HOURS] * len(WEEKDAYS)
    kinds: dict[date, str] = {}
    for own in sorted(source.iterfind("calendars//date"), key=lambda own: bool(own.get("year"))):
        with located("a holiday"):
            values = _values(own)
            month = values.integer("month", None, range(1, 13))
            day = values.integer("date", None, range(1, 32))
            one = values.integer("year", 0, range(3000))
        for each in [one] if one else range(year, year + _YEARS + 1):
            with suppress(ValueError):  # Not every year has a 29 February.
                kinds[date(each, month, day)] = own.get("type") or "HOLIDAY"
    hours = {"HOLIDAY": (), "WORKING_DAY": _HOURS}
    return Times(tuple(week), {day: hours[own] for day, own in kinds.items() if own in hours})


def _add_main_calendar(calendars: Element, times: Times) -> None:
    add_calendar(calendars, _CALENDAR, "Standard", -1, dict(enumerate(times.week)), ())
    exceptions = add(calendars[0], "Exceptions")
    for day, spans in times.exceptions.items():
        since, until = day_limits(day, day)
        exception = add(exceptions, "Exception", DayWorking=bool(spans))
        add(exception, "TimePeriod", FromDate=since, ToDate=until)


def _add_tasks(
    parent: Element, tasks: list[tuple[Element, int]], days: WorkingDays, remarks: Remarks
) -> None:
    written = {}
    for number, (task, level) in enumerate(tasks, 1):
        with located(_place(task)):
            uid, name = _uid(task), task.get("name")
            written[uid] = add(parent, "Task", UID=uid, ID=number, Name=name, OutlineLevel=level)
            _fill_task(written[uid], task, days)
    # A task lists its successors.
    for task, link in ((own, link) for own, _ in tasks for link in own.iterfind("depend")):
        with located(f"{_place(task)}, a link"):
            values = _values(link)
            kind = _TYPES[values.integer("type", 2, range(1, 5)) - 1]
            lag = 10 * _DAY * values.integer("difference")
            if (after := written.get(_uid(link))) is None:
                name = task.get("name")
                remarks.add("links to tasks that are not in the file are left out, of", name)
                continue
        keys = {"PredecessorUID": _uid(task), "Type": LINK_TYPES.index(kind)}
        add(after, "PredecessorLink", **keys, LinkLag=lag)


def _fill_task(target: Element, task: Element, days: WorkingDays) -> None:
    values, first = _values(task), _day(task, "start")
    length = values.integer("duration", None, range(limits.DATED_PERIODS))
    minutes = 0 if values.flag("meeting") else _DAY * length  # That is a milestone.
    start = datetime.combine(first, _MORNING)
    last = days.after(first, minutes - 1) if minutes else None
    fill(
        target,
        Start=start,
        Finish=(last and datetime.combine(last, _EVENING)) if minutes else start,
        Duration=duration(minutes),
        PercentComplete=float(values.number("complete")),
        LevelingCanSplit=False,
    )
    # The date of an earliest start stays in the file when it is switched off.
    if values.integer("thirdDate-constraint") == 1 and task.get("thirdDate"):
        fill(
            target,
            ConstraintType=Constraint.START_NO_EARLIER_THAN.value,
            ConstraintDate=datetime.combine(_day(task, "thirdDate"), _MORNING),
        )


def _add_resources(source: Element, resources: Element, calendars: Element) -> None:
    away = defaultdict(list)
    for count, own in enumerate(source.iterfind("vacations/vacation"), 1):
        with located(f"vacation {count}"):
            first, back = _day(own, "start"), _day(own, "end")
            away[_uid(own, "resourceid")].append((first, max(first, back - timedelta(1))))
    for own in source.iterfind("resources/resource"):
        with located(_place(own)):
            uid, name = _uid(own), own.get("name", "")
        add_calendar(calendars, _CALENDAR + uid, name, _CALENDAR, {}, away[uid])
        add(resources, "Resource", UID=uid, Name=name, CalendarUID=_CALENDAR + uid)
