"""Cutset dominance (Demeulemeester and Herroelen 1992), with modes, budgets and split work.

`now` is the start of a node's last piece. No later piece starts before it, so what matters of a
node is only what it leaves from `now` on. An earlier node E dominates the node N if:

1. Each activity is in the same phase in both: without a mode, with a mode that its group has
   fixed, begun, or wholly placed.
2. E's `now` is no later, and E has at least as much of each budget to spare.
3. Each piece that is running in E either ends by N's `now`, or else its activity runs in N until
   at least as late, with at least the same demands.
4. Each activity with a mode and with work left has the same mode in both, and in E no more work.

Then every completion of N also completes E, in the same periods or fewer of them. So vacations
do no harm, since nothing is shifted in time.

In the terms of `dominance_store`, 1 is the key and the rest are these components:

    Component        E stores           N's limit
    time             now                now
    each budget      -spare             -spare
    end, for mode m  when its running   when N's running piece ends, if m demands no more than
                     piece ends         that piece's mode; otherwise now
    work, for mode m its work left      N's work left, if N has mode m; otherwise below any value
"""

from splitplan.arrays.instance import Instance
from splitplan.common.compiler import inlined, outlined

from ..dominance_store import add_pair, begin_state, is_dominated, remember, set_phase
from .state import Tree

#: Phases. An activity of a group in which no member has begun has 0.
_MODE_FIXED, _BEGUN, _PLACED = 1, 2, 3
#: Below any work left, which is -1 before an activity has begun.
_OTHER_MODE = -2


@outlined
def is_node_dominated(instance: Instance, tree: Tree, now: int, keep: bool) -> bool:
    """Whether a stored node dominates the current one. If not, and `keep`, it is stored."""
    store = tree.store
    begin_state(store)
    store.limits[0] = now
    add_pair(store, 0, now)
    for budget in range(len(tree.spare)):
        store.limits[1 + budget] = -tree.spare[budget]
        add_pair(store, 1 + budget, -tree.spare[budget])
    for index in range(len(tree.activities)):
        if tree.activities[index].members_begun:
            _describe(instance, tree, index, now)
    if is_dominated(store):
        return True
    if keep:
        remember(store)
    return False


@inlined
def _describe(instance: Instance, tree: Tree, index: int, now: int) -> None:
    """Enter the phase, the limits and the pairs of an activity that has a mode."""
    store, state, activity = tree.store, tree.activities[index], instance.activities[index]
    set_phase(store, index, _MODE_FIXED if state.left < 0 else _BEGUN if state.left else _PLACED)
    for mode in range(activity.first_mode, activity.end_mode):
        end, work = _components(tree, mode)
        own = mode == state.mode
        covered = state.ready > now and (own or _needs_no_more(tree, mode, state.mode))
        store.limits[end] = state.ready if covered else now
        store.limits[work] = state.left if own else _OTHER_MODE
    end, work = _components(tree, state.mode)
    if state.ready > now:
        add_pair(store, end, state.ready)
    if state.left != 0:
        add_pair(store, work, state.left)


@inlined
def _components(tree: Tree, mode: int) -> tuple[int, int]:
    """A mode's two components, which come after those of the time and the budgets."""
    first = 1 + len(tree.spare) + 2 * mode
    return first, first + 1


@inlined
def _needs_no_more(tree: Tree, mode: int, other: int) -> bool:
    """Whether `mode` demands at most what `other` does of every resource."""
    partial = tree.partial
    for word in range(len(partial.guard)):
        guard = partial.guard[word]
        if ((partial.need[word, other] | guard) - partial.need[word, mode]) & guard != guard:
            return False
    return True
