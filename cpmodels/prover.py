"""The `prove` helper: asks CP-SAT whether any schedule ends by a given time.

This is destructive improvement (Klein and Scholl 1999). A fixed makespan gives much tighter time
windows than an objective does. The model holds every schedule that ends by then, so an answer of
no is a bound, and an answer of yes is a schedule.

CP-SAT cannot be resumed, so a question that is asked again gets twice the time.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from splitplan.arrays.model_input import ModelInput
from splitplan.arrays.windows import time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.exact_models import SizeLimit
from splitplan.engine.stop import StopReached

from .backend import QUICK, solve
from .encodings.selection import build, choose_encoding, model_size

#: Larger models are not tried, which is no failure: the portfolio has other uses for the time.
_SIZE_LIMIT = SizeLimit(per_second=12_000, most=720_000)
#: With a schedule in hand: the most activities, and the most of the time left for one question.
_MOST_ACTIVITIES, _MOST_SHARE = 250, 0.5
_FIRST_SECONDS, _MOST_SECONDS = 0.5, 1e6


def run(context: EngineContext) -> Iterator[bool]:
    """Ask for the bound, which then rises; or for any schedule, while there is none."""
    seconds = _FIRST_SECONDS
    while not (best := context.best).settled:
        horizon, most = best.target, context.stop.remaining
        if best.solution is not None:
            if context.traits.activities > _MOST_ACTIVITIES:
                return
            horizon, most = best.bound, _MOST_SHARE * most
        with context.stop.within(min(seconds, most)) as stop:
            answered = _decide(replace(context, stop=stop), horizon)
        yield answered or seconds < min(most, _MOST_SECONDS)
        seconds *= 1 if answered else 2


def _decide(context: EngineContext, horizon: int) -> bool:
    """Whether the question was answered, here or by another engine."""
    instance = context.instance
    windows = time_windows(instance, horizon)
    if windows is None:
        context.raise_bound(horizon + 1)
        return horizon < context.best.target
    encoding = choose_encoding(instance, windows, None)
    most = min(_SIZE_LIMIT.per_second * context.stop.remaining, _SIZE_LIMIT.most)
    if model_size(instance, windows, encoding) > most:
        return False

    def answered() -> bool:
        best = context.best
        return not best.bound <= horizon < best.makespan

    with context.stop.within(until=answered) as stop, suppress(StopReached):
        data = ModelInput(instance, windows, horizon, None, context.split_budget)
        model = build(encoding, data, stop)
        parameters = QUICK | {"num_workers": context.workers, "random_seed": context.seed}
        solve(model, stop, context.offer, context.raise_bound, None, **parameters)
    return answered()
