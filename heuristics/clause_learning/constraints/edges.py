"""Edges: if a condition holds, one term is at least a rising function of another.

Mostly the function adds a lag. Under a calendar it is a table, such as a mode's earliest finish
for each start. Each edge has a mirror between the opposite views, which carries upper bounds back.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import integer_record, offsets
from splitplan.common.compiler import Array, Record, by_reference, inlined, unsigned

from ..core.literals import VALUE_BITS, Literal, negated, view
from ..core.trail import EDGE, EDGE_OFF, Trail, assign, because, is_false, is_true

#: A literal on the view of `source` implies itself plus `step`, or with `has_table` the literal
#: at that place in the tables. `mirror` is the number of the mirror edge.
EDGE_RECORD = integer_record("condition", "step", "has_table", "source", "mirror")


@by_reference
class Edges(NamedTuple):
    """A reason's `cause` is the edge. For EDGE_OFF, `detail` is the bound that its source had."""

    #: Sorted by the view of their source, and where those of each view begin.
    edges: Array
    first: Array
    #: The same for the numbers of the edges, by the view of their condition.
    conditional: Array
    first_conditional: Array
    tables: Array


def new_edges(edges: Array, tables: Array, views: int) -> Edges:
    """In `edges`, each is followed by its mirror."""
    sources = edges["source"] >> VALUE_BITS
    order = np.argsort(sources, kind="stable")
    edges = edges[order]
    edges["mirror"] = np.argsort(order)[order ^ 1]
    conditions = edges["condition"] >> VALUE_BITS
    return Edges(
        edges=edges,
        first=offsets(np.bincount(sources, minlength=views)),
        conditional=np.argsort(conditions, kind="stable"),
        first_conditional=offsets(np.bincount(conditions, minlength=views)),
        tables=tables,
    )


@inlined
def _implied(edges: Edges, edge: Record, literal: Literal) -> Literal:
    return edges.tables[unsigned(literal + edge.step)] if edge.has_table else literal + edge.step


@inlined
def propagate(edges: Edges, trail: Trail, old: Literal, new: Literal) -> bool:
    """Follow the edges whose source or condition has risen from `old` to `new`."""
    own = view(new)
    for position in range(edges.first_conditional[own], edges.first_conditional[own + unsigned(1)]):
        number = edges.conditional[unsigned(position)]
        edge = edges.edges[unsigned(number)]
        if old < edge.condition <= new:
            implied = _implied(edges, edge, trail.bounds[view(edge.source)])
            if not is_true(trail, implied) and not assign(trail, implied, EDGE, number, 0):
                return False
    if trail.bounds[own] == new:  # Otherwise a later entry does this.
        for number in range(edges.first[own], edges.first[own + unsigned(1)]):
            if not follow(edges, trail, number, new):
                return False
    return True


@inlined
def follow(edges: Edges, trail: Trail, number: int, bound: Literal) -> bool:
    """Push an edge's target. If there is no room for that, its condition is false."""
    edge = edges.edges[unsigned(number)]
    implied = _implied(edges, edge, bound)
    if is_true(trail, edge.condition):
        return is_true(trail, implied) or assign(trail, implied, EDGE, number, 0)
    if is_false(trail, implied) and not is_false(trail, edge.condition):
        assign(trail, negated(edge.condition), EDGE_OFF, number, bound)
    return True


@inlined
def explain(edges: Edges, trail: Trail, entry: Record, wanted: Literal) -> None:
    """The mirror gives the weakest bound of the source that implies what is wanted."""
    edge = edges.edges[unsigned(entry.cause)]
    if entry.kind == EDGE:
        because(trail, edge.condition)
        because(trail, negated(_implied(edges, edges.edges[edge.mirror], negated(wanted))))
    else:
        because(trail, entry.detail)
        because(trail, negated(_implied(edges, edge, entry.detail)))
