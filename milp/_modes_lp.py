"""The part that the LP bounds share: a mix of modes for each activity, within the budgets."""

from typing import Any

import highspy
import numpy as np

from splitplan._deadline import Deadline
from splitplan._instance import Array, Instance, per_activity
from splitplan._windows import Windows

from ._highs_run import new_highs
from ._program import INFINITY


class ModesLp:
    """Minimises a shortfall, which is positive if no schedule keeps the windows.

    The columns start with one for each mode, then the shortfall. The rows start with one for
    each activity, then the budgets. Mode groups are relaxed.
    """

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.instance, self.deadline = instance, deadline
        self.highs: Any = new_highs({"threads": 1, "presolve": "off"}, lambda: deadline.expired)
        self.count = count = len(instance.modes)
        self.highs.addVars(count + 1, np.zeros(count + 1), np.full(count + 1, INFINITY))
        self.highs.changeColCost(count, 1.0)
        firsts = instance.activities["first_mode"].astype(np.int32)
        ones = np.ones(len(firsts))
        self.highs.addRows(len(firsts), ones, ones, count, firsts, np.arange(count), np.ones(count))
        self._shares = instance.cost / np.maximum(instance.budget, 1)
        self.add_limits(self._shares.T)

    def add_limits(self, shares: Array) -> None:
        """For each row of `shares`: the modes take at most 1, plus the shortfall."""
        matrix = np.hstack([shares, np.full((len(shares), 1), -1.0)])
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(len(shares)))
        lower, upper = np.full(len(shares), -INFINITY), np.ones(len(shares))
        self.highs.addRows(
            len(shares), lower, upper, len(rows), starts, columns, matrix[rows, columns]
        )

    def allow(self, cut: Windows) -> None:
        """Use only the modes that the windows leave."""
        upper = np.where(cut.usable, INFINITY, 0.0)
        self.highs.changeColsBounds(self.count, np.arange(self.count), np.zeros(self.count), upper)

    def solve(self) -> tuple[Array, Array]:
        """The column values, and the prices of the rows after those of the activities."""
        self.deadline.check()
        self.highs.run()
        if (
            self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal
            and not self.deadline.expired
        ):
            self.highs.clearSolver()  # The basis has gone bad.
            self.highs.run()
        self.deadline.check()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS stopped with {self.highs.getModelStatus().name}")
        solution = self.highs.getSolution()
        prices = -np.array(solution.row_dual)[len(self.instance.activities) :]
        return np.array(solution.col_value), np.maximum(prices, 0)

    def is_refuted(self, cut: Windows, values: Array, worth: float, prices: Array) -> bool:
        """Whether the cheapest modes cost more than there is, budgets included.

        Any schedule's modes have `values` that sum to at most `worth`. So this is a proof that
        does not rest on the solver's tolerances.
        """
        budgets = prices[: self._shares.shape[1]]
        values = np.where(cut.usable, values + self._shares @ budgets, np.inf)
        least = per_activity(self.instance, np.minimum, values)
        return least.sum() > (worth + budgets.sum()) * (1 + 1e-9) + 1e-9
