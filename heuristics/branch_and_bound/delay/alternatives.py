"""Enumerates minimal delaying alternatives, by what they leave running: maximal feasible sets.

The parallel parts of an activity are interchangeable, so only their number matters, and not
which they are (the theorem in section 3.1 of Vanhoucke and Debels 2008). An alternative is
therefore a count for each candidate.
"""

from splitplan.arrays.instance import integer_record
from splitplan.common.compiler import Array, compiled, inlined

#: An activity that could run at a decision point, and how many of its parts do.
CANDIDATE = integer_record("activity", "least", "most", "count")


@compiled
def next_alternative(candidates: Array, demand: Array, capacity_left: Array, fresh: bool) -> bool:
    """Move the counts on to the next maximal set, earlier candidates first. False after the last.

    `capacity_left` is what the counts leave. With `fresh`, all counts are 0.
    """
    position = 0 if fresh else _step_back(candidates, demand, capacity_left, len(candidates))
    while position >= 0:
        while position < len(candidates) and _fill(candidates, demand, capacity_left, position):
            position += 1
        if position == len(candidates) and _is_maximal(candidates, demand, capacity_left):
            return True
        position = _step_back(candidates, demand, capacity_left, position)
    return False


@inlined
def _parts_that_fit(demand: Array, capacity_left: Array, activity: int, most: int) -> int:
    """How many parts of an activity, up to `most`, fit the capacity left."""
    for resource in range(len(capacity_left)):
        if demand[activity, resource] * most > capacity_left[resource]:
            most = capacity_left[resource] // demand[activity, resource] if most > 1 else 0
    return most


@inlined
def _add(candidates: Array, demand: Array, capacity_left: Array, position: int, parts: int) -> None:
    candidates[position].count += parts
    for resource in range(len(capacity_left)):
        capacity_left[resource] -= parts * demand[candidates[position].activity, resource]


@inlined
def _fill(candidates: Array, demand: Array, capacity_left: Array, position: int) -> bool:
    """Run as many parts as fit, unless that is fewer than must run."""
    candidate = candidates[position]
    parts = _parts_that_fit(demand, capacity_left, candidate.activity, candidate.most)
    if parts >= candidate.least:
        _add(candidates, demand, capacity_left, position, parts)
    return parts >= candidate.least


@inlined
def _step_back(candidates: Array, demand: Array, capacity_left: Array, end: int) -> int:
    """Delay one more part of the last candidate for which that can lead to a maximal set.

    Returns the position to fill from, or -1.
    """
    for position in range(end - 1, -1, -1):
        candidate = candidates[position]
        if candidate.count > candidate.least:
            _add(candidates, demand, capacity_left, position, -1)
            if _can_be_crowded_out(candidates, demand, capacity_left, position):
                return position + 1
        _add(candidates, demand, capacity_left, position, -candidate.count)
    return -1


@inlined
def _can_be_crowded_out(
    candidates: Array, demand: Array, capacity_left: Array, position: int
) -> bool:
    """Whether later candidates could leave no room for one more part, as a maximal set needs."""
    for resource in range(len(capacity_left)):
        own = demand[candidates[position].activity, resource]
        later = 0
        for other in candidates[position + 1 :]:
            later += other.most * demand[other.activity, resource]
        if own > 0 and own + later > capacity_left[resource]:
            return True
    return False


@inlined
def _is_maximal(candidates: Array, demand: Array, capacity_left: Array) -> bool:
    for candidate in candidates:
        if candidate.count < candidate.most and _parts_that_fit(
            demand, capacity_left, candidate.activity, 1
        ):
            return False
    return True
