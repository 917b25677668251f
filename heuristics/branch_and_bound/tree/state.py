"""The arrays of the precedence tree.

Each level places one piece at its earliest time: a whole activity under `none` (Algorithm 1
of the 2006 paper), or one period of it under `free` (Algorithm 2).

Why the rules can be combined: children are visited in order of (start, rank, mode). Among all
shortest schedules take the one whose pieces, sorted in that order, come first. Each dominance
rule prunes a node only if any completion of it could be turned into an earlier such list that
is no longer, and each bound only if no sorted completion is short enough. So that one survives.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.energy import find_prices
from splitplan.arrays.instance import (
    NEVER,
    UNSPLIT,
    Instance,
    integer_record,
    leading_modes,
    per_activity,
)
from splitplan.arrays.windows import Windows, open_period_counts
from splitplan.common.compiler import Array, by_reference

from ...sgs.critical_path import latest_finishes, list_order
from ...sgs.partial_schedule import PartialSchedule, new_partial
from ..conflicts import cliques, conflicts
from ..dominance_store import DominanceStore, new_store

#: What nodes are pruned by. All but the budgets can be switched off.
PRUNERS = (
    *("time_window", "non_delayability", "duplicates", "backtrack_level", "extended_window"),
    *("equal_starts", "start_order", "critical_path", "order_swap", "immediate_selection"),
    *("dominance", "energy", "budgets"),
)
TIME_WINDOW, NON_DELAYABILITY, DUPLICATES, BACKTRACK_LEVEL, EXTENDED_WINDOW = range(5)
EQUAL_STARTS, START_ORDER, CRITICAL_PATH, ORDER_SWAP, IMMEDIATE_SELECTION = range(5, 10)
DOMINANCE, ENERGY, BUDGETS = range(10, 13)

#: An activity at the current node.
ACTIVITY_STATE = integer_record(
    "rank",  # its place in an order by latest start that respects the links
    "waiting",  # predecessors that are not done; -1 once it is done itself
    "left",  # periods of work still to place; -1 until it has a mode
    *("mode", "members_begun"),  # its group's choice, and how many members have begun in it
    "ready",  # the end of its last piece
    "earliest_finish",
)
#: A node on the current path.
LEVEL = integer_record(
    *("mode", "start", "length", "ready_before"),  # the piece that was placed to get here
    "makespan",  # of the pieces so far
    "is_sorted",  # whether they came in order of (start, rank)
    *("first", "next", "end"),  # its range of `children`, and the next one to visit
)
CHILD = integer_record("start", "rank", "mode")


@by_reference
class TargetTables(NamedTuple):
    """What follows from the makespan that is to be reached."""

    target: int
    usable: Array
    latest_start: Array
    latest_finish: Array
    #: [period, mode]: the open periods from then until its latest finish, and its earliest end.
    open_count: Array
    ends: Array
    #: The energy rule tests weighted sums of resources and budgets, and cliques, a row each.
    #: [row, mode]: its weighted demand in a period, and its weighted cost above the least.
    loads: Array
    charges: Array
    #: [row, budget]: the weights. [row, period]: the weighted capacity from then to the target.
    budget_weights: Array
    supply: Array


@by_reference
class Tree(NamedTuple):
    """The current path, and what the rules need to know of the instance."""

    partial: PartialSchedule
    store: DominanceStore
    activities: Array
    by_rank: Array
    levels: Array
    children: Array
    #: [mode, budget]: its group's cost above the least; and what the budgets have to spare.
    extra: Array
    spare: Array
    #: By mode: whether it can still be used. [mode, mode]: whether they cannot share a period.
    viable: Array
    apart: Array
    cliques: Array
    #: By activity: the least time from its end to the project's, in its group's mode if chosen.
    tails: Array
    #: From this time on nobody is away.
    steady_from: int
    #: Place `free` activities whole, which is fast and not exact.
    whole: bool
    has_groups: bool
    #: By rule of PRUNERS: whether it is on, and the nodes that it has pruned.
    enabled: Array
    pruned: Array
    #: The current depth, -1 when the tree is exhausted; and the nodes so far.
    position: Array


def new_tree(instance: Instance, enabled: list[bool], megabytes: int, whole: bool) -> Tree:
    activities, durations = instance.activities, instance.modes["duration"]
    count, modes = len(activities), len(durations)
    shortest = per_activity(instance, np.minimum, durations)
    latest = latest_finishes(instance, shortest, 0)
    by_rank = list_order(instance, latest - shortest)
    states = np.zeros(count, ACTIVITY_STATE)
    states["rank"], states["left"] = np.argsort(by_rank), -1
    states["waiting"] = activities["end_in"] - activities["first_in"]
    least = per_activity(instance, np.minimum, instance.cost)
    extra = (instance.cost - least[instance.modes["activity"]])[leading_modes(instance)]
    levels = np.zeros(depth_of(instance) + 1, LEVEL)
    levels[0]["mode"], levels[0]["is_sorted"], levels[0]["next"] = -1, 1, -1
    away = np.flatnonzero((instance.capacity != instance.full[:, None]).any(axis=0))
    apart = conflicts(instance)
    return Tree(
        partial=new_partial(instance),
        store=new_store(megabytes, count, 1 + len(instance.budget) + 2 * modes),
        activities=states,
        by_rank=by_rank,
        levels=levels,
        children=np.zeros(len(levels) * modes + 1, CHILD),
        extra=np.ascontiguousarray(extra),
        spare=instance.budget - least.sum(axis=0),
        viable=np.ones(modes, np.bool_),
        apart=apart,
        cliques=cliques(instance, apart, 2),
        tails=-latest,
        steady_from=int(away.max(initial=-1)) + 1,
        whole=whole,
        has_groups=bool((activities["leader"] != np.arange(count)).any()),
        enabled=np.array(enabled),
        pruned=np.zeros(len(PRUNERS), np.int64),
        position=np.zeros(2, np.int64),
    )


def depth_of(instance: Instance) -> int:
    """The most pieces in a schedule."""
    longest = per_activity(instance, np.maximum, instance.modes["duration"])
    return int(np.where(instance.activities["policy"] == UNSPLIT, 1, np.maximum(longest, 1)).sum())


def new_tables(instance: Instance, tree: Tree, windows: Windows) -> TargetTables:
    open_count = open_period_counts(instance, windows)
    weights, budget_weights = _weights(instance, windows)
    unit = tree.cliques
    loads = np.vstack([weights @ instance.demand.T, unit])
    capacity = np.vstack(
        [weights @ instance.capacity[:, : windows.horizon], np.ones((len(unit), windows.horizon))]
    )
    supply = np.zeros((len(loads), windows.horizon + 1))
    supply[:, :-1] = np.cumsum(capacity[:, ::-1], axis=1)[:, ::-1]
    budget_weights = np.vstack([budget_weights, np.zeros((len(unit), len(instance.budget)))])
    leads = leading_modes(instance) == np.arange(len(instance.modes))
    charges = np.ascontiguousarray(budget_weights @ tree.extra.T * leads)
    return TargetTables(
        target=windows.horizon,
        usable=windows.usable,
        latest_start=windows.latest_start,
        latest_finish=windows.latest_finish,
        open_count=open_count,
        ends=_ends(instance, open_count),
        loads=np.ascontiguousarray(loads),
        charges=charges,
        budget_weights=budget_weights,
        supply=supply,
    )


def _weights(instance: Instance, windows: Windows) -> tuple[Array, Array]:
    """The energy rule's weights for resources, and for budgets.

    The rows are: everything at its price, the budgets together, and each one by itself.
    """
    prices = find_prices(instance, windows.horizon, windows.usable)
    count = len(instance.full)
    rows = [np.concatenate(prices), *np.eye(count + len(instance.budget))]
    if len(instance.budget) > 1:
        rows.insert(1, np.concatenate([np.zeros(count), 1 / np.maximum(instance.budget, 1)]))
    matrix = np.array(rows)
    return matrix[:, :count], matrix[:, count:]


def _ends(instance: Instance, open_count: Array) -> Array:
    """When each mode ends if it starts no earlier than each period; NEVER past its window."""
    ends = np.full(open_count.shape, NEVER)
    times = np.arange(len(open_count))
    for mode, (index, _, duration) in enumerate(instance.modes.tolist()):
        counts = -open_count[:, mode]
        end = np.maximum(np.searchsorted(counts, counts + duration), times)
        fits = end < len(open_count)
        if instance.activities["policy"][index] == UNSPLIT:
            fits &= end == times + duration
        ends[:, mode] = np.minimum.accumulate(np.where(fits, end, NEVER)[::-1])[::-1]
    return ends
