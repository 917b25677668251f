"""Learns a clause from a conflict, at the first unique implication point.

A nogood is a set of true literals that cannot all hold. Its latest literal is replaced by the
explanation of it, until only one is left from the last decision level. Then literals that the
others imply are dropped (Sörensson and Biere 2009). The clause says that one of the rest is false.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import integer_record
from splitplan.common.compiler import Array, by_reference, inlined, unsigned

from .core.branching import Branching, bump
from .core.clauses import HEADER, USED
from .core.literals import Literal, negated, view
from .core.trail import CLAUSE, DECISION, Trail, because, entry_of
from .parameters import LEARNING
from .propagation import Constraints, explain

#: A literal, and the entry at which it became true.
_MEMBER = integer_record("literal", "position")


@by_reference
class Nogood(NamedTuple):
    """Literals of the last level are not kept here, but marked as `wanted` in their entries."""

    #: By view: its strongest literal in the nogood, or 0. And the views that have one.
    members: Array
    views: Array
    #: By level: the last conflict whose nogood had a literal of it.
    levels: Array
    #: The literals that minimisation has shown to be implied, or is about to.
    implied: Array


def new_nogood(trail: Trail) -> Nogood:
    """An empty one."""
    return Nogood(
        members=np.zeros(len(trail.bounds), _MEMBER),
        views=np.zeros(len(trail.bounds), np.int64),
        levels=np.zeros(len(trail.level_starts), np.int64),
        implied=np.empty(len(trail.bounds) * (LEARNING.minimise + 1), _MEMBER),
    )


@inlined
def analyse(
    constraints: Constraints, trail: Trail, nogood: Nogood, branching: Branching
) -> tuple[int, int, int]:
    """Write the clause past the end of the store. Returns its size, glue and level.

    At that level it implies its first literal. The size is 0 if no decision led to the conflict.
    """
    clauses, position = constraints.clauses, trail.state[0].count
    refused = trail.entries[position].literal
    explain(constraints, trail, position, refused)
    because(trail, negated(refused))
    # A constraint that was skipped may find a conflict late, which lies at an earlier level.
    level = 0
    for index in range(trail.state[0].explained):
        level = max(level, trail.entries[entry_of(trail, trail.reasons[index])].level)
    if level == 0:
        return 0, 0, 0
    pending = size = 0
    while True:
        entry = trail.entries[unsigned(position)]
        if entry.kind == CLAUSE:
            clauses.store[entry.cause + USED] = clauses.state[0].conflicts
        for index in range(trail.state[0].explained):
            more, size = _join(trail, nogood, branching, trail.reasons[index], level, size)
            pending += more
        position -= 1
        while not trail.entries[unsigned(position)].wanted:
            position -= 1
        entry = trail.entries[unsigned(position)]
        wanted, entry.wanted, pending = entry.wanted, 0, pending - 1
        bump(branching, wanted, 1.0)
        if pending == 0:
            return _write(constraints, trail, nogood, branching, wanted, size)
        explain(constraints, trail, position, wanted)


@inlined
def _join(
    trail: Trail, nogood: Nogood, branching: Branching, literal: Literal, level: int, size: int
) -> tuple[int, int]:
    """Add a literal. Returns 1 if one more of the last level is pending; and the new size."""
    member = nogood.members[view(literal)]
    if member.literal >= literal:
        return 0, size
    position = entry_of(trail, literal)
    entry = trail.entries[unsigned(position)]
    if entry.level == level:
        is_new = entry.wanted == 0
        entry.wanted = max(entry.wanted, literal)
        return int(is_new), size
    if not member.literal:
        nogood.views[size] = view(literal)
        size += 1
    member.literal, member.position = literal, position
    return 0, size


@inlined
def _write(
    constraints: Constraints,
    trail: Trail,
    nogood: Nogood,
    branching: Branching,
    last: Literal,
    size: int,
) -> tuple[int, int, int]:
    """Write the clause with the negation of `last` first, and the latest other literal second."""
    store, state = constraints.clauses.store, constraints.clauses.state[0]
    place, stamp = state.end + HEADER, 2 * state.conflicts
    for index in range(size):
        member = nogood.members[nogood.views[index]]
        nogood.levels[trail.entries[member.position].level] = stamp
        bump(branching, member.literal, 1.0)
    store[place] = negated(last)
    count, glue, highest, implied = 1, 1, 0, 0
    for index in range(size):
        member = nogood.members[nogood.views[index]]
        if view(member.literal) == view(last):
            continue
        is_implied, implied = _is_implied(constraints, trail, nogood, member, stamp, implied)
        if not is_implied:
            level = trail.entries[member.position].level
            glue += nogood.levels[level] == stamp
            nogood.levels[level] = stamp + 1
            store[place + count] = negated(member.literal)
            if level > highest:
                store[place + count], store[place + 1] = store[place + 1], store[place + count]
                highest = level
            count += 1
    for index in range(size):
        nogood.members[nogood.views[index]].literal = 0
    for index in range(implied):
        trail.entries[nogood.implied[index].position].wanted = 0
    return count, glue, highest


@inlined
def _is_implied(
    constraints: Constraints, trail: Trail, nogood: Nogood, member: Array, stamp: int, known: int
) -> tuple[bool, int]:
    """Whether earlier members imply this one; and how many literals are now known to be implied.

    Those are marked as `wanted`. Each rests only on earlier entries, so no argument is circular.
    """
    queue, end, head, is_implied = nogood.implied, known + 1, known, True
    queue[known] = member
    most = known + 1 + LEARNING.minimise
    while is_implied and head < end:
        literal, position = queue[head].literal, queue[head].position
        head += 1
        is_implied = trail.entries[position].kind != DECISION
        for index in range(explain(constraints, trail, position, literal) if is_implied else 0):
            reason = trail.reasons[index]
            cover = nogood.members[view(reason)]
            if cover.literal >= reason and cover.position < position:
                continue
            earlier = entry_of(trail, reason)
            entry = trail.entries[unsigned(earlier)]
            if entry.wanted >= reason:
                continue
            if end == most or entry.kind == DECISION or nogood.levels[entry.level] < stamp:
                is_implied = False
                break
            queue[end].literal, queue[end].position, entry.wanted = reason, earlier, reason
            end += 1
    if is_implied:
        return True, end
    for index in range(known, end):
        trail.entries[queue[index].position].wanted = 0
    return False, known
