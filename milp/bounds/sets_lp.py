"""The sets LP: the feasible-subset bound of Mingozzi et al. (1998), by column generation.

As in Brucker and Knust (2000) it has time windows, and here also modes and a calendar. A set is
feasible in period t if its modes fit that period's capacity together, have t in their windows,
and belong to different activities that no path of links keeps apart. With y[t, S] the share of
period t that goes to set S, and u[m] the work of mode m that is left uncovered:

    minimise  sum of u[m] + 1000 * s,  under the rows of `modes_lp` and

    duration[m] * x[m] <= u[m] + sum of y[t, S] over the sets that hold m   for each mode m
    sum over S of y[t, S] <= 1                                              for each period t

A schedule runs one feasible set in each period, which is a solution of value 0. So an optimum
above 0 refutes the trial makespan. `parallel` work is left out, which only relaxes the LP.

The sets are generated as needed. With p[m] the dual price of a mode's row, `pricing` seeks the
set of greatest total price in each period, and it enters if that exceeds the period's own dual.
Pricing also gives v[t], which no set in t exceeds. The LP need not be solved to the end, since
any schedule has

    sum over its modes of p[m] * duration[m] <= sum over t of v[t]

With the budgets added to both sides at their dual prices, the makespan is refuted as soon as even
the cheapest modes break that.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from splitplan.arrays.energy import find_prices
from splitplan.arrays.instance import PARALLEL, Instance
from splitplan.arrays.pricing import new_pricer, offered_modes, price
from splitplan.arrays.windows import Windows
from splitplan.common.compiler import Array
from splitplan.engine.stop import Stop

from ..formulations.program import INFINITY
from .modes_lp import DUAL_SIMPLEX, PRIMAL_SIMPLEX, ModesLp

#: Past this many sets for each row, those that the last solution does not use are dropped.
_SETS_A_ROW = 6
#: In `tightest_prices`: the cost of a period, against that of a period of work left uncovered.
_SET_COST = 0.02
#: The nodes of pricing in each period.
_NODES = 5000


class Mix(NamedTuple):
    """A solution: the weight of each mode, and [period, mode] how much of it works."""

    weights: Array
    work: Array


class SetsLp(ModesLp):
    """Keeps its sets and its basis from one question to the next."""

    def __init__(self, instance: Instance, horizon: int, stop: Stop) -> None:
        super().__init__(instance, stop)
        prices = find_prices(instance, horizon).resources
        self._pricer = new_pricer(instance, prices)
        self._times = np.arange(horizon)
        policy = instance.activities["policy"][instance.modes["activity"]]
        self._work = np.where(policy == PARALLEL, 0.0, instance.modes["duration"])
        #: The prices p of the last round, scaled so that the mean of v is 1.
        self.proof = np.zeros(self.count)
        #: For each column y[t, S]: the modes in S, the period t, and its last value.
        self._sets = np.zeros((0, self.count), np.bool_)
        self._periods = np.zeros(0, np.int64)
        self._shares_of_sets = np.zeros(0)
        self._set_cost = 0.0

        self.add_coverage(self._work, np.ones(horizon), 1.0)
        self.highs.changeColCost(self.count, 1000.0)
        self._first_set = self.highs.getNumCol()

    def tightest_prices(self, windows: Windows) -> Generator[bool, None, Array]:
        """The prices p if the LP also minimises the periods that it uses.

        They say how hard each mode is to pack, also where the makespan is not refuted.
        """
        self._cost_sets(_SET_COST)
        yield from self.mix(windows)
        self._cost_sets(0.0)
        return self.proof

    def _cost_sets(self, cost: float) -> None:
        self._set_cost, count = cost, len(self._sets)
        self.highs.changeColsCost(count, self._first_set + np.arange(count), np.full(count, cost))

    def mix(self, windows: Windows) -> Generator[bool, None, Mix | None]:
        """A solution within the windows, or None with the proof that there is no such schedule.

        It yields after each round of pricing.
        """
        offered = offered_modes(windows, len(self._times))
        self._restrict(windows, offered)
        capacity = self.instance.capacity[:, : windows.horizon].T
        # New bounds leave the old basis dual feasible, and new columns leave it primal feasible.
        self.highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        while True:
            values, prices = self.solve()
            self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
            self._shares_of_sets = values[self._first_set :]
            if self.highs.getObjectiveValue() < 1e-7:
                break
            own = prices[len(self.instance.budget) :]
            mode_prices = own[: self.count] * (own[: self.count] > 1e-9)
            period_prices = own[self.count :][: windows.horizon] + self._set_cost
            worth = mode_prices * offered[: windows.horizon]
            sets, bounds = price(self._pricer, worth, capacity, _NODES, self.stop.flag)
            self.proof = mode_prices * windows.horizon / max(bounds.sum(), 1e-9)
            if self.is_refuted(windows, mode_prices * self._work, bounds.sum(), prices):
                return None
            periods = np.flatnonzero(sets @ mode_prices > period_prices + 1e-6)
            if not len(periods):
                break
            self.add_sets(sets[periods], periods, self._set_cost)
            self._sets = np.vstack([self._sets, sets[periods]])
            self._periods = np.concatenate([self._periods, periods])
            yield True
        return self._solution(values[: self.count])

    def _restrict(self, windows: Windows, offered: Array) -> None:
        """Close the sets that the windows rule out, and drop old ones if there are too many."""
        self.allow(windows)
        valid: Any = ~(self._sets & ~offered[self._periods]).any(axis=1)
        if len(valid) > _SETS_A_ROW * self.highs.getNumRow():
            kept = np.arange(len(valid)) >= len(valid) // 2
            kept[: len(self._shares_of_sets)] |= self._shares_of_sets > 0
            self.highs.deleteCols(np.count_nonzero(~kept), self._first_set + np.flatnonzero(~kept))
            self._sets, self._periods, valid = self._sets[kept], self._periods[kept], valid[kept]
        columns, upper = self._first_set + np.arange(len(valid)), np.where(valid, INFINITY, 0.0)
        self.highs.changeColsBounds(len(valid), columns, np.zeros(len(valid)), upper)

    def _solution(self, weights: Array) -> Mix:
        used = self._shares_of_sets > 1e-9
        work = np.zeros((len(self._times), self.count))
        np.add.at(work, self._periods[used], self._shares_of_sets[used, None] * self._sets[used])
        # Sets may cover a mode for longer than it needs.
        return Mix(weights, work * np.minimum(1, weights * self._work / (work.sum(axis=0) + 1e-12)))
