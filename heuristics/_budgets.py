"""Keeps mode choices within the budgets, and alike within a mode group.

A `Purse` always holds a mode for every activity. A heuristic starts from one that is within
the budgets and makes only the changes it can afford, so it never paints itself into a corner.
"""

from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._instance import Instance, best_modes, per_activity
from splitplan._jit import Array, below, compiled, halted, inner, random_state, uniform
from splitplan._task import Task


@by_reference
class Purse(NamedTuple):
    """The mode of each activity, and what they take from each budget."""

    modes: Array
    spent: Array


def purse_of(instance: Instance, modes: Array) -> Purse:
    """A purse with a copy of these modes."""
    return Purse(modes.copy(), instance.cost[modes].sum(axis=0))


def thrifty_purse(task: Task) -> Purse | None:
    """Cheap modes within all budgets. If there provably are none, the task is told so."""
    instance = task.instance
    scale = np.maximum(instance.budget, 1)
    prices = np.ones(len(scale))
    closest: tuple[float, Purse] | None = None
    for step in range(40):
        purse = purse_of(instance, best_modes(instance, instance.cost @ (prices / scale)))
        excess = (purse.spent - instance.budget) / scale
        if (excess <= 0).all():
            return purse
        least = per_activity(instance, np.minimum, instance.cost @ (prices / scale)).sum()
        if least > instance.budget @ (prices / scale) * (1 + 1e-9):
            task.best.prove_infeasible()
            return None
        if closest is None or excess.max() < closest[0]:
            closest = excess.max(), purse
        prices *= np.exp(excess / np.abs(excess).max() / (1 + step))
    assert closest is not None
    return closest[1] if _search(task, closest[1]) else None


def _search(task: Task, purse: Purse) -> bool:
    steps = 400_000 + 200 * len(purse.modes)
    return _repair(task.instance, purse, random_state(task.seed), steps, task.deadline.halt)


@compiled
def _repair(instance: Instance, purse: Purse, state: Array, steps: int, halt: Array) -> bool:
    """A random walk toward no overspending, which takes a step back now and then."""
    excess = overspent(instance, purse)
    for step in range(steps):
        if excess == 0 or (step > 100_000 and halted(halt)):
            break
        mode = below(state, len(instance.modes))
        old = purse.modes[instance.modes[mode].activity]
        switch(instance, purse, mode)
        after = overspent(instance, purse)
        if after <= excess or uniform(state) * len(purse.modes) < 0.3:
            excess = after
        else:
            switch(instance, purse, old)
    return excess == 0


@inner
def overspent(instance: Instance, purse: Purse) -> float:
    """The excess over the budgets, each as a share of its budget."""
    total = 0.0
    for budget in range(len(purse.spent)):
        total += max(0, purse.spent[budget] - instance.budget[budget]) / (
            instance.budget[budget] + 1
        )
    return total


@inner
def leading(instance: Instance, mode: int) -> int:
    """The same option of the group's leader, which carries the group's costs."""
    activity = instance.activities[instance.modes[mode].activity]
    return instance.activities[activity.leader].first_mode + mode - activity.first_mode


@inner
def affordable(instance: Instance, purse: Purse, mode: int) -> bool:
    """Whether the budgets hold after a switch to `mode`."""
    new = leading(instance, mode)
    old = purse.modes[instance.modes[new].activity]
    for budget in range(len(purse.spent)):
        extra = instance.cost[new, budget] - instance.cost[old, budget]
        if purse.spent[budget] + extra > instance.budget[budget]:
            return False
    return True


@inner
def switch(instance: Instance, purse: Purse, mode: int) -> None:
    """`mode_group`: put an activity in `mode`, and its whole group in the same option."""
    member = first = instance.modes[mode].activity
    option = mode - instance.activities[first].first_mode
    while True:
        old, new = purse.modes[member], instance.activities[member].first_mode + option
        for budget in range(len(purse.spent)):
            purse.spent[budget] += instance.cost[new, budget] - instance.cost[old, budget]
        purse.modes[member] = new
        member = instance.activities[member].next_member
        if member == first:
            return


def nearest_affordable(task: Task, wanted: Array, scores: Array) -> Purse | None:
    """The modes `wanted` if the budgets allow; else modes within them of low total score."""
    instance = task.instance
    purse = purse_of(instance, wanted)
    if (purse.spent <= instance.budget).all():
        return purse
    thrifty = thrifty_purse(task)
    if thrifty is not None:
        held = thrifty.modes[instance.modes["activity"]]
        extra = (instance.cost - instance.cost[held]) @ (1 / np.maximum(instance.budget, 1))
        gain = (scores[held] - scores) / np.maximum(extra, 1e-12)
        _upgrade(instance, thrifty, np.argsort(-gain, kind="stable"), scores.astype(np.float64))
    return thrifty


@compiled
def _upgrade(instance: Instance, purse: Purse, candidates: Array, scores: Array) -> None:
    for mode in candidates:
        held = purse.modes[instance.modes[mode].activity]
        if scores[mode] < scores[held] and affordable(instance, purse, mode):
            switch(instance, purse, mode)


def warm_up(task: Task) -> None:
    """Call the compiled functions, which the sample's loose budget might not."""
    modes = task.instance.activities["first_mode"]
    _search(task, purse_of(task.instance, modes))
    nearest_affordable(task, modes, task.instance.modes["duration"])
