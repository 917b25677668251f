"""What a limit on the splits of all activities together does to an instance."""

import numpy as np

from .instance import FREE, LIMITED, PARALLEL, UNSPLIT, Instance, per_activity


def most_splits(instance: Instance) -> int:
    """No schedule has more."""
    longest = per_activity(instance, np.maximum, instance.modes["duration"])
    return int(np.maximum(np.minimum(longest, instance.activities["max_segments"]) - 1, 0).sum())


def without_splits(instance: Instance) -> Instance:
    """Each activity in one segment. Those under `parallel` stay, since their parts may overlap."""
    activities = instance.activities.copy()
    is_serial = activities["policy"] != PARALLEL
    for rule, value in (("policy", UNSPLIT), ("max_segments", 1), ("min_chunk", 1), ("restart", 0)):
        activities[rule][is_serial] = value
    return instance._replace(activities=activities)


def with_counted_segments(instance: Instance, budget: int) -> Instance:
    """No `free` activity has more than `budget` splits by itself."""
    activities = instance.activities.copy()
    activities["policy"][activities["policy"] == FREE] = LIMITED
    is_limited = activities["policy"] == LIMITED
    activities["max_segments"][is_limited] = activities["max_segments"][is_limited].clip(
        1, budget + 1
    )
    return instance._replace(activities=activities)
