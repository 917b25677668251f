"""Time windows under the calendar, for schedules that end by a given time."""

from typing import NamedTuple

import numpy as np

from ._energy import energy_of, supply_until
from ._instance import (
    NEVER,
    PARALLEL,
    UNSPLIT,
    Instance,
    horizon_of,
    leading_modes,
    mirrored,
    per_activity,
)
from ._jit import Array, compiled, inner


class Windows(NamedTuple):
    """For each mode: whether any such schedule can use it, and when."""

    horizon: int
    usable: Array
    earliest_start: Array
    earliest_finish: Array
    latest_start: Array
    latest_finish: Array


def windows(instance: Instance, horizon: int, allowed: Array | None = None) -> Windows | None:
    """Windows for the schedules in `allowed` modes that end by `horizon`; None if there is none."""
    if horizon < 0:
        return None
    mirror = mirrored(instance, horizon)
    owner = instance.modes["activity"]
    leading = leading_modes(instance)
    usable = np.ones(len(owner), np.bool_) if allowed is None else allowed.copy()
    for _ in range(10):
        before = np.count_nonzero(usable)
        early = _earliest(instance, usable, horizon)
        late = horizon - _earliest(mirror, usable, horizon)
        usable &= (early[0] <= late[1]) & (early[1] <= late[0])
        usable = np.bincount(leading, ~usable, len(usable))[leading] == 0
        if not per_activity(instance, np.logical_or, usable).all():
            return None
        usable &= _affordable(instance, usable, instance.cost, instance.budget)
        usable &= _affordable(
            instance, usable, energy_of(instance), supply_until(instance, horizon)
        )
        if not per_activity(instance, np.logical_or, usable).all():
            return None
        if np.count_nonzero(usable) == before:
            break
    return Windows(horizon, usable, early[0], early[1], late[1], late[0])


def open_periods(instance: Instance, cut: Windows) -> Array:
    """[period, mode]: how many periods the calendar has for it from then to its latest finish."""
    is_open = (np.arange(cut.horizon)[:, None] < cut.latest_finish) & cut.usable
    for capacity, demand in zip(instance.capacity, instance.demand.T, strict=True):
        is_open &= capacity[: cut.horizon, None] >= demand
    room = np.zeros((cut.horizon + 1, len(cut.usable)), np.int32)
    room[:-1] = np.cumsum(is_open[::-1], axis=0, dtype=np.int32)[::-1]
    return room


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


def _earliest(instance: Instance, usable: Array, horizon: int) -> Array:
    """The earliest start and finish of each mode, NEVER where it has none."""
    by_mode = np.full((2, len(usable)), NEVER)
    _forward(instance, usable, horizon, by_mode, np.full((2, len(instance.activities)), NEVER))
    return by_mode


@compiled
def _forward(
    instance: Instance, usable: Array, horizon: int, by_mode: Array, by_activity: Array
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
                first, last = _walk(instance, mode, start, finish, limit)
                if last <= limit:
                    by_mode[0, mode], by_mode[1, mode] = first, last
                    by_activity[0, index] = min(by_activity[0, index], first)
                    by_activity[1, index] = min(by_activity[1, index], last)


@inner
def _walk(instance: Instance, mode: int, start: int, finish: int, limit: int) -> tuple[int, int]:
    """The earliest span from `start` that ends at `finish` or later, without split limits."""
    duration = instance.modes[mode].duration
    policy = instance.activities[instance.modes[mode].activity].policy
    if policy == UNSPLIT or duration == 0:
        start = max(start, finish - duration)
    time, left, first = start, duration, start
    while left > 0 or time < finish:
        if time >= limit:
            return NEVER, NEVER
        room = _room(instance, mode, time, duration if policy == PARALLEL else 1)
        if room == 0 and policy == UNSPLIT:
            left = duration
        time += 1
        if left == duration:
            first = time - 1
        left -= room
    return first, time


@inner
def _room(instance: Instance, mode: int, time: int, most: int) -> int:
    """How many parts, up to `most`, the calendar can take in a period."""
    for resource in range(len(instance.full)):
        demand = instance.demand[mode, resource]
        if demand * most > instance.capacity[resource, time]:
            most = instance.capacity[resource, time] // demand
    return most
