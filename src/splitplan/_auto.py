"""`auto`: search, bounds and exact engines at once, around one best schedule.

One worker searches throughout. Another tries the provers in turn, keeping to those that get
somewhere, and searches in between; any further workers search, or take a prover of their own.
With one worker the two roles take turns.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from ._instance import UNSPLIT
from ._supervise import together
from ._task import Task

#: Without a time limit, turns are as long as in a solve of this many seconds, and then grow.
_USUAL_SECONDS = 10.0
#: A proof is out of reach past this many activities, and so is a window of CP-SAT past ten times it.
_PROVABLE = 250


class _Turn(NamedTuple):
    engine: str
    #: Its share of a round.
    share: float
    options: dict[str, Any] = {}  # noqa: RUF012


def run(task: Task) -> None:
    best = task.best
    size = len(task.instance.activities)
    task.delegate("search", min(0.1, task.deadline.remaining / 5), schedules=40 * size * size + 1)
    if best.settled:
        return
    if task.workers == 1:
        _take_turns(task, alone=True)
        return
    searchers = task.workers - max(1, task.workers // 3)
    together(
        task.deadline,
        partial(task.delegate, "search", float("inf"), searchers),
        partial(_take_turns, task, False, task.workers - searchers),
    )


def _take_turns(task: Task, alone: bool, workers: int = 1) -> None:
    """Round after round. A round takes all the time, unless that is very long."""
    seconds = min(task.deadline.remaining, 3 * _USUAL_SECONDS)
    failed: set[str] = set()
    while not task.deadline.expired:
        for turn in _round(task, seconds):
            length = turn.share * seconds
            if alone:
                length /= 2
                task.delegate("search", length)
            if task.deadline.expired:
                return
            if turn.engine not in failed and not task.delegate(
                turn.engine, length, workers, **turn.options
            ):
                failed.add(turn.engine)
        task.delegate("search", seconds, workers)
        seconds = min(2 * seconds, task.deadline.remaining)


def _round(task: Task, seconds: float) -> Iterator[_Turn]:
    """The turns of a round, each chosen in the light of those before it."""
    best, size = task.best, len(task.instance.activities)
    if best.plan is None:
        yield _Turn("cpsat", 1.0)
    yield _Turn("lp", 0.15)
    if size > _PROVABLE:
        return
    splittable = (task.instance.activities["policy"] != UNSPLIT).mean() > 0.5
    yield _Turn("prove", 0.12)
    if splittable:
        yield _Turn("lp", 0.4 if size <= 60 else 0.1, {"branch": True})
    else:
        yield _Turn("prove", 0.1, {"rising": True})
    if best.makespan - best.bound <= max(2, 0.1 * best.makespan) or size <= 40:
        yield _Turn("prove", 1.0 if size <= 40 else 0.25)
    yield _Turn("improve", 0.1)
