"""Good sets for the pricing problem of `pricing.py`, many at a time and with no proof."""

import numpy as np

from splitplan.common.compiler import Array, compiled, inlined, unsigned

from .pricing import Pricer


def greedy_sets(
    pricer: Pricer, values: Array, sizes: Array, capacity: Array, seeds: Array, count: int
) -> Array:
    """[set, mode]: different sets around each of the first `count` seeds that are of use.

    Modes join by their value for their size. When none fits, one replaces a member of less value.
    """
    offered = (values > 1e-9) & (pricer.demand <= capacity).all(axis=1)
    order = np.argsort(-values / sizes)
    order, seeds = order[offered[order]], seeds[offered[seeds]][:count]
    sets = np.zeros((len(seeds), len(values)), np.bool_)
    scratch = np.zeros((2, len(values)), np.int64)
    _fill(pricer, values, order, seeds, capacity.astype(np.int64), scratch, sets)
    return sets[[*{row.tobytes(): number for number, row in enumerate(sets)}.values()]]


@compiled
def _fill(
    pricer: Pricer,
    values: Array,
    order: Array,
    seeds: Array,
    capacity: Array,
    scratch: Array,
    sets: Array,
) -> None:
    """`clashes` counts for each mode the members that it is in conflict with."""
    members, clashes = scratch[0], scratch[1]
    for number in range(len(seeds)):
        for resource in range(len(capacity)):
            pricer.left[0, resource] = capacity[resource]
        for mode in range(len(values)):
            clashes[mode] = 0
        size, joining = 0, seeds[number]
        while joining >= 0:
            members[size], size = joining, size + 1
            _toggle(pricer, joining, 1, clashes)
            joining = -1
            for mode in order:
                if not clashes[mode] and _fits(pricer, mode, -1):
                    joining = mode
                    break
            if joining < 0:
                joining, place = _best_swap(pricer, values, order, members[:size], clashes)
                if joining >= 0:
                    _toggle(pricer, members[place], -1, clashes)
                    members[place], size = members[size - 1], size - 1
        for place in range(size):
            sets[number, members[place]] = True


@inlined
def _best_swap(
    pricer: Pricer, values: Array, order: Array, members: Array, clashes: Array
) -> tuple[int, int]:
    """The mode that gains most by replacing a member other than the seed, or -1; and its place."""
    gain, joining, leaving = 1e-9, -1, 0
    for mode in order:
        for place in range(1, len(members) if clashes[mode] < 2 else 0):
            member = members[place]
            if (
                values[mode] - values[member] > gain
                and clashes[mode] == pricer.conflicts[member, mode]
                and _fits(pricer, mode, member)
            ):
                gain, joining, leaving = values[mode] - values[member], mode, place
    return joining, leaving


@inlined
def _toggle(pricer: Pricer, mode: int, sign: int, clashes: Array) -> None:
    for resource in range(pricer.left.shape[1]):
        pricer.left[0, resource] -= sign * pricer.demand[mode, resource]
    conflicts = pricer.conflicts[mode]
    for other in range(len(clashes)):
        clashes[unsigned(other)] += sign * conflicts[unsigned(other)]


@inlined
def _fits(pricer: Pricer, mode: int, leaving: int) -> bool:
    for resource in range(pricer.left.shape[1]):
        freed = pricer.demand[leaving, resource] if leaving >= 0 else 0
        if pricer.demand[mode, resource] > pricer.left[0, resource] + freed:
            return False
    return True
