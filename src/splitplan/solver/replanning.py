"""A solve with a baseline: first the shortest makespan, then the least change that keeps it."""

import math
from dataclasses import replace

import numpy as np

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.instance import NEVER
from splitplan.arrays.solution import solution_of
from splitplan.arrays.targets import Targets
from splitplan.engine.context import EngineContext
from splitplan.lowering.dating import with_details
from splitplan.lowering.prepared import Prepared
from splitplan.lowering.staffing import Stint
from splitplan.model.changes import MOVED, changes_since, still_ahead
from splitplan.model.schedule import Assignment, Schedule, Shift
from splitplan.model.work_left import work_left
from splitplan.verifier.rules import placed_by_own_rules, violations

from . import pipeline
from .completion import completed
from .nearness import Nearest, anneal, approach
from .request import Request

#: The most of the time limit for mending the old plan, and for the makespan.
_MENDING_SHARE, _MAKESPAN_SHARE = 0.05, 0.55
#: The trials for each activity in mending it.
_MENDING_EFFORT = 50


def replan(context: EngineContext, request: Request) -> Nearest | None:
    """The context gets the shortest schedule, and what is returned has the one to show.

    The context's own incumbent must not stop it, since the work goes on once that is settled.
    """
    assert request.baseline is not None
    prepared, stop = context.incumbent.prepared, context.stop
    targets = _targets(prepared, _ahead(prepared, request.baseline))
    mended = Nearest(context, prepared, targets, NEVER)
    anneal(context, mended, _MENDING_EFFORT, _MENDING_SHARE)
    with stop.within(until=lambda: _is_enough(context, request, mended)) as first:
        context.incumbent.restart(first, 0.0)
        if (old := mended.snapshot.solution) is not None and request.assist:
            context.offer(old)
        if context.best.solution is not None:
            first.end = first.began + _MAKESPAN_SHARE * first.remaining
        pipeline.search(replace(context, stop=first), request)
    if (shortest := context.best.solution) is None:
        return None
    end = NEVER if request.gap == 1 else math.floor(shortest.makespan / (1 - request.gap) + 1e-9)
    nearest = Nearest(context, prepared, targets, end)
    nearest.offer(shortest, context.best.found_by or context.name)
    if old is not None:
        nearest.offer(old, context.name)
    reserve = pipeline.staffing_reserve(context, request.time_limit)
    with stop.within(max(0.0, stop.remaining - reserve)) as second:
        approach(replace(context, stop=second), nearest, request.engine.exact)
    context.notes.stats |= _calmer_if_longer(request, nearest, mended)
    return nearest


def _calmer_if_longer(request: Request, nearest: Nearest, mended: Nearest) -> dict[str, int]:
    """The figures of the mended plan, if it moves at most half as many activities."""
    shown, calm, old = nearest.snapshot.schedule, mended.snapshot.schedule, request.baseline
    if shown is None or calm is None or old is None or calm.makespan <= shown.makespan:
        return {}
    many, few = (
        sum(change.kind == MOVED for change in changes_since(request.project, old, own))
        for own in (shown, calm)
    )
    return {"calm_makespan": calm.makespan, "calm_moves": few} if 2 * few < many else {}


def _is_enough(context: EngineContext, request: Request, mended: Nearest) -> bool:
    """For the makespan. A gap is for calm: it ends this search only if the old plan can stay."""
    best, share = context.best, _MENDING_SHARE + _MAKESPAN_SHARE
    can_stay = mended.is_unchanged and mended.snapshot.makespan * (1 - request.gap) <= best.bound
    is_late = context.stop.elapsed > share * request.time_limit
    return best.solution is not None and (can_stay or is_late)


def _ahead(prepared: Prepared, old: Schedule) -> Schedule:
    """The old plan's open activities, from period 0 on."""
    return Schedule(still_ahead(old[a.name]) for a in prepared.pins.activities if a.name in old)


def _targets(prepared: Prepared, ahead: Schedule) -> Targets:
    """A time in the past is aimed at as period 0, which changes the distance by a constant."""
    names = [activity.name for activity in prepared.pools.project.activities]
    entries = [*map({entry.name: entry for entry in ahead}.get, names)]
    modes = prepared.rows_of([ANY if entry is None else entry.mode for entry in entries])
    sound = placed_by_own_rules(prepared.project, ahead)
    earlier = [
        (mode, entry.start, [t for own in entry.segments for t in range(*own)])
        if entry is not None and entry.name in sound and mode != ANY
        else (ANY, 0, [])
        for entry, mode in zip(entries, modes.tolist(), strict=True)
    ]
    durations = prepared.instance.modes["duration"]
    lengths = np.where(modes == ANY, ANY, durations[modes])
    worked = lengths[lengths > 0].tolist()
    # Periods that can be kept are the target as they are, with any restarts among them.
    lengths[[mode != ANY for mode, _, _ in earlier]] = ANY
    return Targets(
        starts=np.array([ANY if own is None else own.start for own in entries], np.int64),
        finishes=np.array([*map(_finish, entries, lengths.tolist())], np.int64),
        early_weight=1,
        splits=np.array([ANY if own is None else own.splits for own in entries], np.int64),
        split_weight=math.ceil(sum(worked) / max(1, len(worked))),
        modes=modes,
        earlier=solution_of(earlier),
    )


def _finish(old: Assignment | None, duration: int) -> int:
    """If there is less work than there was, or more, its end moves by that without any blame."""
    if old is None:
        return ANY
    periods = sorted(t for own in old.segments for t in range(*own))
    if duration in (ANY, len(periods)):
        return old.end
    if duration > len(periods):
        return old.end + duration - len(periods)
    return periods[duration - 1] + 1 if duration else old.start


def with_old_people(
    prepared: Prepared, schedule: Schedule, old: Schedule, seconds: float
) -> Schedule:
    """As `completed`. If all old shifts are valid still, the plan has just those."""
    ahead = _ahead(prepared, old)
    shifts = [shift for entry in ahead for shift in entry.people]
    if shifts and all(shift.end <= schedule.makespan for shift in shifts):
        stints = {entry.name: [*map(_stint, entry.people)] for entry in ahead}
        same = with_details(work_left(prepared.project), schedule, stints)
        if not violations(prepared.project, same):
            return same
    return completed(prepared, schedule, seconds, ahead)


def _stint(shift: Shift) -> Stint:
    return Stint(shift.start, shift.person, shift.end, shift.role, shift.share)
