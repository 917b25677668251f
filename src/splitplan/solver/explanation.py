"""Says why a solve has no schedule.

For an infeasible project that is a few deadlines, pins and budgets that cannot hold together.
They are found by a deletion filter: drop some of them, and leave them out if the rest is still
proved infeasible. Whenever the time runs out, the set in hand is a true conflict.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from splitplan.arrays.instance import horizon_of, per_activity
from splitplan.engine.context import EngineContext, new_context
from splitplan.engine.declaration import Engine
from splitplan.engine.registry import FEASIBILITY_CHECK, QUICK_HEURISTIC, ROOT_BOUNDS, START_SEARCH
from splitplan.engine.stop import Stop
from splitplan.lowering.prepare import prepare
from splitplan.lowering.prepared import Prepared
from splitplan.lowering.runnable import NoModeError, weekly_obstacle
from splitplan.model import Project
from splitplan.model.project import demanded_names
from splitplan.model.work_left import work_left

from .conflicts import CARRYING_ON, DEADLINE, PIN, SPLITS, Limit, describe, limits_of, with_only
from .request import Request
from .rounds import Relaxed

#: Engines to run in turn, with their options.
_Steps = dict[str, dict[str, Any]]


def why_unknown(context: EngineContext, engine: Engine, interrupted: bool) -> str:
    """Why there is neither a schedule nor a proof, and what to try."""
    if interrupted:
        return "the solve was interrupted before it found a schedule."
    prepared, instance = context.incumbent.prepared, context.instance
    if obstacle := weekly_obstacle(prepared.pools.project, prepared.rows, instance):
        return f"no schedule was found. In an ordinary week {obstacle}"
    if context.best.late is not None:
        kinds = {limit.kind for limit in limits_of(work_left(prepared.project))}
        kept = ["the deadlines"] * (DEADLINE in kinds)
        kept += ["the pinned starts"] * bool(kinds & {PIN, CARRYING_ON})
        kept += ["the split budget"] * (prepared.split_budget is not None)
        found = f"no schedule was found that keeps {' and '.join(kept)}"
    elif not prepared.horizon_is_valid:
        found = f"no schedule was found within the limit of {horizon_of(instance):,} periods."
        return " ".join([found, *_departures(prepared.project)[:3]])
    elif len(instance.budget):
        found = "no choice of modes was found that keeps the budgets"
    else:
        found = "no schedule was found"
    advice = "Try more time." if engine.exact else "Try an exact engine, or more time."
    advice = context.notes.skipped.get(engine.name, advice)
    return f"{found}, nor a proof that there is none. {advice}"


def _departures(project: Project) -> list[str]:
    """A sentence on each person who is needed, and leaves for good."""
    needed = {*demanded_names(project)}
    return [
        f'"{person.name}" is no longer available from {first}.'
        for person in project.people
        if not needed.isdisjoint([person.name, *person.roles])
        for first, last in person.away
        if last == date.max
    ]


def why_infeasible(context: EngineContext, request: Request) -> str:
    """The reason, made as sharp as the context's stop allows.

    For a heuristic engine, only the quick heuristic and the root bounds are used for that, and
    without the context's `assist` nothing is.
    """
    prepared, project = context.incumbent.prepared, work_left(request.project)
    obstacle = weekly_obstacle(prepared.pools.project, prepared.rows, context.instance)
    if reason := _overdrawn_budget(context) or obstacle:
        return reason
    conflict = [*limits_of(project)]
    if request.split_budget is not None:
        conflict.append(Limit(SPLITS, "", request.split_budget))
    if context.assist:
        steps: _Steps = {QUICK_HEURISTIC: {}, ROOT_BOUNDS: {}}
        if request.engine.exact:
            steps |= {
                START_SEARCH: {"schedules": 500 * len(project.activities) + 1},
                FEASIBILITY_CHECK: {},
            }
        conflict = _narrow(context, steps, conflict)
    return describe(project, conflict)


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


def _narrow(context: EngineContext, steps: _Steps, conflict: list[Limit]) -> list[Limit]:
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


def _is_infeasible(context: EngineContext, steps: _Steps, kept: Sequence[Limit]) -> bool:
    splits = next((limit.value for limit in kept if limit.kind == SPLITS), None)
    project = with_only(work_left(context.incumbent.prepared.project), kept)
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
