"""Turns people's absences into periods. Days off recur for ever, so that needs an end."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import replace
from datetime import date
from functools import lru_cache

from .calendar import WEEKDAYS, Calendar
from .people import Person
from .project import Project
from .resources import Resource, Vacation


def has_absences(project: Project) -> bool:
    return any(person.away or person.days_off for person in project.people)


def presence(project: Project, person: Person, until: int) -> bytearray:
    """For each period before `until`: 1 if the person is at work, and else 0."""
    if project.calendar is None or not (person.away or person.days_off):
        return bytearray([1]) * until
    days = project.calendar.days(until)
    works_on = bytes(name not in person.days_off for name in WEEKDAYS).ljust(256)
    present = _weekdays(project.calendar, until).translate(works_on)
    for first, last in person.away:
        begin, end = bisect_left(days, first), bisect_right(days, last)
        present[begin:end] = bytes(end - begin)
    return present


@lru_cache(maxsize=4)
def _weekdays(calendar: Calendar, until: int) -> bytearray:
    return bytearray(map(date.weekday, calendar.days(until)))


def stretches_away(project: Project, person: Person, until: int) -> list[tuple[int, int]]:
    """The [start, end) of each stretch before `until` in which the person is not at work."""
    return [run.span() for run in re.finditer(rb"\x00+", presence(project, person, until))]


def renewables_until(project: Project, until: int) -> list[Resource]:
    """The renewable resources, each role with its people's absences before `until` as vacations."""
    vacations: dict[str, list[Vacation]] = {}
    for person in project.people:
        for start, end in stretches_away(project, person, until):
            vacations.setdefault(person.role, []).append(Vacation(start, end, 1))
    return [
        replace(resource, vacations=tuple(vacations[resource.name]))
        if resource.name in vacations
        else resource
        for resource in project.resources
        if resource.renewable
    ]
