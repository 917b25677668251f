"""Sums of amounts that have a limit: the budgets, and inequalities that every schedule keeps."""

from typing import NamedTuple

from splitplan.arrays.instance import integer_record
from splitplan.common.compiler import Array, Record, by_reference, inlined

from ..core.literals import negated
from ..core.trail import SUM, Trail, assign, because, lower_before
from .amounts import AMOUNT, least, most, rank_above

PART = integer_record(*AMOUNT, "row")
#: Its range of parts.
ROW = integer_record("first", "end", "limit")


@by_reference
class Sums(NamedTuple):
    """A reason's `cause` is the part that was capped, and `detail` the rank that it cannot have."""

    rows: Array
    parts: Array
    levels: Array


@inlined
def propagate(sums: Sums, trail: Trail, number: int) -> bool:
    """Cap each part of a row at what the others leave."""
    row = sums.rows[number]
    slack = row.limit
    for index in range(row.first, row.end):
        slack -= least(trail, sums.levels, sums.parts[index])
    for index in range(row.first, row.end):
        part = sums.parts[index]
        room = least(trail, sums.levels, part) + slack
        if most(trail, sums.levels, part) > room:
            rank = rank_above(sums.levels, part, room)
            if not assign(trail, negated(part.rank + rank), SUM, index, rank):
                return False
    return True


@inlined
def explain(sums: Sums, trail: Trail, entry: Record, position: int) -> None:
    """The other parts' bounds, weakened for as long as the limit would still be passed."""
    row = sums.rows[sums.parts[entry.cause].row]
    excess = sums.levels[sums.parts[entry.cause].levels + entry.detail] - row.limit
    for index in range(row.first, row.end):
        if index != entry.cause:
            part = sums.parts[index]
            excess += sums.levels[part.levels + lower_before(trail, part.rank, position)]
    for index in range(row.first, row.end):
        if index != entry.cause:
            part = sums.parts[index]
            level = sums.levels[part.levels + lower_before(trail, part.rank, position)]
            rank = rank_above(sums.levels, part, level - excess)
            excess -= level - sums.levels[part.levels + rank]
            because(trail, part.rank + rank)
