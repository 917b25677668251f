"""The steps of a solve: warm start, root bounds, the engine, the fallback and the last pass."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from splitplan.arrays.instance import horizon_of
from splitplan.engine.context import EngineContext
from splitplan.engine.declaration import Engine
from splitplan.engine.registry import (
    FEASIBILITY_CHECK,
    LIST_SCHEDULING,
    QUICK_HEURISTIC,
    REPACK,
    ROOT_BOUNDS,
    START_SEARCH,
    TIDY,
    find,
)
from splitplan.engine.stop import Stop
from splitplan.lowering.prepared import Prepared
from splitplan.model.schedule import Schedule

from .nearness import helpers
from .request import Request
from .rounds import solve_in_rounds
from .split_budgets import anneal_briefly, solve_unsplit, solve_without_budget, start_unsplit
from .warm_starts import NamedStart


@dataclass(frozen=True)
class TimeShares:
    """How the time limit is divided. Each share is a most; the engine gets all that is left."""

    root_bounds: float = 0.1
    warm_start: float = 0.1
    #: For a heuristic that the user names as the warm start, if it ends by itself.
    named_start: float = 0.5
    #: Kept back from the engine for the last pass, up to `last_pass_seconds`.
    reserve: float = 0.03
    #: The last pass gets this share, held between the two times, even if that passes the limit.
    last_pass: float = 0.1
    least_last_pass_seconds: float = 0.05
    last_pass_seconds: float = 0.3
    #: Kept back from a solve in rounds, for mending and a slower last pass: this share of at most
    #: so many seconds.
    rounds_reserve: float = 0.08
    rounds_reserve_of: float = 20
    #: Of the last pass, for repacking.
    repack: float = 0.6
    #: Kept back for naming the people, where that takes longer than may pass the limit.
    staffing: float = 0.75
    staffing_seconds_past_limit: float = 0.4
    #: With shares or overlapping roles, fewer handovers take longer to find. So many times the
    #: least that staffing takes is kept back, up to this share, and none may pass the limit.
    team_staffing: float = 6
    most_team_staffing: float = 0.2


_SHARES = TimeShares()
#: The `start_effort` of a search that starts an engine which declares none.
_USUAL_START_EFFORT = 200


def parts(request: Request) -> list[tuple[str, Mapping[str, Any]]]:
    """The engines and helpers to get ready, with their options. Each may name more by `uses`."""
    # Exact engines use the compiled time windows of the root bounds, also when they run alone.
    engine, names = request.engine, [ROOT_BOUNDS]
    if request.assist:
        names += [QUICK_HEURISTIC, START_SEARCH] if engine.exact else [QUICK_HEURISTIC]
    if request.tidy:
        names += [TIDY, REPACK] if engine.repacks else [TIDY]
    if request.traits.needs_matching:
        names.append(LIST_SCHEDULING)
    if request.baseline is not None:
        names += helpers(request.traits.activities, engine.exact)
    if request.split_budget is not None and engine.repacks and request.assist:
        names += [TIDY, REPACK, *[FEASIBILITY_CHECK] * engine.exact]
    chosen = [(name, find(name).defaults()) for name in names] + [(engine.name, request.settings)]
    if isinstance(request.start, NamedStart):
        chosen.append((request.start.engine.name, request.start.settings))
    return chosen


def search(context: EngineContext, request: Request) -> None:
    """Find schedules and bounds, until the context's stop or until nothing is left to prove."""
    if context.matching is None:
        _search(context, request, staffing_reserve(context, context.stop.remaining))
        return
    later = replace(request, start=None)
    if context.split_budget is not None and request.engine.repacks and request.assist:
        solve_unsplit(context, lambda own: search(own, later))
    reserve = _SHARES.rounds_reserve * min(context.stop.remaining, _SHARES.rounds_reserve_of)
    reserve += staffing_reserve(context, context.stop.remaining)
    with context.stop.within(max(0.0, context.stop.remaining - reserve)) as stop:
        solve_in_rounds(
            replace(context, stop=stop),
            lambda own, is_first: _search(own, request if is_first else later, 0.0),
            is_anytime=request.engine.is_portfolio or not request.engine.exact,
        )


def _search(context: EngineContext, request: Request, for_staffing: float) -> None:
    engine, seconds = request.engine, context.stop.remaining
    _take_start(context, request, seconds)
    if request.known_bound:
        replace(context, name=ROOT_BOUNDS).raise_bound(request.known_bound)
    needs_start = request.automatic_start and context.best.solution is None
    if needs_start:
        _quick_start(context)
    if context.split_budget is not None and engine.repacks and request.assist:
        start_unsplit(context)
        if not request.known_bound:
            plain = replace(request, start=None)
            solve_without_budget(context, lambda own: _search(own, plain, 0.0))
        if not context.best.settled and context.matching is None:
            solve_unsplit(context, anneal_briefly)
    if request.assist:
        context.delegate(ROOT_BOUNDS, _SHARES.root_bounds * seconds)
    if needs_start and engine.start_effort and not context.best.settled:
        schedules = start_schedules(engine, context.traits.activities)
        context.delegate(START_SEARCH, _SHARES.warm_start * seconds, schedules=schedules)
    if context.best.solution is not None and (request.start is not None or engine.start_effort):
        context.notes.stats.setdefault("start_makespan", context.best.makespan)
    if not context.best.infeasible:
        reserve = min(_SHARES.reserve * seconds, _SHARES.last_pass_seconds) * request.assist
        # The last offer and the last pass each end with a verification.
        reserve += 2 * context.incumbent.verify_seconds
        reserve += for_staffing
        left = max(0.0, context.stop.remaining - reserve)
        # Exact engines call solver libraries. Heuristics are waited for: their schedule is needed.
        run = context.delegate_or_abandon if engine.exact else context.delegate
        run(engine.name, left, **request.settings)
    best = context.best
    is_late = best.late is not None and context.split_budget is None
    if request.falls_back and best.solution is None and not is_late and not best.infeasible:
        _quick_start(context)


def _quick_start(context: EngineContext) -> None:
    context.delegate(QUICK_HEURISTIC)
    if context.split_budget is not None:
        start_unsplit(context)


def start_schedules(engine: Engine, activities: int) -> int:
    """How many schedules a search tries for this engine's warm start."""
    return (engine.start_effort or _USUAL_START_EFFORT) * activities**2 + 1


def _take_start(context: EngineContext, request: Request, time_limit: float) -> None:
    """Offer the user's schedule, or run the heuristic that they named."""
    start = request.start
    if isinstance(start, Schedule) and start.makespan <= horizon_of(context.instance):
        context.offer(context.incumbent.prepared.solution_of(start))
    elif isinstance(start, NamedStart):
        settings, seconds = dict(start.settings), _SHARES.named_start * time_limit
        if start.seconds is not None:
            seconds = start.seconds
        elif start.is_endless:
            settings["schedules"] = start_schedules(request.engine, context.traits.activities)
            seconds = _SHARES.warm_start * time_limit
        context.delegate(start.engine.name, seconds, **settings)
        if context.best.solution is None and not context.best.infeasible:
            context.notes.warnings.append(f'"{start.engine.name}" found no schedule to start from.')


def staffing_reserve(context: EngineContext, time_limit: float) -> float:
    prepared = context.incumbent.prepared
    needed = prepared.seconds_to_complete()
    if not prepared.pools.are_plain:
        return min(_SHARES.team_staffing * needed, _SHARES.most_team_staffing * time_limit)
    is_long = needed > _SHARES.staffing_seconds_past_limit
    return min(needed, _SHARES.staffing * time_limit) if is_long else 0.0


def staffing_seconds(prepared: Prepared, left: float) -> float:
    """How long naming the people may take, with so many seconds left until the limit."""
    if prepared.pools.are_plain:
        return left + _SHARES.staffing_seconds_past_limit
    return left - prepared.seconds_to_complete()  # A margin, since none may pass the limit.


def last_pass(context: EngineContext, engine: Engine, overall: Stop, limit: Stop) -> None:
    """Remove needless splits and waiting. That is bounded work, and may run just past `limit`."""
    grace = _SHARES.last_pass * (limit.end - limit.began)
    grace = min(max(_SHARES.least_last_pass_seconds, grace), _SHARES.last_pass_seconds)
    left = limit.remaining - staffing_reserve(context, limit.end - limit.began)
    ran_out_of_time = left < 2 * grace
    with overall.within(max(left, grace)) as stop:
        context = replace(context, stop=stop)
        if engine.repacks and context.matching is None:
            context.delegate(REPACK, _SHARES.repack * stop.remaining, timed=ran_out_of_time)
        context.delegate(TIDY)
