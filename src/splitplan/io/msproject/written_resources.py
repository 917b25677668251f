"""The resources of a file that is written, with their calendars."""

import re
from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element

from splitplan.common.text import distinct
from splitplan.model import Person, Project, Resource
from splitplan.model.absences import own_hours
from splitplan.model.calendar import working_hours
from splitplan.model.capacity import Capacity
from splitplan.model.weekdays import WEEKDAYS

from . import uids
from .markup import DAWN, DUSK, add, add_calendar, day_limits
from .timeline import Timeline

PROJECT_CALENDAR = 1
_DAY = timedelta(1)


class _Level(NamedTuple):
    """The units that there are from a day on."""

    first: date
    units: float


class WrittenResources:
    """Each person is a resource. Those who were read from one resource become that again."""

    def __init__(
        self, project: Project, timeline: Timeline, end: int, calendars: Element, resources: Element
    ) -> None:
        assert project.calendar is not None
        self._calendar, self._timeline, self._end = project.calendar, timeline, end
        self._calendars, self._resources = calendars, resources
        self._uids, self._names = uids.Uids(project.uids, "resource"), set[str]()
        #: By the name of a person, and of a resource that is no role.
        self.uid_of: dict[str, int] = {}
        crews: dict[str, list[Person]] = defaultdict(list)
        for person in project.people:
            role = person.roles[0]
            is_pooled = uids.resource(role) in project.uids and re.fullmatch(
                rf"{re.escape(role)} \d+.*", person.name
            )
            crews[role if is_pooled else person.name].append(person)
        for name, people in crews.items():
            self.uid_of |= dict.fromkeys(
                [name, *(own.name for own in people)], self._add_crew(name, people)
            )
        roles = {role for person in project.people for role in person.roles}
        self.things = [
            own.name for own in project.resources if own.renewable and own.name not in roles
        ]
        for resource in (own for own in project.resources if own.name in self.things):
            self.uid_of[resource.name] = self._add_thing(resource)

    def _add_crew(self, name: str, people: list[Person]) -> int:
        first, calendar = people[0], self._calendar
        usual = working_hours(calendar)
        # In whole days, somebody with short hours does a whole day's work on some days.
        own = own_hours(calendar, first) if calendar.period_minutes else usual
        own = tuple(
            () if day in first.days_off else spans for day, spans in zip(WEEKDAYS, own, strict=True)
        )
        week = {day: spans for day, spans in enumerate(own) if spans != usual[day]}
        shared = set.intersection(*({span for span in p.away if span[1] < DUSK} for p in people))
        days = {
            day for p in people for a, b in {*p.away} - shared for day in (a, min(b, DUSK) + _DAY)
        }
        levels = [
            _Level(
                day,
                sum(
                    p.max_units
                    for p in people
                    if not any(a <= day <= b for a, b in {*p.away} - shared)
                ),
            )
            for day in sorted({DAWN, *(own for own in days if DAWN < own <= DUSK)})
        ]
        group = "; ".join(role for role in first.roles if role != name)
        return self._add(name, group, levels, week, [*shared])

    def _add_thing(self, resource: Resource) -> int:
        """Availability is by the day, so a day has the most that there is in any of its periods."""
        units = {DAWN: float(resource.capacity)}
        steps = [*Capacity(resource).steps(0, self._end + 1)]
        for start, end, level in steps:
            first, last = self._timeline.start(start).date(), self._timeline.finish(end).date()
            units[first] = (
                max(level, units.get(first, 0))
                if start and self._timeline.finish(start).date() == first
                else level
            )
            units |= {first + _DAY: level} if last > first else {}
        units[self._timeline.finish(self._end + 1).date() + _DAY] = resource.capacity
        return self._add(resource.name, "", [_Level(*own) for own in sorted(units.items())], {}, [])

    def _add(
        self,
        name: str,
        group: str,
        levels: list[_Level],
        week: dict[int, tuple[tuple[int, int], ...]],
        away: list[tuple[date, date]],
    ) -> int:
        uid, number = self._uids.take(uids.resource(name)), len(self._resources) + 1
        # MS Project separates a task's resources with commas or semicolons.
        title = distinct(
            " ".join(name.translate(str.maketrans("[],;", "()  ")).split()) or "Resource",
            self._names,
        )
        add_calendar(
            self._calendars, PROJECT_CALENDAR + number, title, PROJECT_CALENDAR, week, away
        )
        resource = add(
            self._resources,
            "Resource",
            UID=uid,
            ID=number,
            Name=title,
            Type=1,
            IsNull=False,
            Group=group or None,
            MaxUnits=float(max(own.units for own in levels)),
            CalendarUID=PROJECT_CALENDAR + number,
        )
        levels = [own for k, own in enumerate(levels) if not k or own.units != levels[k - 1].units]
        periods = add(resource, "AvailabilityPeriods") if levels[1:] else None
        for level, end in zip(
            levels, [*(own.first - _DAY for own in levels[1:]), DUSK], strict=True
        ):
            if periods is not None and level.units and level.first <= end:
                since, until = day_limits(level.first, end)
                add(
                    periods,
                    "AvailabilityPeriod",
                    AvailableFrom=since,
                    AvailableTo=until,
                    AvailableUnits=float(level.units),
                )
        return uid
