"""Says why a solve has no schedule.

For an infeasible project that is a few deadlines, pins and budgets that cannot hold together.
They are found by a deletion filter: drop some of them, and leave them out if the rest is still
proved infeasible. Whenever the time runs out, the set in hand is a true conflict.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from splitplan.arrays.instance import horizon_of, per_activity
from splitplan.common import limits
from splitplan.common.errors import listing
from splitplan.engine.context import EngineContext, new_context
from splitplan.engine.declaration import Engine
from splitplan.engine.registry import FEASIBILITY_CHECK, QUICK_HEURISTIC, ROOT_BOUNDS, START_SEARCH
from splitplan.engine.stop import Stop
from splitplan.lowering.prepare import prepare
from splitplan.lowering.prepared import Prepared
from splitplan.lowering.runnable import NoModeError, weekly_obstacle
from splitplan.model import Calendar, Project
from splitplan.model.moments import time_text
from splitplan.model.progress import carries_on
from splitplan.model.work_left import work_left

from .request import Request
from .rounds import Relaxed

#: Engines to run in turn, with their options.
_Steps = dict[str, dict[str, Any]]


class _Limit(NamedTuple):
    """A rule that may be part of a conflict, with the name of its activity or budget."""

    kind: str
    name: str
    value: int


_DEADLINE, _PIN, _CARRYING_ON, _BUDGET, _SPLITS = "deadline", "pin", "started", "budget", "splits"


def why_unknown(context: EngineContext, engine: Engine, interrupted: bool) -> str:
    """Why there is neither a schedule nor a proof, and what to try."""
    if interrupted:
        return "the solve was interrupted before it found a schedule."
    prepared, instance = context.incumbent.prepared, context.instance
    if obstacle := weekly_obstacle(prepared.pools.project, prepared.rows, instance):
        return f"no schedule was found. In an ordinary week {obstacle}"
    if context.best.late is not None:
        kinds = {limit.kind for limit in _limits(work_left(prepared.project))}
        kept = ["the deadlines"] * (_DEADLINE in kinds)
        kept += ["the pinned starts"] * bool(kinds & {_PIN, _CARRYING_ON})
        kept += ["the split budget"] * (prepared.split_budget is not None)
        found = f"no schedule was found that keeps {' and '.join(kept)}"
    elif not prepared.horizon_is_valid:
        return f"no schedule was found within the limit of {horizon_of(instance):,} periods."
    elif len(instance.budget):
        found = "no choice of modes was found that keeps the budgets"
    else:
        found = "no schedule was found"
    advice = "Try more time." if engine.exact else "Try an exact engine, or more time."
    advice = context.notes.skipped.get(engine.name, advice)
    return f"{found}, nor a proof that there is none. {advice}"


def why_infeasible(context: EngineContext, request: Request) -> str:
    """The reason, made as sharp as the context's stop allows.

    For a heuristic engine, only the quick heuristic and the root bounds are used for that, and
    without the context's `assist` nothing is.
    """
    prepared, project = context.incumbent.prepared, work_left(request.project)
    obstacle = weekly_obstacle(prepared.pools.project, prepared.rows, context.instance)
    if reason := _overdrawn_budget(context) or obstacle:
        return reason
    conflict = [*_limits(project)]
    if request.split_budget is not None:
        conflict.append(_Limit(_SPLITS, "", request.split_budget))
    if context.assist:
        steps: _Steps = {QUICK_HEURISTIC: {}, ROOT_BOUNDS: {}}
        if request.engine.exact:
            steps |= {
                START_SEARCH: {"schedules": 500 * len(project.activities) + 1},
                FEASIBILITY_CHECK: {},
            }
        conflict = _narrow(context, steps, conflict)
    return _describe(project, conflict)


def _limits(project: Project) -> Iterator[_Limit]:
    for activity in project.activities:
        if activity.deadline is not None:
            yield _Limit(_DEADLINE, activity.name, activity.deadline)
        if activity.fixed_start is not None:
            yield _Limit(_PIN, activity.name, activity.fixed_start)
        if carries_on(activity, project.splitting_of(activity)):
            yield _Limit(_CARRYING_ON, activity.name, 0)
    yield from (_Limit(_BUDGET, r.name, r.capacity) for r in project.resources if not r.renewable)


def _overdrawn_budget(context: EngineContext) -> str | None:
    prepared = context.incumbent.prepared
    needs = per_activity(prepared.unreduced, np.minimum, prepared.unreduced.cost).sum(axis=0)
    budgets = [resource for resource in prepared.pools.project.resources if not resource.renewable]
    for budget, need in zip(budgets, needs, strict=True):
        if need > budget.capacity:
            return (
                f'budget "{budget.name}" has {budget.capacity}, but the cheapest modes need '
                f"{need}. Raise it, or add cheaper modes."
            )
    return None


def _narrow(context: EngineContext, steps: _Steps, conflict: list[_Limit]) -> list[_Limit]:
    """Drop limits, in ever smaller batches, while the rest is still proved infeasible."""
    size = len(conflict)
    while size > 1:
        size = (size + 1) // 2
        position = 0
        while position < len(conflict) and not context.stop.reached:
            rest = conflict[:position] + conflict[position + size :]
            if rest and _is_infeasible(context, steps, rest):
                conflict = rest
            else:
                position += size
    return conflict


def _is_infeasible(context: EngineContext, steps: _Steps, kept: Sequence[_Limit]) -> bool:
    splits = next((limit.value for limit in kept if limit.kind == _SPLITS), None)
    project = _only(work_left(context.incumbent.prepared.project), kept)
    try:
        prepared = prepare(project, split_budget=splits)
    except NoModeError:
        return True
    with context.stop.within(context.stop.remaining / 4) as stop:
        # A gap of 1 is met by any schedule.
        trial = _trial(context, prepared, stop, gap=1.0)
        for name, options in steps.items():
            if not stop.reached:
                trial.delegate_or_abandon(name, **options)
    context.notes.warnings += trial.notes.warnings
    return trial.best.infeasible


def _trial(context: EngineContext, prepared: Prepared, stop: Stop, gap: float) -> EngineContext:
    """A context of its own. If rows are missing, it solves the relaxation."""
    trial = new_context(prepared, context.traits, stop, context.seed, context.workers, gap)
    if prepared.matching is None:
        return trial
    return replace(trial, incumbent=Relaxed(prepared, stop, trial.notes, gap))


def _only(project: Project, kept: Sequence[_Limit]) -> Project:
    """The project with none of its limits but these."""
    dropped = {(own.kind, own.name) for own in _limits(project)} - {own[:2] for own in kept}
    lifts: dict[str, dict[str, Any]] = {
        _DEADLINE: {"deadline": None},
        _PIN: {"fixed_start": None},
        _CARRYING_ON: {"splitting": "free", "max_splits": None, "min_chunk": 1, "restart": 0},
    }
    activities = []
    for activity in project.activities:
        for kind, lift in lifts.items():
            activity = replace(activity, **lift) if (kind, activity.name) in dropped else activity
        activities.append(activity)
    resources = tuple(
        replace(r, capacity=limits.BUDGET) if (_BUDGET, r.name) in dropped else r
        for r in project.resources
    )
    return replace(project, activities=tuple(activities), resources=resources)


def _describe(project: Project, conflict: Sequence[_Limit]) -> str:
    started = [limit.name for limit in conflict if limit.kind == _CARRYING_ON]
    named = [_name(project.calendar, limit) for limit in conflict if limit.kind != _CARRYING_ON]
    named[:0] = [f"the unbroken work on {listing(started)}"] * bool(started)
    if not named:
        return "no choice of modes fits both the mode groups and the days off."
    if len(named) > 20:
        named[19:] = [f"{len(named) - 19} more"]
    subject = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    reason = f"{subject} cannot be kept{' together' * (len(conflict) > 1)}."
    involved = {limit.name for limit in conflict if limit.kind in (_CARRYING_ON, _PIN)}
    needs = Counter(
        name
        for own in project.activities
        if own.name in involved
        for name in own.started_by or project.modes_of(own)[own.fixed_mode or 0].demands
    )
    if shared := [name for name, count in needs.items() if count > 1]:
        reason += f" More than one of them needs {listing(shared, 3)}."
    elif [limit.kind for limit in conflict] == [_PIN]:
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


def _name(calendar: Calendar | None, limit: _Limit) -> str:
    kind, name, value = limit
    if kind in (_DEADLINE, _PIN):
        when = time_text(calendar, value, kind == _DEADLINE)
        if calendar is not None and (kind, value) == (_DEADLINE, 0):
            when = "before the first day"
        return f'the {"deadline" if kind == _DEADLINE else "fixed start"} of "{name}" ({when})'
    return f'budget "{name}" ({value})' if kind == _BUDGET else f"the split budget ({value})"
