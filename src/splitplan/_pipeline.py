"""The steps of a solve, from the arrays to the tidied schedule."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ._deadline import Deadline
from ._instance import horizon_of
from ._problem import to_plan
from ._registry import Engine
from ._schedule import Schedule
from ._task import Task

#: The last pass may take this long, and a long solve keeps that much back for it.
_TIDY_SECONDS = 0.3


def parts(engine: Engine) -> list[str]:
    """The engines and helpers that a solve with `engine` may call."""
    return ["bounds", "nhsp", "tidy", *(["search"] if engine.exact else []), engine.name]


def search(
    task: Task, engine: Engine, settings: Mapping[str, Any], start: Schedule | None, cold: bool
) -> None:
    """Find schedules and bounds. An exact engine is warm-started unless `cold`."""
    best, seconds = task.best, task.deadline.remaining
    if start is not None and start.makespan <= horizon_of(task.instance):
        task.offer(to_plan(best.problem, start))
    warm = engine.exact and best.plan is None and not cold
    if warm:
        task.delegate("nhsp")
    task.delegate("bounds", 0.1 * seconds)
    if warm and engine.start_effort and not best.settled:
        size = len(task.instance.activities)
        task.delegate("search", 0.1 * seconds, schedules=engine.start_effort * size * size + 1)
    # The last offer and the last pass each end with a verification.
    reserve = min(0.03 * seconds, _TIDY_SECONDS) + 2 * best.offer_time
    left = max(0.0, task.deadline.remaining - reserve)
    if not best.infeasible:
        task.delegate(engine.name, left, **settings)
    if best.plan is None and not best.infeasible and best.late is None and engine.name != "nhsp":
        task.delegate("nhsp")


def tidy(task: Task, engine: Engine, overall: Deadline, limit: Deadline) -> None:
    """Remove needless splits and waiting. That is bounded work, and may run just past `limit`."""
    grace = min(max(0.05, 0.1 * (limit.end - limit.began)), _TIDY_SECONDS)
    timed = limit.remaining < 2 * grace
    with overall.within(max(limit.remaining, grace)) as deadline:
        task = replace(task, deadline=deadline)
        if engine.name in ("auto", "search"):
            task.delegate("repack", 0.6 * deadline.remaining, timed=timed)
        task.delegate("tidy")
