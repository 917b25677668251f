"""`auto`: a portfolio of search, bounds and exact methods around one incumbent.

Every method reads the latest makespan and bound, so each one's gain narrows the others' time
windows, and the solve ends when the two meet. This module says which methods suit a project, and
`turns.py` shares the workers among them. A method that does not fit the project's size ends at once.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import BREAKS, UNSPLIT, Instance, per_activity
from splitplan.engine.context import EngineContext
from splitplan.engine.threads import together

from .turns import Method, Turns


class PortfolioParameters(NamedTuple):
    """The tuning constants of `auto`, besides the weights in `_methods`."""

    #: A short search opens the solve, so that the first models get tight windows. It has this
    #: many schedules for each activity squared, within these seconds and this share of the limit.
    opening_effort: int = 20
    opening_seconds: float = 0.05
    opening_share: float = 0.2
    #: CP-SAT takes about a second to load, so it waits until the others have had this long each.
    cpsat_delay: float = 0.5


_TUNING = PortfolioParameters()
#: The helpers with compiled code or a library to load. Many projects are settled without them.
_PROVERS = ("lp", "lagrange", "states", "learn")


def run(context: EngineContext) -> None:
    seconds = min(_TUNING.opening_seconds, _TUNING.opening_share * context.stop.remaining)
    schedules = _TUNING.opening_effort * context.traits.activities**2 + 1
    context.delegate("search", seconds, schedules=schedules)
    if context.best.settled or context.stop.reached:
        return
    context.get_ready(_PROVERS)
    turns = Turns(context, Method("search", 1.0, is_shared=True), _methods(context.instance))
    try:
        together(context.stop, *[turns.play] * context.workers)
    finally:
        turns.close()


def uses(traits: Traits) -> list[str]:
    return ["search"]


def share_of_choice(instance: Instance) -> float:
    """The share of all work that can choose its periods, once its mode and start are given."""
    policy = instance.activities["policy"]
    work = per_activity(instance, np.maximum, instance.modes["duration"])
    return float(work[(policy != UNSPLIT) & (policy != BREAKS)].sum() / max(1, work.sum()))


W = dict(learn=(3, .5), fall=(1.5, .3), sets=(.5, 1.2), states=(2, 2), beam=(1.5, 1.5), prove=(.3, 1), improve=(.1, .1), lagrange=(.7, .3), packing=(2, 1), energy=(.5, .5))


def _methods(instance: Instance) -> list[Method]:
    """The first weight is for work without a choice of periods, and the second for work with one."""
    choice = share_of_choice(instance)

    def weight(name: str) -> float:
        rigid, free = W[name]
        return (1 - choice) * rigid + choice * free

    rising, delay = {"rising": True}, _TUNING.cpsat_delay
    methods = [
        Method("lp", weight("packing"), {"method": "packing"}),
        Method("lp", weight("energy"), {"method": "energy"}),
        Method("learn", weight("learn"), rising, is_shared=True),
        Method("lp", weight("sets"), {"method": "sets"}),
        Method("lagrange", weight("lagrange")),
        Method("learn", weight("fall"), is_shared=True),
        Method("states", weight("states"), rising),
        Method("states", weight("beam"), is_shared=True),
        Method("prove", weight("prove"), used=delay),
        Method("improve", weight("improve"), used=2 * delay, is_shared=True),
    ]
    return [method for method in methods if method.weight]
