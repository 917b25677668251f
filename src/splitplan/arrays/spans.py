"""How early one mode can work if it has the calendar to itself, under its own splitting rules."""

import numpy as np

from splitplan.common.compiler import Array, inlined, outlined

from .instance import LIMITED, NEVER, PARALLEL, UNSPLIT, Instance

#: Segments are counted up to this many. A limit above it is not applied, which only relaxes it.
_COUNTED_SEGMENTS = 64


def new_scratch() -> Array:
    """The working space of `earliest_span` and `fit_segments`."""
    return np.zeros(_COUNTED_SEGMENTS + 1, np.int64)


@inlined
def earliest_span(
    instance: Instance, mode: int, ends: tuple[int, int], limit: int, backward: bool, scratch: Array
) -> tuple[int, int]:
    """The earliest start and finish that are no earlier than `ends`; NEVER past `limit`.

    `backward` says that the instance is a mirrored one.
    """
    start, finish = ends
    duration = instance.modes[mode].duration
    policy = instance.activities[instance.modes[mode].activity].policy
    if policy == LIMITED and duration > 0:
        first, last, _ = fit_segments(instance, mode, start, limit, backward, False, scratch)
        return first, max(last, finish)
    if policy == UNSPLIT or duration == 0:
        start = max(start, finish - duration)
    time, left, first = start, duration, start
    while left > 0 or time < finish:
        if time >= limit:
            return NEVER, NEVER
        parts = _parts_that_fit(instance, mode, time, duration if policy == PARALLEL else 1)
        if parts == 0 and policy == UNSPLIT:
            left = duration
        time += 1
        if left == duration:
            first = time - 1
        left -= parts
    return first, time


@outlined
def fit_segments(
    instance: Instance, mode: int, time: int, limit: int, backward: bool, fewest: bool, done: Array
) -> tuple[int, int, int]:
    """Under `max_splits`, `min_chunk` and `restart`: the start, the finish and the splits.

    The start and the finish are the earliest in [time, limit]. With `fewest`, the splits are the
    fewest of any placement there.

    A second segment in one run of open periods never helps, so this is dynamic programming over
    the runs: `done[k]` is the most work that k segments in the runs so far can do. Any less is
    possible too, down to a chunk each. Backward, it is the last segment that has no restart.
    """
    duration = instance.modes[mode].duration
    activity = instance.activities[instance.modes[mode].activity]
    chunk, restart = min(activity.min_chunk, duration), activity.restart
    most = min(activity.max_segments, duration // chunk)
    first = finish = NEVER
    done[0] = reached = splits = 0
    while time < limit and most > 0:
        length, longest = 0, min(duration + restart, limit - time)
        while length < longest and _parts_that_fit(instance, mode, time + length, 1):
            length += 1
        for before in range(min(reached, most - 1), -1, -1):
            opening = restart if before > 0 else 0
            last = max(chunk, duration - done[before]) + (0 if backward else opening)
            if last <= length:
                first, finish = min(first, time), min(finish, time + last)
                splits = most = before
            work, after = (
                length - (restart if backward else opening),
                min(before + 1, len(done) - 1),
            )
            if work >= chunk and before + 1 < most:
                first = min(first, time)
                done[after] = max(done[before] + work, done[after] if after <= reached else 0)
                reached = max(reached, after)
        if finish < NEVER and not fewest:
            break
        time += length + 1
    return first, finish, splits


@inlined
def _parts_that_fit(instance: Instance, mode: int, time: int, most: int) -> int:
    """How many parts, up to `most`, the calendar can take in a period."""
    for resource in range(len(instance.full)):
        demand = instance.demand[mode, resource]
        if demand and demand * most > instance.capacity[resource, time]:
            most = instance.capacity[resource, time] // demand
    return most
