"""Multipliers of the relaxation's rows, and the proofs that they give.

Multiply each row "use <= supply" by any number from 0 up, and add them all. In a schedule, the
jobs' paths then cost no more than the supply is worth. So if even their cheapest paths cost more,
there is no schedule. The same holds from any state on, for the rows of the periods that are left.
"""

import numpy as np

from splitplan.arrays.windows import Windows
from splitplan.common.compiler import Array

from .paths import DEAD, ascend, new_paths
from .relaxation import MAY_WAIT, Relaxation

#: An excess of cost over worth counts only above this, which is far above any rounding error.
MARGIN = 1e-5
#: A certificate's entry for a code from which the job cannot finish in time.
HOPELESS = 1e6


class Multipliers:
    """The last `derived` resources are at first the dearest. Links and budgets are free."""

    def __init__(self, relaxation: Relaxation, derived: int) -> None:
        self.relaxation, self.paths = relaxation, new_paths(relaxation)
        self.resources = len(relaxation.supply) - len(relaxation.links)
        self._derived = range(self.resources - derived, self.resources)
        self.paths.prices[: self.resources] = 0.3
        self.paths.prices[self._derived] = 1.0
        self.paths.square[:] = 0.1
        #: The work left in each mode before any has started, or 0 if the mode is ruled out.
        self.whole = relaxation.modes["work"].copy()

    def narrow(self, windows: Windows) -> None:
        """Keep the relaxation to narrower windows, for the same horizon."""
        modes, allowed = self.relaxation.modes, self.relaxation.allowed
        usable, times = windows.usable[modes["index"]], np.arange(windows.horizon)
        modes["first"] = windows.earliest_start[modes["index"]] * usable
        modes["end"] = windows.latest_finish[modes["index"]] * usable
        allowed[(times < modes["first"][:, None]) | (times >= modes["end"][:, None])] &= MAY_WAIT
        self.whole *= usable
        self.paths.to_go[:] = DEAD

    def derived_certificates(self) -> list[Array]:
        """That of each derived resource by itself, which is exact where an ascent is noisy."""
        prices, tables = self.paths.prices, []
        before = prices.copy()
        for row in self._derived:
            prices[:] = np.arange(len(prices))[:, None] == row
            self.ascend(np.zeros(0))
            tables.append(self.certificate())
        prices[:] = before
        return tables

    def ascend(self, temperatures: Array, origin: int = 0, left: Array | None = None) -> float:
        """See `paths.ascend`."""
        left = self.whole if left is None else left
        return ascend(self.relaxation, self.paths, origin, left, temperatures)

    def certificate(self) -> Array:
        """[time, code]: a state whose entries sum to more than MARGIN cannot be finished in time.

        It holds from the origin of the last ascent on.
        """
        jobs, modes, paths = self.relaxation.jobs, self.relaxation.modes, self.paths
        supply, cost = self.relaxation.supply, self.relaxation.cost
        horizon, budgets = supply.shape[1], paths.prices[-1, : cost.shape[1]]
        worth = np.append(
            (paths.prices[:-1, :horizon] * supply).sum(axis=0), budgets.sum() * horizon
        )
        share = np.cumsum(worth[::-1])[::-1, None] / len(jobs)
        # By time and mode: what a job pays besides `to_go`, before and after it has started.
        base = cost @ budgets - share
        into, out_of = paths.into.T[:, modes["job"]], paths.out_of.T[:, modes["job"]]
        table = paths.to_go.copy()
        table[:, : -len(jobs)] += (base + into + out_of).repeat(modes["work"] + 1, axis=1)
        table[:, modes["code"]] = base + into
        unstarted = paths.to_go[:, modes["code"] + modes["work"]] + base + out_of
        table[:, jobs["unstarted"]] = np.minimum.reduceat(unstarted, jobs["first_mode"], axis=1)
        return np.where(table > DEAD / 2, HOPELESS, table)
