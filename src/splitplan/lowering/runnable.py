"""Finds the modes that can run at all, and says why if an activity has none."""

from typing import Any

import numpy as np

from splitplan.arrays.instance import Instance, per_activity
from splitplan.common.compiler import Array
from splitplan.common.errors import listing
from splitplan.model.absences import has_absences
from splitplan.model.activities import Activity
from splitplan.model.project import Project

from . import weekly


class NoModeError(Exception):
    """An activity cannot run in any mode, so the project is infeasible."""


def runnable_modes(project: Project, unreduced: Instance) -> Array:
    """Which modes fit the full capacity, for every member of their mode group."""
    fits: Any = (unreduced.demand <= unreduced.full).all(axis=1)
    for index in np.flatnonzero(~per_activity(unreduced, np.logical_or, fits)):
        raise NoModeError(_too_demanding(project, project.activities[index]))
    if has_absences(project):
        fits &= weekly.could_ever_run(project, unreduced)
        for index in np.flatnonzero(~per_activity(unreduced, np.logical_or, fits)):
            raise NoModeError(weekly.obstacle(project, unreduced, int(index)))
    leader = unreduced.activities["leader"][unreduced.modes["activity"]]
    _, local_mode = np.unique(leader << 32 | unreduced.modes["user_mode"], return_inverse=True)
    members = np.bincount(unreduced.activities["leader"])
    runnable = np.bincount(local_mode, fits)[local_mode] == members[leader]
    for index in np.flatnonzero(~per_activity(unreduced, np.logical_or, runnable)):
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


def weekly_obstacle(project: Project, instance: Instance) -> str | None:
    """Why an activity fits no ordinary week, if one needs holidays to make room for it."""
    if has_absences(project):
        fits = weekly.fits_ordinary_weeks(project, instance)
        for index in np.flatnonzero(~per_activity(instance, np.logical_or, fits)):
            return weekly.obstacle(project, instance, int(index))
    return None
