"""`auto`: search, bounds and exact engines at once, around one best schedule.

Two thirds of the workers search throughout. The others give the bounds and the exact engines
their turns, and search once those are through. A single worker does both, half and half.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

from . import _registry as registry
from ._instance import UNSPLIT
from ._supervise import together
from ._task import Task
from .model import Project

#: The first round of turns takes all the time there is, up to this. Later ones double.
_LONGEST_FIRST_ROUND = 30.0
#: In activities: where the tree wins outright, where proofs are usual, and where they still occur.
_TINY, _SMALL, _PROVABLE = 24, 62, 250


class _Turn(NamedTuple):
    engine: str
    #: Its share of the round.
    share: float
    options: Mapping[str, Any] = {}


def run(task: Task) -> None:
    size = len(task.instance.activities)
    if size <= _PROVABLE:
        task.delegate("search", min(0.05, task.deadline.remaining / 5), schedules=20 * size**2 + 1)
    if task.best.settled:
        return
    provers = max(1, task.workers // 3)
    if task.workers == 1:
        _take_turns(task, 1)
    else:
        searching = partial(task.delegate, "search", float("inf"), task.workers - provers)
        together(task.deadline, searching, partial(_take_turns, task, provers))


def _take_turns(task: Task, workers: int) -> None:
    seconds = min(task.deadline.remaining, _LONGEST_FIRST_ROUND)
    alone = task.workers == 1
    failed: set[str] = set()
    while not task.deadline.expired:
        end = task.deadline.elapsed + seconds
        for turn in _round(task, seconds, failed):
            length = turn.share * seconds / (1 + alone)
            if task.deadline.expired:
                return
            began = task.deadline.elapsed
            if turn.engine not in failed and not task.delegate(
                turn.engine, length, workers, **turn.options
            ):
                failed.add(turn.engine)
            if alone:
                task.delegate("search", task.deadline.elapsed - began)
        task.delegate("search", max(end - task.deadline.elapsed, seconds / 10), workers)
        seconds = min(2 * seconds, task.deadline.remaining)


def _round(task: Task, seconds: float, failed: set[str]) -> Iterator[_Turn]:
    """The turns of a round, each chosen in the light of those before it."""
    best, size = task.best, len(task.instance.activities)
    splittable = (task.instance.activities["policy"] != UNSPLIT).mean() > 0.5
    if native := _winning_tree(best.problem.project):
        yield _Turn(native, 0.1 if native == "delay" else 0.02)
    if best.plan is None:
        yield _Turn("cpsat", 0.5)
    yield _Turn("lp", 0.15)
    # Loading CP-SAT alone takes a good part of a second.
    if seconds > 1.5 and size <= _PROVABLE:
        yield _Turn("prove", 0.12)
    if splittable and size <= _PROVABLE:
        yield _Turn("lp", 0.35 if size <= _SMALL else 0.05, {"branch": True})
    if failed & {"prove", "cpsat"} and (native := _any_tree(best.problem.project)):
        yield _Turn(native, 1.0)
    if seconds <= 1.5:
        return
    if not splittable and size <= _PROVABLE:
        yield _Turn("prove", 0.08, {"rising": True})
    close = best.makespan - best.bound <= max(1, 0.03 * best.makespan)
    if size <= _SMALL * 2 / 3 or (close and not splittable and size <= _PROVABLE):
        yield _Turn("prove", 0.25 if splittable else 0.7)
    if size <= 2 * _PROVABLE:
        yield _Turn("improve", 0.1)


def uses(project: Project) -> list[str]:
    """CP-SAT is not among these: it is loaded only if the search and the LP leave a gap."""
    native = _winning_tree(project) if _has_cpsat() else _any_tree(project)
    return ["search", "lp", *filter(None, [native])]


def _has_cpsat() -> bool:
    try:
        return find_spec("ortools") is not None
    except (ImportError, ValueError):
        return False


def _any_tree(project: Project) -> str | None:
    """The native branch-and-bound that can solve the project, if any."""
    if len(project.activities) > _PROVABLE:
        return None
    return next((name for name in ("delay", "tree") if registry.supports(name, project)), None)


def _winning_tree(project: Project) -> str | None:
    """The same, if on such projects it is faster than the LP and CP-SAT."""
    name, size = _any_tree(project), len(project.activities)
    unsplit = all(project.splitting_of(activity) == "none" for activity in project.activities)
    wins = size <= _SMALL if name == "delay" else unsplit and size <= _TINY
    return name if wins else None
