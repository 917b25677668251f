"""A horizon that holds a shortest schedule, if there is one, and the calendar up to it."""

from collections.abc import Sequence

import numpy as np

from splitplan.arrays.instance import NEVER, Instance, per_activity
from splitplan.common import limits
from splitplan.common.compiler import Array
from splitplan.model import Resource


def valid_horizon(instance: Instance, resources: Sequence[Resource]) -> int:
    """A time by which some shortest schedule ends, if there is any schedule.

    The papers use the sum of the longest durations, which is no upper bound under vacations. Here
    that length, with the lags, is laid where no vacation interferes. Without deadlines, the
    activities can run one by one in any long enough stretch of full capacity. With deadlines, take
    any valid schedule: after the last vacation and release, an idle period can be removed unless
    it makes up a lag, or separates two segments that a restart lies between.
    """
    activities = instance.activities
    longest = per_activity(instance, np.maximum, instance.modes["duration"])
    length = int(longest.sum() + np.maximum(instance.incoming["lag"], 0).sum())
    begin = int(activities["release"].max(initial=0))
    vacations = sorted((v.start, v.end) for resource in resources for v in resource.vacations)
    if (activities["deadline"] < NEVER).any():
        splits = np.maximum(np.minimum(activities["max_pieces"], longest) - 1, 0)
        restarts = splits * (activities["restart"] + 1) * (activities["restart"] > 0)
        return max([begin, *(end for _, end in vacations)]) + length + int(restarts.sum())
    for start, end in vacations:
        if start >= begin + length:
            break
        begin = max(begin, end)
    return begin + length


def longest_horizon(resources: int) -> int:
    """The most periods that are laid out for so many renewable resources."""
    return min(limits.HORIZON, limits.CALENDAR_CELLS // max(1, resources))


def calendar(resources: Sequence[Resource], horizon: int) -> Array:
    """The capacity of each resource in each period."""
    capacity = np.empty((len(resources), horizon), np.int32)
    for row, resource in zip(capacity, resources, strict=True):
        changes = np.zeros(horizon + 1, np.int64)
        away = [
            (v.start, min(v.end, horizon), resource.capacity if v.units is None else v.units)
            for v in resource.vacations
            if v.start < horizon
        ]
        starts, ends, units = np.array(away, np.int64).reshape(-1, 3).T
        np.add.at(changes, starts, units)
        np.subtract.at(changes, ends, units)
        row[:] = np.maximum(0, resource.capacity - np.cumsum(changes[:-1]))
    return capacity
