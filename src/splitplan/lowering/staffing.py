"""Puts dates and names on a finished schedule.

People of one role are interchangeable, so any schedule within the capacities can be staffed.
An activity that needs k of a role has k seats. A handover is a seat that changes hands, and a
randomised greedy search keeps those few.
"""

import time
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from random import Random

from splitplan.model import Person, Project
from splitplan.model.absences import presence
from splitplan.model.schedule import Assignment, Schedule, Shift, shift_of

#: The periods of each seat, by (activity, number); and who sits in it in each of them.
_Seats = dict[tuple[str, int], list[int]]
_Seating = dict[tuple[str, int], list[int]]
#: The activities that need a role, with their demands.
_Work = list[tuple[Assignment, int]]
#: By activity: the members of a role who had it in an earlier schedule.
_Usual = Mapping[str, set[int]]
#: Seat-periods times people that the attempts for a role may take together.
_EFFORT = 200_000


def _span_dates(days: Sequence[date], start: int, end: int) -> tuple[date, date]:
    """The first and last day of [start, end). A milestone falls at the end of the day before."""
    last = days[max(0, end - 1)]
    return (days[start] if start < end else last), last


def with_dates_and_people(
    project: Project, schedule: Schedule, seconds: float, earlier: Iterable[Assignment] = ()
) -> Schedule:
    """The schedule with its dates and its people, as far as the project has those.

    After `seconds`, no further attempts are made for fewer handovers. People stay with the
    activities that they had in an `earlier` schedule, where they are free.
    """
    if project.calendar is None and not project.people:
        return schedule
    until = time.perf_counter() + seconds
    days = project.calendar.days(max(1, schedule.makespan)) if project.calendar else ()
    shifts: defaultdict[str, list[Shift]] = defaultdict(list)
    for role, work in _work_by_role(project, schedule).items():
        team = [person for person in project.people if person.role == role]
        numbers = {person.name: number for number, person in enumerate(team)}
        usual = {
            entry.name: {numbers[own.person] for own in entry.people if own.person in numbers}
            for entry in earlier
        }
        for activity, member, start, end in _stretches(
            project, team, work, usual, schedule.makespan, until
        ):
            dates = _span_dates(days, start, end) if days else None
            shifts[activity].append(shift_of(team[member].name, start, end, dates))
    return Schedule(
        replace(
            entry,
            dates=tuple(_span_dates(days, *segment) for segment in entry.segments) if days else (),
            people=tuple(sorted(shifts[entry.name], key=lambda shift: (shift.start, shift.person))),
        )
        for entry in schedule
    )


def _work_by_role(project: Project, schedule: Schedule) -> dict[str, _Work]:
    work: dict[str, _Work] = {person.role: [] for person in project.people}
    for activity in project.activities:
        entry = schedule[activity.name]
        for role, demand in project.modes_of(activity)[entry.mode].demands.items():
            if role in work and demand and entry.start < entry.end:
                work[role].append((entry, demand))
    return work


def _stretches(
    project: Project, team: list[Person], work: _Work, usual: _Usual, end: int, until: float
) -> list[tuple[str, int, int, int]]:
    """Who of a role works when: (activity, member, start, end)."""
    if len(team) == 1:
        return [(entry.name, 0, *segment) for entry, _ in work for segment in entry.segments]
    seats: _Seats = {}
    for entry, demand in work:
        parts = Counter(period for segment in entry.segments for period in range(*segment))
        for period in sorted(parts):
            for number in range(demand * parts[period]):
                seats.setdefault((entry.name, number), []).append(period)
    seating = _best_seating(
        seats, [presence(project, person, end) for person in team], usual, until
    )
    return [(*key, *run) for key, own in _periods_by_member(seats, seating) for run in _runs(own)]


def _best_seating(seats: _Seats, present: list[bytearray], usual: _Usual, until: float) -> _Seating:
    """The first attempt is plainly greedy, and the others break its near-ties at random."""
    size = sum(map(len, seats.values())) * len(present)
    best = _seating(seats, present, usual, None)

    def faults(seating: _Seating) -> tuple[int, int]:
        known = ((usual[name], own) for (name, _), own in seating.items() if usual.get(name))
        return sum(len(set(members) - had) for had, members in known), _handovers(seating)

    for attempt in range(min(60, _EFFORT // (size + 1))):
        if not any(faults(best)) or time.perf_counter() > until:
            break
        best = min(best, _seating(seats, present, usual, Random(attempt)), key=faults)
    return best


def _handovers(seating: _Seating) -> int:
    return sum(
        members[i] != members[i - 1] for members in seating.values() for i in range(1, len(members))
    )


def _seating(
    seats: _Seats, present: list[bytearray], usual: _Usual, random: Random | None
) -> _Seating:
    """Period by period: whoever can keeps a seat, and each empty one gets the best who is free."""
    by_period: defaultdict[int, list[tuple[str, int]]] = defaultdict(list)
    for seat, periods in seats.items():
        for period in periods:
            by_period[period].append(seat)
    seating: _Seating = {seat: [] for seat in seats}
    expected: dict[int, tuple[str, int]] = {}
    for period in sorted(by_period):
        free = {member for member, own in enumerate(present) if own[period]}
        empty = []
        for seat in by_period[period]:
            if seating[seat] and seating[seat][-1] in free:
                free.remove(seating[seat][-1])
                seating[seat].append(seating[seat][-1])
            else:
                empty.append(seat)
        empty.sort(
            key=lambda seat: random.random() if random else len(seating[seat]) - len(seats[seat])
        )
        if usual:
            empty.sort(key=lambda seat: free.isdisjoint(usual.get(seat[0], ())))
        for seat in empty:
            merits = {}
            for member in sorted(free.intersection(usual.get(seat[0], ())) or free):
                other = expected.get(member, seat)
                awaited = (seats[other], len(seating[other])) if other != seat else ([], 0)
                stays = _can_stay(seats[seat], len(seating[seat]), present[member], *awaited)
                merits[member] = stays + (
                    random.uniform(0, 1.5) if random else 0.5 * (member in seating[seat])
                )
            chosen = max(merits, key=merits.__getitem__)
            free.remove(chosen)
            seating[seat].append(chosen)
            expected[chosen] = seat
    return seating


def _can_stay(
    periods: list[int], done: int, present: bytearray, awaited: list[int], since: int
) -> int:
    """How many more of a seat's periods a person has, until they are away or awaited at another."""
    for position in range(done, len(periods)):
        period = periods[position]
        since = bisect_left(awaited, period, since)
        if not present[period] or (since < len(awaited) and awaited[since] == period):
            return position - done
    return len(periods) - done


def _periods_by_member(seats: _Seats, seating: _Seating) -> list[tuple[tuple[str, int], list[int]]]:
    periods: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    for seat, members in seating.items():
        for period, member in zip(seats[seat], members, strict=True):
            periods[seat[0], member].append(period)
    return [(key, sorted(own)) for key, own in periods.items()]


def _runs(periods: list[int]) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for period in periods:
        start = runs.pop()[0] if runs and runs[-1][1] == period else period
        runs.append((start, period + 1))
    return runs
