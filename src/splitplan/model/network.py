"""The order of a precedence network."""

import heapq
from collections.abc import Sequence

from splitplan.common.errors import InputError


def topological_order(names: Sequence[str], predecessors: Sequence[Sequence[int]]) -> list[int]:
    """Indices with each after its predecessors, and otherwise in the order given."""
    successors: list[list[int]] = [[] for _ in names]
    for index, before in enumerate(predecessors):
        for other in before:
            successors[other].append(index)
    waiting = [len(before) for before in predecessors]
    ready = [index for index, count in enumerate(waiting) if not count]
    order = []
    while ready:
        order.append(heapq.heappop(ready))
        for other in successors[order[-1]]:
            waiting[other] -= 1
            if not waiting[other]:
                heapq.heappush(ready, other)
    if len(order) < len(names):
        cycle = [f'"{names[index]}"' for index in _cycle(predecessors, waiting)]
        if len(cycle) > 30:
            cycle[20:-5] = ["..."]
        raise InputError(f"the links form a cycle: {' -> '.join(cycle)}. Remove one of them.")
    return order


def _cycle(predecessors: Sequence[Sequence[int]], waiting: Sequence[int]) -> list[int]:
    """A closed path among the activities that never became ready."""
    current = next(index for index, count in enumerate(waiting) if count)
    path: dict[int, int] = {}
    while current not in path:
        path[current] = len(path)
        current = next(other for other in predecessors[current] if waiting[other])
    return [current, *reversed(list(path)[path[current] :])]
