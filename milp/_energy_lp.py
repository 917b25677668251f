"""The energy LP: in any span of time, the work that cannot lie outside it fits the calendar,
and every path of links fits the makespan. All of it in one mix of modes, within the budgets.
"""

import numpy as np

from splitplan._deadline import Deadline
from splitplan._instance import PARALLEL, UNSPLIT, Array, Instance, per_activity
from splitplan._windows import Windows

from ._modes_lp import ModesLp

#: Spans begin and end on a grid of at most this many times, fewer in a large project.
_GRID = 60
_WORK = 3_000_000


def refutes(instance: Instance, cut: Windows, deadline: Deadline) -> bool:
    """Add the worst spans and paths to the LP until it is infeasible, or all of them fit."""
    points = int(min(_GRID, max(2, (_WORK / len(instance.modes)) ** 0.5)))
    times = np.unique(np.linspace(0, cut.horizon, points + 1).round().astype(np.int64))
    first, last = np.triu_indices(len(times), 1)
    overlap = _least_overlap(instance, cut, times, first, last)
    supplied = np.cumsum(instance.capacity[:, : cut.horizon], axis=1, dtype=np.int64)
    supplied = np.hstack([np.zeros((len(supplied), 1)), supplied])[:, times].T
    supply = np.maximum(supplied[last] - supplied[first], 0.5)
    lp = ModesLp(instance, deadline)
    lp.allow(cut)
    limits = np.zeros((0, lp.count))
    for _ in range(60):
        values, prices = lp.solve()
        own = prices[len(instance.budget) :]
        if lp.is_refuted(cut, own @ limits, own.sum(), prices):
            return True
        load = (overlap @ (values[:-1, None] * instance.demand) / supply).ravel()
        worst = np.argsort(-load)[:6]
        spans, resources = np.divmod(worst[load[worst] > 1 + 1e-6], len(instance.full))
        added = overlap[spans] * instance.demand.T[resources] / supply[spans, resources, None]
        added = np.vstack([added, *_long_paths(instance, values[:-1], cut.horizon)])
        if not len(added):
            break
        lp.add_limits(added)
        limits = np.vstack([limits, added])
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
        if lengths[index] <= horizon + 1e-6 or len(rows) == 6:
            break
        if not covered[index]:
            on_path = np.zeros_like(covered)
            while index >= 0:
                on_path[index], index = True, previous[index]
            covered |= on_path
            rows.append(durations * on_path[owner] / max(horizon, 0.5))
    return rows


def _least_overlap(
    instance: Instance, cut: Windows, times: Array, first: Array, last: Array
) -> Array:
    """[span, mode]: the periods of work that must lie in the span."""
    duration = instance.modes["duration"]
    policy = instance.activities["policy"][instance.modes["activity"]]
    rate = np.where(policy == PARALLEL, duration, 1)
    before = np.clip(times[:, None] - cut.earliest_start, 0, duration) * rate
    after = np.clip(cut.latest_finish - times[:, None], 0, duration) * rate
    split = duration - before[first] - after[last]
    length = (times[last] - times[first])[:, None]
    whole = np.minimum(duration - np.maximum(before[first], after[last]), length)
    return np.maximum(np.where(policy == UNSPLIT, whole, split), 0).astype(np.float64)
