"""First choices of modes for the search, which balance the resources against the critical path.

The modes of least priced work tend to be slow, and the fastest ones waste capacity. So, as in a
Lagrangian relaxation, each activity gets a price on its duration and takes the mode of least

    priced work and budget + duration_price[activity] * duration

The price rises while the activity lies on a path that takes longer than the resources would
need for all the work, and falls otherwise.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from splitplan.arrays.energy import Prices, energy_of, mode_values, supply_until
from splitplan.arrays.instance import best_modes, horizon_of, shortened
from splitplan.arrays.solution import Solution
from splitplan.common.compiler import Array
from splitplan.engine.context import EngineContext

from ..sgs.critical_path import earliest_starts, latest_finishes
from ..sgs.mode_choice import nearest_affordable
from ..sgs.parallel import dispatch
from ..sgs.partial_schedule import new_partial, solution_from


@dataclass(frozen=True)
class BalanceParameters:
    """The tuning constants of the price updates."""

    rounds: int = 30
    #: A schedule is built in one round of this many.
    rounds_a_schedule: int = 6
    #: The share of the capacity that a schedule can be expected to use.
    usable_capacity: float = 0.93
    #: The first price is the mean priced work of a period, divided by this.
    first_price_divisor: int = 30
    #: On a path that is too long, a price is multiplied by `rise`, plus up to `extra_rise` on the
    #: longest. Elsewhere it is multiplied by `fall`.
    rise: float = 1.1
    extra_rise: float = 0.5
    fall: float = 0.95


_TUNING = BalanceParameters()


def balanced_solutions(context: EngineContext, prices: Prices, makespan: int) -> Iterator[Solution]:
    """Dispatch a few choices of modes, given a `makespan` that is known to be reached."""
    instance = shortened(context.instance, min(horizon_of(context.instance), makespan))
    seen = set()
    for scores in _scores(context, prices, makespan):
        choice = nearest_affordable(context, best_modes(instance, scores), scores)
        if choice is not None and (key := choice.modes.tobytes()) not in seen:
            seen.add(key)
            durations = instance.modes["duration"][choice.modes]
            urgency = latest_finishes(instance, durations, makespan) - durations
            partial = new_partial(instance)
            if dispatch(instance, partial, choice.modes, urgency, context.stop.flag):
                yield solution_from(partial.placements, partial.periods)


def _scores(context: EngineContext, prices: Prices, makespan: int) -> Iterator[Array]:
    """The scores of the modes, in some of the rounds and in the last."""
    instance = context.instance
    values, energy = mode_values(instance, prices), energy_of(instance)
    duration, owner = instance.modes["duration"], instance.modes["activity"]
    rate = (
        _TUNING.usable_capacity * np.maximum(supply_until(instance, makespan), 1) / max(makespan, 1)
    )
    first_price = (values.mean() / (duration.mean() + 1) + 1e-9) / _TUNING.first_price_divisor
    duration_price = np.full(len(instance.activities), first_price)
    for step in range(_TUNING.rounds):
        if context.stop.reached:
            return
        scores = values + duration_price[owner] * duration
        modes = best_modes(instance, scores)
        needed = max(context.best.bound, int((energy[modes].sum(axis=0) / rate).max(initial=0)))
        starts = earliest_starts(instance, duration[modes])
        slack = (
            latest_finishes(instance, duration[modes], int(_TUNING.usable_capacity * needed))
            - duration[modes]
            - starts
        )
        paths_fit = bool((slack >= 0).all())
        if paths_fit or (step + 1) % _TUNING.rounds_a_schedule == 0:
            yield scores
        if paths_fit:
            return
        rise = _TUNING.rise + _TUNING.extra_rise * slack / slack.min()
        duration_price *= np.where(slack < 0, rise, _TUNING.fall)
