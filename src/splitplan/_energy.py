"""Prices for resources and budgets, under which the choice of modes weighs heaviest.

For any prices, the cheapest mode of each activity together cannot cost more than the calendar
and the budgets are worth. The best prices are the dual of the energy LP; these come close.
"""

from typing import NamedTuple

import numpy as np

from ._instance import Array, Instance, best_modes, per_activity


class Prices(NamedTuple):
    """Scaled so that an average period of the calendar is worth 1."""

    resources: Array
    budgets: Array


def energy_of(instance: Instance) -> Array:
    """The unit-periods that each mode takes of each resource."""
    return instance.demand * instance.modes["duration"][:, None]


def supply_until(instance: Instance, horizon: int) -> Array:
    """The unit-periods that each resource has before `horizon`."""
    return instance.capacity[:, :horizon].sum(axis=1, dtype=np.int64)


def find_prices(instance: Instance, horizon: int, usable: Array | None = None) -> Prices:
    """Raise the price of whatever the cheapest modes overuse, in ever smaller steps."""
    count = len(instance.full)
    supply = np.maximum(np.concatenate([supply_until(instance, horizon), instance.budget]), 1)
    shares = np.hstack([energy_of(instance), instance.cost]) / supply
    barred = 0.0 if usable is None else np.where(usable, 0.0, 1e12)
    weights = kept = np.ones(len(supply))
    highest, stalled = -np.inf, 0
    for step in range(min(60, 4 + 2_000_000 // (len(shares) + 1)) if count else 0):
        weights = weights / weights[:count].sum()
        load = shares[best_modes(instance, shares @ weights + barred)].sum(axis=0)
        level = load @ weights - weights[count:].sum()
        if level > highest:
            highest, kept, stalled = level, weights, step
        excess = np.concatenate([load[:count] - load[:count] @ weights[:count], load[count:] - 1])
        if np.abs(excess).max() < 1e-9 or step > stalled + 10:
            break
        weights = weights * np.exp(excess / np.abs(excess).max() * 1.5 * 0.93**step)
    prices = kept * max(horizon, 1) / supply
    return Prices(prices[:count], prices[count:])


def mode_values(instance: Instance, prices: Prices) -> Array:
    """What each mode costs at these prices, in periods of the whole calendar."""
    return energy_of(instance) @ prices.resources + instance.cost @ prices.budgets


def energy_bound(instance: Instance, prices: Prices, usable: Array | None = None) -> int:
    """The first time by which the calendar is worth what the work costs."""
    values = mode_values(instance, prices)
    if usable is not None:
        values = np.where(usable, values, np.inf)
    least, allowance = (
        per_activity(instance, np.minimum, values).sum(),
        instance.budget @ prices.budgets,
    )
    needed = least - allowance - 1e-7 * (least + allowance)
    if needed <= 0:
        return 0
    return int(np.searchsorted(np.cumsum(prices.resources @ instance.capacity), needed)) + 1
