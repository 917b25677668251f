"""Finds the modes that no shortest schedule needs."""

from ._instance import BREAKS, Instance
from ._jit import Array, compiled, inner


@compiled
def drop_dominated(instance: Instance, kept: Array) -> None:
    """Clear `kept` for each option of a mode group that another kept one can stand in for."""
    for leader in range(len(instance.activities)):
        activity = instance.activities[leader]
        if activity.leader != leader:
            continue
        options = activity.end_mode - activity.first_mode
        for worse in range(options - 1, -1, -1):
            for better in range(options):
                if (
                    better != worse
                    and kept[activity.first_mode + better]
                    and _group_dominates(instance, leader, better, worse)
                ):
                    _drop(instance, kept, leader, worse)
                    break


@inner
def _drop(instance: Instance, kept: Array, leader: int, option: int) -> None:
    member = leader
    while True:
        kept[instance.activities[member].first_mode + option] = False
        member = instance.activities[member].next_member
        if member == leader:
            return


@inner
def _group_dominates(instance: Instance, leader: int, better: int, worse: int) -> bool:
    member = leader
    while True:
        first = instance.activities[member].first_mode
        if not _dominates(instance, member, first + better, first + worse):
            return False
        member = instance.activities[member].next_member
        if member == leader:
            return True


@inner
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
