"""The energy bound, and prices that say how scarce each resource and budget is.

A mode's energy on a resource is its duration times its demand. Take any prices p[r] and q[b]
from 0 up, and let

    value[m] = sum over r of p[r] * energy[m, r] + sum over b of q[b] * cost[m, b]

A schedule that ends by T uses no more than there is of anything, so

    sum over activities of their least value[m]
        <= sum over r of p[r] * (capacity of r before T) + sum over b of q[b] * budget[b]

The least T for which that holds is a lower bound. It is the Lagrangian relaxation of the LP that
mixes modes within the total capacities, so the best prices are that LP's duals. Any prices give
a valid bound, and `find_prices` comes near the best without an LP solver. The heuristics use the
same prices to compare modes.
"""

from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import Array

from .instance import Instance, best_modes, per_activity


class PriceParameters(NamedTuple):
    """The steps of `find_prices`."""

    #: The most steps. A large project gets `least_steps`, plus `effort` divided by its modes.
    most_steps: int = 60
    least_steps: int = 4
    effort: int = 2_000_000
    #: It gives up after this many steps without a better bound.
    patience: int = 10
    #: In step k the logarithm of a price changes by at most first_step * decay ** k.
    first_step: float = 1.5
    decay: float = 0.93


_TUNING = PriceParameters()


class Prices(NamedTuple):
    """p and q, scaled so that the capacity of an average period is worth 1."""

    resources: Array
    budgets: Array


def energy_of(instance: Instance) -> Array:
    """The unit-periods that each mode takes of each resource."""
    return instance.demand * instance.modes["duration"][:, None]


def supply_until(instance: Instance, horizon: int) -> Array:
    """The unit-periods that each resource has before `horizon`."""
    return instance.capacity[:, :horizon].sum(axis=1, dtype=np.int64)


def find_prices(instance: Instance, horizon: int, usable: Array | None = None) -> Prices:
    """Prices for schedules that end by `horizon`, in `usable` modes, by multiplicative weights.

    Each step takes every activity's cheapest mode. A resource that those load more than the
    weighted mean, or a budget that they overspend, gets dearer. The best prices seen are kept.
    """
    count = len(instance.full)
    supply = np.maximum(np.concatenate([supply_until(instance, horizon), instance.budget]), 1)
    # Amounts are shares of the supply, and weights are prices for a whole supply.
    shares = np.hstack([energy_of(instance), instance.cost]) / supply
    barred = 0.0 if usable is None else np.where(usable, 0.0, 1e12)
    weights = kept = np.ones(len(supply))
    highest, improved_at = -np.inf, 0
    steps = min(_TUNING.most_steps, _TUNING.least_steps + _TUNING.effort // (len(shares) + 1))
    for step in range(steps if count else 0):
        weights = weights / weights[:count].sum()
        load = shares[best_modes(instance, shares @ weights + barred)].sum(axis=0)
        # The bound at these prices, as a share of the horizon.
        level = load @ weights - weights[count:].sum()
        if level > highest:
            highest, kept, improved_at = level, weights, step
        excess = np.concatenate([load[:count] - load[:count] @ weights[:count], load[count:] - 1])
        if np.abs(excess).max() < 1e-9 or step > improved_at + _TUNING.patience:
            break
        weights = weights * np.exp(
            excess / np.abs(excess).max() * _TUNING.first_step * _TUNING.decay**step
        )
    prices = kept * max(horizon, 1) / supply
    return Prices(prices[:count], prices[count:])


def mode_values(instance: Instance, prices: Prices) -> Array:
    """value[m] for each mode, in average periods of the whole capacity."""
    return energy_of(instance) @ prices.resources + instance.cost @ prices.budgets


def energy_bound(instance: Instance, prices: Prices, usable: Array | None = None) -> int:
    """The least T at which the priced capacity covers the least values, with a rounding margin."""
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
