"""Turns pins and started work into rules that the engines have, and schedules back again.

A latest start becomes an anchor: a milestone that follows the activity, and has a deadline. Started
work that may not be split gets the policy `breaks`, and an anchor at its first open period. The
people who keep an activity get a role of their own for it.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from splitplan.common.text import distinct
from splitplan.model import Activity, Link, Mode, Person, Project, Splitting
from splitplan.model.activities import PROGRESS_FIELDS
from splitplan.model.progress import carries_on, has_progress
from splitplan.model.schedule import Assignment, Schedule, assignment_of
from splitplan.model.shares import from_thousandths, thousandths
from splitplan.model.work_left import work_left


@dataclass(frozen=True)
class Unpinned:
    """A project as the user gave it, and the same with no progress and no pin but fixed modes."""

    given: Project
    #: Its activities are the open ones in their order, and then the anchors.
    plain: Project
    #: By anchor: its link from the activity that it holds.
    anchors: Mapping[str, Link] = field(default_factory=dict)
    #: The anchors of started work, whose deadlines are set in `anchors.py`.
    carrying_on: frozenset[str] = frozenset()
    #: By the role of a crew: the role that it is a part of.
    roles: Mapping[str, str] = field(default_factory=dict)

    @property
    def activities(self) -> tuple[Activity, ...]:
        """Those of `plain` that a schedule has."""
        return self.plain.activities[: len(self.plain.activities) - len(self.anchors)]

    def entries(self, schedule: Schedule) -> list[Assignment]:
        """One for each activity of `plain`."""
        entries = [schedule[activity.name] for activity in self.activities]
        for name, link in self.anchors.items():
            held = schedule[link.activity]
            time = held.start if link.type == "SS" else held.end
            entries.append(assignment_of(name, 0, ((time, time),)))
        return entries


def unpinned(project: Project) -> Unpinned:
    if not project._has_progress:
        return Unpinned(project, project)
    left = work_left(project)
    crews, names = _Crews(left), {activity.name for activity in project.activities}
    activities, anchors, carrying_on = [], [], set()
    for activity in left.activities:
        if not has_progress(activity):
            activities.append(activity)
            continue
        changes: dict[str, Any] = PROGRESS_FIELDS | {"fixed_mode": activity.fixed_mode}
        modes = left.modes_of(activity)
        if activity.started_by or activity.remaining or activity.percent_complete:
            changes |= {"modes": [crews.keeping(activity, mode) for mode in modes], "work": None}
        if activity.fixed_mode is not None:
            changes["mode_group"] = None  # All of its members have a fixed mode.
            modes = (modes[activity.fixed_mode],)
        policy, start = left.splitting_of(activity), activity.fixed_start
        if carries_on(activity, policy):
            changes |= {"splitting": "breaks", "max_splits": None, "min_chunk": 1, "restart": 0}
            anchors.append(_anchor(activity, "SS" if len(modes) > 1 else "FS", 0, names))
            carrying_on.add(anchors[-1].name)
        elif start is not None:
            changes["release"] = max(activity.release, start)
            # More methods apply where all links are finish-start.
            is_rigid = len(modes) == 1 and (policy is Splitting.NONE or modes[0].duration < 2)
            kind, due = ("FS", start + modes[0].duration) if is_rigid else ("SS", start)
            anchors.append(_anchor(activity, kind, due, names))
        activities.append(replace(activity, **changes))
    activities = _paired(left, activities)
    plain = replace(left, activities=(*activities, *anchors), people=crews.people())
    links = {anchor.name: anchor.predecessors[0] for anchor in anchors}
    return Unpinned(project, plain, links, frozenset(carrying_on), crews.roles)


def _anchor(activity: Activity, kind: str, deadline: int, taken: set[str]) -> Activity:
    name = distinct(f"pin of {activity.name}", taken)
    policy = activity.splitting if activity.splitting is Splitting.NONE else None
    link = Link(activity.name, kind)
    return Activity(name, [Mode(0)], [link], deadline=deadline, splitting=policy)


def _paired(left: Project, activities: list[Activity]) -> list[Activity]:
    """Fixed work that is now written out as modes keeps those that its mode group has in common."""
    counts: dict[str, int] = {}
    for activity in left.activities:
        if (group := activity.mode_group) is not None:
            count = len(left.modes_of(activity))
            counts[group] = min(count, counts.get(group, count))
    return [
        replace(a, modes=a.modes[: counts[a.mode_group]]) if a.mode_group and a.modes else a
        for a in activities
    ]


class _Crews:
    """Makes a role for each set of people who keep a part of some role's work."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._taken = {own.name for own in project.resources} | {p.name for p in project.people}
        self._names: dict[tuple[str, tuple[str, ...]], str] = {}

    @property
    def roles(self) -> dict[str, str]:
        return {name: role for (role, _), name in self._names.items()}

    def keeping(self, activity: Activity, mode: Mode) -> Mode:
        """The mode with as much of each role's demand as they can give passed to the crew."""
        demands: dict[str, float] = {}
        for role, amount in mode.demands.items():
            members = [person for person in self._project.people if role in person.roles]
            crew = [person for person in members if person.name in activity.started_by]
            kept = min(thousandths(amount), sum(thousandths(p.max_units) for p in crew))
            if not kept or len(crew) == len(members):
                demands[role] = amount
                continue
            key = role, tuple(person.name for person in crew)
            if key not in self._names:
                self._names[key] = distinct(f"{', '.join(key[1])} as {role}", self._taken)
            demands[self._names[key]] = from_thousandths(kept)
            if rest := thousandths(amount) - kept:
                demands[role] = from_thousandths(rest)
        return Mode(mode.duration, demands)

    def people(self) -> tuple[Person, ...]:
        """The team, with the roles of their crews."""
        added = defaultdict(list)
        for (_, crew), name in self._names.items():
            for person in crew:
                added[person].append(name)
        return tuple(
            replace(person, role=(*person.roles, *added[person.name]))
            if person.name in added
            else person
            for person in self._project.people
        )
