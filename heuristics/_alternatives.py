"""Enumerates minimal delaying alternatives, by what they leave running: maximal feasible sets.

By the theorem of Vanhoucke and Debels only the number of an activity's parallel parts matters,
and not which they are, so an alternative is a count for each candidate.
"""

from splitplan._instance import integer_record
from splitplan._jit import Array, compiled, inner

#: An activity that could run at a decision point, and how many of its parts do.
CANDIDATE = integer_record("activity", "least", "most", "count")


@compiled
def next_alternative(candidates: Array, demand: Array, left: Array, fresh: bool) -> bool:
    """Move the counts on to the next maximal set, earlier candidates first. False after the last.

    `left` is the capacity that the counts leave. With `fresh`, all counts are 0.
    """
    position = 0 if fresh else _step_back(candidates, demand, left, len(candidates))
    while position >= 0:
        while position < len(candidates) and _fill(candidates, demand, left, position):
            position += 1
        if position == len(candidates) and _is_maximal(candidates, demand, left):
            return True
        position = _step_back(candidates, demand, left, position)
    return False


@inner
def _room(demand: Array, left: Array, activity: int, most: int) -> int:
    for resource in range(len(left)):
        if demand[activity, resource] * most > left[resource]:
            most = left[resource] // demand[activity, resource] if most > 1 else 0
    return most


@inner
def _add(candidates: Array, demand: Array, left: Array, position: int, parts: int) -> None:
    candidates[position].count += parts
    for resource in range(len(left)):
        left[resource] -= parts * demand[candidates[position].activity, resource]


@inner
def _fill(candidates: Array, demand: Array, left: Array, position: int) -> bool:
    """Run as many parts as fit, unless that is fewer than must run."""
    candidate = candidates[position]
    parts = _room(demand, left, candidate.activity, candidate.most)
    if parts >= candidate.least:
        _add(candidates, demand, left, position, parts)
    return parts >= candidate.least


@inner
def _step_back(candidates: Array, demand: Array, left: Array, end: int) -> int:
    """Delay one more part of the last candidate for which that can lead to a maximal set.

    Returns the position to fill from, or -1.
    """
    for position in range(end - 1, -1, -1):
        candidate = candidates[position]
        if candidate.count > candidate.least:
            _add(candidates, demand, left, position, -1)
            if _can_be_crowded_out(candidates, demand, left, position):
                return position + 1
        _add(candidates, demand, left, position, -candidate.count)
    return -1


@inner
def _can_be_crowded_out(candidates: Array, demand: Array, left: Array, position: int) -> bool:
    for resource in range(len(left)):
        own = demand[candidates[position].activity, resource]
        later = 0
        for other in candidates[position + 1 :]:
            later += other.most * demand[other.activity, resource]
        if own > 0 and own + later > left[resource]:
            return True
    return False


@inner
def _is_maximal(candidates: Array, demand: Array, left: Array) -> bool:
    for candidate in candidates:
        if candidate.count < candidate.most and _room(demand, left, candidate.activity, 1):
            return False
    return True
