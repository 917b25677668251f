"""Says why a project is infeasible: a few deadlines and budgets that cannot hold together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from . import _limits as limits
from ._errors import counted, listing
from ._incumbent import Incumbent
from ._instance import per_activity
from ._problem import prepare, to_schedule, weekly_obstacle
from ._schedule import Schedule
from ._task import Task
from ._verifier import violations
from .model import Project

#: Engines to run in turn, with their options.
_Steps = dict[str, dict[str, Any]]


class _Limit(NamedTuple):
    """A deadline, by its activity's name, or a budget."""

    is_deadline: bool
    name: str
    value: int


def explain(task: Task, thorough: bool) -> str:
    """The reason, made as sharp as the deadline of `task` allows.

    Unless `thorough`, only the engines that every solve has loaded are used for that.
    """
    project = task.best.problem.project
    if reason := _overdrawn_budget(task) or weekly_obstacle(task.best.problem):
        return reason
    deadlines = [
        _Limit(True, a.name, a.deadline) for a in project.activities if a.deadline is not None
    ]
    budgets = [_Limit(False, r.name, r.capacity) for r in project.resources if not r.renewable]
    steps: _Steps = {"nhsp": {}, "bounds": {}}
    if thorough:
        steps |= {"search": {"schedules": 500 * len(project.activities) + 1}, "cpsat": {}}
    late = _least_late(task, steps) if deadlines else None
    conflict = _narrow(task, steps, deadlines + budgets)
    reason = _describe(conflict)
    if late is not None and any(limit.is_deadline for limit in conflict):
        reason += " " + _lateness(late, deadlines)
    return reason


def _overdrawn_budget(task: Task) -> str | None:
    problem = task.best.problem
    needs = per_activity(problem.given, np.minimum, problem.given.cost).sum(axis=0)
    budgets = [resource for resource in problem.project.resources if not resource.renewable]
    for budget, need in zip(budgets, needs, strict=True):
        if need > budget.capacity:
            return (
                f'budget "{budget.name}" has {budget.capacity}, but the cheapest modes need '
                f"{need}. Raise it, or add cheaper modes."
            )
    return None


def _least_late(task: Task, steps: _Steps) -> Schedule | None:
    """The best schedule that the heuristics find which keeps all but the deadlines."""
    problem = task.best.problem
    with task.deadline.within(min(1.0, max(0.05, task.deadline.remaining / 4))) as deadline:
        attempt = replace(task, best=Incumbent(problem, deadline), deadline=deadline)
        heuristic = "search" if "search" in steps else "nhsp"
        attempt.delegate(heuristic, **steps[heuristic])
    if attempt.best.late is None:
        return None
    schedule = to_schedule(problem, attempt.best.late)
    budgets = [_Limit(False, r.name, r.capacity) for r in problem.project.resources]
    return None if violations(_only(problem.project, budgets), schedule) else schedule


def _narrow(task: Task, steps: _Steps, conflict: list[_Limit]) -> list[_Limit]:
    """Drop limits, in ever smaller batches, while the rest is still proved infeasible."""
    size = len(conflict)
    while size > 1:
        size = (size + 1) // 2
        position = 0
        while position < len(conflict) and not task.deadline.expired:
            rest = conflict[:position] + conflict[position + size :]
            if rest and _is_infeasible(task, steps, rest):
                conflict = rest
            else:
                position += size
    return conflict


def _is_infeasible(task: Task, steps: _Steps, kept: Sequence[_Limit]) -> bool:
    problem = prepare(_only(task.best.problem.project, kept))
    with task.deadline.within(task.deadline.remaining / 4) as deadline:
        # A gap of 1 is met by any schedule.
        trial = replace(task, best=Incumbent(problem, deadline, gap=1.0), deadline=deadline)
        for name, options in steps.items():
            if not deadline.expired:
                trial.delegate(name, **options)
    return trial.best.infeasible


def _only(project: Project, kept: Sequence[_Limit]) -> Project:
    """The project with no deadline or budget but these."""
    names = {(limit.is_deadline, limit.name) for limit in kept}
    activities = tuple(
        a if a.deadline is None or (True, a.name) in names else replace(a, deadline=None)
        for a in project.activities
    )
    resources = tuple(
        r if r.renewable or (False, r.name) in names else replace(r, capacity=limits.BUDGET)
        for r in project.resources
    )
    return replace(project, activities=activities, resources=resources)


def _describe(conflict: Sequence[_Limit]) -> str:
    named = [
        f'the deadline of "{name}" ({value})' if is_deadline else f'budget "{name}" ({value})'
        for is_deadline, name, value in conflict
    ]
    if not named:
        return "no choice of modes fits both the mode groups and the days off."
    if len(named) == 1:
        return f"{named[0]} cannot be kept."
    if len(named) > 20:
        named[19:] = [f"{len(named) - 19} more"]
    return f"{', '.join(named[:-1])} and {named[-1]} cannot be kept together."


def _lateness(schedule: Schedule, deadlines: Sequence[_Limit]) -> str:
    missed = {name: schedule[name].end - due for _, name, due in deadlines}
    late = sorted((name for name in missed if missed[name] > 0), key=lambda name: -missed[name])
    ends = ", ".join(f'"{name}" {counted(missed[name], "period")} late' for name in late[:5])
    rest = f", and is also late with {listing(late[5:], most=3)}" if late[5:] else ""
    return f"The best schedule found ends {ends}{rest}."
