"""The least late plan of a project whose deadlines cannot be kept. All its other rules hold."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.instance import NEVER
from splitplan.arrays.solution import solution_of
from splitplan.arrays.targets import Targets
from splitplan.common import limits
from splitplan.common.errors import listing
from splitplan.engine.context import EngineContext, new_context
from splitplan.lowering.prepare import prepare
from splitplan.model import Project
from splitplan.model.moments import moment_text, span_in_words
from splitplan.model.progress import is_open
from splitplan.model.result import ResultData
from splitplan.model.schedule import Schedule
from splitplan.reports.words import was_overdue
from splitplan.verifier.rules import violations

from . import pipeline
from .nearness import Nearest, approach, helpers
from .request import Request, follow_up


class LatePlan(NamedTuple):
    """A verified schedule that keeps all but the deadlines."""

    schedule: Schedule
    #: Whether no schedule misses them by less in all.
    is_least: bool


def deadlines_of(project: Project) -> dict[str, int]:
    return {a.name: a.deadline for a in project.activities if a.deadline is not None and is_open(a)}


def late_by(project: Project, schedule: Schedule) -> dict[str, int]:
    """The periods by which each late activity is late, the latest first."""
    missed = {name: schedule[name].end - due for name, due in deadlines_of(project).items()}
    return {
        name: missed[name] for name in sorted(missed, key=lambda n: -missed[n]) if missed[name] > 0
    }


def with_deadlines(project: Project, deadlines: dict[str, int | None]) -> Project:
    """The project with these in place of its own, for the activities named."""
    activities = tuple(
        replace(own, deadline=deadlines[own.name]) if own.name in deadlines else own
        for own in project.activities
    )
    return replace(project, activities=activities)


def least_late(context: EngineContext, request: Request) -> LatePlan | None:
    """As little late as the context's time allows. None if no schedule was found even so."""
    project, deadlines = request.project, deadlines_of(request.project)
    if not deadlines or (first := _any_schedule(context, request)) is None:
        return None
    if context.stop.reached:
        return LatePlan(first, False)
    # In a schedule that is no later in all, no single activity is later than that.
    total = sum(late_by(project, first).values())
    relaxed = {name: min(limits.TIME, due + total) for name, due in deadlines.items()}
    prepared = prepare(
        with_deadlines(project, {**relaxed}), first, split_budget=request.split_budget
    )
    names = [activity.name for activity in prepared.pools.project.activities]
    anything, dues = np.full(len(names), ANY), [deadlines.get(name, ANY) for name in names]
    nothing = solution_of([(ANY, 0, [])] * len(names))
    targets = Targets(anything, np.array(dues, np.int64), 0, anything, 0, anything, nothing)
    nearest = Nearest(context, prepared, targets, NEVER)
    nearest.offer(prepared.solution_of(first), context.name)
    context.get_ready(helpers(context.traits.activities, request.engine.exact))
    approach(context, nearest, request.engine.exact)
    return LatePlan(
        nearest.snapshot.schedule or first, nearest.is_proved and prepared.horizon_is_valid
    )


def _any_schedule(context: EngineContext, request: Request) -> Schedule | None:
    """The solve's own least late one, if that breaks no other rule."""
    free = with_deadlines(request.project, dict.fromkeys(deadlines_of(request.project)))
    budget = NEVER if request.split_budget is None else request.split_budget
    if (late := context.best.late) is not None:
        schedule = context.incumbent.prepared.schedule_of(late)
        if schedule.splits <= budget and not violations(free, schedule):
            return schedule
    prepared = prepare(free, split_budget=request.split_budget)
    with context.stop.within(context.stop.remaining / 2) as stop:
        # A gap of 1 is met by any schedule.
        trial = new_context(prepared, context.traits, stop, context.seed, context.workers, gap=1.0)
        trial = replace(trial, notes=context.notes.apart(), get_ready=context.get_ready)
        pipeline.search(trial, follow_up(request, free))
    return trial.best.schedule


def lateness_text(plan: ResultData) -> str:
    """A sentence on the deadlines that a late plan misses."""
    assert plan.project is not None and plan.schedule is not None and plan.late_by
    calendar, names, ends = plan.project.calendar, [*plan.late_by], []
    for name in names[:5]:
        when = f" {moment_text(calendar, plan.schedule[name].end, True)}," if calendar else ""
        least = "at least " * was_overdue(plan, name)
        ends.append(f'"{name}"{when} {least}{span_in_words(calendar, plan.late_by[name])} late')
    rest = f", and is also late with {listing(names[5:], most=3)}" if names[5:] else ""
    return f"The best schedule found ends {('; ' if calendar else ', ').join(ends)}{rest}."
