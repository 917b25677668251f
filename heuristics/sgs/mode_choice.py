"""Keeps the choice of modes within the budgets, and alike within each mode group.

A `ModeChoice` always holds a mode for every activity. A heuristic starts from one that is within
the budgets and makes only the changes that it can afford, so it never reaches an activity for
which no mode is left. With two or more budgets, finding that start is itself NP-complete.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance, best_modes, per_activity
from splitplan.common.compiler import Array, by_reference, compiled, inlined, is_set
from splitplan.common.rng import below, random_state, uniform
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import warm_up


class RepairParameters(NamedTuple):
    """The effort of the search for modes within the budgets."""

    price_rounds: int = 40
    #: The steps of the local search: a base, and more for each activity. It is part of every
    #: engine's fallback, so it heeds the stop signal only after `least_steps`.
    steps: int = 400_000
    steps_an_activity: int = 200
    least_steps: int = 100_000
    #: The chance of keeping a change for the worse is this, divided by the number of activities.
    uphill_rate: float = 0.3


_TUNING = RepairParameters()


@by_reference
class ModeChoice(NamedTuple):
    """The mode of each activity, and what they take from each budget."""

    modes: Array
    spent: Array


def choice_of(instance: Instance, modes: Array) -> ModeChoice:
    """A choice with a copy of these modes."""
    return ModeChoice(modes.copy(), instance.cost[modes].sum(axis=0))


def cheap_choice(context: EngineContext) -> ModeChoice | None:
    """Cheap modes within all budgets, or None. If there provably are none, that is reported.

    The budgets are merged into one by prices, which rise for those overspent (a surrogate
    constraint). If even the cheapest modes exceed the merged budget, no choice keeps them all. If
    the prices bring neither a choice nor that proof, a local search starts from the nearest miss.
    """
    instance = context.instance
    scale = np.maximum(instance.budget, 1)
    prices = np.ones(len(scale))
    closest: tuple[float, ModeChoice] | None = None
    for step in range(_TUNING.price_rounds):
        choice = choice_of(instance, best_modes(instance, instance.cost @ (prices / scale)))
        excess = (choice.spent - instance.budget) / scale
        if (excess <= 0).all():
            return choice
        least = per_activity(instance, np.minimum, instance.cost @ (prices / scale)).sum()
        if least > instance.budget @ (prices / scale) * (1 + 1e-9):
            context.prove_infeasible()
            return None
        if closest is None or excess.max() < closest[0]:
            closest = excess.max(), choice
        prices *= np.exp(excess / np.abs(excess).max() / (1 + step))
    assert closest is not None
    return closest[1] if _search(context, closest[1]) else None


def _search(context: EngineContext, choice: ModeChoice) -> bool:
    steps = _TUNING.steps + _TUNING.steps_an_activity * len(choice.modes)
    return _repair(context.instance, choice, random_state(context.seed), steps, context.stop.flag)


@compiled
def _repair(
    instance: Instance, choice: ModeChoice, state: Array, steps: int, stop_flag: Array
) -> bool:
    """Local search on the overspending, by random changes of mode, a few of them for the worse."""
    excess = overspent(instance, choice)
    for step in range(steps):
        if excess == 0 or (step > _TUNING.least_steps and is_set(stop_flag)):
            break
        mode = below(state, len(instance.modes))
        old = choice.modes[instance.modes[mode].activity]
        switch(instance, choice, mode)
        after = overspent(instance, choice)
        if after <= excess or uniform(state) * len(choice.modes) < _TUNING.uphill_rate:
            excess = after
        else:
            switch(instance, choice, old)
    return excess == 0


@inlined
def overspent(instance: Instance, choice: ModeChoice) -> float:
    """The excess over the budgets, each as a share of its budget."""
    total = 0.0
    for budget in range(len(choice.spent)):
        total += max(0, choice.spent[budget] - instance.budget[budget]) / (
            instance.budget[budget] + 1
        )
    return total


@inlined
def leading(instance: Instance, mode: int) -> int:
    """The same local mode of the group's leader, which carries the group's costs."""
    activity = instance.activities[instance.modes[mode].activity]
    return instance.activities[activity.leader].first_mode + mode - activity.first_mode


@inlined
def affordable(instance: Instance, choice: ModeChoice, mode: int) -> bool:
    """Whether the budgets hold after a switch to `mode`."""
    new = leading(instance, mode)
    old = choice.modes[instance.modes[new].activity]
    for budget in range(len(choice.spent)):
        extra = instance.cost[new, budget] - instance.cost[old, budget]
        if choice.spent[budget] + extra > instance.budget[budget]:
            return False
    return True


@inlined
def switch(instance: Instance, choice: ModeChoice, mode: int) -> None:
    """Put an activity in `mode`, and its whole mode group in the same local mode."""
    member = first = instance.modes[mode].activity
    local_mode = mode - instance.activities[first].first_mode
    while True:
        old, new = choice.modes[member], instance.activities[member].first_mode + local_mode
        for budget in range(len(choice.spent)):
            choice.spent[budget] += instance.cost[new, budget] - instance.cost[old, budget]
        choice.modes[member] = new
        member = instance.activities[member].next_member
        if member == first:
            return


def nearest_affordable(context: EngineContext, wanted: Array, scores: Array) -> ModeChoice | None:
    """The modes `wanted` if the budgets allow; else modes within them of low total score."""
    instance = context.instance
    choice = choice_of(instance, wanted)
    if (choice.spent <= instance.budget).all():
        return choice
    cheap = cheap_choice(context)
    if cheap is not None:
        held = cheap.modes[instance.modes["activity"]]
        extra = (instance.cost - instance.cost[held]) @ (1 / np.maximum(instance.budget, 1))
        gain = (scores[held] - scores) / np.maximum(extra, 1e-12)
        _upgrade(instance, cheap, np.argsort(-gain, kind="stable"), scores.astype(np.float64))
    return cheap


@compiled
def _upgrade(instance: Instance, choice: ModeChoice, candidates: Array, scores: Array) -> None:
    for mode in candidates:
        held = choice.modes[instance.modes[mode].activity]
        if scores[mode] < scores[held] and affordable(instance, choice, mode):
            switch(instance, choice, mode)


@warm_up(seconds=1)
def compile_budget_repair(context: EngineContext) -> None:
    """Only a project with budgets needs these functions."""
    choice = choice_of(context.instance, context.instance.activities["first_mode"])
    _search(context, choice)
    _upgrade(context.instance, choice, choice.modes.copy(), np.zeros(len(context.instance.modes)))
