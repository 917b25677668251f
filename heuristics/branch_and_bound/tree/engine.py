"""`tree`: branch-and-bound on the precedence tree (Patterson, Slowinski, Talbot and Weglarz 1989).

It has splitting as in Buddhakulsomsiri and Kim (2006), and mode identity as in Afshar Nadjafi,
Rahimi and Karimi (2012). The tree is searched depth first for a schedule that beats the
incumbent, and once it is exhausted there is none. `state.py` says why its rules may be combined.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import NEVER, UNSPLIT, Instance, shortened
from splitplan.arrays.windows import critical_path, time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.exact_models import SizeLimit, check_size, timed_build
from splitplan.engine.registry import ENGINES
from splitplan.engine.warm_up import WarmUp, warm_up

from ...sgs.partial_schedule import solution_from
from .state import DOMINANCE, PRUNERS, Tree, depth_of, new_tables, new_tree
from .walk import walk

#: Nodes between two looks at what other engines have found; and for the initial solution.
_BATCH = 100_000
_INITIAL_NODES = 10_000
#: In cells of the tree's tables.
_SIZE_LIMIT = SizeLimit(per_second=1_000_000, most=4_000_000)


def run(context: EngineContext) -> None:
    best, options, stats = context.best, context.options, context.notes.stats
    stats.setdefault("nodes", 0)
    stats.setdefault("pruned", dict.fromkeys(PRUNERS, 0.0))
    if best.settled:
        return
    context.stop.check()
    instance = shortened(context.instance, max(best.target, 0))
    modes = len(instance.modes)
    check_size(context, modes * max(modes, depth_of(instance), best.target), _SIZE_LIMIT)
    stats["root_bound"] = critical_path(context.instance)
    if best.solution is not None:
        stats["start_accepted"] = True
    context.raise_bound(stats["root_bound"])
    enabled = [options.get(rule, True) for rule in PRUNERS]
    if options["initial_solution"] and (instance.activities["policy"] != UNSPLIT).any():
        greedy = [on and rule != DOMINANCE for rule, on in enumerate(enabled)]
        _explore(context, instance, new_tree(instance, greedy, 0, whole=True), _INITIAL_NODES)
    with timed_build(context):
        tree = new_tree(instance, enabled, options["memory"], whole=False)
    if (refuted := _explore(context, instance, tree, NEVER)) is not None:
        context.raise_bound(refuted + 1)
    total = max(1, int(tree.pruned.sum()))
    stats["nodes"] = int(tree.position[1])
    stats["pruned"] = dict(zip(PRUNERS, (tree.pruned / total).tolist(), strict=True))


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_walk]


@warm_up(seconds=6)
def _compile_walk(context: EngineContext) -> None:
    run(replace(context, options=ENGINES["tree"].defaults()))


def _explore(context: EngineContext, instance: Instance, tree: Tree, nodes: int) -> int | None:
    """Walk a tree for at most so many nodes. Returns the makespan that it has refuted, if any."""
    tables = None
    while tree.position[1] < nodes:
        target = context.best.target
        if tables is None or tables.target != target:
            if (windows := time_windows(instance, target)) is None:
                return target
            tables = new_tables(instance, tree, windows)
        if tree.position[0] < 0:
            return target
        if context.stop.reached:
            break
        if walk(instance, tree, tables, min(nodes, _BATCH), context.stop.flag):
            context.offer(solution_from(tree.partial.placements, tree.partial.periods))
    return None
