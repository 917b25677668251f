"""The `prove` helper: asks CP-SAT whether any schedule ends by a given time.

This is destructive improvement (Klein and Scholl 1999). A fixed makespan gives much tighter time
windows than an objective does. The model holds every schedule that ends by then, so an answer of
no is a bound, and an answer of yes is a schedule.
"""

from splitplan.arrays.model_input import ModelInput
from splitplan.arrays.windows import time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.exact_models import SizeLimit
from splitplan.engine.stop import StopReached

from .backend import QUICK, solve
from .encodings.selection import build, choose_encoding, model_size

#: Larger models are not tried, which is no failure: the portfolio has other uses for the time.
_SIZE_LIMIT = SizeLimit(per_second=12_000, most=720_000)


def run(context: EngineContext) -> None:
    """Ask for one period less than the incumbent; with `rising`, for the bound, again and again."""
    while not (best := context.best).settled and not context.stop.reached:
        horizon = min(best.bound, best.target) if context.options["rising"] else best.target
        if not _decide(context, horizon):
            return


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

    with context.stop.within(until=answered) as stop:
        try:
            model = build(encoding, ModelInput(instance, windows, horizon, None), stop)
            parameters = QUICK | {"num_workers": context.workers, "random_seed": context.seed}
            solve(model, stop, context.offer, context.raise_bound, None, **parameters)
        except StopReached:
            context.stop.check()
    return answered()
