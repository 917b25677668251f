"""Collects variables and constraints, and lays them out as the arrays that the search takes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import offsets
from splitplan.common.compiler import Array

from .constraints.edges import EDGE_RECORD, Edges, new_edges
from .constraints.energy import JOB, RESOURCE, Energy
from .constraints.sums import PART, ROW, Sums
from .constraints.timetable import LOAD_RECORD, new_timetable
from .core.clauses import Clauses, stored
from .core.literals import TRUE, VALUE_BITS, Literal, Term, negation, negative, term_of
from .core.trail import domain_sizes
from .propagation import Constraints

_NO_TABLE, _TABLE = 0, 1


class Amount(NamedTuple):
    """See `constraints/amounts.py`."""

    rank: Term
    levels: tuple[int, ...]


class Formula:
    """Times lie in [0, horizon]. `capacity` has a row for each resource, up to the horizon."""

    def __init__(self, capacity: Array) -> None:
        self.horizon = capacity.shape[1]
        # Absent loads may lie at the horizon, so there is a period more.
        self._capacity = np.pad(capacity.astype(np.int64), ((0, 0), (0, 1)))
        self._bounds: list[Literal] = []
        self._clauses: list[list[Literal]] = []
        self._edges: list[tuple[int, ...]] = []
        self._tables = [np.zeros(0, np.int64)]
        self._table_size = 0
        self._levels: list[int] = []
        self._level_places: dict[tuple[int, ...], int] = {}
        self._calendars = [np.ones(self.horizon + 1, np.uint8)]
        self._loads: list[tuple[int, ...]] = []
        self._parts: list[tuple[int, ...]] = []
        self._rows: list[tuple[int, ...]] = []
        self._jobs: list[tuple[int, ...]] = []
        self._supplies: list[Array] = []
        self.integer(0, 0)

    def integer(self, least: int, most: int) -> Term:
        term = term_of(len(self._bounds) // 2)
        self._bounds += [term + least, negative(term + most)]
        return term

    def boolean(self) -> Literal:
        return self.integer(0, 1) + 1

    def domain(self, term: Term) -> range:
        low, high = (self._bounds[own >> VALUE_BITS] - own for own in (term, negative(term)))
        return range(low, 1 - high)

    def clause(self, *literals: Literal) -> None:
        """One of these is true. Of several on one view, only the weakest matters."""
        self._clauses.append([*{own >> VALUE_BITS: own for own in sorted(literals)[::-1]}.values()])

    def edge(self, before: Term, after: Term, lag: int, condition: Literal = TRUE) -> None:
        """If the condition holds, after >= before + lag."""
        step, opposite = after + lag - before, negative(after + lag)
        self._edges.append((condition, step, _NO_TABLE, before, 0))
        self._edges.append((condition, negative(before) - opposite, _NO_TABLE, opposite, 0))

    def table(self, before: Term, after: Term, least: Array, condition: Literal = TRUE) -> None:
        """If the condition holds, after >= least[before]. `least` rises, over before's domain."""
        source, target = self.domain(before), self.domain(after)
        lags = least - np.arange(source.start, source.stop)
        if (lags == lags[0]).all() and lags[0] <= self.horizon:
            self.edge(before, after, int(lags[0]), condition)
            return
        reached = np.searchsorted(least, np.arange(target.start, target.stop)[::-1], "right")
        for first, table in (
            (before + source.start, after + np.clip(least, target.start, target.stop)),
            (negative(after + target[-1]), negation(before + source.start + reached)),
        ):
            self._edges.append((condition, self._table_size - first, _TABLE, first, 0))
            self._tables.append(table)
            self._table_size += len(table)

    def calendar(self, is_open: Array) -> int:
        """A number for `load`. Calendar 0 is always open."""
        self._calendars.append(np.append(is_open, 0).astype(np.uint8))
        return len(self._calendars) - 1

    def load(
        self,
        resource: int,
        ends: tuple[Term, Term],
        amount: Amount,
        present: Literal,
        calendar: int,
    ) -> None:
        """If present, it holds the amount in the calendar's open periods between its ends."""
        own = (*ends, present, *self._placed(amount), resource, calendar, amount.levels[-1])
        self._loads.append(own)

    def limit(self, amounts: Iterable[Amount], limit: int) -> None:
        """The amounts sum to no more than the limit."""
        first = len(self._parts)
        self._parts += [(*self._placed(amount), len(self._rows)) for amount in amounts]
        self._rows.append((first, len(self._parts), limit))

    def energy(self, jobs: list[tuple[Term, Term, Amount]], capacity: Array) -> None:
        """Each job takes its amount of a capacity, at any rate, between its two ends."""
        mirrored = [
            (negative(finish) - self.horizon, negative(start) - self.horizon, amount)
            for start, finish, amount in jobs
        ]
        for own, periods in ((jobs, capacity), (mirrored, capacity[::-1])):
            self._jobs += [
                (start, finish, *self._placed(amount), len(self._supplies), 0, 0, 0, 0, 0)
                for start, finish, amount in own
            ]
            self._supplies.append(offsets(periods))

    def _placed(self, amount: Amount) -> tuple[Term, int]:
        if amount.levels not in self._level_places:
            self._level_places[amount.levels] = len(self._levels)
            self._levels += amount.levels
        return amount.rank, self._level_places[amount.levels]

    def laid_out(self) -> "Layout":
        """The arrays of all that has been added."""
        bounds, levels = np.array(self._bounds), np.array(self._levels, np.int64)
        loads = np.array(self._loads, LOAD_RECORD)
        loads = loads[np.lexsort((-loads["highest"], loads["resource"]))]
        jobs, rows = np.array(self._jobs, JOB), np.array(self._rows, ROW)
        sums = Sums(rows, np.array(self._parts, PART), levels)
        resources = np.zeros(len(self._supplies), RESOURCE)
        starts = offsets(np.bincount(jobs["resource"], minlength=len(resources)))
        resources["first"], resources["end"] = starts[:-1], starts[1:]
        supply = np.array(self._supplies, np.int64).reshape(-1, self.horizon + 1)
        return Layout(
            bounds,
            stored(self._clauses),
            new_edges(
                np.array(self._edges, EDGE_RECORD), np.concatenate(self._tables), len(bounds)
            ),
            sums,
            Energy(resources, jobs, np.arange(len(jobs)), levels, supply),
            loads,
            np.array(self._calendars),
            self._capacity,
            *_listeners(len(bounds), sums, jobs, len(resources), loads),
        )


def _listeners(views: int, sums: Sums, jobs: Array, resources: int, loads: Array) -> list[Array]:
    """The listeners sorted by view, and where those of each view begin."""
    by_job = len(sums.rows) + jobs["resource"]
    by_load = len(sums.rows) + resources + np.arange(len(loads))
    pairs = [(sums.parts["rank"], sums.parts["row"])]
    pairs += [(term, by_job) for term in (jobs["start"], negative(jobs["finish"]), jobs["rank"])]
    pairs += [(loads[name], by_load) for name in ("start", "finish", "present", "rank")]
    pairs += [(negative(loads[name]), by_load) for name in ("start", "finish")]
    keys = np.unique(np.concatenate([t >> VALUE_BITS << VALUE_BITS | own for t, own in pairs]))
    return [keys & (1 << VALUE_BITS) - 1, offsets(np.bincount(keys >> VALUE_BITS, minlength=views))]


class Layout(NamedTuple):
    """A formula as arrays. Any number of searches can start from it."""

    bounds: Array
    clauses: Array
    edges: Edges
    sums: Sums
    energy: Energy
    loads: Array
    is_open: Array
    capacity: Array
    listeners: Array
    first_listener: Array

    def constraints(self, clauses: Clauses) -> Constraints:
        """With their own copies of whatever a search changes."""
        energy, loads = self.energy, self.loads
        energy = energy._replace(
            resources=energy.resources.copy(),
            jobs=energy.jobs.copy(),
            order=energy.order.copy(),
        )
        # A booking changes only when one of its three terms has.
        sizes = domain_sizes(self.bounds)
        terms = np.concatenate([loads["start"], loads["finish"], loads["rank"]])
        changes = int(sizes[terms >> VALUE_BITS + 1].sum())
        return Constraints(
            clauses,
            self.edges,
            self.sums._replace(rows=self.sums.rows.copy()),
            new_timetable(loads, self.sums.levels, self.is_open, self.capacity, changes),
            energy,
            self.listeners,
            self.first_listener,
            np.ones(len(self.sums.rows) + len(energy.resources), np.bool_),
        )
