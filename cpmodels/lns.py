"""The `improve` helper: large neighbourhood search (Shaw 1998) with CP-SAT.

A neighbourhood is some activities that lie together in the best schedule. They may take any mode
and any periods within their joint span. The others keep their modes, and may only move a little
earlier. CP-SAT is asked for such a schedule that ends a period sooner. That there is none says
nothing of other schedules, so this helper never reports a bound.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from splitplan.arrays.instance import Instance
from splitplan.arrays.model_input import ModelInput
from splitplan.arrays.solution import Solution
from splitplan.arrays.windows import Windows, time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.stop import StopReached

from .backend import QUICK, solve
from .encodings.selection import build, choose_encoding


@dataclass(frozen=True)
class NeighbourhoodParameters:
    """The neighbourhood grows while CP-SAT decides it in time, and shrinks when it does not."""

    seconds_each: float = 0.3
    #: In activities.
    first_size: float = 15.0
    least_size: float = 6.0
    growth: float = 1.15
    shrinkage: float = 0.8
    #: The periods by which any activity may start earlier than its place allows.
    shift: int = 2
    #: Each model holds the whole project, so it takes too long to build past this many activities.
    most_activities: int = 500


_TUNING = NeighbourhoodParameters()


def run(context: EngineContext) -> Iterator[bool]:
    random = np.random.default_rng([context.seed, context.notes.new_stream()])
    size, total = _TUNING.first_size, len(context.instance.activities)
    while total <= _TUNING.most_activities and not (best := context.best).settled:
        if (solution := best.solution) is None:
            yield False
            continue
        count = min(int(size), total)
        first = random.integers(total - count + 1)
        by_middle = np.argsort(solution.start + solution.finish + random.random(total))
        windows = _neighbourhood(context.instance, solution, by_middle[first : first + count])
        answered = windows is None or _reschedule(context, windows)
        if answered and count == total and context.best.solution is solution:
            return
        size = max(_TUNING.least_size, size * (_TUNING.growth if answered else _TUNING.shrinkage))
        yield True


def _neighbourhood(instance: Instance, solution: Solution, chosen: np.ndarray) -> Windows | None:
    """The time windows in which only the `chosen` activities are free."""
    begin, end = solution.start[chosen].min(), solution.finish[chosen].max()
    release, deadline = solution.start - _TUNING.shift, solution.finish.copy()
    release[chosen], deadline[chosen] = begin - _TUNING.shift, end
    activities = instance.activities.copy()
    activities["release"] = np.maximum(activities["release"], release)
    activities["deadline"] = np.minimum(activities["deadline"], deadline)
    allowed = np.isin(instance.modes["activity"], chosen)
    allowed[solution.mode] = True
    return time_windows(instance._replace(activities=activities), solution.makespan - 1, allowed)


def _reschedule(context: EngineContext, windows: Windows) -> bool:
    """Whether CP-SAT answered in time."""
    encoding = choose_encoding(context.instance, windows, None)
    with context.stop.within(_TUNING.seconds_each) as stop, suppress(StopReached):
        data = ModelInput(context.instance, windows, windows.horizon, None, context.split_budget)
        model = build(encoding, data, stop)
        parameters = QUICK | {"num_workers": 1, "random_seed": context.seed}
        return solve(model, stop, context.offer, lambda bound: None, None, **parameters)
    return False
