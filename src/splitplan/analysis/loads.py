"""What a schedule leaves free of each resource and role, period by period."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from splitplan.lowering.pins import unpinned
from splitplan.lowering.pools import MOST_ROWS, Row, pools_of
from splitplan.model import Activity, Project
from splitplan.model.absences import presence
from splitplan.model.capacity import Capacity
from splitplan.model.schedule import Schedule
from splitplan.model.shares import WHOLE, thousandths
from splitplan.verifier.matching import Matcher

Segments = Sequence[tuple[int, int]]


class Need(NamedTuple):
    """What an activity takes in each period of work, in thousandths."""

    rows: list[int]
    #: [row, 1]
    amounts: NDArray[Any]
    #: By name, of the roles whose people have to be matched.
    matched: dict[str, int]


class Loads:
    """People count as their roles' members, so work may pass to anybody who can do it.

    It has the rows of the lowering. Where there are too many of those, people are matched.
    """

    def __init__(self, project: Project, schedule: Schedule) -> None:
        self.pins = unpinned(project)
        self.project, self.end = self.pins.plain, schedule.makespan
        self._pools = pools = pools_of(self.project)
        rows = pools.all_rows(MOST_ROWS)
        self._rows, self._place = (
            rows or pools.own_rows(),
            {n: k for k, n in enumerate(pools.names)},
        )
        self._rows_of: list[list[int]] = [[] for _ in pools.names]
        for index, row in enumerate(self._rows):
            for pool in row.pools:
                self._rows_of[pool].append(index)
        members = {
            pools.names[pool]: [self.project.people[k] for k in sorted(pools.members[pool])]
            for pool in (pools.overlapping if rows is None else ())
        }
        self._matcher = Matcher(self.project, members, self.end)
        self._present = [
            np.frombuffer(presence(project.calendar, person, self.end), np.uint8)
            for person in self.project.people
        ]
        self._capacity = np.zeros((len(self._rows), self.end), np.int64)
        for levels, row in zip(self._capacity, self._rows, strict=True):
            self._lay_out(levels, row)
        self._free = self._capacity.copy()
        self.needs = {a.name: self._need(a, schedule[a.name].mode) for a in self.pins.activities}
        for entry in schedule:
            self.book(entry.name, entry.segments)

    def _lay_out(self, levels: NDArray[Any], row: Row) -> None:
        for number in row.people:
            units = thousandths(self.project.people[number].max_units)
            levels += self._present[number].astype(np.int64) * units
        if not row.people:
            name = self._pools.names[row.pools[0]]
            resource = next(own for own in self.project.resources if own.name == name)
            for start, end, level in Capacity(resource).steps(0, self.end):
                levels[start:end] = level * WHOLE

    def _need(self, activity: Activity, index: int) -> Need:
        mode, amounts = self.project.modes_of(activity)[index], dict[int, int]()
        for name, amount in mode.demands.items():
            for row in self._rows_of[self._place[name]] if amount and name in self._place else ():
                amounts[row] = amounts.get(row, 0) + thousandths(amount)
        column = np.array([*amounts.values()], np.int64)[:, None]
        return Need([*amounts], column, self._matcher.needs(mode))

    def book(self, name: str, segments: Segments, sign: int = 1) -> None:
        """`sign` -1 gives the capacity back."""
        need = self.needs[name]
        for start, end in segments:
            self._free[need.rows, start:end] -= sign * need.amounts

    def room(self, name: str, start: int, end: int, alone: bool = False) -> NDArray[Any]:
        """For each period: whether the rows have room for it, or would have if it were `alone`."""
        need = self.needs[name]
        free = (self._capacity if alone else self._free)[need.rows, start:end]
        return np.asarray((free >= need.amounts).all(axis=0))

    def lacking(self, name: str, period: int, alone: bool = False) -> set[str]:
        """The demanded names that are too scarce for it in a period. Empty if it fits."""
        need, names = self.needs[name], self._pools.names
        free = (self._capacity if alone else self._free)[need.rows, period]
        short = [self._rows[need.rows[k]] for k in np.flatnonzero(free < need.amounts[:, 0])]
        if short:
            return {names[pool] for pool in min(short, key=lambda row: len(row.people)).pools}
        if not need.matched:
            return set()
        wanted = dict(need.matched)
        for role in () if alone else self._matcher.members:
            row = self._place[role]
            if booked := int(self._capacity[row, period] - self._free[row, period]):
                wanted[role] = wanted.get(role, 0) + booked
        return self._matcher.short_of_people(wanted, period)

    def is_matched(self, name: str, period: int, alone: bool = False) -> bool:
        """For a period in which the rows have room."""
        return not (self.needs[name].matched and self.lacking(name, period, alone))

    def uses(self, name: str, scarce: set[str]) -> bool:
        """Whether an activity demands any of these names."""
        activity_rows = self.needs[name].rows
        return any(
            {self._pools.names[pool] for pool in self._rows[row].pools} <= scarce
            for row in activity_rows
        )

    def people_of(self, names: set[str], period: int, are_present: bool) -> list[str]:
        """Those who can fill any of these names, and are at work in a period or are not."""
        numbers = sorted(set().union(*(self._pools.members[self._place[own]] for own in names)))
        people = self.project.people
        return [people[k].name for k in numbers if self._present[k][period] == are_present]
