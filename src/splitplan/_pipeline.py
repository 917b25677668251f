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

#: The last pass may take this long, and up to half of it is kept back from the engines.
_TIDY_SECONDS = 0.3


def parts(engine: Engine) -> list[str]:
    """The engines and helpers that a solve with `engine` may call."""
    return ["bounds", "nhsp", "tidy", *(["mrs"] if engine.exact else []), engine.name]


def search(
    task: Task, engine: Engine, settings: Mapping[str, Any], start: Schedule | None, cold: bool
) -> None:
    """Find schedules and bounds. An exact engine is warm-started unless `cold`."""
    best = task.best
    if start is not None and start.makespan <= horizon_of(task.instance):
        task.offer(to_plan(best.problem, start))
    seconds = task.deadline.remaining
    reserve = min(0.03 * seconds, _TIDY_SECONDS / 2)
    warm = engine.exact and best.plan is None and not cold
    if warm:
        task.delegate("nhsp")
    task.delegate("bounds", max(0.05, 0.1 * seconds))
    if warm and not best.settled:
        task.delegate("mrs", min(0.1 * seconds, 2.0), split_priority=False)
    worked = best.infeasible or task.delegate(
        engine.name, max(0.0, task.deadline.remaining - reserve), **settings
    )
    if best.plan is None and not best.infeasible and (cold or not worked):
        task.delegate("nhsp")


def tidy(task: Task, overall: Deadline) -> None:
    """Remove needless splits and waiting, even if `task` is out of time."""
    if task.best.plan is not None:
        with overall.within(_TIDY_SECONDS) as deadline:
            replace(task, deadline=deadline).delegate("tidy")
