"""The loop of conflict-driven search: decide, propagate, learn from a conflict, jump back."""

from typing import NamedTuple

from splitplan.common.compiler import (
    Array,
    by_reference,
    compiled,
    inlined,
    is_set,
    outlined,
    unsigned,
)

from .analysis import Nogood, analyse
from .constraints import edges, timetable
from .core import clauses
from .core.branching import Branching, bump, choose, decay, follow, reopen
from .core.literals import view
from .core.trail import DECISION, Trail, assign, is_false, is_true
from .parameters import LEARNING
from .propagation import Constraints, propagate

REFUTED, SOLVED, UNDECIDED = range(3)


@by_reference
class Search(NamedTuple):
    """All that the search keeps from one call to the next."""

    constraints: Constraints
    trail: Trail
    nogood: Nogood
    branching: Branching


@by_reference
class News(NamedTuple):
    """What a search is to take in. Each may be empty."""

    #: Stored clauses; literals to branch on; and values to branch toward, as bounds.
    words: Array
    candidates: Array
    guide: Array


@compiled
def run(search: Search, news: News, conflicts: int, stop_flag: Array) -> int:
    """Search on for at most so many conflicts. With news it starts again from no decision.

    A solution is left in the bounds until the next call.
    """
    constraints, trail = search.constraints, search.trail
    store, state = constraints.clauses, trail.state[0]
    if len(news.words) + len(news.candidates) + len(news.guide) and not _begin(search, news):
        return REFUTED
    counts = store.state[0]
    end = counts.conflicts + conflicts
    while True:
        if not propagate(constraints, trail):
            counts.conflicts += 1
            size, glue, level = analyse(constraints, trail, search.nogood, search.branching)
            if size == 0:
                return REFUTED
            _backtrack(search, level)
            clauses.add(store, trail, size, glue, counts.conflicts)
            decay(search.branching, LEARNING.decay)
            if counts.end + clauses.HEADER + len(trail.bounds) > len(store.store):
                end = 0
            if counts.conflicts >= end:
                break
        elif is_set(stop_flag):
            break
        elif counts.conflicts >= counts.restart:
            counts.restart = counts.conflicts + LEARNING.restart
            _backtrack(search, 0)
        else:
            decision = choose(search.branching, trail)
            if not decision:
                return SOLVED
            state.level += 1
            trail.level_starts[state.level] = state.count
            assign(trail, decision, DECISION, 0, 0)
    return UNDECIDED


@inlined
def _begin(search: Search, news: News) -> bool:
    """Take in what is new. Only the first call has candidates, and it follows every edge."""
    constraints, trail, candidates = search.constraints, search.trail, news.candidates
    _backtrack(search, 0)
    for own in range(len(news.guide)):
        search.branching.guide[own] = news.guide[own]
    for literal in candidates:
        if not is_true(trail, literal) and not is_false(trail, literal):
            bump(search.branching, literal, 0.0)
    for number in range(len(constraints.edges.edges) if len(candidates) else 0):
        bound = trail.bounds[view(constraints.edges.edges[number].source)]
        if not edges.follow(constraints.edges, trail, number, bound):
            return False
    return clauses.load(constraints.clauses, trail, news.words)


@outlined
def _backtrack(search: Search, level: int) -> None:
    """Undo all decisions above a level."""
    trail, state = search.trail, search.trail.state[0]
    if state.level > level:
        size = trail.level_starts[level + 1]
        for position in range(state.count - 1, size - 1, -1):
            entry = trail.entries[unsigned(position)]
            own = view(entry.literal)
            trail.bounds[own], trail.latest[own] = entry.old, entry.previous
            follow(search.branching, entry.literal)
        state.count, state.head, state.level = size, size, level
        timetable.undo(search.constraints.timetable, level)
        reopen(search.branching, level)
