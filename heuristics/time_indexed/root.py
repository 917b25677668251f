"""The relaxation of a whole project, with multipliers that come as near as they can to a proof."""

from collections.abc import Generator

import numpy as np

from splitplan.arrays.energy import find_prices
from splitplan.arrays.instance import Instance
from splitplan.arrays.pricing import new_pricer, offered_modes, price, serial_work
from splitplan.arrays.windows import Windows, time_windows
from splitplan.engine.context import EngineContext

from .multipliers import MARGIN, Multipliers
from .parameters import ASCENT
from .relaxation import DerivedResource, job_activities, relax


def cells(instance: Instance, windows: Windows) -> int:
    """About how large the relaxation's tables are. 0 if it would have no job."""
    is_job = job_activities(instance, windows)
    codes = int((windows.work + 2)[windows.usable].sum())
    rows = len(instance.incoming) + len(instance.full)
    return max(codes, rows) * (windows.horizon + 1) * bool(is_job.any())


def new_multipliers(context: EngineContext, instance: Instance, windows: Windows) -> Multipliers:
    """The relaxation has a derived resource for each vector of prices that the LPs have found."""
    derived = []
    if advice := list(context.notes.set_prices.copy().values()):
        pricer = new_pricer(instance, find_prices(instance, windows.horizon).resources)
        offered = offered_modes(windows, windows.horizon) & (serial_work(instance, windows) > 0)
        capacity = instance.capacity[:, : windows.horizon].T
        for prices in advice:
            values, flag = prices * offered, context.stop.flag
            worth = price(pricer, values, capacity, ASCENT.pricing_nodes, flag)[1]
            derived.append(DerivedResource(prices * offered.any(axis=0), worth))
    return Multipliers(relax(instance, windows, derived), len(derived))


def optimise(
    instance: Instance, windows: Windows, multipliers: Multipliers, steps: int
) -> Generator[bool, None, float]:
    """Ascend, in batches. Returns the excess, which refutes the horizon if it is above MARGIN.

    A mode is ruled out on the way if taking it would bring the excess above that.
    """
    temperatures = np.geomspace(ASCENT.first_temperature, ASCENT.last_temperature, steps)
    batch = min(ASCENT.steps_a_batch, ASCENT.cells_a_batch // cells(instance, windows) + 1)
    index, usable, excess = multipliers.relaxation.modes["index"], windows.usable, 0.0
    for first in [*range(0, steps, batch), steps]:
        excess = multipliers.ascend(temperatures[first : first + batch])
        if excess > MARGIN or first == steps:
            break
        allowed = usable.copy()
        allowed[index[multipliers.paths.regrets + excess > MARGIN]] = False
        if (allowed != usable).any():
            if (narrower := time_windows(instance, windows.horizon, allowed)) is None:
                return np.inf
            multipliers.narrow(narrower)
            usable = narrower.usable
        yield True
    return excess
