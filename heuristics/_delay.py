"""`delay`: branch-and-bound on minimal delaying alternatives, for one mode and constant capacity.

At each decision point the eligible work and the work in progress compete. An unsplit activity
that is delayed loses its progress; a splittable one runs a period at a time and keeps it.
A state is remembered once its subtree is exhausted (cutset dominance). Each activity has one
mode, so the two share an index.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._frame import check_size
from splitplan._instance import NEVER, UNSPLIT, Instance, Plan, integer_record, plan_of
from splitplan._jit import Array, compiled, halted, inner, shared
from splitplan._problem import prepare
from splitplan._task import Task
from splitplan.model import Activity, Project

from . import _delay_bounds as bounds
from ._alternatives import CANDIDATE, next_alternative
from ._conflicts import cliques, conflicts
from ._memory import Memory, add_pair, begin_state, is_dominated, new_memory, remember, set_phase
from ._paths import list_order

_POINT = integer_record("time", "count", "fresh")
_BATCH = 100_000
_PRUNERS = ("critical_path", "energy", "dominance")
_PATH, _ENERGY, _DOMINANCE = range(3)


@by_reference
class _Search(NamedTuple):
    #: By decision point: its time and candidates, the work left, and the capacity left.
    points: Array
    candidates: Array
    left: Array
    capacity: Array
    #: [point, activity]: whether it is done, which for a milestone `left` does not tell.
    done: Array
    by_urgency: Array
    tails: Array
    parts: Array
    #: [row, activity]: resources and cliques, with their capacities.
    loads: Array
    supply: Array
    memory: Memory
    use_memory: bool
    pruned: Array
    #: The current point, -1 when the tree is exhausted; and the nodes so far.
    position: Array


def run(task: Task) -> None:
    best, instance = task.best, task.instance
    best.stats.update(nodes=0, pruned=dict.fromkeys(_PRUNERS, 0.0))
    if len(instance.budget):  # With no choice of modes, a budget that can run out does.
        best.prove_infeasible()
    count = len(instance.activities)
    if best.infeasible or not count:
        return
    work = int(instance.modes["duration"].sum())
    check_size(task, max(count * max(count, best.target), 5 * work), 1_000_000, most=4_000_000)
    best.stats["lb0"] = bounds.root_bound(instance)
    if bounds.is_fast_tracked_work(instance):
        plan = bounds.first_schedule(instance)
        best.stats["ub0"] = plan.makespan
        task.offer(plan)
    task.raise_bound(best.stats["lb0"])
    if not best.settled:
        _explore(task, _new_search(instance, best.target, task.options))


def warm_up(task: Task) -> None:
    """Needs a sample of its own, with one mode."""
    instance = prepare(Project([Activity("a", duration=1, demands={"r": 1})], [("r", 1)])).instance
    _walk(instance, _new_search(instance, 1, task.options), 1, 1, task.deadline.halt)


def _explore(task: Task, search: _Search) -> None:
    best = task.best
    while not task.deadline.expired:
        target = best.target
        if _walk(task.instance, search, target, _BATCH, task.deadline.halt):
            task.offer(_plan(task.instance, search))
        elif search.position[0] < 0:
            task.raise_bound(target + 1)
            break
    shares = search.pruned / max(1, search.pruned.sum())
    best.stats.update(
        nodes=int(search.position[1]), pruned=dict(zip(_PRUNERS, shares.tolist(), strict=True))
    )


def _new_search(instance: Instance, target: int, options: Mapping[str, Any]) -> _Search:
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
    return _Search(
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
        memory=new_memory(options["memory"], count, count + 1),
        use_memory=options["dominance"],
        pruned=np.zeros(len(_PRUNERS), np.int64),
        position=np.zeros(2, np.int64),
    )


@compiled
def _walk(instance: Instance, search: _Search, target: int, nodes: int, halt: Array) -> bool:
    """Go on for at most so many nodes. True if the current point ends a schedule in time."""
    position = search.position
    last = position[1] + nodes
    while position[0] >= 0 and position[1] < last and not halted(halt):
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
            if search.use_memory:
                _describe(instance, search, depth)
                remember(search.memory)
            position[0] -= 1
    return False


@inner
def _list_candidates(instance: Instance, search: _Search, depth: int, target: int) -> bool:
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
            # What the periods after this one cannot take has to run now: LBp, ahead of time.
            later = (target - point.time - 1 - search.tails[index]) * search.parts[index]
            needed = instance.modes[index].duration if activity.policy == UNSPLIT else left[index]
            candidate.least = min(candidate.most, max(0, needed - later))
            point.count += 1
    return point.count == 0


@inner
def _is_pruned(instance: Instance, search: _Search, depth: int, target: int) -> bool:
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
    if rule < 0 and search.use_memory:
        _describe(instance, search, depth)
        rule = _DOMINANCE if is_dominated(search.memory) else -1
    if rule >= 0:
        search.pruned[rule] += 1
    return rule >= 0


@shared
def _describe(instance: Instance, search: _Search, depth: int) -> None:
    """The cutset, the time, when running unsplit work ends, and the splittable work left."""
    memory, point, left = search.memory, search.points[depth], search.left[depth]
    begin_state(memory)
    memory.limits[len(left)] = point.time
    add_pair(memory, len(left), point.time)
    for index in range(len(left)):
        unsplit = instance.activities[index].policy == UNSPLIT
        memory.limits[index] = left[index] + unsplit * point.time
        if search.done[depth, index] or (unsplit and left[index] < instance.modes[index].duration):
            set_phase(memory, index, 1)
    for candidate in search.candidates[depth, : point.count]:
        index = candidate.activity
        if (
            instance.activities[index].policy != UNSPLIT
            or left[index] < instance.modes[index].duration
        ):
            add_pair(memory, index, memory.limits[index])


@inner
def _advance(instance: Instance, search: _Search, depth: int) -> None:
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


def _plan(instance: Instance, search: _Search) -> Plan:
    """The schedule on the current path. Work that was lost to a delay comes first, and is cut."""
    depth, times = search.position[0], search.points["time"].tolist()
    periods: list[list[int]] = [[] for _ in instance.activities]
    for point in range(depth):
        for index, _, _, count in search.candidates[
            point, : search.points["count"][point]
        ].tolist():
            periods[index] += [*range(times[point], times[point + 1])] * count
    done_at = search.done[: depth + 1].argmax(axis=0)
    return plan_of(
        [
            (index, times[done_at[index]], own[len(own) - instance.modes["duration"][index] :])
            for index, own in enumerate(periods)
        ]
    )
