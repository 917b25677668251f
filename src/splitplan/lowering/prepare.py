"""The one lowering step: from the user's project to the arrays that engines solve."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from splitplan.arrays.instance import Instance, leading_modes, per_activity, with_modes
from splitplan.arrays.splits import most_splits, without_splits
from splitplan.common import limits
from splitplan.common.compiler import Array
from splitplan.common.errors import UnsupportedError
from splitplan.model import Project
from splitplan.model.schedule import Schedule

from . import missing_rows, weekly
from .anchors import with_due_anchors
from .capacities import capacities
from .horizon import longest_horizon, valid_horizon
from .indexing import indexed
from .mode_dominance import drop_dominated
from .pins import unpinned
from .pools import MOST_ROWS, MOST_ROWS_OF_A_MODEL, Pools, Row, pools_of
from .prepared import Prepared, modes_in
from .runnable import runnable_modes


def prepare(
    project: Project,
    start: Schedule | None = None,
    reduce: bool = True,
    idle_until: int = 0,
    whole: bool = False,
    split_budget: int | None = None,
) -> Prepared:
    """Index a project, drop the modes that it cannot or need not use, and lay out its calendar.

    Args:
        start: A warm start, whose modes are kept and whose length the calendar covers.
        reduce: Whether to drop dominated modes.
        idle_until: The calendar has room for all the work even if none starts before this.
        whole: Whether the instance must say everything, with no `Matching` beside it.
        split_budget: The most splits in all.

    Raises:
        NoModeError: An activity can run in none of its modes.
        UnsupportedError: It is to be whole, and its roles overlap in too many ways for that.
    """
    pins = unpinned(project)
    project, pools = pins.plain, pools_of(pins.plain)
    rows, unreduced, has_all_rows = _with_resources(pools, whole)
    if split_budget == 0:
        unreduced = without_splits(unreduced)
    instance = with_modes(unreduced, runnable_modes(pools, rows, unreduced))
    instance, binding = _binding_budgets(instance)
    budgets = tuple(compress((r.name for r in project.resources if not r.renewable), binding))
    kept = np.ones(len(instance.modes), np.bool_)
    if reduce and len(instance.modes) > len(instance.activities):
        drop_dominated(instance, kept)
    if start is not None:
        kept[modes_in(instance, pins.entries(start))] = True
    instance = with_modes(instance, kept)
    if split_budget is not None and split_budget >= most_splits(instance):
        split_budget = None
    horizon, is_valid = _horizon(project, rows, instance, idle_until, split_budget is not None)
    longest = longest_horizon(len(rows) + (0 if has_all_rows else len(project.people)))
    if project.calendar is not None or weekly.has_absences(project):
        longest = min(longest, limits.DATED_PERIODS)
    reach = min(longest, max(horizon, start.makespan if start else 0))
    instance = instance._replace(capacity=capacities(project, rows, reach))
    return Prepared(
        pins=pins,
        pools=pools,
        rows=tuple(rows),
        instance=with_due_anchors(pins, instance),
        matching=None if has_all_rows else missing_rows.matching_until(pools, reach),
        unreduced=unreduced,
        horizon_is_valid=is_valid and horizon <= longest,
        budgets=budgets,
        split_budget=split_budget,
    )


def _with_resources(pools: Pools, whole: bool) -> tuple[list[Row], Instance, bool]:
    """The rows, the arrays with a resource for each, and whether they are all that is needed."""
    if (rows := pools.all_rows(MOST_ROWS_OF_A_MODEL if whole else MOST_ROWS)) is not None:
        return rows, indexed(pools, rows), True
    if whole:
        raise UnsupportedError(
            f"the roles overlap in more than {MOST_ROWS_OF_A_MODEL:,} ways, and a model that is "
            "built or exported needs a constraint for each in every period. Give fewer people "
            "several roles. A solve that exports nothing has no such limit."
        )
    rows = pools.own_rows()
    instance = indexed(pools, rows)
    added = missing_rows.first_rows(pools, instance)
    return rows + added, missing_rows.with_rows(pools, instance, added), False


def _horizon(
    project: Project, rows: Sequence[Row], instance: Instance, idle_until: int, counts_splits: bool
) -> tuple[int, bool]:
    """The horizon needed, and whether it is sure to be enough."""
    renewables = [resource for resource in project.resources if resource.renewable]
    slowdown = weekly.slowdown_of(project, rows, instance, counts_splits)
    horizon = valid_horizon(instance, renewables, slowdown, idle_until)
    # A mode that only fits around a country's holidays may have to wait for years.
    has_holidays = project.calendar is not None and project.calendar.country is not None
    return horizon, not (has_holidays and slowdown.has_early_work)


def _binding_budgets(instance: Instance) -> tuple[Instance, Array]:
    """Charge each group's costs to its leader, and keep only the budgets that can run out."""
    cost = np.zeros_like(instance.cost)
    np.add.at(cost, leading_modes(instance), instance.cost)
    binding = per_activity(instance, np.maximum, cost).sum(axis=0) > instance.budget
    cost = np.ascontiguousarray(cost[:, binding])
    return instance._replace(cost=cost, budget=instance.budget[binding]), binding
