"""Finds the best few sets of modes to run in one period.

This is a knapsack with several resources and at most one mode of an activity. It is searched
depth first, in order of gain for the priced size, and pruned by Dantzig's bound on the knapsack
that has the priced capacity as its only resource. The search is cut off after a fixed number of
sets, so it is a heuristic.
"""

from splitplan.common.compiler import Array, inlined

from ...sgs.partial_schedule import PartialSchedule
from .parameters import BEAM
from .state import Beam, Guide


@inlined
def best_sets(
    partial: PartialSchedule,
    guide: Guide,
    beam: Beam,
    time: int,
    count: int,
    potential: float,
    cutoff: float,
) -> int:
    """Fill `beam.best` with sets of the first `count` items that leave a potential below `cutoff`.

    `potential` is that of running nothing. Returns the number of sets.
    """
    items, stack = beam.items, beam.stack
    free, guard, period_value = (
        partial.calendar[0, time],
        partial.guard[0],
        guide.period_value[time],
    )
    found = depth = members = position = key = 0
    sign = 1
    for _ in range(BEAM.knapsack_nodes):
        while position < count and not _fits(items, stack, depth, position, free, guard):
            position += 1
        if (
            position < count
            and potential - _gain_bound(items, position, count, period_value) < cutoff
        ):
            stack[depth], sign = position, 1
        else:
            if sign > 0 and potential < cutoff:
                found = _insert_ranked(beam.best, found, potential, members, key)
                cutoff = beam.best[found - 1].potential if found == BEAM.children else cutoff
            if depth == 0:
                break
            position, sign = stack[depth - 1], -1
        item = items[position]
        depth, members, key = depth + sign, members ^ 1 << position, key + sign * item.key
        potential, period_value = potential - sign * item.gain, period_value - sign * item.load
        free -= sign * item.need
        position += 1
    return found


@inlined
def _insert_ranked(best: Array, found: int, potential: float, members: int, key: int) -> int:
    """Enter a set among the best, which are sorted by potential. Returns their number."""
    slot = found
    while slot > 0 and best[slot - 1].potential > potential:
        best[slot] = best[slot - 1]
        slot -= 1
    best[slot].potential, best[slot].members, best[slot].key = potential, members, key
    return min(found + 1, BEAM.children)


@inlined
def _gain_bound(items: Array, position: int, count: int, period_value: float) -> float:
    """Dantzig's bound: fill the priced capacity from `position` on, the last item in part."""
    gain = 0.0
    for item in items[position:count]:
        if item.load > period_value:
            return gain + item.ratio * max(period_value, 0.0)
        gain, period_value = gain + item.gain, period_value - item.load
    return gain


@inlined
def _fits(items: Array, stack: Array, depth: int, position: int, free: int, guard: int) -> bool:
    """Whether an item fits the packed capacity, and its activity is not in the set yet."""
    if (free - items[position].need) & guard != guard:
        return False
    for level in range(depth):
        if items[stack[level]].activity == items[position].activity:
            return False
    return True
