"""Amounts: quantities that depend on an activity's mode, such as a demand or a cost.

An amount is a term for a rank, and a rising list of levels that the rank indexes. So large numbers
make no large domains, and all the amounts that order the modes alike share one variable.
"""

from splitplan.common.compiler import Array, Record, inlined, unsigned

from ..core.trail import Trail, lower, upper

#: The fields of a record that has an amount: the term, and where its levels begin.
AMOUNT = ("rank", "levels")


@inlined
def least(trail: Trail, levels: Array, owner: Record) -> int:
    return levels[unsigned(owner.levels + lower(trail, owner.rank))]


@inlined
def most(trail: Trail, levels: Array, owner: Record) -> int:
    return levels[unsigned(owner.levels + upper(trail, owner.rank))]


@inlined
def rank_above(levels: Array, owner: Record, limit: int) -> int:
    """The first rank whose level exceeds a limit. There must be one."""
    rank = 0
    while levels[unsigned(owner.levels + rank)] <= limit:
        rank += 1
    return rank
