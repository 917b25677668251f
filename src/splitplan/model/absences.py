"""Turns people's absences into periods. Days off recur for ever, so that needs an end."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import groupby

from .calendar import WEEKDAYS
from .people import Person
from .project import Project
from .resources import Resource, Vacation


def has_absences(project: Project) -> bool:
    return any(person.away or person.days_off for person in project.people)


def presence(project: Project, person: Person, until: int) -> list[bool]:
    """For each period before `until`, whether the person is at work."""
    if project.calendar is None or not (person.away or person.days_off):
        return [True] * until
    days = project.calendar.days(until)
    present = [WEEKDAYS[day.weekday()] not in person.days_off for day in days]
    for first, last in person.away:
        begin, end = bisect_left(days, first), bisect_right(days, last)
        present[begin:end] = [False] * (end - begin)
    return present


def stretches_away(project: Project, person: Person, until: int) -> list[tuple[int, int]]:
    """The [start, end) of each stretch before `until` in which the person is not at work."""
    stretches, start = [], 0
    for present, run in groupby(presence(project, person, until)):
        end = start + len(list(run))
        if not present:
            stretches.append((start, end))
        start = end
    return stretches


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
