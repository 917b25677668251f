"""Model inputs with slack, so that a model and not the preprocessing has to find the optimum."""

import splitplan as sp
from splitplan.arrays.instance import horizon_of
from splitplan.arrays.model_input import ModelInput
from splitplan.arrays.windows import time_windows

from .projects import context_for


def loose_input(project, makespan):
    """A context without a schedule, and an input that reaches past `makespan` with no bound."""
    context = context_for(project)
    windows = time_windows(context.instance, min(makespan + 2, horizon_of(context.instance)))
    return context, ModelInput(context.instance, windows, 0, None)


def hinted_inputs(project):
    """Inputs around schedules of different make: greedy, and a solver's without the last pass."""
    for engine in ("nhsp", "cpsat"):
        start = sp.solve(project, engine, warm_start=False, tidy=False, workers=1).schedule
        if start is not None:
            context = context_for(project, start)
            windows = time_windows(context.instance, start.makespan)
            yield ModelInput(context.instance, windows, 0, context.best.solution)
