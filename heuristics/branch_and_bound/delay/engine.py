"""`delay`: branch-and-bound on minimal delaying alternatives, for one mode and constant capacity.

This is the procedure of Demeulemeester and Herroelen (1992; with splitting 1996), as Vanhoucke
and Debels (2008) extend it to parallel parts. The tree is searched depth first for a schedule
that beats the incumbent, and once it is exhausted there is none.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import with_modes
from splitplan.engine.context import EngineContext
from splitplan.engine.exact_models import SizeLimit, check_size, timed_build
from splitplan.engine.registry import ENGINES
from splitplan.engine.warm_up import WarmUp, warm_up

from . import bounds
from .walk import PRUNERS, Search, new_search, solution_on_path, walk

#: Nodes between two looks at what other engines have found.
_BATCH = 100_000
#: In cells of the search's tables.
_SIZE_LIMIT = SizeLimit(per_second=1_000_000, most=4_000_000)


def run(context: EngineContext) -> None:
    instance, stats = context.instance, context.notes.stats
    stats.update(nodes=0, pruned=dict.fromkeys(PRUNERS, 0.0))
    # Lowering keeps only the budgets that some choice of modes overspends, and there is one choice.
    if len(instance.budget):
        context.prove_infeasible()
    count = len(instance.activities)
    if context.best.infeasible or not count:
        return
    work = int(instance.modes["duration"].sum())
    check_size(context, max(count * max(count, context.best.target), 5 * work), _SIZE_LIMIT)
    stats["root_bound"] = stats["lb0"] = bounds.root_bound(instance)
    if context.best.solution is not None:
        stats["start_accepted"] = True
    if bounds.is_fast_tracked_work(instance):
        solution = bounds.first_schedule(instance)
        stats["ub0"] = solution.makespan
        context.offer(solution)
    context.raise_bound(stats["lb0"])
    best = context.best
    if not best.settled:
        with timed_build(context):
            search = new_search(instance, best.target, context.options)
        _explore(context, search)


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_walk]


@warm_up(seconds=3)
def _compile_walk(context: EngineContext) -> None:
    """The sample is reduced to one mode an activity."""
    sample = context.instance
    firsts = np.isin(np.arange(len(sample.modes)), sample.activities["first_mode"])
    instance = with_modes(sample, firsts)
    walk(instance, new_search(instance, 1, ENGINES["delay"].defaults()), 1, 1, context.stop.flag)


def _explore(context: EngineContext, search: Search) -> None:
    while not context.stop.reached:
        target = context.best.target
        if walk(context.instance, search, target, _BATCH, context.stop.flag):
            context.offer(solution_on_path(context.instance, search))
        elif search.position[0] < 0:
            context.raise_bound(target + 1)
            break
    shares = search.pruned / max(1, search.pruned.sum())
    context.notes.stats.update(
        nodes=int(search.position[1]), pruned=dict(zip(PRUNERS, shares.tolist(), strict=True))
    )
