"""Each resource's capacity, with people's absences taken date by date from the people themselves.

The engines get the same through `model.absences`, which the verifier must not rely on.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from splitplan.common import limits
from splitplan.model.calendar import Calendar
from splitplan.model.capacity import Capacity
from splitplan.model.people import Person
from splitplan.model.project import Project
from splitplan.model.resources import Vacation


def capacities_until(project: Project, days: int) -> dict[str, Capacity]:
    """The renewable resources' capacities, right for at least so many working days."""
    away: Mapping[str, list[Vacation]] = {}
    if project.calendar is not None:
        # Rounded up, so that the many schedules of a solve share one look at the calendar.
        rounded = min(1 << days.bit_length(), limits.WORKING_DAYS)
        away = _absences(project.calendar, project.people, rounded)
    return {
        r.name: Capacity(replace(r, vacations=tuple(away[r.name])) if r.name in away else r)
        for r in project.resources
        if r.renewable
    }


@lru_cache(maxsize=4)
def _absences(
    calendar: Calendar, people: tuple[Person, ...], days: int
) -> dict[str, list[Vacation]]:
    """By role: a vacation of one unit for each stretch in which one of its people is away."""
    vacations = defaultdict(list)
    for person in people:
        if person.away or person.days_off:
            start = 0
            for is_away, stretch in groupby(calendar.days(days), person.is_away):
                end = start + len(list(stretch))
                if is_away:
                    vacations[person.role].append(Vacation(start, end, 1))
                start = end
    return dict(vacations)
