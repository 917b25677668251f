"""The bounds of Vanhoucke and Debels (2008), section 3.2, for any policy and several resources.

The span of an activity is its duration divided by the most parts that fit in a period, rounded
up. Its tail is the least time from its end to the project's end. All its direct and indirect
successors run after it, so the tail is at least their longest path, and at least the time that
any one resource needs for all their work:

    tail[j] = max(max over direct successors s of (span[s] + tail[s]),
                  max over resources r of ceil(work of all successors on r / capacity[r]))

The head is the same backward in time. Then no schedule is shorter than

    LB0 = max over j of (head[j] + span[j] + tail[j])

and the search applies the same test at each decision point, which the paper calls LBp. The upper
bound UB0 is a priority-rule schedule.
"""

import heapq

import numpy as np

from splitplan.arrays.instance import PARALLEL, Instance, mirrored
from splitplan.arrays.solution import Solution, solution_of
from splitplan.common.compiler import Array

from ...sgs.critical_path import successor_sums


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
    """LB0: the greatest head + span + tail of any activity."""
    return int((tails(mirrored(instance, 0)) + _spans(instance) + tails(instance)).max())


def is_fast_tracked_work(instance: Instance) -> bool:
    """Whether all work is one-unit parallel parts of one resource."""
    working = instance.modes["duration"] > 0
    parallel = instance.activities["policy"][working] == PARALLEL
    return len(instance.full) == 1 and bool((parallel & (instance.demand[working, 0] == 1)).all())


def first_schedule(instance: Instance) -> Solution:
    """UB0, for fast-tracked work: fill each period with the parts that have the longest time to go.

    Ties go to the activity with most work after it.
    """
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
    return solution_of([(index, starts[index], own) for index, own in enumerate(periods)])
