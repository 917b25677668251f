"""LB0, LBp and UB0 of Vanhoucke and Debels. The bounds hold for any policy and resources."""

import heapq

import numpy as np

from splitplan._instance import PARALLEL, Array, Instance, Plan, mirrored, plan_of

from ._paths import successor_sums


def most_parts(instance: Instance) -> Array:
    """How many parts of each activity fit in one period."""
    durations = np.maximum(instance.modes["duration"], 1)
    fitting = np.where(
        instance.demand > 0, instance.full // np.maximum(instance.demand, 1), durations[:, None]
    )
    parts = np.minimum(fitting.min(axis=1, initial=durations.max()), durations)
    return np.where(instance.activities["policy"] == PARALLEL, parts, 1)


def _spans(instance: Instance) -> Array:
    return -(-instance.modes["duration"] // most_parts(instance))


def tails(instance: Instance) -> Array:
    """The time needed after each activity: by its successors' path, and by all their work."""
    times = np.zeros(len(instance.activities), np.int64)
    for demand, full in zip(instance.demand.T, instance.full, strict=True):
        work = successor_sums(instance, demand * instance.modes["duration"])
        times = np.maximum(times, -(-work // max(full, 1)))
    spans = _spans(instance)
    for index in instance.order[::-1]:
        own = instance.activities[index]
        after = instance.outgoing["other"][own["first_out"] : own["end_out"]]
        times[index] = (times[after] + spans[after]).max(initial=times[index])
    return times


def root_bound(instance: Instance) -> int:
    """LB0: the longest of head, own span and tail."""
    return int((tails(mirrored(instance, 0)) + _spans(instance) + tails(instance)).max())


def is_fast_tracked_work(instance: Instance) -> bool:
    """Whether all work is one-unit parallel parts of one resource."""
    working = instance.modes["duration"] > 0
    parallel = instance.activities["policy"][working] == PARALLEL
    return len(instance.full) == 1 and bool((parallel & (instance.demand[working, 0] == 1)).all())


def first_schedule(instance: Instance) -> Plan:
    """UB0, for fast-tracked work: first the parts with most time to go, then most work after."""
    capacity, activities = int(instance.full[0]), instance.activities
    after, following = tails(instance), successor_sums(instance, instance.modes["duration"])
    left = instance.modes["duration"].tolist()
    waiting = (activities["end_in"] - activities["first_in"]).tolist()
    starts = [0] * len(left)
    periods: list[list[int]] = [[] for _ in left]
    queue: list[tuple[int, int, int]] = []

    def enqueue(index: int) -> None:
        to_go = after[index] + (left[index] - 1) // capacity
        heapq.heappush(queue, (-to_go, -following[index], index))

    arriving, time = [index for index, count in enumerate(waiting) if not count], 0
    while arriving or queue:
        for index in arriving:  # Grows while milestones pass.
            if left[index]:
                enqueue(index)
                continue
            starts[index] = time
            for other in instance.outgoing["other"][
                activities["first_out"][index] : activities["end_out"][index]
            ]:
                waiting[other] -= 1
                arriving += [other] * (not waiting[other])
        arriving = []
        for _ in range(capacity):
            if not queue:
                break
            index = heapq.heappop(queue)[2]
            periods[index].append(time)
            left[index] -= 1
            if left[index]:
                enqueue(index)
            else:
                arriving.append(index)
        time += 1
    return plan_of([(index, starts[index], own) for index, own in enumerate(periods)])
