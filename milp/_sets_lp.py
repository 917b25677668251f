"""The LP over sets of modes that can share a period, by column generation.

Each period is shared out among such sets, and each mode must be covered for its duration
times its weight in the mix. `parallel` work is left out, which only relaxes the LP.
"""

from typing import Any, NamedTuple

import numpy as np

from splitplan._deadline import Deadline
from splitplan._energy import find_prices
from splitplan._instance import PARALLEL, Array, Instance
from splitplan._windows import Windows

from ._modes_lp import ModesLp
from ._pricing import new_pricer, price
from ._program import INFINITY

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
#: Past this many sets for each row, those that the last solution does not use are dropped.
_SETS_A_ROW = 6


class Mix(NamedTuple):
    """A solution: the weight of each mode, and [period, mode] how much of it works."""

    weights: Array
    work: Array


class SetsLp(ModesLp):
    """Keeps its sets and its basis from one question to the next."""

    def __init__(self, instance: Instance, horizon: int, deadline: Deadline) -> None:
        super().__init__(instance, deadline)
        prices = find_prices(instance, horizon).resources
        self._pricer = new_pricer(instance, np.argsort(-prices * instance.full))
        self._times = np.arange(horizon)
        policy = instance.activities["policy"][instance.modes["activity"]]
        self._work = np.where(policy == PARALLEL, 0.0, instance.modes["duration"])
        #: From the last refutation: a period's work in each mode, as a share of a mean period.
        self.proof = np.zeros(self.count)
        self._sets = np.zeros((0, self.count), np.bool_)
        self._periods = np.zeros(0, np.int64)
        self._shares_of_sets = np.zeros(0)

        # A row for each mode and each period. Work may go uncovered, which is the shortfall here.
        highs, count, each = self.highs, self.count, np.arange(self.count)
        self._first_row = highs.getNumRow()
        highs.addRows(
            count, np.full(count, -INFINITY), np.zeros(count), count, each, each, self._work
        )
        highs.addRows(horizon, np.full(horizon, -INFINITY), np.ones(horizon), 0, [], [], [])
        self._add_columns(-np.eye(count), cost=1.0)
        highs.changeColCost(count, 1000.0)
        self._first_set = highs.getNumCol()

    def _add_columns(self, matrix: Array, cost: float) -> None:
        columns, rows = np.nonzero(matrix)
        count = len(matrix)
        self.highs.addCols(
            *(count, np.full(count, cost), np.zeros(count), np.full(count, INFINITY), len(rows)),
            *(
                np.searchsorted(columns, np.arange(count)),
                rows + self._first_row,
                matrix[columns, rows],
            ),
        )

    def mix(self, cut: Windows) -> Mix | None:
        """A solution within the windows, or None with the proof that there is no such schedule."""
        times = self._times[:, None]
        offered = cut.usable & (cut.earliest_start <= times) & (times < cut.latest_finish)
        self._restrict(cut, offered)
        sets, bounds = np.zeros((cut.horizon, self.count), np.bool_), np.zeros(cut.horizon)
        self.highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        while True:
            values, prices = self.solve()
            self.highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
            self._shares_of_sets = values[self._first_set :]
            if self.highs.getObjectiveValue() < 1e-7:
                break
            own = prices[len(self.instance.budget) :]
            of_modes = own[: self.count] * (own[: self.count] > 1e-9)
            of_periods = own[self.count :][: cut.horizon]
            price(self.instance, self._pricer, of_modes, offered, sets, bounds)
            if self.is_refuted(cut, of_modes * self._work, bounds.sum(), prices):
                self.proof = of_modes * cut.horizon / max(bounds.sum(), 1e-9)
                return None
            periods = np.flatnonzero(sets @ of_modes > of_periods + 1e-6)
            if not len(periods):
                break
            self._add_columns(
                np.hstack([-1.0 * sets[periods], periods[:, None] == self._times]), 0.0
            )
            self._sets = np.vstack([self._sets, sets[periods]])
            self._periods = np.concatenate([self._periods, periods])
        return self._solution(values[: self.count])

    def _restrict(self, cut: Windows, offered: Array) -> None:
        """Close the sets that the windows rule out."""
        self.allow(cut)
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
