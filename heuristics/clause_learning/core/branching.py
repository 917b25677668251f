"""Chooses the next decision: the literal that has lately been in most conflicts (VSIDS).

It is decided the way that a guide, which has a value for each variable, would have it.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import NEVER, integer_record
from splitplan.common.compiler import Array, by_reference, inlined, outlined, record_type, unsigned

from .buckets import Buckets, bucket_of
from .literals import VALUE_BITS, Literal, minus, negated, view
from .trail import Trail, is_false, is_true, lower, upper

#: `place` is in the heap, counted from 1. It is 0 if the bucket is not there, and -1 if it is
#: set aside. `literal` is the last one of the bucket that was in a conflict.
_CANDIDATE = record_type([("activity", np.float64), ("literal", np.int64), ("place", np.int64)])
_ASIDE = integer_record("bucket", "level")
_STATE = record_type([("count", np.int64), ("aside", np.int64), ("bump", np.float64)])
#: Activities are scaled down by this before they overflow.
_HUGE = 1e100


@by_reference
class Branching(NamedTuple):
    """A literal and its negation are one candidate, which has the bucket of the even view."""

    buckets: Buckets
    candidates: Array
    heap: Array
    #: Candidates that were found settled, and the level below which they may be open again.
    aside: Array
    #: By view: the strongest literal that the guide makes true.
    guide: Array
    #: Terms to fix, smallest first, when no candidate is open.
    terms: Array
    state: Array


def new_branching(buckets: Buckets, bounds: Array, terms: Array) -> Branching:
    """With no candidates yet."""
    state = np.zeros(1, _STATE)
    state["bump"] = 1.0
    return Branching(
        buckets=buckets,
        candidates=np.zeros(buckets.total, _CANDIDATE),
        heap=np.empty(buckets.total + 1, np.int64),
        aside=np.empty(buckets.total, _ASIDE),
        guide=bounds.copy(),
        terms=terms,
        state=state,
    )


@outlined
def bump(branching: Branching, literal: Literal, weight: float) -> None:
    """Raise the activity of a literal."""
    if literal >> VALUE_BITS & 1:
        literal = negated(literal)
    bucket = bucket_of(branching.buckets, literal)
    candidate = branching.candidates[unsigned(bucket)]
    candidate.activity += weight * branching.state[0].bump
    candidate.literal = literal
    if candidate.place >= 0:
        _sift_up(branching, bucket, candidate.place)


@inlined
def decay(branching: Branching, factor: float) -> None:
    """Let earlier conflicts count for less, by making later ones count for more."""
    state = branching.state[0]
    state.bump /= factor
    if state.bump > _HUGE:
        state.bump /= _HUGE
        for candidate in branching.candidates:
            candidate.activity /= _HUGE


@outlined
def _sift_up(branching: Branching, bucket: int, place: int) -> None:
    """Move a bucket up the heap from a place, or from a new one at the end if that is 0."""
    candidates, heap = branching.candidates, branching.heap
    if place == 0:
        place = branching.state[0].count = branching.state[0].count + 1
    activity = candidates[unsigned(bucket)].activity
    while place > 1:
        parent = heap[unsigned(place >> 1)]
        if candidates[unsigned(parent)].activity >= activity:
            break
        heap[unsigned(place)], candidates[unsigned(parent)].place = parent, place
        place >>= 1
    heap[unsigned(place)], candidates[unsigned(bucket)].place = bucket, place


@inlined
def _set_top_aside(branching: Branching, level: int) -> None:
    candidates, heap, state = branching.candidates, branching.heap, branching.state[0]
    top, last, place = heap[1], heap[state.count], 1
    state.count -= 1
    while 2 * place <= state.count:
        child = 2 * place
        left, right = heap[unsigned(child)], heap[unsigned(child + 1)]
        child += candidates[unsigned(right)].activity > candidates[unsigned(left)].activity
        bucket = heap[unsigned(child)]
        if candidates[unsigned(bucket)].activity <= candidates[unsigned(last)].activity:
            break
        heap[unsigned(place)], candidates[unsigned(bucket)].place = bucket, place
        place = child
    heap[place], candidates[last].place = last, place
    candidates[top].place = -1
    branching.aside[state.aside].bucket, branching.aside[state.aside].level = top, level
    state.aside += 1


@inlined
def reopen(branching: Branching, level: int) -> None:
    """Take back the candidates that were set aside above a level."""
    state = branching.state[0]
    while state.aside and branching.aside[state.aside - 1].level > level:
        state.aside -= 1
        _sift_up(branching, branching.aside[state.aside].bucket, 0)


@inlined
def follow(branching: Branching, literal: Literal) -> None:
    """Move the guide just so far that it makes a literal true: phase saving."""
    if branching.guide[view(literal)] < literal:
        branching.guide[view(literal)] = literal
        branching.guide[view(minus(literal))] = minus(literal)


@inlined
def choose(branching: Branching, trail: Trail) -> Literal:
    """The next decision, or 0 if every term is fixed."""
    while branching.state[0].count:
        literal = branching.candidates[unsigned(branching.heap[1])].literal
        if not is_true(trail, literal) and not is_false(trail, literal):
            return literal if branching.guide[view(literal)] >= literal else negated(literal)
        _set_top_aside(branching, trail.state[0].level)
    decision, least = 0, NEVER
    for term in branching.terms:
        value = lower(trail, term)
        if value < least and value < upper(trail, term):
            decision, least = negated(term + value + 1), value
    return decision
