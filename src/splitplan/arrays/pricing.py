"""The pricing problem of the sets LP: a multi-dimensional knapsack with conflicts. For a period t,

    maximise  sum of values[m] * z[m],  with z[m] in {0, 1} for each mode on offer

    sum of demand[m, r] * z[m] <= capacity[r, t]    for each resource r
    z[m] + z[n] <= 1                                if m and n are in conflict

Two modes are in conflict if they are of one activity, if a path of links keeps them apart, or if
they never fit together.

It is solved by depth-first branch-and-bound. The modes are first put in groups whose members are
all in conflict. One bound takes the best mode that could still join from each group. The other is a
relaxation that dynamic programming solves exactly: at most one mode of a group, and two resources,
each a weighted sum of real ones. Their demands and capacities are rounded down, which keeps the
table small and loses no set, since floor(a) + floor(b) <= floor(a + b).

If the search runs out of nodes, the bound of its first open branch is returned, so the LP's proofs
hold either way.
"""

from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import (
    Array,
    by_reference,
    compiled,
    inlined,
    is_set,
    record_type,
    unsigned,
)

from .instance import PARALLEL, Instance, integer_record, never_together
from .windows import Windows

#: The relaxation counts each of its resources in at most this many steps.
_STEPS = 40
#: A mode that could join the set: its place among the items, and the most that the candidates
#: from it on could add by the first bound.
_CANDIDATE = record_type([("place", np.int64), ("reach", np.float64)])
#: A mode on offer, and the first item of the next group.
_ITEM = integer_record("mode", "skip")
#: A level of the search: its range of candidates that are left, and the set above it.
_LEVEL = record_type(
    [*integer_record("next", "end", "mode", "a", "b").descr, ("value", np.float64)]
)


def offered_modes(windows: Windows, horizon: int) -> Array:
    """[period, mode]: whether the period lies in the window of a usable mode."""
    times = np.arange(horizon)[:, None]
    return windows.usable & (windows.earliest_start <= times) & (times < windows.latest_finish)


def serial_work(instance: Instance, windows: Windows) -> Array:
    """The periods for which each mode is in a set. `parallel` work is left out of all sets."""
    policy = instance.activities["policy"][instance.modes["activity"]]
    return np.where(policy == PARALLEL, 0.0, windows.work)


@by_reference
class Pricer(NamedTuple):
    """The tables and scratch space of the search."""

    #: [mode, mode]
    conflicts: Array
    demand: Array
    #: [resource, 2]: what a unit counts for in the relaxation, in steps of 2 ** -32.
    weights: Array
    coarse_demand: Array
    #: [item, first resource, second resource]: the most that the items from there on can add.
    table: Array
    items: Array
    candidates: Array
    levels: Array
    #: [level, resource]: the capacity that is left.
    left: Array


def new_pricer(instance: Instance, prices: Array) -> Pricer:
    """`prices` say how scarce a unit of each resource is."""
    count, owner, full = len(instance.modes), instance.modes["activity"], instance.full
    conflicts = never_together(instance)[np.ix_(owner, owner)] | (owner[:, None] == owner)
    for demand, capacity in zip(instance.demand.T, full, strict=True):
        users = np.flatnonzero(demand)
        conflicts[np.ix_(users, users)] |= demand[users, None] + demand[users] > capacity
    weights = _weights(prices, full)
    steps = full @ weights >> 32
    depth = len(instance.activities) + 2
    return Pricer(
        conflicts=conflicts,
        demand=instance.demand,
        weights=weights,
        coarse_demand=instance.demand @ weights >> 32,
        table=np.empty((count + 1, *(steps + 1))),
        items=np.zeros(count, _ITEM),
        candidates=np.empty(count * depth, _CANDIDATE),
        levels=np.zeros(depth, _LEVEL),
        left=np.zeros((depth, len(full)), np.int64),
    )


def _weights(prices: Array, full: Array) -> Array:
    """The resources go to the two sides in turn, scarcest first. Those not scarce are left out."""
    worth = prices * full
    order = np.argsort(-worth)
    weights = np.zeros((len(full), 2), np.int64)
    for side in range(min(2, len(full))):
        own = order[side::2]
        own = own[worth[own] >= worth[own[0]] / 4]
        total = max(1, full[own].sum())
        shares = 1 / np.maximum(full[own], 1) / len(own)
        weights[own, side] = 1 << 32 if total <= _STEPS else shares * (_STEPS << 32)
    return weights


def price(
    pricer: Pricer,
    values: Array,
    capacity: Array,
    nodes: int,
    stop_flag: Array,
    enough: Array | None = None,
) -> tuple[Array, Array]:
    """The best sets found and the bounds, for values and capacities that have a row a period.

    The search of a period has so many nodes. It seeks only sets that are worth more than `enough`,
    which its bound is then at least. Once the flag is set, the bounds are the sums of the values.
    """
    values = np.ascontiguousarray(values)
    sets = np.zeros(values.shape, np.bool_)
    bounds = np.zeros(len(values)) if enough is None else enough.copy()
    order = np.argsort(-values, axis=1)
    capacity = np.ascontiguousarray(capacity, np.int64)
    done = _price(pricer, values, order, capacity, nodes, stop_flag, sets, bounds)
    bounds[done:] = values[done:].sum(axis=1)
    return sets, bounds


@compiled
def _price(
    pricer: Pricer,
    values: Array,
    order: Array,
    capacity: Array,
    nodes: int,
    stop_flag: Array,
    sets: Array,
    bounds: Array,
) -> int:
    """Returns the number of periods done."""
    for period in range(len(bounds)):
        if is_set(stop_flag):
            return period
        a = b = 0
        for resource in range(capacity.shape[1]):
            pricer.left[0, resource] = capacity[period, resource]
            a += capacity[period, resource] * pricer.weights[resource, 0]
            b += capacity[period, resource] * pricer.weights[resource, 1]
        root = pricer.levels[0]
        root.a, root.b, root.value = a >> 32, b >> 32, 0.0
        count = _group(pricer, values[period], order[period])
        _relax(pricer, values[period], count)
        bounds[period] = _search(pricer, values[period], count, nodes, bounds[period], sets[period])
    return len(bounds)


@inlined
def _group(pricer: Pricer, values: Array, order: Array) -> int:
    """List the modes of some value in groups, greedily from the dearest. This uses up `order`."""
    items, waiting, count = pricer.items, 0, 0
    while waiting < len(order) and values[order[waiting]] > 1e-12:
        waiting += 1
    while waiting:
        first, kept = count, 0
        for position in range(waiting):
            mode, member = order[unsigned(position)], first
            while member < count and pricer.conflicts[mode, items[unsigned(member)].mode]:
                member += 1
            if member == count:
                items[count].mode = mode
                count += 1
            else:
                order[unsigned(kept)] = mode
                kept += 1
        for member in range(first, count):
            items[member].skip = count
        waiting = kept
    return count


@inlined
def _relax(pricer: Pricer, values: Array, count: int) -> None:
    """Fill the table, from the last item to the first."""
    table, rows, columns = pricer.table, pricer.levels[0].a + 1, pricer.levels[0].b + 1
    for a in range(rows):
        for b in range(columns):
            table[count, a, b] = 0.0
    for item in range(count - 1, -1, -1):
        mode, following = pricer.items[item].mode, pricer.items[item].skip
        down, across = pricer.coarse_demand[mode, 0], pricer.coarse_demand[mode, 1]
        value = values[mode]
        for a in range(rows):
            here, without = table[item, a], table[item + 1, a]
            rest = table[following, max(0, a - down)]
            edge = min(across, columns) if a >= down else columns
            for b in range(edge):
                here[unsigned(b)] = without[unsigned(b)]
            for b in range(edge, columns):
                here[unsigned(b)] = max(without[unsigned(b)], value + rest[unsigned(b - across)])


@inlined
def _search(
    pricer: Pricer, values: Array, count: int, nodes: int, best: float, chosen: Array
) -> float:
    """Mark in `chosen` the best set above `best`. Returns a value that no set exceeds."""
    candidates, levels = pricer.candidates, pricer.levels
    for item in range(count):
        candidates[item].place = item
    _list_candidates(pricer, values, 0, 0, count, -1)
    depth, root = 0, best
    while depth >= 0:
        level = levels[depth]
        if level.next == level.end:
            depth -= 1
            continue
        candidate = candidates[unsigned(level.next)]
        bound = level.value + min(candidate.reach, pricer.table[candidate.place, level.a, level.b])
        if bound <= best + 1e-13:
            depth -= 1
            continue
        root, nodes = bound if depth == 0 else root, nodes - 1
        if nodes < 0:
            return max(root, best) + 1e-13
        mode, below = pricer.items[candidate.place].mode, levels[depth + 1]
        level.next, level.mode = level.next + 1, mode
        below.a = level.a - pricer.coarse_demand[mode, 0]
        below.b = level.b - pricer.coarse_demand[mode, 1]
        below.value = level.value + values[mode]
        rest = pricer.table[pricer.items[candidate.place].skip, below.a, below.b]
        if below.value + rest <= best + 1e-13:
            continue
        for resource in range(pricer.left.shape[1]):
            left = pricer.left[depth, resource] - pricer.demand[mode, resource]
            pricer.left[depth + 1, resource] = left
        depth += 1
        _list_candidates(pricer, values, depth, level.next, level.end, mode)
        if below.value > best:
            best = below.value
            for item in range(count):
                chosen[pricer.items[item].mode] = False
            for above in range(depth):
                chosen[levels[above].mode] = True
    return best + 1e-13


@inlined
def _list_candidates(
    pricer: Pricer, values: Array, depth: int, first: int, end: int, joined: int
) -> None:
    """Those of a range that fit the capacity left and the mode that has just joined, if any."""
    candidates, level, left = pricer.candidates, pricer.levels[depth], pricer.left[depth]
    level.next = last = end
    for position in range(first, end):
        item = candidates[unsigned(position)].place
        mode = unsigned(pricer.items[unsigned(item)].mode)
        if joined < 0 or not pricer.conflicts[unsigned(joined), mode]:
            fits = True
            for resource in range(len(left)):
                fits &= pricer.demand[mode, resource] <= left[resource]
            candidates[unsigned(last)].place = item
            last += fits
    level.end = last
    later, total, group = 0.0, 0.0, -1
    for position in range(last - 1, end - 1, -1):
        own = pricer.items[unsigned(candidates[unsigned(position)].place)]
        if own.skip != group:
            later, group = total, own.skip
        total = candidates[unsigned(position)].reach = later + values[unsigned(own.mode)]
