"""The energy LP: in any span of time, the work that cannot lie outside it fits the calendar."""

import numpy as np

from splitplan._deadline import Deadline
from splitplan._instance import PARALLEL, UNSPLIT, Array, Instance
from splitplan._windows import Windows

from ._modes_lp import ModesLp

#: Spans begin and end on a grid of at most this many times, fewer in a large project.
_GRID = 60
_WORK = 3_000_000


def refutes(instance: Instance, cut: Windows, deadline: Deadline) -> bool:
    """Add the most overloaded spans to the LP until it is infeasible, or none is overloaded."""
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
    for _ in range(30):
        values, prices = lp.solve()
        own = prices[len(instance.budget) :]
        if lp.is_refuted(cut, own @ limits, own.sum(), prices):
            return True
        load = (overlap @ (values[:-1, None] * instance.demand) / supply).ravel()
        worst = np.argsort(-load)[:6]
        spans, resources = np.divmod(worst[load[worst] > 1 + 1e-6], len(instance.full))
        if not len(spans):
            break
        added = overlap[spans] * instance.demand.T[resources] / supply[spans, resources, None]
        lp.add_limits(added)
        limits = np.vstack([limits, added])
    return False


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
