"""Remembers states of a tree search, to recognise those that an earlier one dominates.

A state has a key, which must match exactly, and some values, of which less is better. It is
stored as the (component, value) pairs that matter. It dominates a later state with the same
key if each of its values is at most that state's `limits` entry for the component.
"""

from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._jit import Array, inner, shared

#: The most states that are compared with a new one.
_LOOKBACK = 400


@by_reference
class Memory(NamedTuple):
    """When the pool is full it is emptied, which costs time and no correctness."""

    buckets: Array
    #: The first word is the number in use. Each entry: next, length, key, pairs.
    pool: Array
    #: The state in hand, which the caller fills in. `pairs` begins with their number.
    key: Array
    limits: Array
    pairs: Array


def new_memory(megabytes: int, activities: int, components: int) -> Memory:
    """Pages are only taken from the system once they are used."""
    words = max(megabytes * 2**20 // 8, 16 * (activities + components + 4))
    buckets = 1 << min(activities + 4, (words // 16).bit_length() - 1)
    pool = np.zeros(words - buckets, np.int64)
    pool[0] = 1
    key = np.zeros(activities // 31 + 1, np.int64)
    limits, pairs = np.zeros(components, np.int64), np.zeros(2 * components + 1, np.int64)
    return Memory(np.zeros(buckets, np.int64), pool, key, limits, pairs)


@inner
def begin_state(memory: Memory) -> None:
    memory.pairs[0] = 0
    for word in range(len(memory.key)):
        memory.key[word] = 0


@inner
def set_phase(memory: Memory, activity: int, phase: int) -> None:
    """The key has a number from 0 to 3 for each activity."""
    memory.key[activity // 31] |= phase << 2 * (activity % 31)


@inner
def add_pair(memory: Memory, component: int, value: int) -> None:
    count = memory.pairs[0]
    memory.pairs[count + 1], memory.pairs[count + 2] = component, value
    memory.pairs[0] = count + 2


@inner
def _bucket(memory: Memory) -> int:
    mixed = 0
    for word in memory.key:
        mixed = (mixed ^ word ^ (word >> 29)) * 0x2545F4914F6CDD1D
    return (mixed >> 32) & (len(memory.buckets) - 1)


@shared
def is_dominated(memory: Memory) -> bool:
    """Whether a stored state dominates the one in hand. That one moves to the front."""
    pool, bucket = memory.pool, _bucket(memory)
    entry, previous = memory.buckets[bucket], 0
    for _ in range(_LOOKBACK):
        if entry == 0:
            break
        if _dominates(memory, entry):
            if previous:
                pool[previous], pool[entry] = pool[entry], memory.buckets[bucket]
                memory.buckets[bucket] = entry
            return True
        previous, entry = entry, pool[entry]
    return False


@inner
def _dominates(memory: Memory, entry: int) -> bool:
    pool, first = memory.pool, entry + 2 + len(memory.key)
    for position in range(first, first + pool[entry + 1], 2):
        if pool[position + 1] > memory.limits[pool[position]]:
            return False
    for word in range(len(memory.key)):
        if pool[entry + 2 + word] != memory.key[word]:
            return False
    return True


@shared
def remember(memory: Memory) -> None:
    """Store the state in hand."""
    pool, words, count = memory.pool, len(memory.key), memory.pairs[0]
    if pool[0] + 2 + words + count > len(pool):
        pool[0] = 1
        for bucket in range(len(memory.buckets)):
            memory.buckets[bucket] = 0
    entry, bucket = pool[0], _bucket(memory)
    pool[entry], pool[entry + 1] = memory.buckets[bucket], count
    for word in range(words):
        pool[entry + 2 + word] = memory.key[word]
    for position in range(count):
        pool[entry + 2 + words + position] = memory.pairs[position + 1]
    memory.buckets[bucket], pool[0] = entry, entry + 2 + words + count
