"""The part that the LP bounds share: a fractional choice of modes, within the budgets.

With x[m] the weight of mode m, and s a overload that keeps the LP feasible:

    sum of x[m] over the modes of j = 1                 for each activity j
    sum of cost[m, b] * x[m] <= (1 + s) * budget[b]     for each budget b
    x >= 0, s >= 0, and x[m] = 0 for the modes that the time windows rule out

Any schedule within the windows is a solution with s = 0. Mode groups are relaxed.
"""

from typing import Any

import highspy
import numpy as np

from splitplan.arrays.instance import Instance, per_activity
from splitplan.arrays.windows import Windows
from splitplan.common.compiler import Array
from splitplan.engine.stop import Stop

from ..backends.highs_process import new_highs
from ..formulations.program import INFINITY

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4


class ModesLp:
    """Minimises the overload.

    The columns start with one for each mode, then the overload. The rows start with one for
    each activity, then the budgets.
    """

    def __init__(self, instance: Instance, stop: Stop) -> None:
        self.instance, self.stop = instance, stop
        self.highs: Any = new_highs({"threads": 1, "presolve": "off"}, lambda: stop.reached)
        self.count = count = len(instance.modes)
        self.highs.addVars(count + 1, np.zeros(count + 1), np.full(count + 1, INFINITY))
        self.highs.changeColCost(count, 1.0)
        firsts = instance.activities["first_mode"].astype(np.int32)
        ones = np.ones(len(firsts))
        self.highs.addRows(len(firsts), ones, ones, count, firsts, np.arange(count), np.ones(count))
        self._shares = instance.cost / np.maximum(instance.budget, 1)
        self.add_limits(self._shares.T)

    def add_limits(self, shares: Array) -> None:
        """For each row of `shares`: the modes take at most 1, plus the overload."""
        matrix = np.hstack([shares, np.full((len(shares), 1), -1.0)])
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(len(shares)))
        lower, upper = np.full(len(shares), -INFINITY), np.ones(len(shares))
        self.highs.addRows(
            len(shares), lower, upper, len(rows), starts, columns, matrix[rows, columns]
        )

    def add_coverage(self, work: Array, periods: Array, cost: float) -> None:
        """The rows of an LP over sets: one for each mode's work, and one for each slot of time.

        A slot has so many `periods`. Each mode also gets a column for work that no set covers.
        """
        highs, count, each = self.highs, self.count, np.arange(self.count)
        self.first_coverage_row, self._slots = highs.getNumRow(), np.arange(len(periods))
        highs.addRows(count, np.full(count, -INFINITY), np.zeros(count), count, each, each, work)
        highs.addRows(len(periods), np.full(len(periods), -INFINITY), periods, 0, [], [], [])
        self.add_sets(np.eye(count, dtype=np.bool_), np.full(count, -1), cost)

    def add_sets(self, sets: Array, slots: Array, cost: float) -> None:
        """Add a column for each row of `sets`, which covers its modes in one of the slots."""
        columns, rows = np.nonzero(np.hstack([sets, slots[:, None] == self._slots]))
        count = len(sets)
        self.highs.addCols(
            *(count, np.full(count, cost), np.zeros(count), np.full(count, INFINITY), len(rows)),
            np.searchsorted(columns, np.arange(count)),
            rows + self.first_coverage_row,
            np.where(rows < self.count, -1.0, 1.0),
        )

    def allow(self, windows: Windows) -> None:
        """Use only the modes that the windows leave."""
        upper = np.where(windows.usable, INFINITY, 0.0)
        self.highs.changeColsBounds(self.count, np.arange(self.count), np.zeros(self.count), upper)

    def solve(self) -> tuple[Array, Array]:
        """The column values, and the prices of the rows after those of the activities."""
        self.stop.check()
        self.highs.run()
        if (
            self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal
            and not self.stop.reached
        ):
            self.highs.clearSolver()  # The basis has gone bad.
            self.highs.run()
        self.stop.check()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS stopped with {self.highs.getModelStatus().name}")
        solution = self.highs.getSolution()
        prices = -np.array(solution.row_dual)[len(self.instance.activities) :]
        return np.array(solution.col_value), np.maximum(prices, 0)

    def is_refuted(self, windows: Windows, values: Array, worth: float, prices: Array) -> bool:
        """Whether dual prices prove that there is no schedule: a Lagrangian bound.

        The caller has priced its own rows, so that the `values` of any schedule's modes sum to at
        most `worth`. The budgets are added at their `prices`. If the cheapest mode of each activity
        together exceeds that, no schedule exists. This holds for any prices from 0 up, so the proof
        does not rest on the solver's tolerances.
        """
        budgets = prices[: self._shares.shape[1]]
        values = np.where(windows.usable, values + self._shares @ budgets, np.inf)
        least = per_activity(self.instance, np.minimum, values)
        return least.sum() > (worth + budgets.sum()) * (1 + 1e-9) + 1e-9
