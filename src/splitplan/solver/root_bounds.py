"""The `bounds` helper: the lower bounds that every result gets.

They are the critical path under the calendar, the priced energy of `arrays.energy`, and
destructive improvement (Klein and Scholl 1999): a makespan for which `time_windows` leaves some
activity no mode is refuted, and so is every shorter one.
"""

from collections.abc import Mapping
from typing import Any

from splitplan.arrays.energy import energy_bound, find_prices
from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.instance import NEVER
from splitplan.arrays.windows import critical_path, time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp, warm_up


def run(context: EngineContext) -> None:
    instance = context.instance
    context.raise_bound(critical_path(instance))
    best = context.best
    if best.settled:
        return
    # Prices are best for the makespan that they are found for, so they are found twice.
    estimate = max(best.bound, energy_bound(instance, find_prices(instance, best.target)))
    context.raise_bound(max(estimate, energy_bound(instance, find_prices(instance, estimate))))
    _bisect(context)


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_windows, *[_compile_restarts] * (Feature.RESTART in traits.features)]


@warm_up(seconds=1)
def _compile_windows(context: EngineContext) -> None:
    critical_path(context.instance)


@warm_up(seconds=0.5)
def _compile_restarts(context: EngineContext) -> None:
    activities = context.instance.activities.copy()
    activities["restart"] = 1
    time_windows(context.instance._replace(activities=activities), 4)


def _bisect(context: EngineContext) -> None:
    """Seek the first makespan that the windows do not refute."""
    best, instance = context.best, context.instance
    low, high = best.bound, best.target
    # Deadlines may refute every makespan, which one trial at the top shows.
    trial = high if (instance.activities["deadline"] < NEVER).any() else low
    while low <= high and not context.stop.reached:
        if time_windows(instance, trial) is None:
            context.raise_bound(trial + 1)
            low = trial + 1
        else:
            high = trial - 1
        trial = min((low + high) // 2, 2 * low + 1)
