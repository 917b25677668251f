"""The current bounds, and the trail of changes that led to them, each with its reason."""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import integer_record
from splitplan.common.compiler import Array, by_reference, inlined, outlined, unsigned

from .literals import VALUE_BITS, Literal, Term, minus, negated, view

#: The kinds of reason. Each constraint's module says what `cause` and `detail` hold for its own.
DECISION, CLAUSE, EDGE, EDGE_OFF, SUM, LOAD, ENERGY = range(7)
ENTRY = integer_record(
    *("literal", "old"),  # the view's new bound, and the one before
    "previous",  # the entry that set the old bound
    "level",  # the number of decisions so far
    *("kind", "cause", "detail"),
    "wanted",  # scratch space for the analysis of a conflict
)
_STATE = integer_record(
    *("count", "level"),
    "head",  # entries from here on have yet to be propagated
    "explained",  # the number of literals in `reasons`
)


@by_reference
class Trail(NamedTuple):
    """After a failed `assign`, the entry past the last one holds the literal that was refused."""

    #: By view: the strongest literal that is true, and that which is true before any decision.
    bounds: Array
    root: Array
    #: By view: the entry that set its bound. It means nothing while that is the root's.
    latest: Array
    entries: Array
    #: By level: the number of entries before its decision.
    level_starts: Array
    #: Where constraints write the literals of an explanation.
    reasons: Array
    state: Array


def new_trail(bounds: Array, longest_reason: int) -> Trail:
    """Each entry takes a value from a domain, which limits their number."""
    values = int(domain_sizes(bounds).sum())
    return Trail(
        bounds=bounds.copy(),
        root=bounds.copy(),
        latest=np.zeros(len(bounds), np.int64),
        entries=np.empty(values + 1, ENTRY),
        level_starts=np.empty(values + 2, np.int64),
        reasons=np.empty(longest_reason, np.int64),
        state=np.zeros(1, _STATE),
    )


def domain_sizes(bounds: Array) -> Array:
    """The number of values that each variable has left."""
    values = bounds & (1 << VALUE_BITS) - 1
    return (1 << VALUE_BITS) - values[0::2] - values[1::2]


@inlined
def is_true(trail: Trail, literal: Literal) -> bool:
    return trail.bounds[view(literal)] >= literal


@inlined
def is_false(trail: Trail, literal: Literal) -> bool:
    return is_true(trail, negated(literal))


@inlined
def is_given(trail: Trail, literal: Literal) -> bool:
    """Whether it holds before any decision."""
    return trail.root[view(literal)] >= literal


@inlined
def lower(trail: Trail, term: Term) -> int:
    return trail.bounds[view(term)] - term


@inlined
def upper(trail: Trail, term: Term) -> int:
    return -lower(trail, minus(term))


@outlined
def assign(trail: Trail, literal: Literal, kind: int, cause: int, detail: int) -> bool:
    """Make true a literal that is not yet true. Returns False if it is false: a conflict."""
    state, own = trail.state[0], view(literal)
    entry = trail.entries[unsigned(state.count)]
    entry.literal, entry.kind, entry.cause, entry.detail = literal, kind, cause, detail
    if is_false(trail, literal):
        return False
    entry.old, entry.previous = trail.bounds[own], trail.latest[own]
    entry.level, entry.wanted = state.level, 0
    trail.bounds[own], trail.latest[own] = literal, state.count
    if state.level == 0:
        trail.root[own] = literal
    state.count += 1
    return True


@inlined
def entry_of(trail: Trail, literal: Literal) -> int:
    """The entry at which a true literal, which is not given, became true."""
    position = trail.latest[view(literal)]
    while trail.entries[unsigned(position)].old >= literal:
        position = trail.entries[unsigned(position)].previous
    return position


@outlined
def lower_before(trail: Trail, term: Term, position: int) -> int:
    """The lower bound that a term had before an entry."""
    own = view(term)
    bound, latest = trail.bounds[own], trail.latest[own]
    while latest >= position and bound > trail.root[own]:
        entry = trail.entries[unsigned(latest)]
        bound, latest = entry.old, entry.previous
    return bound - term


@inlined
def held_before(trail: Trail, literal: Literal, position: int) -> bool:
    """Whether a literal was true before an entry."""
    return lower_before(trail, literal, position) >= 0


@outlined
def because(trail: Trail, literal: Literal) -> None:
    """Add a literal to the explanation that is being written."""
    if not is_given(trail, literal):
        state = trail.state[0]
        trail.reasons[unsigned(state.explained)] = literal
        state.explained += 1
