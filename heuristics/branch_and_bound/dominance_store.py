"""Remembers states of a tree search, to recognise those that an earlier one dominates.

Both trees describe a state in the same terms, and say in their own modules what those mean:

    key     a number from 0 to 3 for each activity, which must match exactly
    pairs   (component, value), where less is better: how the state is stored
    limits  for each component, the greatest value that is as good as this state's

A stored state dominates the one in hand if their keys are equal and each of its pairs is within
the limits. The store is a hash table on the key, with move-to-front chains. Forgetting a state,
or not looking far enough down a chain, costs time and never correctness.
"""

from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import Array, by_reference, inlined, outlined

#: The most states that are compared with a new one.
_LOOKBACK = 400


@by_reference
class DominanceStore(NamedTuple):
    """The hash table, and the state in hand. The table is emptied when it is full."""

    buckets: Array
    #: The first word is the number in use. Each entry: next, length, key, pairs.
    pool: Array
    #: The state in hand, which the caller fills in. `pairs` begins with their number.
    key: Array
    limits: Array
    pairs: Array


def new_store(megabytes: int, activities: int, components: int) -> DominanceStore:
    """Pages are only taken from the system once they are used."""
    words = max(megabytes * 2**20 // 8, 16 * (activities + components + 4))
    buckets = 1 << min(activities + 4, (words // 16).bit_length() - 1)
    pool = np.zeros(words - buckets, np.int64)
    pool[0] = 1
    key = np.zeros(activities // 31 + 1, np.int64)
    limits, pairs = np.zeros(components, np.int64), np.zeros(2 * components + 1, np.int64)
    return DominanceStore(np.zeros(buckets, np.int64), pool, key, limits, pairs)


@inlined
def begin_state(store: DominanceStore) -> None:
    store.pairs[0] = 0
    for word in range(len(store.key)):
        store.key[word] = 0


@inlined
def set_phase(store: DominanceStore, activity: int, phase: int) -> None:
    """Enter an activity's two bits of the key."""
    store.key[activity // 31] |= phase << 2 * (activity % 31)


@inlined
def add_pair(store: DominanceStore, component: int, value: int) -> None:
    count = store.pairs[0]
    store.pairs[count + 1], store.pairs[count + 2] = component, value
    store.pairs[0] = count + 2


@inlined
def _bucket(store: DominanceStore) -> int:
    mixed = 0
    for word in store.key:
        mixed = (mixed ^ word ^ (word >> 29)) * 0x2545F4914F6CDD1D
    return (mixed >> 32) & (len(store.buckets) - 1)


@outlined
def is_dominated(store: DominanceStore) -> bool:
    """Whether a stored state dominates the one in hand. That one moves to the front."""
    pool, bucket = store.pool, _bucket(store)
    entry, previous = store.buckets[bucket], 0
    for _ in range(_LOOKBACK):
        if entry == 0:
            break
        if _dominates(store, entry):
            if previous:
                pool[previous], pool[entry] = pool[entry], store.buckets[bucket]
                store.buckets[bucket] = entry
            return True
        previous, entry = entry, pool[entry]
    return False


@inlined
def _dominates(store: DominanceStore, entry: int) -> bool:
    pool, first = store.pool, entry + 2 + len(store.key)
    for position in range(first, first + pool[entry + 1], 2):
        if pool[position + 1] > store.limits[pool[position]]:
            return False
    for word in range(len(store.key)):
        if pool[entry + 2 + word] != store.key[word]:
            return False
    return True


@outlined
def remember(store: DominanceStore) -> None:
    """Store the state in hand."""
    pool, words, count = store.pool, len(store.key), store.pairs[0]
    if pool[0] + 2 + words + count > len(pool):
        pool[0] = 1
        for bucket in range(len(store.buckets)):
            store.buckets[bucket] = 0
    entry, bucket = pool[0], _bucket(store)
    pool[entry], pool[entry + 1] = store.buckets[bucket], count
    for word in range(words):
        pool[entry + 2 + word] = store.key[word]
    for position in range(count):
        pool[entry + 2 + words + position] = store.pairs[position + 1]
    store.buckets[bucket], pool[0] = entry, entry + 2 + words + count
