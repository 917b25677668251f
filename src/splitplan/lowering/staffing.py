"""Names the people for a finished schedule, with few handovers.

Time is cut into stretches in which nothing changes, and each demand into seats: 2.5 of a pool are
two whole seats and a half. `seating.py` fills them.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from splitplan.model.absences import presence, stretches_away
from splitplan.model.schedule import Assignment, Schedule, Shift
from splitplan.model.shares import WHOLE, from_thousandths, thousandths

from .pins import Unpinned
from .pools import Pools
from .roster import Roster
from .seating import Seat, Seating

#: The steps toward fewer handovers, for each seat that has any.
_STEPS_A_SEAT = 12


class Stint(NamedTuple):
    """The fields of a `Shift` that need no calendar."""

    start: int
    person: str
    end: int
    role: str | None
    share: float


class _Demand(NamedTuple):
    """What an activity needs of a pool, in thousandths."""

    entry: Assignment
    pool: int
    amount: int
    #: All the names that its mode demands.
    names: frozenset[str]


def staffed(
    pools: Pools,
    pins: Unpinned,
    schedule: Schedule,
    seconds: float,
    earlier: Iterable[Assignment] = (),
) -> dict[str, list[Stint]]:
    """Who works on each activity when.

    After `seconds`, no more is done for fewer handovers. People stay with the activities that
    they had in an `earlier` schedule, where they are free; and in one that has not moved, with
    their very shifts.
    """
    if not pools.teams:
        return {}
    began, demands = time.perf_counter(), _demands_by_team(pools, pins, schedule)
    usual = {entry.name: entry for entry in earlier if entry.people}
    stints = defaultdict(list)
    for team, own in zip(pools.teams, demands, strict=True):
        if own:
            for name, stint in _Team(pools, pins, team, own, usual).stints(began + seconds):
                stints[name].append(stint)
    return dict(stints)


def _demands_by_team(pools: Pools, pins: Unpinned, schedule: Schedule) -> list[list[_Demand]]:
    places = {pools.names[p]: (k, p) for k, team in enumerate(pools.teams) for p in team}
    found: list[list[_Demand]] = [[] for _ in pools.teams]
    for activity in pins.activities:
        entry = schedule[activity.name]
        demands = pools.project.modes_of(activity)[entry.mode].demands
        names = frozenset(name for name, amount in demands.items() if amount and name in places)
        given = frozenset(pins.roles.get(name, name) for name in names)
        for name in sorted(names) if entry.start < entry.end else ():
            team, pool = places[name]
            found[team].append(_Demand(entry, pool, thousandths(demands[name]), given))
    return found


class _Team:
    """Pools that overlap, or a single one, with their people numbered from 0."""

    def __init__(
        self,
        pools: Pools,
        pins: Unpinned,
        team: tuple[int, ...],
        demands: list[_Demand],
        usual: dict[str, Assignment],
    ) -> None:
        # Those who have fewest other uses are asked first.
        numbers = sorted(
            {number for pool in team for number in pools.members[pool]},
            key=lambda number: (len(pools.by_person[number]), number),
        )
        self._pools, self._demands, self._usual = pools, demands, usual
        #: By pool: its name in the user's project.
        self._roles = {pool: pins.roles.get(pools.names[pool], pools.names[pool]) for pool in team}
        self._people = [pins.given.people[number] for number in numbers]
        own = {number: person for person, number in enumerate(numbers)}
        self._members = {pool: sorted(map(own.__getitem__, pools.members[pool])) for pool in team}
        self._times = self._changes()
        self._seats = list(self._all_seats())

    def _changes(self) -> list[int]:
        """The times at which a stretch begins or ends."""
        times = {t for demand in self._demands for span in demand.entry.segments for t in span}
        for demand in self._demands:
            times.update(t for _, own in self._old_shifts(demand) for t in (own.start, own.end))
        calendar, end = self._pools.project.calendar, max(times)
        for person in self._people if len(self._people) > 1 else ():
            times.update(t for span in stretches_away(calendar, person, end) for t in span)
        return sorted(times)

    def _old_shifts(self, demand: _Demand) -> list[tuple[int, Shift]]:
        """If its activity has not moved: the earlier shifts in its pool, each with its person."""
        old, new = self._usual.get(demand.entry.name), demand.entry
        if old is None or (old.mode, old.segments) != (new.mode, new.segments):
            return []
        members = {self._people[person].name: person for person in self._members[demand.pool]}
        role = self._roles[demand.pool]
        return [
            (members[shift.person], shift)
            for shift in old.people
            if shift.person in members and new.start <= shift.start < shift.end <= new.end
            if shift.role == role
            or (shift.role is None and (shift.person == role or shift.person not in demand.names))
        ]

    def _all_seats(self) -> Iterator[Seat]:
        place = {moment: index for index, moment in enumerate(self._times)}
        for number, demand in enumerate(self._demands):
            parts = Counter(k for a, b in demand.entry.segments for k in range(place[a], place[b]))
            lacking = {stretch: count * demand.amount for stretch, count in sorted(parts.items())}
            for person, shift in self._old_shifts(demand):
                amount, span = thousandths(shift.share), range(place[shift.start], place[shift.end])
                if stretches := [k for k in span if lacking.get(k, 0) >= amount > 0]:
                    lacking.update((k, lacking[k] - amount) for k in stretches)
                    yield Seat(number, demand.pool, amount, stretches, [person], True)
            old = self._usual.get(demand.entry.name)
            had = {shift.person for shift in old.people} if old else ()
            own = had and [p for p in self._members[demand.pool] if self._people[p].name in had]
            # Parts that run in parallel each have seats of their own.
            whole, rest = divmod(demand.amount, WHOLE)
            for most in ([WHOLE] * whole + [rest] * bool(rest)) * max(parts.values()):
                by_amount = defaultdict(list)
                for stretch, amount in lacking.items():
                    if amount:
                        by_amount[min(most, amount)].append(stretch)
                        lacking[stretch] -= min(most, amount)
                for amount, stretches in by_amount.items():
                    yield Seat(number, demand.pool, amount, stretches, own or [])

    def _rosters(self) -> dict[int, Roster]:
        """For each stretch that has work."""
        loads: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for seat in self._seats:
            for stretch in seat.stretches:
                own = loads[stretch]
                own[seat.pool] = own.get(seat.pool, 0) + seat.amount
        calendar, end = self._pools.project.calendar, self._times[-1]
        supply = [(thousandths(p.max_units), presence(calendar, p, end)) for p in self._people]
        rosters, last = {}, Roster(self._members, [0] * len(supply))
        for stretch in sorted(loads):
            period = self._times[stretch]
            present = [units * at_work[period] for units, at_work in supply]
            rosters[stretch] = last = last.following(present, loads[stretch])
        return rosters

    def stints(self, until: float) -> Iterator[tuple[str, Stint]]:
        """The best seating found by a time, with each stint's activity."""
        seating = Seating(self._seats, self._members, self._rosters())
        if len(self._people) > 1:
            seating.improve(_STEPS_A_SEAT, lambda: time.perf_counter() < until)
        for (number, person), amounts in seating.amounts().items():
            demand, someone = self._demands[number], self._people[person]
            role = self._roles[demand.pool]
            is_clear = role not in someone.roles or (
                len(someone.roles) == 1
                and (role == someone.name or someone.name not in demand.names)
            )
            for first, end, amount in _runs(amounts):
                stint = Stint(
                    start=self._times[first],
                    person=someone.name,
                    end=self._times[end],
                    role=None if is_clear else role,
                    share=from_thousandths(amount),
                )
                yield demand.entry.name, stint


def _runs(amounts: dict[int, int]) -> Iterator[tuple[int, int, int]]:
    """(first stretch, the one after the last, amount) of each run with one amount."""
    stretches = sorted(amounts)
    first = stretches[0]
    for stretch, following in pairwise([*stretches, -1]):
        if following != stretch + 1 or amounts[following] != amounts[stretch]:
            yield first, stretch + 1, amounts[stretch]
            first = following
