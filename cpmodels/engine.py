"""`cpsat`: one CP-SAT model of the whole project, hinted with the best schedule so far."""

from functools import partial

from splitplan.arrays.model_input import ModelInput
from splitplan.engine.context import EngineContext
from splitplan.engine.exact_models import check_size, timed_build, windows_for

from .backend import solve, usual_parameters
from .encodings.selection import SIZE_LIMIT, build, choose_encoding, model_size
from .log import watched


def run(context: EngineContext) -> None:
    best, stats, log = context.best, context.notes.stats, context.options["log"]
    if best.settled or (windows := windows_for(context, best)) is None:
        return
    context.stop.check()
    encoding = choose_encoding(context.instance, windows, context.options["encoding"])
    stats["encoding"] = encoding
    check_size(context, model_size(context.instance, windows, encoding), SIZE_LIMIT)
    with timed_build(context):
        data = ModelInput(
            context.instance, windows, best.bound, best.solution, context.split_budget
        )
        model = build(encoding, data, context.stop)
    stats.update(model.size)

    def raise_bound(bound: int) -> None:
        if bound <= data.horizon:
            stats.setdefault("root_bound", bound)
        context.raise_bound(bound)

    context.stop.check()
    context.notes.files["log"] = None
    parameters = usual_parameters(encoding, context.workers, context.seed, data.start is not None)
    watch = partial(watched, stats=stats, path=log)
    solve(model, context.stop, context.offer, raise_bound, watch, **parameters)
