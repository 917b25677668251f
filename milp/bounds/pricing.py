"""The pricing problem of the sets LP: a multi-dimensional knapsack with conflicts. For a period t,

    maximise  sum of values[m] * z[m],  with z[m] in {0, 1} for each mode on offer

    sum of demand[m, r] * z[m] <= capacity[r, t]    for each resource r
    z[m] + z[n] <= 1                                if m and n are of one activity, or of two
                                                    that a path of links keeps apart

It is solved by depth-first branch-and-bound. The bound is a relaxation that dynamic programming
solves exactly: at most one mode of an activity, no links, and only the two tightest resources.
Their demands and capacities are divided by a unit and rounded down, which keeps the table small
and loses no set, since floor(a / u) + floor(b / u) <= floor((a + b) / u).

If the search runs out of nodes, the relaxation's optimum is returned as the bound, so the LP's
proofs hold either way.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance, never_together
from splitplan.common.compiler import Array, by_reference, compiled, inlined, unsigned

#: The relaxation counts each of its resources in at most this many steps.
_STEPS = 40
#: The most nodes of the search, for each period.
_NODES = 20_000


@by_reference
class Pricer(NamedTuple):
    """The tables and scratch space of the search."""

    #: [activity, activity]: whether the links keep the two from sharing a period.
    apart: Array
    #: The two resources of the relaxation in coarse units, by mode and by period.
    coarse_demand: Array
    coarse_capacity: Array
    #: [item, first resource, second resource]: the most that the items from there on can add.
    table: Array
    #: The modes on offer, and for each the first of them that is of another activity.
    items: Array
    skip: Array
    stack: Array
    left: Array


def new_pricer(instance: Instance, tightest: Array) -> Pricer:
    """`tightest` lists the resources, those first that the relaxation should have."""
    count = len(instance.modes)
    pair = np.resize(tightest[:2], 2)
    unit = instance.full[pair] // (_STEPS + 1) + 1
    kept = np.arange(2) < len(tightest)
    coarse = np.ascontiguousarray(instance.capacity[pair].T // unit * kept)
    return Pricer(
        apart=never_together(instance),
        coarse_demand=np.ascontiguousarray(instance.demand[:, pair] // unit * kept),
        coarse_capacity=coarse,
        table=np.zeros((count + 1, *(coarse.max(axis=0, initial=0) + 1))),
        items=np.zeros(count, np.int64),
        skip=np.zeros(count, np.int64),
        stack=np.zeros(count + 1, np.int64),
        left=np.zeros(len(instance.full), np.int64),
    )


@compiled
def price(
    instance: Instance, pricer: Pricer, values: Array, offered: Array, sets: Array, bounds: Array
) -> None:
    """For each period, mark in `sets` the best set of its `offered` modes, and bound its value."""
    for period in range(len(bounds)):
        count = 0
        for mode in range(len(values)):
            sets[period, mode] = False
            if offered[period, mode] and values[mode] > 1e-12:
                pricer.items[count] = mode
                count += 1
        _relax(instance, pricer, values, count, period)
        bounds[period] = _search(instance, pricer, values, count, period, sets[period])


@inlined
def _relax(instance: Instance, pricer: Pricer, values: Array, count: int, period: int) -> None:
    """Fill the table, from the last item to the first."""
    table, items = pricer.table, pricer.items
    rows, columns = pricer.coarse_capacity[period, 0] + 1, pricer.coarse_capacity[period, 1] + 1
    for a in range(rows):
        for b in range(columns):
            table[count, a, b] = 0.0
    for item in range(count - 1, -1, -1):
        mode, following = items[item], item + 1
        if (
            following < count
            and instance.modes[items[following]].activity == instance.modes[mode].activity
        ):
            following = pricer.skip[following]
        pricer.skip[item] = following
        down, across, value = (
            pricer.coarse_demand[mode, 0],
            pricer.coarse_demand[mode, 1],
            values[mode],
        )
        for a in range(rows):
            here, without, rest = (
                table[item, a],
                table[item + 1, a],
                table[following, max(0, a - down)],
            )
            edge = min(across, columns) if a >= down else columns
            for b in range(edge):
                here[unsigned(b)] = without[unsigned(b)]
            for b in range(edge, columns):
                here[unsigned(b)] = max(without[unsigned(b)], value + rest[unsigned(b - across)])


@inlined
def _search(
    instance: Instance, pricer: Pricer, values: Array, count: int, period: int, chosen: Array
) -> float:
    """Mark the best set found in `chosen`. Returns a value that no set exceeds."""
    table, items, stack, coarse = pricer.table, pricer.items, pricer.stack, pricer.coarse_demand
    for resource in range(len(pricer.left)):
        pricer.left[resource] = instance.capacity[resource, period]
    a, b = pricer.coarse_capacity[period, 0], pricer.coarse_capacity[period, 1]
    root = table[0, a, b]
    best = total = 0.0
    depth = item = 0
    for _ in range(_NODES):
        if total + table[item, a, b] <= best + 1e-13:
            if depth == 0:
                return best + 1e-13
            depth -= 1
            item, sign = stack[depth], -1
        elif _may_join(instance, pricer, items[item], depth):
            stack[depth] = item
            depth, sign = depth + 1, 1
        else:
            item += 1
            continue
        mode = items[item]
        total, a, b = (
            total + sign * values[mode],
            a - sign * coarse[mode, 0],
            b - sign * coarse[mode, 1],
        )
        for resource in range(len(pricer.left)):
            pricer.left[resource] -= sign * instance.demand[mode, resource]
        item = pricer.skip[item] if sign > 0 else item + 1
        if total > best:
            best = total
            for other in items[:count]:
                chosen[other] = False
            for level in range(depth):
                chosen[items[stack[level]]] = True
    return root


@inlined
def _may_join(instance: Instance, pricer: Pricer, mode: int, depth: int) -> bool:
    """Whether a mode fits what is left, and no link keeps it from those on the stack."""
    for resource in range(len(pricer.left)):
        if instance.demand[mode, resource] > pricer.left[resource]:
            return False
    activity = instance.modes[mode].activity
    for level in range(depth):
        if pricer.apart[activity, instance.modes[pricer.items[pricer.stack[level]]].activity]:
            return False
    return True
