"""Time windows: the critical path method under the calendar, for a given makespan.

Each mode is scheduled as if it had the calendar to itself, after the earliest finishes of its
predecessors in any of their modes. Other work can only delay it, so no schedule has it earlier.
The same pass backward in time gives the latest times. A mode is then unusable if its window is
empty, or if it leaves too little of a budget or of a resource's total capacity for the others.
Dropping it may narrow other windows, so the passes are repeated.
"""

from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import Array, compiled

from .energy import supply_until
from .instance import NEVER, Instance, horizon_of, leading_modes, mirrored, per_activity
from .spans import earliest_span, fit_segments, new_scratch

_MOST_PASSES = 10


class Windows(NamedTuple):
    """For each mode: whether any such schedule can use it, and when."""

    horizon: int
    usable: Array
    earliest_start: Array
    earliest_finish: Array
    latest_start: Array
    latest_finish: Array
    #: The least periods for which it holds its resources: its duration, and the restarts that the
    #: calendar forces on it within the window.
    work: Array


def time_windows(instance: Instance, horizon: int, allowed: Array | None = None) -> Windows | None:
    """Windows for the schedules in `allowed` modes that end by `horizon`; None if there is none."""
    if horizon < 0:
        return None
    mirror = mirrored(instance, horizon)
    owner = instance.modes["activity"]
    leading = leading_modes(instance)
    usable = np.ones(len(owner), np.bool_) if allowed is None else allowed.copy()
    for _ in range(_MOST_PASSES):
        before = np.count_nonzero(usable)
        early = _earliest(instance, usable, horizon)
        late = horizon - _earliest(mirror, usable, horizon, backward=True)
        usable &= (early[0] <= late[1]) & (early[1] <= late[0])
        usable = np.bincount(leading, ~usable, len(usable))[leading] == 0
        if not per_activity(instance, np.logical_or, usable).all():
            return None
        usable &= _affordable(instance, usable, instance.cost, instance.budget)
        work = instance.modes["duration"].copy()
        if instance.activities["restart"].any():
            _add_restarts(instance, usable, early[0], late[0], work, new_scratch())
        energy = instance.demand * work[:, None]
        usable &= _affordable(instance, usable, energy, supply_until(instance, horizon))
        if not per_activity(instance, np.logical_or, usable).all():
            return None
        if np.count_nonzero(usable) == before:
            break
    return Windows(horizon, usable, early[0], early[1], late[1], late[0], work)


def open_period_counts(instance: Instance, windows: Windows) -> Array:
    """[period, mode]: how many periods the calendar has for it from then to its latest finish."""
    is_open = (np.arange(windows.horizon)[:, None] < windows.latest_finish) & windows.usable
    for capacity, demand in zip(instance.capacity, instance.demand.T, strict=True):
        is_open &= capacity[: windows.horizon, None] >= demand
    counts = np.zeros((windows.horizon + 1, len(windows.usable)), np.int32)
    counts[:-1] = np.cumsum(is_open[::-1], axis=0, dtype=np.int32)[::-1]
    return counts


def _affordable(instance: Instance, usable: Array, amounts: Array, supply: Array) -> Array:
    """The modes that stay within `supply` if every other activity takes the least it can."""
    least = per_activity(instance, np.minimum, np.where(usable[:, None], amounts, 1 << 62))
    spare = supply - least.sum(axis=0)
    return (amounts - least[instance.modes["activity"]] <= spare).all(axis=1)


def critical_path(instance: Instance) -> int:
    """The longest path when each activity has the whole calendar to itself.

    Deadlines count: past the horizon means that there is no schedule within it.
    """
    horizon = horizon_of(instance)
    finish = _earliest(instance, np.ones(len(instance.modes), np.bool_), horizon)[1]
    return min(horizon + 1, int(per_activity(instance, np.minimum, finish).max(initial=0)))


def _earliest(instance: Instance, usable: Array, horizon: int, backward: bool = False) -> Array:
    """The earliest start and finish of each mode, NEVER where it has none."""
    by_mode = np.full((2, len(usable)), NEVER)
    by_activity = np.full((2, len(instance.activities)), NEVER)
    _forward(instance, usable, horizon, backward, by_mode, by_activity, new_scratch())
    return by_mode


@compiled
def _forward(
    instance: Instance,
    usable: Array,
    horizon: int,
    backward: bool,
    by_mode: Array,
    by_activity: Array,
    scratch: Array,
) -> None:
    for index in instance.order:
        activity = instance.activities[index]
        start, finish = activity.release, 0
        for position in range(activity.first_in, activity.end_in):
            link = instance.incoming[position]
            time = by_activity[1 - link.other_far, link.other] + link.lag
            if link.own_far:
                finish = max(finish, time)
            else:
                start = max(start, time)
        limit = min(horizon, activity.deadline)
        for mode in range(activity.first_mode, activity.end_mode):
            if usable[mode]:
                first, last = earliest_span(
                    instance, mode, (start, finish), limit, backward, scratch
                )
                if last <= limit:
                    by_mode[0, mode], by_mode[1, mode] = first, last
                    by_activity[0, index] = min(by_activity[0, index], first)
                    by_activity[1, index] = min(by_activity[1, index], last)


@compiled
def _add_restarts(
    instance: Instance, usable: Array, starts: Array, ends: Array, work: Array, scratch: Array
) -> None:
    for mode in range(len(work)):
        restart = instance.activities[instance.modes[mode].activity].restart
        if usable[mode] and restart and work[mode]:
            fit = fit_segments(instance, mode, starts[mode], ends[mode], False, True, scratch)
            work[mode] += restart * fit[2]
