"""The clauses, given and learned, and their unit propagation by two watched literals each."""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import integer_record, ranges
from splitplan.common.compiler import (
    Array,
    by_reference,
    inlined,
    outlined,
    record_type,
    unsigned,
)

from .buckets import Buckets, bucket_of
from .literals import Literal, negated
from .trail import CLAUSE, Trail, assign, because, is_false, is_given, is_true

#: A clause is stored as these fields and then its literals. It is known by the place of its first
#: literal, which is also the `cause` of what it implies.
#: GLUE is the number of decision levels among its literals (Audemard and Simon 2009), or 0 for a
#: given clause. USED is the number of the last conflict in which it took part.
SIZE, GLUE, USED = -1, -2, -3
HEADER = 3
#: A watch is visited once `trigger`, the negation of a watched literal, is true. `blocker` is
#: another literal of the clause: if that is true, the clause need not be read.
_WATCH = record_type(
    [("next", np.int32), ("clause", np.int32), ("trigger", np.int64), ("blocker", np.int64)]
)
#: The number of clauses, the end of the last, the conflicts so far, and those at the next restart.
_STATE = integer_record("count", "end", "conflicts", "restart")


@by_reference
class Clauses(NamedTuple):
    """Clause number k has the watches 2k + 1 and 2k + 2. Watch 0 ends every list."""

    store: Array
    watches: Array
    buckets: Buckets
    #: By bucket: the first of the list of watches whose trigger is in it.
    heads: Array
    state: Array


def new_clauses(buckets: Buckets, most_clauses: int, most_words: int) -> Clauses:
    """An empty store."""
    return Clauses(
        store=np.empty(most_words, np.int64),
        watches=np.empty(2 * most_clauses + 1, _WATCH),
        buckets=buckets,
        heads=np.zeros(buckets.total, np.int32),
        state=np.zeros(1, _STATE),
    )


def stored(clauses: list[list[Literal]]) -> Array:
    """Given clauses in the form that `load` takes."""
    return np.array([word for own in clauses for word in (0, 0, len(own), *own)], np.int64)


def units(literals: Array) -> Array:
    """The same for clauses of one literal each."""
    words = np.zeros((len(literals), HEADER + 1), np.int64)
    words[:, HEADER + SIZE], words[:, HEADER] = 1, literals
    return words.ravel()


def places(clauses: Clauses) -> Array:
    """The place of each clause."""
    return clauses.watches["clause"][1 : 2 * clauses.state[0]["count"] + 1 : 2].astype(np.int64)


def copied(clauses: Clauses, chosen: Array) -> Array:
    """The clauses at some places, in the form that `load` takes."""
    return clauses.store[ranges(chosen - HEADER, clauses.store[chosen + SIZE] + HEADER)]


@inlined
def load(clauses: Clauses, trail: Trail, words: Array) -> bool:
    """Add stored clauses before any decision, less what is settled. False on a conflict.

    Learned ones are left out once they have filled the store to the half.
    """
    place, state = HEADER, clauses.state[0]
    while place <= len(words):
        size, glue, count = words[place + SIZE], words[place + GLUE], 0
        is_crowded = 2 * state.end > len(clauses.store) or 4 * state.count > len(clauses.watches)
        is_met = glue > 0 and is_crowded
        for position in range(place, place + size):
            literal = words[position]
            is_met |= is_given(trail, literal)
            if not is_met and not is_false(trail, literal):
                clauses.store[state.end + HEADER + count] = literal
                count += 1
        used = min(words[place + USED], state.conflicts)
        if not is_met and not add(clauses, trail, count, glue, used):
            return False
        place += size + HEADER
    return True


@outlined
def add(clauses: Clauses, trail: Trail, size: int, glue: int, used: int) -> bool:
    """Add the clause whose literals were written past the end, after room for a header.

    If its second literal is false, so must all later ones be, and the first is implied.
    """
    state, store = clauses.state[0], clauses.store
    place = state.end + HEADER
    store[place + SIZE], store[place + GLUE], store[place + USED] = size, glue, used
    if size > 1:
        for side in range(2):
            number = 2 * state.count + 1 + side
            watch = clauses.watches[number]
            watch.clause, watch.blocker = place, store[place + 1 - side]
            _watch(clauses, number, store[place + side])
        state.count, state.end = state.count + 1, place + size
        if not is_false(trail, store[place + 1]):
            return True
    return size > 0 and assign(trail, store[place], CLAUSE, place, 0)


@inlined
def _watch(clauses: Clauses, number: int, literal: Literal) -> None:
    watch = clauses.watches[unsigned(number)]
    watch.trigger = negated(literal)
    bucket = unsigned(bucket_of(clauses.buckets, watch.trigger))
    watch.next, clauses.heads[bucket] = clauses.heads[bucket], number


@inlined
def propagate(clauses: Clauses, trail: Trail, old: Literal, new: Literal) -> bool:
    """Visit the watches that a bound has triggered by rising from `old` to `new`."""
    watches, buckets = clauses.watches, clauses.buckets
    for bucket in range(bucket_of(buckets, old + 1), bucket_of(buckets, new) + 1):
        number, before = clauses.heads[unsigned(bucket)], 0
        while number:
            watch = watches[unsigned(number)]
            following = watch.next
            if old < watch.trigger <= new and not is_true(trail, watch.blocker):
                place = watch.clause + 0  # This widens it to 64 bits.
                other, replacement = _rewatch(clauses.store, trail, place, negated(watch.trigger))
                watch.blocker = other
                if replacement:
                    if before:
                        watches[unsigned(before)].next = following
                    else:
                        clauses.heads[unsigned(bucket)] = following
                    # No two literals of a clause share a bucket, so this is another list.
                    _watch(clauses, number, replacement)
                    number = before
                elif not is_true(trail, other) and not assign(trail, other, CLAUSE, place, 0):
                    return False
            number, before = following, number
    return True


@inlined
def _rewatch(store: Array, trail: Trail, place: int, false: Literal) -> tuple[Literal, Literal]:
    """The other watched literal, which goes first; and one to watch instead of `false`, or 0."""
    first, second = unsigned(place), unsigned(place + 1)
    other = store[first] ^ store[second] ^ false
    if is_true(trail, other):
        return other, 0
    store[first], store[second] = other, false
    for position in range(place + 2, place + store[unsigned(place + SIZE)]):
        literal = store[unsigned(position)]
        if not is_false(trail, literal):
            store[second], store[unsigned(position)] = literal, false
            return other, literal
    return other, 0


@inlined
def explain(clauses: Clauses, trail: Trail, place: int) -> None:
    """The first literal holds because the others are false."""
    for position in range(place + 1, place + clauses.store[place + SIZE]):
        because(trail, negated(clauses.store[unsigned(position)]))
