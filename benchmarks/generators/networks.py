"""Random precedence networks without redundant arcs. Activity numbers are a topological order."""

import math
from collections.abc import Iterable, Sequence
from random import Random

from splitplan.common.errors import InputError

#: The predecessors of each activity.
Network = list[list[int]]
#: Up to this size, order strength is met exactly, one relation at a time.
_EXACT_SIZE = 150


def closure(network: Sequence[Iterable[int]]) -> list[int]:
    """All direct and indirect predecessors of each activity, as the bits of a number."""
    ancestors: list[int] = []
    for before in network:
        bits = 0
        for other in before:
            bits |= ancestors[other] | 1 << other
        ancestors.append(bits)
    return ancestors


def _direct(ancestors: Sequence[int], index: int) -> list[int]:
    """The predecessors that no other one implies."""
    bits, direct = ancestors[index], []
    while bits:
        direct.append(bits.bit_length() - 1)
        bits &= ~(ancestors[direct[-1]] | 1 << direct[-1])
    return direct[::-1]


def reduction(ancestors: Sequence[int]) -> Network:
    """The network without redundant arcs that has this closure."""
    return [_direct(ancestors, index) for index in range(len(ancestors))]


def by_order_strength(count: int, strength: float, random: Random) -> Network:
    """As RanGen: from a chain, remove direct relations at random until few enough are left."""
    wanted = round(strength * count * (count - 1) / 2)
    if count > _EXACT_SIZE and strength < 1:
        return reduction(_large_order(count, wanted, random))
    ancestors = [(1 << index) - 1 for index in range(count)]
    for _ in range(count * (count - 1) // 2 - wanted):
        index = random.choices(range(count), [bits.bit_count() for bits in ancestors])[0]
        ancestors[index] ^= 1 << random.choice(_direct(ancestors, index))
    return reduction(ancestors)


def _large_order(count: int, wanted: int, random: Random) -> list[int]:
    """The closure of the fewest arcs, from one random sequence, that make `wanted` relations."""
    arcs: list[tuple[int, int]] = []

    def of_first(number: int) -> list[int]:
        while len(arcs) < number:
            distance = int(count ** random.random())
            after = random.randrange(distance, count)
            arcs.append((after - distance, after))
        network: Network = [[] for _ in range(count)]
        for before, after in arcs[:number]:
            network[after].append(before)
        return closure(network)

    def enough(number: int) -> bool:
        return sum(bits.bit_count() for bits in of_first(number)) >= wanted

    low, high = 0, count
    while not enough(high):
        low, high = high, 2 * high
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle + 1, high)
    return of_first(high)


class _Builder:
    """ProGen's steps. The first `ends` activities start the project, and as many finish it."""

    def __init__(self, count: int, ends: int, most: int, random: Random) -> None:
        self.count, self.ends, self.most, self.random = count, ends, most, random
        self.before: Network = [[] for _ in range(count)]
        self.after: Network = [[] for _ in range(count)]
        self.arcs = 0

    def build(self, wanted: int) -> bool:
        """Give each a predecessor, then each a successor, then add arcs up to `wanted`."""
        first, last = self.ends, self.count - self.ends
        for index in range(first, self.count):
            if not self._add_any(range(min(index, last)), range(index, index + 1)):
                return False
        for index in reversed(range(last)):
            later = range(max(index + 1, first), self.count)
            if not self.after[index] and not self._add_any(range(index, index + 1), later):
                return False
        while self.arcs < wanted:
            if not self._add_any(range(last), range(first, self.count)):
                return False
        return self.arcs == wanted

    def _add_any(self, sources: range, targets: range) -> bool:
        pairs = len(sources) * len(targets)
        for pair in self.random.sample(range(pairs), pairs) if pairs < 60 else self._draws(pairs):
            source, target = sources[pair // len(targets)], targets[pair % len(targets)]
            if source < target and self._allowed(source, target):
                self.before[target].append(source)
                self.after[source].append(target)
                self.arcs += 1
                return True
        return False

    def _draws(self, pairs: int) -> Iterable[int]:
        return (self.random.randrange(pairs) for _ in range(min(6 * pairs, 5000)))

    def _allowed(self, source: int, target: int) -> bool:
        if len(self.after[source]) >= self.most or len(self.before[target]) >= self.most:
            return False
        if source < self.ends and target >= self.count - self.ends > self.ends:
            return False
        if not self.before[target] and not self.after[target]:
            return True
        if source in _reached(self.before, target, source):
            return False
        later = _reached(self.after, target)
        return all(later.isdisjoint(self.after[other]) for other in _reached(self.before, source))


def _reached(arcs: Network, start: int, least: int = 0) -> set[int]:
    seen, stack = {start}, [start]
    while stack:
        for other in arcs[stack.pop()]:
            if other >= least and other not in seen:
                seen.add(other)
                stack.append(other)
    return seen


def by_complexity(count: int, complexity: float, ends: int, most: int, random: Random) -> Network:
    """A network with `complexity` arcs a node, counting a dummy source and sink with their arcs."""
    if count == 1:
        return [[]]
    wanted = math.floor(complexity * (count + 2) + 0.5) - 2 * ends
    if 2 * ends > count:
        raise InputError(f"{count} activities are too few for {ends} first and {ends} last ones.")
    if count - ends <= wanted <= most * (count - ends):
        for _ in range(max(3, 20_000 // count)):
            builder = _Builder(count, ends, most, random)
            if builder.build(wanted):
                return [sorted(before) for before in builder.before]
    cure = "Raise it" if wanted < 1.4 * (count - ends) else "Lower it, or raise max_links"
    raise InputError(
        f"no network of {count} activities was found with complexity {complexity:g} and at most "
        f"{most} links a side. {cure}, or give an order strength instead."
    )
