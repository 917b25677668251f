"""The verifier's checks of the dates and the names on a schedule, straight from the calendar."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise

from splitplan.model import Mode, Project
from splitplan.model.schedule import Assignment, Shift

from .capacities import periods_away


def date_faults(project: Project, entry: Assignment, days: tuple[date, ...]) -> Iterator[str]:
    """Dates may be left out, but those that are given must be the calendar's."""
    if entry.dates and len(entry.dates) != len(entry.segments):
        yield f'"{entry.name}" does not have one pair of dates for each segment.'
    spans = [*zip(entry.segments, entry.dates, strict=False)]
    spans += [((shift.start, shift.end), shift.dates) for shift in entry.people if shift.dates]
    for (start, end), given in spans:
        if project.calendar is None:
            yield f'"{entry.name}" has dates, but the project has no start date.'
            return
        if 0 <= start <= end <= len(days):
            true = (days[start], days[end - 1]) if start < end else (days[max(0, end - 1)],) * 2
            if given != true:
                yield (
                    f'"{entry.name}" gives [{start}, {end}) as {given[0]} to {given[1]}, '
                    f"but that is {true[0]} to {true[1]}."
                )


def staffing_faults(
    project: Project, placed: Iterable[tuple[Mode, Assignment]], days: tuple[date, ...]
) -> Iterator[str]:
    """Each period of work has just the people it needs, and none of them is away or busy."""
    people = {person.name: person for person in project.people}
    roles = {person.role for person in project.people}
    diaries: defaultdict[str, list[tuple[Shift, str]]] = defaultdict(list)
    for mode, entry in placed:
        balance: Counter[tuple[str, int]] = Counter()
        for role in roles.intersection(mode.demands):
            for start, end in entry.segments:
                balance[role, start] += mode.demands[role]
                balance[role, end] -= mode.demands[role]
        for shift in entry.people:
            if shift.person not in people:
                yield f'"{entry.name}" names "{shift.person}", who is not in the team.'
            elif shift.end <= shift.start:
                yield f'"{shift.person}" has an empty or reversed shift on "{entry.name}".'
            else:
                balance[people[shift.person].role, shift.start] -= 1
                balance[people[shift.person].role, shift.end] += 1
                diaries[shift.person].append((shift, entry.name))
        for (role, period), lacking in sorted(item for item in balance.items() if item[1])[:1]:
            amount = "few" if lacking > 0 else "many"
            yield f'"{entry.name}" names too {amount} of "{role}" in period {period}.'
    away = periods_away(project, len(days))
    for name, diary in diaries.items():
        diary.sort(key=lambda item: item[0].start)
        for (shift, activity), (following, other) in pairwise(diary):
            if following.start < shift.end:
                yield f'"{name}" is on both "{activity}" and "{other}" in period {following.start}.'
        for shift, activity in diary:
            period = away.get(name, b"").find(
                1, max(0, shift.start), min(max(0, shift.end), len(days))
            )
            if period >= 0:
                yield f'"{name}" works on "{activity}" on {days[period]}, but is away.'
