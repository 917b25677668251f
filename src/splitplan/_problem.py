"""Prepares a project for the engines, and turns schedules from one form into the other."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from . import _limits as limits
from . import _weekly as weekly
from ._absences import has_absences, renewables_until
from ._errors import listing
from ._horizon import calendar, longest_horizon, valid_horizon
from ._indexing import indexed
from ._instance import (
    Array,
    Instance,
    Plan,
    leading_modes,
    offsets,
    per_activity,
    plan_of,
)
from ._reduce import drop_dominated
from ._schedule import Schedule, assignment_of
from .model import Activity, Project


class NoModeError(Exception):
    """An activity cannot run in any mode, so the project is infeasible."""


class Problem(NamedTuple):
    """A project beside its arrays."""

    project: Project
    instance: Instance
    #: The arrays with every mode the user gave, and no calendar.
    given: Instance
    #: Whether the horizon is valid. It is not when the size limit cut it short.
    complete: bool


def prepare(project: Project, start: Schedule | None = None, reduce: bool = True) -> Problem:
    """Index a project. `reduce` drops dominated modes, but for those of the schedule `start`."""
    given = indexed(project)
    instance = _with_modes(given, _runnable(project, given))
    instance = _binding_budgets(instance)
    kept = np.ones(len(instance.modes), np.bool_)
    if reduce:
        drop_dominated(instance, kept)
    if start is not None:
        kept[_modes_in(project, instance, start)] = True
    instance = _with_modes(instance, kept)
    horizon, longest, complete = _horizons(project, instance)
    reach = min(longest, max(horizon, start.makespan if start else 0))
    instance = instance._replace(capacity=calendar(renewables_until(project, reach), reach))
    return Problem(project, instance, given, complete and horizon <= longest)


def _horizons(project: Project, instance: Instance) -> tuple[int, int, bool]:
    """The horizon needed, the longest allowed, and whether the first is sure to be enough."""
    renewables = [resource for resource in project.resources if resource.renewable]
    horizon, longest = valid_horizon(instance, renewables), longest_horizon(len(renewables))
    if project.calendar is not None:
        longest = min(longest, limits.WORKING_DAYS)
    if project.calendar is None or not has_absences(project):
        return horizon, longest, True
    # A mode that only fits around a country's holidays may have to wait for years.
    sure = not project.calendar.country or bool(weekly.fits_ordinary_weeks(project, instance).all())
    return weekly.dated_horizon(project, instance, horizon), longest, sure


def _runnable(project: Project, given: Instance) -> Array:
    """Which modes fit the full capacity, for every member of their mode group."""
    fits: Any = (given.demand <= given.full).all(axis=1)
    for index in np.flatnonzero(~per_activity(given, np.logical_or, fits)):
        raise NoModeError(_too_demanding(project, project.activities[index]))
    if has_absences(project):
        fits &= weekly.could_ever_run(project, given)
        for index in np.flatnonzero(~per_activity(given, np.logical_or, fits)):
            raise NoModeError(weekly.obstacle(project, given, int(index)))
    leader = given.activities["leader"][given.modes["activity"]]
    _, option = np.unique(leader << 32 | given.modes["label"], return_inverse=True)
    members = np.bincount(given.activities["leader"])
    runnable = np.bincount(option, fits)[option] == members[leader]
    for index in np.flatnonzero(~per_activity(given, np.logical_or, runnable)):
        group = project.activities[index].mode_group
        names = [activity.name for activity in project.activities if activity.mode_group == group]
        raise NoModeError(
            f'mode group "{group}" has no mode in which each of {listing(names)} fits the '
            "capacities. Add such a mode, or capacity."
        )
    return runnable


def _too_demanding(project: Project, activity: Activity) -> str:
    capacity = {r.name: r.capacity for r in project.resources if r.renewable}
    least: dict[str, int] = {}
    for mode in project.modes_of(activity):
        name, demand = next((r, n) for r, n in mode.demands.items() if n > capacity.get(r, n))
        least[name] = min(demand, least.get(name, demand))
    needs = " or ".join(f'{n} of "{r}", which has only {capacity[r]}' for r, n in least.items())
    return f'"{activity.name}" needs {needs}. Add a mode that needs less, or capacity.'


def _with_modes(instance: Instance, kept: Array) -> Instance:
    activities = instance.activities.copy()
    before = offsets(kept)
    for name in ("first_mode", "end_mode"):
        activities[name] = before[activities[name]]
    return instance._replace(
        activities=activities,
        modes=instance.modes[kept],
        demand=instance.demand[kept],
        cost=instance.cost[kept],
    )


def _binding_budgets(instance: Instance) -> Instance:
    """Charge each group's costs to its leader, and drop the budgets that cannot run out."""
    cost = np.zeros_like(instance.cost)
    np.add.at(cost, leading_modes(instance), instance.cost)
    binding = per_activity(instance, np.maximum, cost).sum(axis=0) > instance.budget
    return instance._replace(
        cost=np.ascontiguousarray(cost[:, binding]), budget=instance.budget[binding]
    )


def _modes_in(project: Project, instance: Instance, schedule: Schedule) -> Array:
    labels = np.array([schedule[activity.name].mode for activity in project.activities], np.int64)
    return np.flatnonzero(instance.modes["label"] == labels[instance.modes["activity"]])


def weekly_obstacle(problem: Problem) -> str | None:
    """Why an activity fits no ordinary week, if one needs holidays to make room for it."""
    if has_absences(problem.project):
        fits = weekly.fits_ordinary_weeks(problem.project, problem.instance)
        for index in np.flatnonzero(~per_activity(problem.instance, np.logical_or, fits)):
            return weekly.obstacle(problem.project, problem.instance, int(index))
    return None


def to_plan(problem: Problem, schedule: Schedule) -> Plan:
    """The arrays of the schedule that `prepare` was given as a start."""
    modes = _modes_in(problem.project, problem.instance, schedule).tolist()
    entries = [schedule[activity.name] for activity in problem.project.activities]
    return plan_of(
        [
            (mode, entry.start, [t for start, end in entry.segments for t in range(start, end)])
            for mode, entry in zip(modes, entries, strict=True)
        ]
    )


def to_schedule(problem: Problem, plan: Plan) -> Schedule:
    """The schedule as users see it, in the fewest segments."""
    # With the activities laid end to end, a segment opens where a period is listed more often
    # than the one before it, and closes where it is listed more often than the one after.
    stride = plan.makespan + 2
    keys = plan.owners() * stride + plan.periods
    firsts = np.flatnonzero(np.diff(keys, prepend=-2))
    keys, counts = keys[firsts], np.diff(firsts, append=len(keys))
    adjacent = np.diff(keys) == 1
    before, after = np.zeros((2, len(keys)), np.int64)
    before[1:], after[:-1] = counts[:-1] * adjacent, counts[1:] * adjacent
    owners, starts = np.divmod(np.repeat(keys, np.maximum(counts - before, 0)), stride)
    ends = np.repeat(keys, np.maximum(counts - after, 0)) % stride + 1
    segments = list(zip(starts.tolist(), ends.tolist(), strict=True))
    bounds = pairwise(offsets(np.bincount(owners, minlength=len(plan.mode))).tolist())
    labels = problem.instance.modes["label"][plan.mode].tolist()
    rows = zip(problem.project.activities, labels, plan.start.tolist(), bounds, strict=True)
    return Schedule(
        assignment_of(activity.name, label, tuple(segments[first:end]) or ((start, start),))
        for activity, label, start, (first, end) in rows
    )
