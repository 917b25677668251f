"""The depth-first walk over decision points. Each activity has one mode, so the two share an index.

At a decision point the eligible work and the work in progress compete for the resources. Each
branch runs a maximal set of them, which is to delay a minimal one, until the first of that work
ends. An unsplit activity that is delayed loses its progress. A splittable one runs a period at a
time and keeps it. Under constant capacity nothing is gained by leaving out work that fits, so
some shortest schedule is among the branches.

Three rules prune a point at time t, given the `target` makespan:

    critical_path  Some candidate's work left, and then its tail, do not fit before the target.
                   That is the bound LBp of Vanhoucke and Debels; `bounds.py` has the tails.
    energy         The work left exceeds what a resource, or a clique, has from t to the target.
    dominance      An exhausted point had the same cutset no later, with no more work left and
                   its running work ending no later (Demeulemeester and Herroelen 1992). Any
                   completion of this point would have completed that one.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from splitplan.arrays.instance import NEVER, UNSPLIT, Instance, integer_record
from splitplan.arrays.solution import Solution, solution_of
from splitplan.common.compiler import Array, by_reference, compiled, inlined, is_set, outlined

from ...sgs.critical_path import list_order
from ..conflicts import cliques, conflicts
from ..dominance_store import (
    DominanceStore,
    add_pair,
    begin_state,
    is_dominated,
    new_store,
    remember,
    set_phase,
)
from . import bounds
from .alternatives import CANDIDATE, next_alternative

#: A decision point. `count` is its number of candidates, -1 until they are listed, and `fresh`
#: says that no alternative has been tried yet.
_POINT = integer_record("time", "count", "fresh")
PRUNERS = ("critical_path", "energy", "dominance")
_PATH, _ENERGY, _DOMINANCE = range(3)


@by_reference
class Search(NamedTuple):
    """The current path, and what the rules need to know of the instance."""

    #: By decision point: its time and candidates, the work left, and the capacity left.
    points: Array
    candidates: Array
    left: Array
    capacity: Array
    #: [point, activity]: whether it is done, which for a milestone `left` does not tell.
    done: Array
    #: The activities by longest time to go, none before a predecessor.
    by_urgency: Array
    #: By activity: the least time after its end, and the most parts that fit in a period.
    tails: Array
    parts: Array
    #: [row, activity]: resources and cliques, with their capacities.
    loads: Array
    supply: Array
    store: DominanceStore
    use_dominance: bool
    pruned: Array
    #: The current point, -1 when the tree is exhausted; and the nodes so far.
    position: Array


def new_search(instance: Instance, target: int, options: Mapping[str, Any]) -> Search:
    count, depth = len(instance.activities), target + 2
    durations, tails, parts = (
        instance.modes["duration"],
        bounds.tails(instance),
        bounds.most_parts(instance),
    )
    units = cliques(instance, conflicts(instance), 12)
    points = np.zeros(depth, _POINT)
    points["count"] = -1
    left = np.zeros((depth, count), np.int64)
    left[0] = durations
    return Search(
        points=points,
        candidates=np.zeros((depth, count), CANDIDATE),
        left=left,
        capacity=np.zeros((depth, len(instance.full)), np.int64),
        done=np.zeros((depth, count), np.bool_),
        by_urgency=list_order(instance, -tails + durations // -parts),
        tails=tails,
        parts=parts,
        loads=np.ascontiguousarray(np.vstack([instance.demand.T, units])),
        supply=np.concatenate([instance.full, np.ones(len(units), np.int64)]),
        store=new_store(options["memory"], count, count + 1),
        use_dominance=options["dominance"],
        pruned=np.zeros(len(PRUNERS), np.int64),
        position=np.zeros(2, np.int64),
    )


@compiled
def walk(instance: Instance, search: Search, target: int, nodes: int, stop_flag: Array) -> bool:
    """Go on for at most so many nodes. True if the current point ends a schedule in time."""
    position = search.position
    last = position[1] + nodes
    while position[0] >= 0 and position[1] < last and not is_set(stop_flag):
        depth = position[0]
        point = search.points[depth]
        if point.count < 0:
            position[1] += 1
            if _list_candidates(instance, search, depth, target) and point.time <= target:
                return True
            if _is_pruned(instance, search, depth, target):
                position[0] -= 1
                continue
        candidates = search.candidates[depth, : point.count]
        if point.count and next_alternative(
            candidates, instance.demand, search.capacity[depth], point.fresh == 1
        ):
            point.fresh = 0
            _advance(instance, search, depth)
            position[0] += 1
        else:
            if search.use_dominance:
                _describe(instance, search, depth)
                remember(search.store)
            position[0] -= 1
    return False


@inlined
def _list_candidates(instance: Instance, search: Search, depth: int, target: int) -> bool:
    """Mark what is done, and list what could run. Returns whether nothing is left."""
    point, left, done = search.points[depth], search.left[depth], search.done[depth]
    point.count, point.fresh = 0, 1
    for resource in range(len(instance.full)):
        search.capacity[depth, resource] = instance.full[resource]
    for index in search.by_urgency:
        activity = instance.activities[index]
        eligible = True
        for link in range(activity.first_in, activity.end_in):
            eligible &= done[instance.incoming[link].other]
        done[index] = eligible and left[index] == 0
        if eligible and left[index] > 0:
            candidate = search.candidates[depth, point.count]
            candidate.activity, candidate.count = index, 0
            candidate.most = min(left[index], search.parts[index])
            # Work that the later periods cannot take before its tail has to run now. This only
            # skips branches that the critical path rule would prune at the next point.
            later = (target - point.time - 1 - search.tails[index]) * search.parts[index]
            needed = instance.modes[index].duration if activity.policy == UNSPLIT else left[index]
            candidate.least = min(candidate.most, max(0, needed - later))
            point.count += 1
    return point.count == 0


@inlined
def _is_pruned(instance: Instance, search: Search, depth: int, target: int) -> bool:
    point, left = search.points[depth], search.left[depth]
    rule = -1
    for candidate in search.candidates[depth, : point.count]:
        index = candidate.activity
        if left[index] > (target - point.time - search.tails[index]) * search.parts[index]:
            rule = _PATH
    for row in range(len(search.loads) if rule < 0 else 0):
        work = 0
        for index in range(len(left)):
            work += search.loads[row, index] * left[index]
        if work > search.supply[row] * (target - point.time):
            rule = _ENERGY
            break
    if rule < 0 and search.use_dominance:
        _describe(instance, search, depth)
        rule = _DOMINANCE if is_dominated(search.store) else -1
    if rule >= 0:
        search.pruned[rule] += 1
    return rule >= 0


@outlined
def _describe(instance: Instance, search: Search, depth: int) -> None:
    """Enter a point as the dominance store's state in hand.

    The key is the cutset: what is done, or unsplit and running. The components are the time, and
    for each activity its work left or, if it is unsplit, when it would end.
    """
    store, point, left = search.store, search.points[depth], search.left[depth]
    begin_state(store)
    store.limits[len(left)] = point.time
    add_pair(store, len(left), point.time)
    for index in range(len(left)):
        unsplit = instance.activities[index].policy == UNSPLIT
        store.limits[index] = left[index] + unsplit * point.time
        if search.done[depth, index] or (unsplit and left[index] < instance.modes[index].duration):
            set_phase(store, index, 1)
    for candidate in search.candidates[depth, : point.count]:
        index = candidate.activity
        if (
            instance.activities[index].policy != UNSPLIT
            or left[index] < instance.modes[index].duration
        ):
            add_pair(store, index, store.limits[index])


@inlined
def _advance(instance: Instance, search: Search, depth: int) -> None:
    """Run the chosen alternative until the first of its work ends."""
    point, left, following = search.points[depth], search.left[depth], search.left[depth + 1]
    step = NEVER
    for candidate in search.candidates[depth, : point.count]:
        if candidate.count:
            unsplit = instance.activities[candidate.activity].policy == UNSPLIT
            step = min(step, left[candidate.activity] if unsplit else 1)
    for index in range(len(left)):
        following[index] = left[index]
    for candidate in search.candidates[depth, : point.count]:
        index = candidate.activity
        following[index] -= candidate.count * step
        if candidate.count == 0 and instance.activities[index].policy == UNSPLIT:
            following[index] = instance.modes[index].duration
    search.points[depth + 1].time, search.points[depth + 1].count = point.time + step, -1


def solution_on_path(instance: Instance, search: Search) -> Solution:
    """The schedule on the current path, without the work that was lost to delays."""
    depth, times = search.position[0], search.points["time"].tolist()
    periods: list[list[int]] = [[] for _ in instance.activities]
    for point in range(depth):
        for index, _, _, count in search.candidates[
            point, : search.points["count"][point]
        ].tolist():
            periods[index] += [*range(times[point], times[point + 1])] * count
    done_at = search.done[: depth + 1].argmax(axis=0)
    return solution_of(
        [
            (index, times[done_at[index]], own[len(own) - instance.modes["duration"][index] :])
            for index, own in enumerate(periods)
        ]
    )
