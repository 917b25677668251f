"""The energy LP: energetic reasoning (Baptiste, Le Pape and Nuijten 1999) over a mix of modes.

For a trial makespan T it minimises the overload s, under the rows of `modes_lp` and these:

    sum of overlap[m, a, e] * demand[m, r] * x[m] <= (1 + s) * capacity of r in [a, e)
        for each resource r and each interval [a, e)
    sum of duration[m] * x[m] over the modes of the activities on P <= (1 + s) * T
        for each path P of finish-start links with no negative lag; `parallel` work counts 0

overlap[m, a, e] is the work of m that its time window leaves no room for outside [a, e). A
schedule that ends by T meets every row with s = 0, so an optimum above 0 refutes T. There are
too many rows to write down, so the most violated ones are added in rounds.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from splitplan.arrays.instance import PARALLEL, UNSPLIT, Instance, per_activity
from splitplan.arrays.windows import Windows
from splitplan.common.compiler import Array
from splitplan.engine.stop import Stop

from .modes_lp import ModesLp


@dataclass(frozen=True)
class EnergyLpParameters:
    """The effort of the row generation."""

    #: Intervals begin and end on a grid of at most this many times. It has fewer where its square
    #: times the modes would pass `most_cells`.
    grid: int = 60
    most_cells: int = 3_000_000
    rounds: int = 60
    #: The most intervals that a round adds, and the most paths.
    rows_a_round: int = 6


_TUNING = EnergyLpParameters()


def refutes(instance: Instance, windows: Windows, stop: Stop) -> Generator[bool, None, bool]:
    """Add the most violated rows until the prices refute T, none is left, or rounds run out."""
    points = int(min(_TUNING.grid, max(2, (_TUNING.most_cells / len(instance.modes)) ** 0.5)))
    times = np.unique(np.linspace(0, windows.horizon, points + 1).round().astype(np.int64))
    first, last = np.triu_indices(len(times), 1)
    overlap = _least_overlap(instance, windows, times, first, last)
    supplied = np.cumsum(instance.capacity[:, : windows.horizon], axis=1, dtype=np.int64)
    supplied = np.hstack([np.zeros((len(supplied), 1)), supplied])[:, times].T
    supply = np.maximum(supplied[last] - supplied[first], 0.5)
    lp = ModesLp(instance, stop)
    lp.allow(windows)
    limits = np.zeros((0, lp.count))
    for _ in range(_TUNING.rounds):
        values, prices = lp.solve()
        own = prices[len(instance.budget) :]
        if lp.is_refuted(windows, own @ limits, own.sum(), prices):
            return True
        load = (overlap @ (values[:-1, None] * instance.demand) / supply).ravel()
        worst = np.argsort(-load)[: _TUNING.rows_a_round]
        intervals, resources = np.divmod(worst[load[worst] > 1 + 1e-6], len(instance.full))
        added = (
            overlap[intervals] * instance.demand.T[resources] / supply[intervals, resources, None]
        )
        added = np.vstack([added, *_long_paths(instance, values[:-1], windows.horizon)])
        if not len(added):
            break
        lp.add_limits(added)
        limits = np.vstack([limits, added])
        yield True
    return False


def _long_paths(instance: Instance, weights: Array, horizon: int) -> list[Array]:
    """Rows for a few finish-start paths that are too long at the mix's mean durations."""
    owner = instance.modes["activity"]
    durations = instance.modes["duration"] * (instance.activities["policy"][owner] != PARALLEL)
    lengths = per_activity(instance, np.add, weights * durations).tolist()
    links, firsts = instance.incoming.tolist(), instance.activities[["first_in", "end_in"]].tolist()
    previous = [-1] * len(lengths)
    for index in instance.order.tolist():
        own = links[slice(*firsts[index])]
        before = [other for other, lag, *far in own if lag >= 0 and not any(far)]
        if before:
            previous[index] = max(before, key=lengths.__getitem__)
            lengths[index] += lengths[previous[index]]
    rows: list[Array] = []
    covered = np.zeros(len(lengths), np.bool_)
    for index in sorted(range(len(lengths)), key=lambda index: -lengths[index]):
        if lengths[index] <= horizon + 1e-6 or len(rows) == _TUNING.rows_a_round:
            break
        if not covered[index]:
            on_path = np.zeros_like(covered)
            while index >= 0:
                on_path[index], index = True, previous[index]
            covered |= on_path
            rows.append(durations * on_path[owner] / max(horizon, 0.5))
    return rows


def _least_overlap(
    instance: Instance, windows: Windows, times: Array, first: Array, last: Array
) -> Array:
    """[interval, mode]: the periods of work that must lie in the interval.

    Split work can use the room both before and after the interval. Unsplit work can use only one.
    """
    duration = instance.modes["duration"]
    policy = instance.activities["policy"][instance.modes["activity"]]
    rate = np.where(policy == PARALLEL, duration, 1)
    before = np.clip(times[:, None] - windows.earliest_start, 0, duration) * rate
    after = np.clip(windows.latest_finish - times[:, None], 0, duration) * rate
    split = duration - before[first] - after[last]
    length = (times[last] - times[first])[:, None]
    whole = np.minimum(duration - np.maximum(before[first], after[last]), length)
    return np.maximum(np.where(policy == UNSPLIT, whole, split), 0).astype(np.float64)
