"""Moving resource strength: mean over greatest remaining capacity in a window, (5.2).

Windows reach far past the work booked so far. That part is read from tables of the calendar.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance
from splitplan.common.compiler import Array, by_reference, compiled, inlined

from ..sgs.partial_schedule import PartialSchedule


@by_reference
class Strength(NamedTuple):
    #: [resource, period]: the capacity summed before it, and the next period with more.
    supply: Array
    next_higher: Array
    #: The strength of each resource, as last measured.
    values: Array


def new_strength(instance: Instance) -> Strength:
    resources, horizon = instance.capacity.shape
    supply = np.zeros((resources, horizon + 1), np.int64)
    np.cumsum(instance.capacity, axis=1, dtype=np.int64, out=supply[:, 1:])
    next_higher = np.empty_like(instance.capacity)
    _link_higher(instance.capacity, next_higher)
    return Strength(supply, next_higher, np.zeros(resources))


@compiled
def _link_higher(capacity: Array, next_higher: Array) -> None:
    resources, horizon = capacity.shape
    for resource in range(resources):
        for time in range(horizon - 1, -1, -1):
            other = time + 1
            while other < horizon and capacity[resource, other] <= capacity[resource, time]:
                other = next_higher[resource, other]
            next_higher[resource, time] = other


@compiled
def measure(
    instance: Instance,
    partial: PartialSchedule,
    strength: Strength,
    start: int,
    end: int,
    booked_until: int,
) -> None:
    """Measure each resource over [start, end), which is at least one period of the horizon."""
    edge = max(start, min(end, booked_until))
    for resource in range(len(strength.values)):
        field = partial.fields[resource]
        total = strength.supply[resource, end] - strength.supply[resource, edge]
        greatest = 0
        for time in range(start, edge):
            left = partial.remaining[field.word, time] >> field.shift & field.mask
            total += left
            greatest = max(greatest, left)
        time = edge
        while time < end:
            greatest = max(greatest, instance.capacity[resource, time])
            time = strength.next_higher[resource, time]
        strength.values[resource] = total / ((end - start) * greatest) if greatest else 0.0


@inlined
def critical(instance: Instance, strength: Strength, mode: int) -> tuple[float, int]:
    """The least strength among the resources that a mode uses, and its demand for that one."""
    least, demand = 2.0, 0
    for resource in range(len(strength.values)):
        if instance.demand[mode, resource] > 0 and strength.values[resource] < least:
            least, demand = strength.values[resource], instance.demand[mode, resource]
    return min(least, 1.0), demand
