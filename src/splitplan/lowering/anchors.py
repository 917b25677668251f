"""The deadlines of the anchors that make started work carry on at once. They need the calendar."""

import numpy as np

from splitplan.arrays.instance import UNSPLIT, Instance, horizon_of

from .pins import Unpinned


def with_due_anchors(pins: Unpinned, instance: Instance) -> Instance:
    """The instance in which started work has to go on in the first periods open to it."""
    if not pins.carrying_on:
        return instance
    activities, horizon = instance.activities.copy(), horizon_of(instance)
    for index, (name, link) in enumerate(pins.anchors.items(), len(pins.activities)):
        if name not in pins.carrying_on:
            continue
        held = activities[instance.incoming["other"][activities["first_in"][index]]]
        modes = range(held["first_mode"], held["end_mode"])
        worked = [_first_open(instance, mode) for mode in modes]
        if link.type == "SS":
            activities["deadline"][index] = min(own[0] if own else 0 for own in worked)
        else:
            activities["deadline"][index] = min(horizon, max(worked[0], default=-1) + 1)
            if activities["deadline"][index] == len(worked[0]):
                held["policy"], held["max_segments"] = UNSPLIT, 1
    return instance._replace(activities=activities)


def _first_open(instance: Instance, mode: int) -> list[int]:
    """As many periods as its duration. Those past the horizon count as open."""
    duration, horizon = instance.modes["duration"][mode], horizon_of(instance)
    is_open = (instance.capacity >= instance.demand[mode][:, None]).all(axis=0)
    periods = np.flatnonzero(is_open)[:duration].tolist()
    return [*periods, *range(horizon, horizon + duration - len(periods))]
