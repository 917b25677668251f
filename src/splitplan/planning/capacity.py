"""A project with more capacity, and the relaxations from which a search for it draws its proofs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from splitplan.common import limits
from splitplan.common.text import distinct
from splitplan.model import Activity, Mode, Person, Project, Splitting
from splitplan.model.people import is_ever_away
from splitplan.model.progress import STARTED, carries_on, state_of
from splitplan.model.schedule import Schedule
from splitplan.model.work_left import work_left


def roles_of(project: Project) -> set[str]:
    return {role for person in project.people for role in person.roles}


def with_extra(project: Project, extra: Mapping[str, int]) -> Project:
    """A role gains people who work full time and are never away, and any other resource units."""
    roles = roles_of(project)
    taken = {own.name for own in project.resources} | {person.name for person in project.people}
    hired = [
        Person(distinct(f"New {role} {number + 1}", taken), role)
        for role, units in extra.items()
        for number in range(units * (role in roles))
    ]
    resources = [
        replace(own, capacity=own.capacity + extra[own.name])
        if extra.get(own.name) and own.name not in roles
        else own
        for own in project.resources
    ]
    # A role that was listed as a resource would no longer match its people.
    resources = [own for own in resources if own._is_role or own.name not in roles]
    return replace(project, resources=tuple(resources), people=(*project.people, *hired))


def most_useful(project: Project) -> dict[str, int]:
    """By renewable resource: so many extra units let all its work run at once, whoever is away."""
    left, roles = work_left(project), roles_of(project)
    peaks = {own.name: 0.0 for own in project.resources if own.renewable}
    for activity in left.activities:
        is_parallel = left.splitting_of(activity) is Splitting.PARALLEL
        own: dict[str, float] = {}
        for mode in left.modes_of(activity):
            parts = mode.duration if is_parallel else min(mode.duration, 1)
            for name in mode.demands.keys() & peaks:
                own[name] = max(own.get(name, 0), parts * mode.demands[name])
        for name, amount in own.items():
            peaks[name] += amount
    useful = {}
    for resource in project.resources:
        if peak := -int(-peaks.get(resource.name, 0) // 1):
            away = sum(vacation.units or 0 for vacation in resource.vacations)
            there = 0 if resource.name in roles else resource.capacity - away
            useful[resource.name] = min(max(0, peak - there), limits.CAPACITY - resource.capacity)
    return useful


def is_monotone(project: Project) -> bool:
    """Whether more capacity can never make a schedule invalid.

    It can where work pauses only for absences, since it may take such a pause away.
    """
    has_absences = any(map(is_ever_away, project.people))
    has_absences |= any(v.units is not None for own in project.resources for v in own.vacations)
    return not (has_absences and any(_heeds_absences(project, a) for a in project.activities))


def _heeds_absences(project: Project, activity: Activity) -> bool:
    policy = project.splitting_of(activity)
    return policy is Splitting.BREAKS or carries_on(activity, policy)


def relaxed(project: Project, extra: Mapping[str, int], unlimited: Mapping[str, int]) -> Project:
    """It has every schedule that the project has with up to so many extra units.

    `unlimited` has the `most_useful` of the resources that are to be no obstacle. Such a role is
    not given hundreds of people: activities just cease to demand it.
    """
    left, free = work_left(project), roles_of(project) & unlimited.keys()
    loosens = not is_monotone(left)

    def loose(activity: Activity) -> Activity:
        if loosens and _heeds_absences(left, activity):
            activity = replace(
                activity, splitting=Splitting.FREE, max_splits=None, min_chunk=1, restart=0
            )
        modes = left.modes_of(activity)
        if activity.started_by or all(free.isdisjoint(mode.demands) for mode in modes):
            return activity
        if activity.work and activity.mode_group:  # Its modes have to pair up as they do.
            return activity
        stripped = [
            Mode(mode.duration, {name: k for name, k in mode.demands.items() if name not in free})
            for mode in modes
        ]
        status = "started" if state_of(activity) == STARTED else None
        progress: dict[str, Any] = {"status": status, "percent_complete": 0, "remaining": None}
        return replace(activity, modes=tuple(stripped), work=None, **progress)

    loosened = replace(left, activities=tuple(map(loose, left.activities)))
    # For what still demands such a role, there are people enough.
    still = {name: k for name, k in most_useful(loosened).items() if name in free}
    return with_extra(loosened, {**extra, **unlimited, **dict.fromkeys(free, 0), **still})


def busy_share(project: Project, schedule: Schedule, name: str, added: int) -> float:
    """How busy a schedule keeps a resource with so many units added, were nobody ever away."""
    left = work_left(project)
    work = 0.0
    for activity in left.activities:
        mode = left.modes_of(activity)[schedule[activity.name].mode]
        work += mode.duration * mode.demands.get(name, 0)
    capacity = next(own.capacity for own in project.resources if own.name == name)
    return work / max(1, (capacity + added) * schedule.makespan)
