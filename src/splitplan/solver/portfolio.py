"""`auto`: a portfolio of search, bounds and exact methods around one incumbent.

Every method reads the latest makespan and bound, so each one's gain narrows the others' time
windows, and the solve ends when the two meet. This module says which methods suit a project, and
`turns.py` shares the workers among them. A method that cannot take the project ends at once.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import Instance, has_choice_of_periods, per_activity
from splitplan.engine.context import EngineContext
from splitplan.engine.memory import Memory
from splitplan.engine.threads import together

from .turns import Method, Turns


class PortfolioParameters(NamedTuple):
    """The tuning constants of `auto`, besides the weights in `_methods`."""

    #: A short search opens the solve, so that the first models get tight windows. It has this
    #: many schedules for each activity squared, within these seconds and this share of the limit.
    opening_effort: int = 20
    opening_seconds: float = 0.05
    opening_share: float = 0.2
    #: With more activities than this, it would not even be set up in that time.
    opening_activities: int = 250
    #: The energy LP soon ends, and gives most of the bound that a short solve can have. So it has
    #: this many seconds for each unit of its weight before the others begin.
    energy_head_start: float = 0.03
    #: CP-SAT cannot be resumed, and is seldom the faster. So it waits until the others have had so
    #: many seconds for each unit of their weight: the second number while there is no schedule.
    cpsat_delay: float = 1.5
    cpsat_delay_for_first: float = 0.2
    #: It needs this much time left, since it takes about a second to load.
    cpsat_seconds: float = 1.5


_TUNING = PortfolioParameters()
#: The helpers with compiled code or a library to load. Many projects are settled without them.
_PROVERS = ("lp", "lagrange", "states", "learn")


def run(context: EngineContext) -> None:
    if (size := context.traits.activities) <= _TUNING.opening_activities:
        seconds = min(_TUNING.opening_seconds, _TUNING.opening_share * context.stop.remaining)
        context.delegate("search", seconds, schedules=_TUNING.opening_effort * size**2 + 1)
    if context.best.settled or context.stop.reached:
        return
    if context.split_budget is None:
        context.get_ready(_PROVERS)
    context = replace(context, memory=Memory())  # What the provers keep is freed with them.
    turns = Turns(context, Method("search", 1.0, is_shared=True), _methods(context))
    try:
        together(context.stop, *[turns.play] * context.workers)
    finally:
        turns.close()


def uses(traits: Traits) -> list[str]:
    return ["search"]


def _share_of_choice(instance: Instance) -> float:
    """The share of all work that can choose its periods."""
    work = per_activity(instance, np.maximum, instance.modes["duration"])
    return float(work[has_choice_of_periods(instance)].sum() / max(1, work.sum()))


def _methods(context: EngineContext) -> list[Method]:
    """Those that are quick where they help at all come first."""
    if context.split_budget is not None:
        # The others know no such budget, and have had their time without it.
        return [Method("prove", 1.0), Method("improve", 0.5, is_shared=True)]
    choice = _share_of_choice(context.instance)

    def weight(rigid: float, free: float) -> float:
        """From those for work without a choice of periods, and for work with one."""
        return (1 - choice) * rigid + choice * free

    rising = {"rising": True}
    delay = _TUNING.cpsat_delay if context.best.solution else _TUNING.cpsat_delay_for_first
    cpsat = partial(Method, least_seconds=_TUNING.cpsat_seconds)
    return [
        Method("lp", weight(2.0, 1.0), {"method": "energy"}, used=-_TUNING.energy_head_start),
        Method("lp", weight(2.0, 1.0), {"method": "packing"}),
        Method("learn", weight(2.0, 0.5), rising, is_shared=True),
        Method("lp", weight(0.7, 1.2), {"method": "sets"}),
        Method("lagrange", weight(0.6, 0.3)),
        Method("learn", weight(1.0, 0.4), is_shared=True),
        Method("states", weight(1.5, 2.0), rising),
        Method("states", weight(0.7, 1.5), is_shared=True),
        cpsat("prove", weight(0.2, 0.7), used=delay),
        cpsat("improve", 0.1, used=2 * _TUNING.cpsat_delay, is_shared=True),
    ]
