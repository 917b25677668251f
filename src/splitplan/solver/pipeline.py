"""The steps of a solve: warm start, root bounds, the engine, the fallback and the last pass."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from splitplan.arrays.instance import horizon_of
from splitplan.engine.context import EngineContext
from splitplan.engine.declaration import Engine
from splitplan.engine.registry import QUICK_HEURISTIC, REPACK, ROOT_BOUNDS, START_SEARCH, TIDY, find
from splitplan.engine.stop import Stop

from .request import Request


@dataclass(frozen=True)
class TimeShares:
    """How the time limit is divided. Each share is a most; the engine gets all that is left."""

    root_bounds: float = 0.1
    warm_start: float = 0.1
    #: Kept back from the engine for the last pass, up to `last_pass_seconds`.
    reserve: float = 0.03
    #: The last pass gets this share, held between the two times, even if that passes the limit.
    last_pass: float = 0.1
    least_last_pass_seconds: float = 0.05
    last_pass_seconds: float = 0.3
    #: Of the last pass, for repacking.
    repack: float = 0.6
    #: Kept back for naming the people, where that takes longer than may pass the limit.
    staffing: float = 0.75
    staffing_seconds_past_limit: float = 0.4


_SHARES = TimeShares()


def parts(request: Request) -> dict[str, Mapping[str, Any]]:
    """The engines and helpers to get ready, with their options. Each may name more by `uses`."""
    engine, names = request.engine, [ROOT_BOUNDS, QUICK_HEURISTIC]
    if engine.exact:
        names.append(START_SEARCH)
    if request.tidy:
        names += [TIDY, REPACK] if engine.repacks else [TIDY]
    return {name: find(name).defaults() for name in names} | {engine.name: request.settings}


def search(context: EngineContext, request: Request) -> None:
    """Find schedules and bounds, until the context's stop or until nothing is left to prove."""
    engine, start, seconds = request.engine, request.start, context.stop.remaining
    if start is not None and start.makespan <= horizon_of(context.instance):
        context.offer(context.incumbent.prepared.solution_of(start))
    needs_start = engine.exact and context.best.solution is None and not request.cold
    if needs_start:
        context.delegate(QUICK_HEURISTIC)
    context.delegate(ROOT_BOUNDS, _SHARES.root_bounds * seconds)
    if needs_start and engine.start_effort and not context.best.settled:
        schedules = engine.start_effort * len(context.instance.activities) ** 2 + 1
        context.delegate(START_SEARCH, _SHARES.warm_start * seconds, schedules=schedules)
    if not context.best.infeasible:
        reserve = min(_SHARES.reserve * seconds, _SHARES.last_pass_seconds)
        # The last offer and the last pass each end with a verification.
        reserve += 2 * context.incumbent.verify_seconds
        reserve += _staffing_reserve(context, seconds)
        left = max(0.0, context.stop.remaining - reserve)
        # Exact engines call solver libraries. Heuristics are waited for: their schedule is needed.
        run = context.delegate_or_abandon if engine.exact else context.delegate
        run(engine.name, left, **request.settings)
    best = context.best
    if engine.falls_back and best.solution is None and best.late is None and not best.infeasible:
        context.delegate(QUICK_HEURISTIC)


def _staffing_reserve(context: EngineContext, time_limit: float) -> float:
    needed = context.incumbent.prepared.seconds_to_complete()
    return (
        min(needed, _SHARES.staffing * time_limit)
        if needed > _SHARES.staffing_seconds_past_limit
        else 0.0
    )


def staffing_seconds(left: float) -> float:
    """How long naming the people may take, with so many seconds left until the limit."""
    return left + _SHARES.staffing_seconds_past_limit


def last_pass(context: EngineContext, engine: Engine, overall: Stop, limit: Stop) -> None:
    """Remove needless splits and waiting. That is bounded work, and may run just past `limit`."""
    grace = _SHARES.last_pass * (limit.end - limit.began)
    grace = min(max(_SHARES.least_last_pass_seconds, grace), _SHARES.last_pass_seconds)
    left = limit.remaining - _staffing_reserve(context, limit.end - limit.began)
    ran_out_of_time = left < 2 * grace
    with overall.within(max(left, grace)) as stop:
        context = replace(context, stop=stop)
        if engine.repacks:
            context.delegate(REPACK, _SHARES.repack * stop.remaining, timed=ran_out_of_time)
        context.delegate(TIDY)
