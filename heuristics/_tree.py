"""`tree`: branch-and-bound on the precedence tree, with splitting and mode identity."""

from splitplan._frame import check_size
from splitplan._instance import NEVER, UNSPLIT, Instance, shortened
from splitplan._task import Task
from splitplan._windows import windows

from ._board import plan_from
from ._tree_search import walk
from ._tree_state import DOMINANCE, PRUNERS, Tree, depth_of, new_limits, new_tree

#: Nodes between two looks at what other engines have found; and for the initial solution.
_BATCH = 100_000
_INITIAL_NODES = 10_000


def run(task: Task) -> None:
    best, options = task.best, task.options
    best.stats.setdefault("nodes", 0)
    best.stats.setdefault("pruned", dict.fromkeys(PRUNERS, 0.0))
    if best.settled:
        return
    task.deadline.check()
    instance = shortened(task.instance, max(best.target, 0))
    modes = len(instance.modes)
    size = modes * max(modes, depth_of(instance), best.target)
    check_size(task, size, per_second=1_000_000, most=4_000_000)
    enabled = [options.get(rule, True) for rule in PRUNERS]
    if options["initial_solution"] and (instance.activities["policy"] != UNSPLIT).any():
        greedy = [on and rule != DOMINANCE for rule, on in enumerate(enabled)]
        _explore(task, instance, new_tree(instance, greedy, 0, whole=True), _INITIAL_NODES)
    tree = new_tree(instance, enabled, options["memory"], whole=False)
    if (refuted := _explore(task, instance, tree, NEVER)) is not None:
        task.raise_bound(refuted + 1)
    total = max(1, int(tree.pruned.sum()))
    best.stats["nodes"] = int(tree.position[1])
    best.stats["pruned"] = dict(zip(PRUNERS, (tree.pruned / total).tolist(), strict=True))


def warm_up(task: Task) -> None:
    run(task)


def _explore(task: Task, instance: Instance, tree: Tree, nodes: int) -> int | None:
    """Walk a tree for at most so many nodes. Returns the makespan that it has refuted, if any."""
    limits = None
    while tree.position[1] < nodes:
        target = task.best.target
        if limits is None or limits.target != target:
            if (cut := windows(instance, target)) is None:
                return target
            limits = new_limits(instance, tree, cut)
        if tree.position[0] < 0:
            return target
        if task.deadline.expired:
            break
        if walk(instance, tree, limits, min(nodes, _BATCH), task.deadline.halt):
            task.offer(plan_from(tree.board.jobs, tree.board.periods))
    return None
