"""`nhsp`: choose all modes first, then dispatch by one rule (Faghih-Mohammadi et al.).

The paper returns the rest of a split activity to the queue. Here the kernel places it at once.
"""

import numpy as np

from splitplan._instance import NEVER, Instance, best_modes, horizon_of, per_activity
from splitplan._jit import Array, compiled, inner
from splitplan._problem import Problem
from splitplan._task import Task

from . import _budgets as budgets
from ._board import Board, new_board, plan_from
from ._dispatch import dispatch
from ._kernel import links_and_release
from ._paths import earliest_starts, latest_finishes, successor_sums


def run(task: Task) -> None:
    """One pass, which is not cut short: it is the fallback of every other engine."""
    instance = task.instance
    importance = resource_weights(task.best.problem)
    weights = _scores(instance, importance)
    if task.options["modes"] == "weights":
        wanted = _lightest_modes(task.best.problem, importance)
    else:
        wanted = _shortest_fitting_modes(instance, importance)
    purse = budgets.nearest_affordable(task, wanted, weights)
    if purse is None:
        return
    board = new_board(instance)
    durations = instance.modes["duration"][purse.modes]
    if dispatch(instance, board, purse.modes, _urgency(instance, durations, task.options["rule"])):
        task.offer(plan_from(board.jobs, board.periods))


def warm_up(task: Task) -> None:
    budgets.warm_up(task)
    _shortest_fitting_modes(task.instance, resource_weights(task.best.problem))
    successor_sums(task.instance, task.instance.order)
    run(task)


def resource_weights(problem: Problem) -> Array:
    """Each resource's mean demand over its mean capacity, scaled to sum to 1: (4.1) to (4.3)."""
    given = problem.given
    span = int(per_activity(given, np.maximum, given.modes["duration"]).sum())
    capacity = problem.instance.capacity[:, :span]
    available = np.maximum(capacity.sum(axis=1, dtype=np.int64), 1) / max(capacity.shape[1], 1)
    weights = given.demand.sum(axis=0) / available
    return weights / weights.sum() if weights.any() else weights


def _usage(instance: Instance, importance: Array) -> Array:
    """The sum of demand ** weight. A resource that is not used adds 0, also at weight 0."""
    return np.where(instance.demand > 0, instance.demand**importance, 0.0).sum(axis=1)


def mode_weights(instance: Instance, importance: Array) -> Array:
    """Duration squared times usage: (4.4)."""
    return instance.modes["duration"] ** 2 * _usage(instance, importance)


def _scores(instance: Instance, importance: Array) -> Array:
    """The weights, with ties going to the shorter mode."""
    return mode_weights(instance, importance) + 1e-9 * instance.modes["duration"]


def _lightest_modes(problem: Problem, importance: Array) -> Array:
    """The modes of least weight; where that one can never run, the shortest that can."""
    given, instance = problem.given, problem.instance
    weights = mode_weights(given, importance)
    runnable = np.where((given.demand <= given.full).all(axis=1), weights, np.inf)
    repair = per_activity(given, np.minimum, weights) < per_activity(given, np.minimum, runnable)
    own, durations = _scores(instance, importance), instance.modes["duration"]
    lightest = best_modes(instance, own)
    shortest = best_modes(instance, durations + own / (2 * own.max(initial=0) + 1))
    leader = instance.activities["leader"]
    return np.where(np.bincount(leader, repair)[leader] > 0, shortest, lightest)


def _shortest_fitting_modes(instance: Instance, importance: Array) -> Array:
    """Figure 2: the shortest mode that fits at the earliest start, else the one of least usage."""
    board = new_board(instance)
    board.jobs["mode"] = -1
    left = instance.capacity.astype(np.int64)
    _choose_by_earliest_start(instance, board, left, _usage(instance, importance))
    return board.jobs["mode"].copy()


@compiled
def _choose_by_earliest_start(instance: Instance, board: Board, left: Array, usage: Array) -> None:
    """Works on `left` and not on the packed board, since capacity may be overdrawn here."""
    for index in instance.order:
        activity, job = instance.activities[index], board.jobs[index]
        start = links_and_release(instance, board, index)[0]
        if job.mode < 0:
            best = (NEVER, np.inf)
            for mode in range(activity.first_mode, activity.end_mode):
                fitting = _fits_unbroken(instance, left, mode, start)
                rank = (instance.modes[mode].duration if fitting else NEVER, usage[mode])
                if rank < best:
                    best, job.mode = rank, mode
            member = activity.next_member
            while member != index:
                first = instance.activities[member].first_mode
                board.jobs[member].mode = first + job.mode - activity.first_mode
                member = instance.activities[member].next_member
        job.start, job.finish = start, start + instance.modes[job.mode].duration
        for resource in range(left.shape[0]):
            for time in range(start, min(job.finish, left.shape[1])):
                left[resource, time] -= instance.demand[job.mode, resource]


@inner
def _fits_unbroken(instance: Instance, left: Array, mode: int, start: int) -> bool:
    for resource in range(left.shape[0]):
        if instance.demand[mode, resource] > 0:
            for time in range(start, min(start + instance.modes[mode].duration, left.shape[1])):
                if left[resource, time] < instance.demand[mode, resource]:
                    return False
    return True


def _urgency(instance: Instance, durations: Array, rule: str) -> Array:
    """What activities are sorted by, least first."""
    if rule == "gns":
        return -successor_sums(instance, np.ones_like(durations))
    if rule == "rpw":
        return -durations - successor_sums(instance, durations)
    # WLST (4.5) is 1 / (latest start + duration), so the least latest finish goes first.
    end = int((earliest_starts(instance, durations) + durations).max(initial=0))
    if (instance.activities["deadline"] < NEVER).any():
        end = horizon_of(instance)  # Whatever leads to a deadline goes before the rest.
    return latest_finishes(instance, durations, end)
