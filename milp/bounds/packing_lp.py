"""The packing LP: the sets LP without time windows, whose size does not grow with the makespan.

Periods of equal capacities form a class c, which has the share[c] of the periods before the bound.
With y[c, S] the number of them that go to the feasible set S, it has the rows of `modes_lp` and:

    minimise  length + a large multiple of s

    duration[m] * x[m] <= sum of y[c, S] over the sets that hold m      for each mode m
    sum over S of y[c, S] <= share[c] * length                          for each class c

Any prices p of the modes' rows give a bound, as in `sets_lp`. If no set of class c is worth more
than v[c], a schedule lasts until the sum of v over its periods covers the least priced work.

The duals swing from round to round, so sets are sought at prices halfway to the best so far
(Wentges 1997). They are sought greedily, and exactly only where that could raise the bound.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.energy import find_prices
from splitplan.arrays.greedy_sets import greedy_sets
from splitplan.arrays.instance import Instance, per_activity
from splitplan.arrays.pricing import new_pricer, price, serial_work
from splitplan.arrays.windows import Windows
from splitplan.common.compiler import Array
from splitplan.engine.stop import Stop

from ..formulations.program import INFINITY
from .modes_lp import PRIMAL_SIMPLEX, ModesLp

#: For each mode: the sets that a round adds, and the most that the LP holds.
_NEW_SETS, _MOST_SETS = 0.3, 4
#: The nodes of exact pricing in a round.
_NODES = 20_000
#: The cost of a period of work that no set covers.
_UNCOVERED = 1000.0


class SetPrices(NamedTuple):
    """The price of a period's work in each mode, and of a unit of each budget."""

    modes: Array
    budgets: Array


def count_classes(instance: Instance, horizon: int) -> int:
    """How many different capacities the periods have."""
    capacity = instance.capacity[:, :horizon]
    changes = np.flatnonzero(np.diff(capacity, prepend=-1).any(axis=0))
    return len({capacity[:, time].tobytes() for time in changes})


class PackingLp(ModesLp):
    """Holds the schedules within `windows`. Each call of `improve` is a round of pricing."""

    def __init__(self, instance: Instance, windows: Windows, bound: int, stop: Stop) -> None:
        super().__init__(instance, stop)
        self.allow(windows)
        self._usable, self._work = windows.usable, serial_work(instance, windows)
        self._counted = self._usable & (self._work > 0)
        capacity = instance.capacity[:, : windows.horizon].T
        self._capacity, classes = np.unique(capacity, axis=0, return_inverse=True)
        self._classes = classes.ravel()
        prices = find_prices(instance, bound, windows.usable)
        self._pricer = new_pricer(instance, prices.resources)
        self._sizes = instance.demand @ (prices.resources + 0.3 * prices.resources.mean()) + 1e-9
        self._random = np.random.default_rng(0)
        #: The prices that have given the highest bound so far, and that bound with its fraction.
        self.prices = SetPrices(instance.demand @ prices.resources * self._counted, prices.budgets)
        self._level = self._level_at(self.prices, self._capacity @ prices.resources)
        #: The LP's value so far. No prices give a bound much above it.
        self.ceiling = np.inf

        counts = np.bincount(self._classes[:bound], minlength=len(self._capacity))
        self.add_coverage(self._work, np.zeros(len(counts)), _UNCOVERED)
        rows = self.first_coverage_row + self.count + np.arange(len(counts))
        self.highs.addCol(1.0, 0, INFINITY, len(rows), rows, -np.maximum(counts, 0.01) / bound)
        self.highs.changeColCost(self.count, _UNCOVERED * bound)
        self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        self._first_set = self.highs.getNumCol()
        values = self.prices.modes + 1e-6 * self._counted
        self.add_sets(*self._greedy(values, values, self.count), 0.0)

    @property
    def bound(self) -> int:
        return int(np.ceil(self._level))

    def improve(self) -> bool:
        """False once no set is found that would improve the LP."""
        duals, budgets = self.solve()[1], len(self.instance.budget)
        self.ceiling = self.highs.getObjectiveValue()
        own = SetPrices(
            duals[budgets : budgets + self.count] * self._counted,
            duals[:budgets] / np.maximum(self.instance.budget, 1),
        )
        self._drop_sets()
        halfway = SetPrices(*((best + new) / 2 for best, new in zip(self.prices, own, strict=True)))
        for prices in (halfway, own):
            sets, classes = self._greedy(prices.modes, own.modes, _NEW_SETS * self.count)
            found = np.zeros(len(self._capacity))
            np.maximum.at(found, classes, sets @ prices.modes)
            if prices is own or self._level_at(prices, found) > self._level:
                sets = np.vstack([sets, self._price_exactly(prices, found)])
                classes = np.concatenate([classes, np.arange(len(found))])
            useful = sets @ own.modes > duals[budgets + self.count + classes] + 1e-6
            if useful.any():
                self.add_sets(sets[useful], classes[useful], 0.0)
                return True
        return False

    def _greedy(self, values: Array, judged_by: Array, wanted: float) -> tuple[Array, Array]:
        """About so many sets in all, the best third of those tried; and their classes."""
        each, found = int(wanted / len(self._capacity)) + 1, []
        for capacity in self._capacity:
            self.stop.check()
            seeds = self._random.permutation(self.count)
            sets = greedy_sets(self._pricer, values, self._sizes, capacity, seeds, 3 * each)
            found.append(sets[np.argsort(-(sets @ judged_by))[:each]])
        return np.vstack(found), np.repeat(np.arange(len(found)), [len(sets) for sets in found])

    def _price_exactly(self, prices: SetPrices, found: Array) -> Array:
        """For each class, a set that is worth more than `found`, if any. This proves a bound."""
        values, nodes = np.tile(prices.modes, (len(found), 1)), _NODES // len(found) + 1000
        sets, worth = price(self._pricer, values, self._capacity, nodes, self.stop.flag, found)
        if (level := self._level_at(prices, worth)) > self._level:
            scale = 1 / max(worth[self._classes].mean(), 1e-9)
            self._level, self.prices = level, SetPrices(*(scale * own for own in prices))
        return sets

    def _level_at(self, prices: SetPrices, worth: Array) -> float:
        """When periods of the classes' `worth` cover the least priced work, less a margin."""
        instance = self.instance
        values = prices.modes * self._work + instance.cost @ prices.budgets
        least = per_activity(instance, np.minimum, np.where(self._usable, values, np.inf)).sum()
        allowance = instance.budget @ prices.budgets
        needed = least - allowance - 1e-7 * (least + allowance) - 1e-7
        supplied = np.concatenate([[0], np.cumsum(worth[self._classes])])
        time = int(np.searchsorted(supplied, needed))
        if time in (0, len(supplied)):
            return float(time)
        return time - (supplied[time] - needed) / (supplied[time] - supplied[time - 1])

    def _drop_sets(self) -> None:
        """If there are too many, drop the half that is furthest from being used."""
        reduced = np.array(self.highs.getSolution().col_dual)[self._first_set :]
        if len(reduced) > _MOST_SETS * (self.count + len(self._capacity)):
            old = np.flatnonzero(reduced > max(np.median(reduced), 1e-7))
            self.highs.deleteCols(len(old), self._first_set + old)
