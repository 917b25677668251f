"""The one lowering step: from the user's project to the arrays that engines solve."""

from itertools import compress

import numpy as np

from splitplan.arrays.instance import Instance, leading_modes, per_activity, with_modes
from splitplan.common import limits
from splitplan.common.compiler import Array
from splitplan.model import Project
from splitplan.model.absences import presence
from splitplan.model.schedule import Schedule

from . import weekly
from .horizon import calendar, longest_horizon, valid_horizon
from .indexing import indexed
from .mode_dominance import drop_dominated
from .prepared import Prepared, modes_in
from .runnable import runnable_modes


def prepare(
    project: Project, start: Schedule | None = None, reduce: bool = True, idle_until: int = 0
) -> Prepared:
    """Index a project, drop the modes that it cannot or need not use, and lay out its calendar.

    Args:
        start: A warm start, whose modes are kept and whose length the calendar covers.
        reduce: Whether to drop dominated modes.
        idle_until: The calendar has room for all the work even if none starts before this.

    Raises:
        NoModeError: An activity can run in none of its modes.
    """
    unreduced = indexed(project)
    instance = with_modes(unreduced, runnable_modes(project, unreduced))
    instance, binding = _binding_budgets(instance)
    budgets = tuple(compress((r.name for r in project.resources if not r.renewable), binding))
    kept = np.ones(len(instance.modes), np.bool_)
    if reduce and len(instance.modes) > len(instance.activities):
        drop_dominated(instance, kept)
    if start is not None:
        kept[modes_in(project, instance, start)] = True
    instance = with_modes(instance, kept)
    horizon, longest, is_valid = _horizons(project, instance, idle_until)
    reach = min(longest, max(horizon, start.makespan if start else 0))
    instance = instance._replace(capacity=_capacities(project, reach))
    return Prepared(project, instance, unreduced, is_valid and horizon <= longest, budgets)


def _capacities(project: Project, horizon: int) -> Array:
    """[renewable resource, period]: what vacations and people's absences leave."""
    renewables = [resource for resource in project.resources if resource.renewable]
    capacity = calendar(renewables, horizon)
    row = {resource.name: index for index, resource in enumerate(renewables)}
    for person in project.people:
        if person.away or person.days_off:
            capacity[row[person.role]] -= 1 - np.frombuffer(
                presence(project, person, horizon), np.uint8
            )
    return capacity


def _horizons(project: Project, instance: Instance, idle_until: int) -> tuple[int, int, bool]:
    """The horizon needed, the longest allowed, and whether the first is sure to be enough."""
    renewables = [resource for resource in project.resources if resource.renewable]
    slowdown = weekly.slowdown_of(project, instance)
    horizon = valid_horizon(instance, renewables, slowdown, idle_until)
    longest = longest_horizon(len(renewables))
    if project.calendar is None:
        return horizon, longest, True
    # A mode that only fits around a country's holidays may have to wait for years.
    sure = not (project.calendar.country and slowdown.has_early_work)
    return horizon, min(longest, limits.WORKING_DAYS), sure


def _binding_budgets(instance: Instance) -> tuple[Instance, Array]:
    """Charge each group's costs to its leader, and keep only the budgets that can run out."""
    cost = np.zeros_like(instance.cost)
    np.add.at(cost, leading_modes(instance), instance.cost)
    binding = per_activity(instance, np.maximum, cost).sum(axis=0) > instance.budget
    cost = np.ascontiguousarray(cost[:, binding])
    return instance._replace(cost=cost, budget=instance.budget[binding]), binding
