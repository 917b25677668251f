"""A file's work resources as people. One with more than 100% stands for several."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, located
from splitplan.common.text import distinct
from splitplan.model import Person
from splitplan.model.hours import Spans, common_spans
from splitplan.model.weekdays import WEEKDAYS

from .calendars import Calendars, Times, hours_text, odd_days
from .document import Node
from .markup import DAWN, DUSK
from .remarks import Remarks

_WORK = 1
_DAY = timedelta(1)


class Crew(NamedTuple):
    """A work resource. Its name is the role of its people."""

    name: str
    units: Fraction
    people: list[Person]
    #: Whether its calendar has hours that the project's lacks.
    works_outside: bool
    group: str


class _Availability(NamedTuple):
    first: date
    last: date
    units: Fraction


class Resources:
    """`crews` has the work resources by UID, and `others` the names of the rest."""

    def __init__(
        self,
        root: Node,
        calendars: Calendars,
        times: Times,
        span: tuple[date, date],
        remarks: Remarks,
    ) -> None:
        self._calendars, self._times, self._remarks = calendars, times, remarks
        self._first, self._last = span
        self.crews: dict[int, Crew] = {}
        self.others: dict[int, str] = {}
        self._names: set[str] = set()
        self._assigned = {own.text("ResourceUID") for own in root.all("Assignments/Assignment")}
        self._count = 0
        self._pools: dict[tuple[str, ...], str] = {}
        for node in root.all("Resources/Resource"):
            with located(f'resource "{node.name}"'):
                self._add(node)

    def _add(self, node: Node) -> None:
        uid = node.integer("UID", None)
        if uid in self.crews or uid in self.others:
            raise InputError(f"another resource has the UID {uid} too.")
        is_used = node.text("UID") in self._assigned
        if node.flag("IsNull") or not (node.name or (uid > 0 and is_used)):
            return
        # Some programs list what stands for nobody as a resource 0, which has 1%.
        if uid == 0 and node.number("MaxUnits", 1) <= Fraction(1, 100):
            return
        name = distinct(node.name or f"Resource {uid}", self._names)
        if node.integer("Type", _WORK) != _WORK or node.flag("IsCostResource"):
            self.others[uid] = name
            return
        periods = self._availability(node)
        if (units := max((own.units for own in periods), default=Fraction(0))) < Fraction(1, 1000):
            if not is_used:
                return
            self._remarks.add("these are never available, and are planned as if they were", name)
            periods = [_Availability(DAWN, date.max, units := Fraction(1))]
        self._count = whole(self._count + math.ceil(units), "the number of people", limits.PEOPLE)
        remarks = self._remarks if is_used else Remarks()
        habits, people = self._habits(node, name, remarks), []
        for number in range(math.ceil(units - Fraction(1, 1001))):
            own = min(Fraction(1), units - number)
            if any(number < period.units < number + own for period in periods):
                remarks.add("these count as away while only a part of them is available", name)
            away = [*habits.away, *self._gaps([p for p in periods if p.units >= number + own])]
            title = name if units <= 1 else distinct(f"{name} {number + 1}", self._names)
            people.append(
                Person(title, name, away, habits.days_off, hours=habits.hours, max_units=float(own))
            )
        works_outside = self._shared_week(node) != self._times_of(node).week
        self.crews[uid] = Crew(name, units, people, works_outside, node.text("Group"))

    def pool(self, crews: list[Crew]) -> str | None:
        """A role that the people of these have from now on. None if there would be too many."""
        key = tuple(sorted({own.name for own in crews}))
        if len(key) < len(crews) or any(own.units != 1 for own in crews):
            return None
        if key not in self._pools and len(self._pools) + len(self.crews) < limits.RESOURCES // 2:
            role = self._pools[key] = distinct(" or ".join(key), self._names)
            for crew in crews:
                crew.people[:] = [replace(own, role=(*own.roles, role)) for own in crew.people]
        return self._pools.get(key)

    @property
    def people(self) -> list[Person]:
        return [person for crew in self.crews.values() for person in crew.people]

    def _availability(self, node: Node) -> list[_Availability]:
        """Those that are not past."""
        nodes = [
            (own, "AvailableUnits") for own in node.all("AvailabilityPeriods/AvailabilityPeriod")
        ]
        found = []
        for own, field in nodes or [(node, "MaxUnits")]:
            first, last = own.moment("AvailableFrom"), own.moment("AvailableTo")
            end = date.max if last is None or last.date() >= DUSK else last.date()
            found.append(_Availability(first.date() if first else DAWN, end, own.number(field, 1)))
        return sorted(own for own in found if own.last >= self._first)

    def _gaps(self, periods: list[_Availability]) -> Iterator[tuple[date, date]]:
        day = self._first
        for first, last, _ in periods:
            if first > day:
                yield day, first - _DAY
            if last == date.max:
                return
            day = max(day, last + _DAY)
        yield day, date.max

    def _times_of(self, node: Node) -> Times:
        uid = node.integer("CalendarUID", -1)
        return self._calendars.times(uid) if uid in self._calendars else self._times

    def _shared_week(self, node: Node) -> tuple[Spans, ...]:
        return tuple(map(common_spans, self._times_of(node).week, self._times.week))

    def _habits(self, node: Node, name: str, remarks: Remarks) -> Person:
        """Somebody with the days and hours that its calendar has within the project's."""
        project, own, week = self._times, self._times_of(node), self._shared_week(node)
        if week != own.week:
            remarks.add(
                "the calendars of these have hours outside the project's, which are not worked",
                name,
            )
        if not any(week):
            remarks.add(
                "these share no hour with the project's calendar, and so work its hours", name
            )
            week = project.week
        if set(odd_days(own, self._first, self._last)) - project.exceptions.keys():
            remarks.add(
                "the calendars of these change the hours of single days, which is not modelled",
                name,
            )
        off = [
            day
            for day, ours, all_ in zip(WEEKDAYS, week, project.week, strict=True)
            if all_ and not ours
        ]
        has_hours = any(
            ours not in ((), all_) for ours, all_ in zip(week, project.week, strict=True)
        )
        away: list[tuple[date, date]] = []
        for day in sorted(own.exceptions):
            if day >= self._first and project.on(day) and week[day.weekday()] and not own.on(day):
                goes_on = away and away[-1][1] + _DAY == day
                away.append((away.pop()[0] if goes_on else day, day))
        return Person(name, away=away, days_off=off, hours=hours_text(week) if has_hours else ())
