"""Each resource's capacity, with people's absences taken from the people themselves.

The engines get the same through `model.absences`, which the verifier must not rely on.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

from splitplan.common import limits
from splitplan.model.calendar import WEEKDAYS, Calendar
from splitplan.model.capacity import Capacity
from splitplan.model.people import Person
from splitplan.model.project import Project


def capacities_until(project: Project, days: int) -> dict[str, Capacity]:
    """The renewable resources' capacities, right for at least so many working days."""
    roles = (
        {} if project.calendar is None else _roles(project.calendar, project.people, _rounded(days))
    )
    return {r.name: roles.get(r.name) or Capacity(r) for r in project.resources if r.renewable}


def periods_away(project: Project, days: int) -> Mapping[str, bytearray]:
    """For each person who is ever away: a 1 for each such period, of at least so many."""
    return (
        {} if project.calendar is None else _away(project.calendar, project.people, _rounded(days))
    )


def _rounded(days: int) -> int:
    """Up to a power of 2, so that the many schedules of a solve share one look at the calendar."""
    return min(1 << days.bit_length(), limits.WORKING_DAYS)


@lru_cache(maxsize=4)
def _away(calendar: Calendar, people: tuple[Person, ...], count: int) -> dict[str, bytearray]:
    days, away = calendar.days(count), {}
    weekdays = [WEEKDAYS[day.weekday()] for day in days]
    for person in people:
        if person.away or person.days_off:
            own = away[person.name] = bytearray(map(person.days_off.__contains__, weekdays))
            for first, last in person.away:
                period = bisect_left(days, first)
                while period < count and days[period] <= last:
                    own[period] = 1
                    period += 1
    return away


@lru_cache(maxsize=4)
def _roles(calendar: Calendar, people: tuple[Person, ...], count: int) -> dict[str, Capacity]:
    """The capacities of the roles that have anybody who is ever away."""
    away, members = _away(calendar, people, count), defaultdict(list)
    for person in people:
        members[person.role].append(person.name)
    capacities = {}
    for role, names in members.items():
        if absences := [away[name] for name in names if name in away]:
            levels = (len(names) - sum(period) for period in zip(*absences, strict=True))
            capacities[role] = Capacity.from_levels(role, levels)
    return capacities
