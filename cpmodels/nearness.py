"""The `nearest` helper: CP-SAT minimises the distance from some targets, up to the horizon.

Its bounds are on that distance. The model holds every schedule that ends by the horizon.
"""

import math
from typing import Any

from ortools.sat.python import cp_model

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.model_input import ModelInput
from splitplan.arrays.splits import most_splits
from splitplan.arrays.targets import Targets, distance
from splitplan.arrays.windows import time_windows
from splitplan.engine.context import EngineContext

from .backend import new_solver
from .backend import run as run_solver
from .encodings.base import Expression, Model
from .encodings.selection import SIZE_LIMIT, build, choose_encoding, model_size


def run(context: EngineContext) -> None:
    best, instance, targets = context.best, context.instance, context.options["targets"]
    if best.solution is None or targets is None:
        return
    # No single time is further from its target than all of the best schedule's together.
    reach, activities = distance(targets, best.solution), instance.activities.copy()
    has_finish = targets.finishes != ANY
    due = (targets.finishes + reach)[has_finish]
    activities["deadline"][has_finish] = activities["deadline"][has_finish].clip(max=due)
    if targets.early_weight:
        activities["release"] = activities["release"].clip(min=targets.starts - reach)
    instance = instance._replace(activities=activities)
    end = min(best.horizon, int(activities["deadline"].max(initial=0)))
    windows = time_windows(instance, end)
    assert windows is not None
    encoding = choose_encoding(instance, windows, None)
    most = min(SIZE_LIMIT.most, SIZE_LIMIT.per_second * max(1, context.stop.remaining))
    if model_size(instance, windows, encoding) > most:
        return
    budget = context.split_budget
    if budget is None and targets.split_weight:
        budget = most_splits(instance)  # It is no limit, but makes the model count them.
    data = ModelInput(instance, windows, end, best.solution, budget)
    model = build(encoding, data, context.stop)
    model.cp.minimize(cp_model.LinearExpr.sum(_misses(model, targets)))
    parameters: dict[str, Any] = {"num_workers": context.workers, "random_seed": context.seed}
    if context.workers < 8:
        parameters |= {"subsolvers": ["core", "max_lp"], "num_full_subsolvers": 2}
    run_solver(
        new_solver(parameters, model.has_only_safe_rows),
        model.cp,
        context.stop,
        lambda found: context.offer(model.solution(found.value)),
        lambda bound: context.raise_bound(math.ceil(bound - 1e-6)),
    )


def _misses(model: Model, targets: Targets) -> list[Expression]:
    """By how much each start and each finish misses its target, and what new splits cost."""
    misses = []
    for activity in model.data.activities:
        model.stop.check()
        aims = int(targets.starts[activity.index]), int(targets.finishes[activity.index])
        hints = activity.hint.start, activity.hint.finish
        for side, (aim, hint) in enumerate(zip(aims, hints, strict=True)):
            if aim != ANY:
                time, weight = model.ends(activity.index)[side], targets.early_weight
                values = range(max(aim, model.data.horizon) + 1)
                misses.append(
                    model.integer(("miss",), values, max(hint - aim, weight * (aim - hint)))
                )
                model.cp.add(misses[-1] >= time - aim)
                model.cp.add(misses[-1] >= weight * (aim - time))
        if activity.index in model.splits and (free := int(targets.splits[activity.index])) != ANY:
            most = max(mode.duration for mode in activity.modes)
            new = model.integer(
                ("new_splits",), range(most + 1), max(0, activity.hint.splits - free)
            )
            model.cp.add(new >= model.splits[activity.index] - free)
            misses.append(targets.split_weight * new)
    return misses
