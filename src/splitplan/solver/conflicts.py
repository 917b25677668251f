"""The rules of a project that can conflict with each other, and such a conflict in words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from splitplan.common import limits
from splitplan.common.errors import listing
from splitplan.model import Calendar, Project
from splitplan.model.moments import time_text
from splitplan.model.progress import carries_on


class Limit(NamedTuple):
    """A rule that may be part of a conflict, with the name of its activity or budget."""

    kind: str
    name: str
    value: int


DEADLINE, PIN, CARRYING_ON, BUDGET, SPLITS = "deadline", "pin", "started", "budget", "splits"


def limits_of(project: Project) -> Iterator[Limit]:
    for activity in project.activities:
        if activity.deadline is not None:
            yield Limit(DEADLINE, activity.name, activity.deadline)
        if activity.fixed_start is not None:
            yield Limit(PIN, activity.name, activity.fixed_start)
        if carries_on(activity, project.splitting_of(activity)):
            yield Limit(CARRYING_ON, activity.name, 0)
    yield from (Limit(BUDGET, r.name, r.capacity) for r in project.resources if not r.renewable)


def with_only(project: Project, kept: Sequence[Limit]) -> Project:
    """The project with none of its limits but these."""
    dropped = {(own.kind, own.name) for own in limits_of(project)} - {own[:2] for own in kept}
    lifts: dict[str, dict[str, Any]] = {
        DEADLINE: {"deadline": None},
        PIN: {"fixed_start": None},
        CARRYING_ON: {"splitting": "free", "max_splits": None, "min_chunk": 1, "restart": 0},
    }
    activities = []
    for activity in project.activities:
        for kind, lift in lifts.items():
            activity = replace(activity, **lift) if (kind, activity.name) in dropped else activity
        activities.append(activity)
    resources = tuple(
        replace(r, capacity=limits.BUDGET) if (BUDGET, r.name) in dropped else r
        for r in project.resources
    )
    return replace(project, activities=tuple(activities), resources=resources)


def describe(project: Project, conflict: Sequence[Limit]) -> str:
    started = [limit.name for limit in conflict if limit.kind == CARRYING_ON]
    named = [_name(project.calendar, limit) for limit in conflict if limit.kind != CARRYING_ON]
    named[:0] = [f"the unbroken work on {listing(started)}"] * bool(started)
    if not named:
        return "no choice of modes fits both the mode groups and the days off."
    if len(named) > 20:
        named[19:] = [f"{len(named) - 19} more"]
    subject = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    reason = f"{subject} cannot be kept{' together' * (len(conflict) > 1)}."
    involved = {limit.name for limit in conflict if limit.kind in (CARRYING_ON, PIN)}
    budgets = {own.name for own in project.resources if not own.renewable}
    needs = Counter(
        name
        for own in project.activities
        if own.name in involved
        for name in own.started_by or project.modes_of(own)[own.fixed_mode or 0].demands
        if name not in budgets
    )
    if shared := [name for name, count in needs.items() if count > 1]:
        reason += f" More than one of them needs {listing(shared, 3)}."
    elif [limit.kind for limit in conflict] == [PIN]:
        (own,) = (own for own in project.activities if own.name in involved)
        causes = [f"its links to {listing(p.activity for p in own.predecessors)}"] * bool(
            own.predecessors
        )
        causes += ["its release"] * (own.release > (own.fixed_start or 0))
        causes += [f"an absence of {listing(needs)}"] * bool(needs)
        reason += f" Look at {', or '.join(causes)}." * bool(causes)
    if started:
        reason += ' Started work may wait only if its splitting is "free".'
    return reason


def _name(calendar: Calendar | None, limit: Limit) -> str:
    kind, name, value = limit
    if kind in (DEADLINE, PIN):
        when = time_text(calendar, value, kind == DEADLINE)
        if calendar is not None and (kind, value) == (DEADLINE, 0):
            when = "before the first day"
        return f'the {"deadline" if kind == DEADLINE else "fixed start"} of "{name}" ({when})'
    return f'budget "{name}" ({value})' if kind == BUDGET else f"the split budget ({value})"
