"""Mode reduction (Sprecher, Hartmann and Drexl 1997): drops the modes that are never needed.

A mode is dominated by one that is no longer and demands no more of anything. That one can run in
the first of its periods, so swapping it in keeps any schedule valid. `_dominates` has the rules
under which that fails. A mode group is reduced only as a whole.
"""

from splitplan.arrays.instance import BREAKS, Instance
from splitplan.common.compiler import Array, compiled, inlined


@compiled
def drop_dominated(instance: Instance, kept: Array) -> None:
    """Clear `kept` for each local mode of a group that another kept one can stand in for."""
    for leader in range(len(instance.activities)):
        activity = instance.activities[leader]
        if activity.leader != leader:
            continue
        count = activity.end_mode - activity.first_mode
        for worse in range(count - 1, -1, -1):
            for better in range(count):
                if (
                    better != worse
                    and kept[activity.first_mode + better]
                    and _group_dominates(instance, leader, better, worse)
                ):
                    _drop(instance, kept, leader, worse)
                    break


@inlined
def _drop(instance: Instance, kept: Array, leader: int, local_mode: int) -> None:
    member = leader
    while True:
        kept[instance.activities[member].first_mode + local_mode] = False
        member = instance.activities[member].next_member
        if member == leader:
            return


@inlined
def _group_dominates(instance: Instance, leader: int, better: int, worse: int) -> bool:
    member = leader
    while True:
        first = instance.activities[member].first_mode
        if not _dominates(instance, member, first + better, first + worse):
            return False
        member = instance.activities[member].next_member
        if member == leader:
            return True


@inlined
def _dominates(instance: Instance, index: int, better: int, worse: int) -> bool:
    """Whether `better` can always run in the first of the periods that `worse` has."""
    activity = instance.activities[index]
    saved = instance.modes[worse].duration - instance.modes[better].duration
    if saved < 0:
        return False
    for resource in range(instance.demand.shape[1]):
        spare = instance.demand[worse, resource] - instance.demand[better, resource]
        # Under `breaks` a smaller demand has to work in periods where the larger one pauses.
        if spare < 0 or (spare > 0 and activity.policy == BREAKS):
            return False
    for budget in range(instance.cost.shape[1]):
        if instance.cost[better, budget] > instance.cost[worse, budget]:
            return False
    if saved > 0:
        # Ending sooner can leave too short a last chunk, or break an FF or SF link.
        if activity.min_chunk > 1:
            return False
        for link in range(activity.first_in, activity.end_in):
            if instance.incoming[link].own_far:
                return False
    return True
