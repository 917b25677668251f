"""All constraints together: propagating them to a fixed point, and explaining what they did."""

from typing import NamedTuple

from splitplan.common.compiler import Array, by_reference, inlined, outlined, unsigned

from .constraints import edges, energy, sums, timetable
from .core import clauses
from .core.literals import Literal, view
from .core.trail import CLAUSE, ENERGY, LOAD, SUM, Trail


@by_reference
class Constraints(NamedTuple):
    """Listeners are numbered: first the rows of the sums, then energy's resources, then loads."""

    clauses: clauses.Clauses
    edges: edges.Edges
    sums: sums.Sums
    timetable: timetable.Timetable
    energy: energy.Energy
    #: The listeners to each view, and where those of each view begin.
    listeners: Array
    first_listener: Array
    #: For the rows and the resources: whether a view that they listen to has risen.
    is_stale: Array


@outlined
def propagate(constraints: Constraints, trail: Trail) -> bool:
    """False on a conflict. A dearer constraint runs only when the cheaper ones are done."""
    state, rows = trail.state[0], len(constraints.sums.rows)
    while True:
        while state.head < state.count:
            entry = trail.entries[unsigned(state.head)]
            state.head += 1
            old, new = entry.old, entry.literal
            if not edges.propagate(constraints.edges, trail, old, new):
                return False
            if not clauses.propagate(constraints.clauses, trail, old, new):
                return False
            _notify(constraints, view(new))
        table = constraints.timetable
        if table.state[0].queued and not timetable.propagate(table, trail):
            return False
        for number in range(len(constraints.is_stale)):
            if state.head < state.count:
                break
            if constraints.is_stale[number]:
                constraints.is_stale[number] = False
                if number < rows:
                    if not sums.propagate(constraints.sums, trail, number):
                        return False
                elif not energy.propagate(constraints.energy, trail, number - rows):
                    return False
        if state.head == state.count:
            return True


@inlined
def _notify(constraints: Constraints, own: int) -> None:
    first, others = constraints.first_listener, len(constraints.is_stale)
    for position in range(first[own], first[own + unsigned(1)]):
        listener = constraints.listeners[unsigned(position)]
        if listener < others:
            constraints.is_stale[unsigned(listener)] = True
        else:
            timetable.enqueue(constraints.timetable, listener - others)


@outlined
def explain(constraints: Constraints, trail: Trail, position: int, wanted: Literal) -> int:
    """Write to `trail.reasons` some earlier literals that imply `wanted`, and count them.

    `wanted` is the literal of the entry at `position`, or a weaker one that it made true.
    """
    entry, state = trail.entries[unsigned(position)], trail.state[0]
    state.explained = 0
    if entry.kind == CLAUSE:
        clauses.explain(constraints.clauses, trail, entry.cause)
    elif entry.kind == LOAD:
        timetable.explain(constraints.timetable, trail, entry, position)
    elif entry.kind == SUM:
        sums.explain(constraints.sums, trail, entry, position)
    elif entry.kind == ENERGY:
        energy.explain(constraints.energy, trail, entry, position)
    else:
        edges.explain(constraints.edges, trail, entry, wanted)
    return state.explained
