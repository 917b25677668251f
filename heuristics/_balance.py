"""Modes that balance the priced work against the longest path, for the search to start from."""

from collections.abc import Iterator

import numpy as np

from splitplan._energy import Prices, energy_of, mode_values, supply_until
from splitplan._instance import Array, Plan, best_modes, horizon_of, shortened
from splitplan._task import Task

from ._board import new_board, plan_from
from ._budgets import nearest_affordable
from ._dispatch import dispatch
from ._paths import earliest_starts, latest_finishes

_ROUNDS = 30
#: The share of the capacity that a schedule can be expected to use.
_USABLE = 0.93


def balanced_plans(task: Task, prices: Prices, makespan: int) -> Iterator[Plan]:
    """Dispatch a few choices of modes, given a `makespan` that is known to be reached."""
    instance = shortened(task.instance, min(horizon_of(task.instance), makespan))
    seen = set()
    for scores in _scores(task, prices, makespan):
        purse = nearest_affordable(task, best_modes(instance, scores), scores)
        if purse is not None and (key := purse.modes.tobytes()) not in seen:
            seen.add(key)
            durations = instance.modes["duration"][purse.modes]
            urgency = latest_finishes(instance, durations, makespan) - durations
            board = new_board(instance)
            if dispatch(instance, board, purse.modes, urgency, task.deadline.halt):
                yield plan_from(board.jobs, board.periods)


def _scores(task: Task, prices: Prices, makespan: int) -> Iterator[Array]:
    """Each activity gets a price on its duration, which rises while its paths take longer than
    the resources would need for all the work."""
    instance = task.instance
    values, energy = mode_values(instance, prices), energy_of(instance)
    duration, owner = instance.modes["duration"], instance.modes["activity"]
    rate = _USABLE * np.maximum(supply_until(instance, makespan), 1) / max(makespan, 1)
    haste = np.full(len(instance.activities), (values.mean() / (duration.mean() + 1) + 1e-9) / 30)
    for step in range(_ROUNDS):
        if task.deadline.expired:
            return
        scores = values + haste[owner] * duration
        modes = best_modes(instance, scores)
        needed = max(task.best.bound, int((energy[modes].sum(axis=0) / rate).max(initial=0)))
        starts = earliest_starts(instance, duration[modes])
        slack = (
            latest_finishes(instance, duration[modes], int(_USABLE * needed))
            - duration[modes]
            - starts
        )
        relaxed = bool((slack >= 0).all())
        if relaxed or step % 6 == 5:
            yield scores
        if relaxed:
            return
        haste *= np.where(slack < 0, 1.1 + 0.5 * slack / slack.min(), 0.95)
