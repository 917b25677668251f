"""What is left to plan of a project with progress. This defines what its schedules must hold.

Done and inactive activities are gone, and whatever waited for them waits for their predecessors.
A link from a start or a finish that lies in the past becomes a release.
"""

from dataclasses import replace
from typing import NamedTuple

from .activities import Activity, Link
from .progress import (
    DONE,
    INACTIVE,
    PLANNED,
    STARTED,
    carries_on,
    is_open,
    known_mode,
    past_times,
    state_of,
)
from .project import Project
from .resources import Resource


class _Waits(NamedTuple):
    """What an activity waits for."""

    #: The lag by (open predecessor, link type).
    links: dict[tuple[str, str], int]
    #: The times before which it may not start ("S") or finish ("F"), from links to the past.
    times: dict[str, int]


def work_left(project: Project) -> Project:
    """The project itself if it has no progress. `Project.modes_of` gives the remaining lengths."""
    if not project._has_progress:
        return project
    if project._left is None:
        left = _without_the_past(project)
        object.__setattr__(left, "_left", left)
        object.__setattr__(project, "_left", left)
    assert project._left is not None
    return project._left


def _without_the_past(project: Project) -> Project:
    by_name = {activity.name: activity for activity in project.activities}
    waits: dict[str, _Waits] = {}
    for index in project._order:
        activity = project.activities[index]
        own = waits[activity.name] = _Waits({}, {})
        for link in activity.predecessors:
            _follow(project, link, by_name[link.activity], waits[link.activity], own)
    modes = fixed_modes(project)
    activities = [
        _opened(project, activity, waits[activity.name], modes.get(activity.name))
        for activity in project.activities
        if is_open(activity)
    ]
    resources = [r if r.renewable else _unspent(project, r, modes) for r in project.resources]
    return replace(project, activities=tuple(activities), resources=tuple(resources))


def _follow(project: Project, link: Link, before: Activity, theirs: _Waits, own: _Waits) -> None:
    """Enter in `own` what a link comes to."""
    state, source, target = state_of(before), link.type[0], link.type[1]

    def wait(name: str, kind: str, lag: int) -> None:
        own.links[name, kind] = max(lag, own.links.get((name, kind), lag))

    def hold(time: int) -> None:
        own.times[target] = max(time, own.times.get(target, 0))

    if state == PLANNED or (state == STARTED and source == "F"):
        wait(before.name, link.type, link.lag)
    elif state != INACTIVE:
        hold(past_times(before)[source == "F"] + link.lag)
    elif theirs.times:
        hold(max(theirs.times.values()) + link.lag)
    if state in (DONE, INACTIVE) or carries_on(before, project.splitting_of(before)):
        for (name, kind), lag in theirs.links.items():
            wait(name, kind[0] + target, link.lag + lag * (state == INACTIVE))


def _opened(project: Project, activity: Activity, waits: _Waits, mode: int | None) -> Activity:
    links = tuple(Link(name, kind, lag) for (name, kind), lag in waits.links.items())
    changes: dict[str, object] = {"predecessors": links, "fixed_mode": mode}
    if state_of(activity) == STARTED:
        changes |= {"release": 0, "fixed_start": None}
        if carries_on(activity, project.splitting_of(activity)):
            changes["predecessors"] = ()
    elif waits.times:
        shortest = min(own.duration for own in project.modes_of(activity))
        for_finish = waits.times.get("F", 0) - shortest
        changes["release"] = max(activity.release, waits.times.get("S", 0), for_finish)
    is_same = all(getattr(activity, name) == value for name, value in changes.items())
    return activity if is_same else replace(activity, **changes)  # type: ignore[arg-type]


def fixed_modes(project: Project) -> dict[str, int]:
    """The mode of each activity that has no choice: its own, or that of its mode group."""
    active = [activity for activity in project.activities if state_of(activity) != INACTIVE]
    modes = {a.name: mode for a in active if (mode := known_mode(a)) is not None}
    groups = {a.mode_group: modes[a.name] for a in active if a.mode_group and a.name in modes}
    return modes | {a.name: groups[a.mode_group] for a in active if a.mode_group in groups}


def _unspent(project: Project, budget: Resource, modes: dict[str, int]) -> Resource:
    """Done work has spent what its mode costs, or if that is not known the least that any does."""
    spent = 0
    for activity in project.activities:
        if state_of(activity) == DONE:
            costs = [int(m.demands.get(budget.name, 0)) for m in project.modes_of(activity)]
            spent += costs[modes[activity.name]] if activity.name in modes else min(costs)
    return replace(budget, capacity=max(0, budget.capacity - spent))
