"""The depth-first walk of the precedence tree, and the rules that prune single children."""

from splitplan._instance import UNSPLIT, Instance
from splitplan._jit import Array, compiled, halted, inner, shared

from . import _tree_rules as rules
from ._kernel import book, first_gap, free
from ._tree_state import (
    BACKTRACK_LEVEL,
    BUDGETS,
    CRITICAL_PATH,
    DOMINANCE,
    DUPLICATES,
    ENERGY,
    EQUAL_STARTS,
    EXTENDED_WINDOW,
    IMMEDIATE_SELECTION,
    NON_DELAYABILITY,
    ORDER_SWAP,
    START_ORDER,
    TIME_WINDOW,
    Limits,
    Tree,
)

_KEPT = -1


@compiled
def walk(instance: Instance, tree: Tree, limits: Limits, nodes: int, halt: Array) -> bool:
    """Go on for at most so many nodes. True if the board holds a schedule that meets the target."""
    position, levels = tree.position, tree.levels
    last = position[1] + nodes
    while position[0] >= 0 and position[1] < last and not halted(halt):
        depth = position[0]
        level = levels[depth]
        if level.next < 0:
            position[1] += 1
            if _expand(instance, tree, limits, depth):
                return True
        elif level.next == level.end or _backtrack_level(tree, limits, depth):
            if depth > 0:
                _take_back(instance, tree, depth)
            position[0] -= 1
        else:
            level.next += 1
            position[0] += _descend(instance, tree, depth)
    return False


@inner
def _backtrack_level(tree: Tree, limits: Limits, depth: int) -> bool:
    """After an improvement, go straight back past the piece that ended too late."""
    level = tree.levels[depth]
    hopeless = tree.enabled[BACKTRACK_LEVEL] and level.makespan > limits.target
    tree.pruned[BACKTRACK_LEVEL] += hopeless * (level.end - level.next)
    return hopeless


@inner
def _expand(instance: Instance, tree: Tree, limits: Limits, depth: int) -> bool:
    """List a node's children, or none if a rule prunes it. True for a good, complete schedule."""
    level = tree.levels[depth]
    level.first = level.next = level.end = tree.levels[depth - 1].end if depth else 0
    complete = True
    for step in tree.steps:
        complete &= step.waiting < 0
    if complete:
        return level.makespan <= limits.target
    rule = _node_rule(instance, tree, limits, depth)
    if rule == _KEPT:
        rule = _list_children(instance, tree, limits, depth)
    if rule != _KEPT:
        tree.pruned[rule] += 1
        level.end = level.first
    elif tree.enabled[IMMEDIATE_SELECTION] and level.end > level.first + 1:
        end = level.first + rules.immediate_selection(instance, tree, depth)
        tree.pruned[IMMEDIATE_SELECTION] += level.end - end
        level.end = end
    return False


@inner
def _node_rule(instance: Instance, tree: Tree, limits: Limits, depth: int) -> int:
    enabled, level = tree.enabled, tree.levels[depth]
    now = level.start
    if enabled[EXTENDED_WINDOW] or enabled[ENERGY]:
        if rules.extended_window(instance, tree, limits, now):
            return EXTENDED_WINDOW
        if enabled[ENERGY] and rules.energy(instance, tree, limits, now):
            return ENERGY
    if enabled[DOMINANCE] and rules.dominance(instance, tree, now, level.is_sorted == 1):
        return DOMINANCE
    if enabled[ORDER_SWAP] and depth > 0 and now > tree.levels[depth - 1].start:
        return ORDER_SWAP if rules.order_swap(instance, tree, now) else _KEPT
    return _KEPT


@inner
def _list_children(instance: Instance, tree: Tree, limits: Limits, depth: int) -> int:
    """Each eligible activity in each mode. Non-delayability: one that has no future prunes all."""
    level, board = tree.levels[depth], tree.board
    last_rank = tree.steps[instance.modes[level.mode].activity].rank if depth else -1
    if tree.has_groups and tree.enabled[CRITICAL_PATH]:
        rules.update_tails(instance, tree)
    for index in tree.by_rank:
        step, activity = tree.steps[index], instance.activities[index]
        if step.waiting != 0:
            continue
        ready = step.ready
        for link in range(activity.first_in, activity.end_in):
            ready = max(ready, tree.steps[instance.incoming[link].other].ready)
        has_future = False
        first, end = rules.modes_open(instance, tree, index)
        for mode in range(first, end):
            if not rules.within_budgets(tree, index, mode):
                tree.pruned[BUDGETS] += 1
                continue
            length = _piece_length(instance, mode)
            start = first_gap(board, mode, length, ready, board.free.shape[1])
            if start + length > board.free.shape[1]:
                continue
            behind = (start, step.rank) < (level.start, last_rank)
            # A piece that is behind must be pushed on by later ones, which cannot reach the past.
            later = level.start + (step.rank < last_rank) if behind else start
            stuck = behind and start + length <= level.start
            has_future |= not stuck and not _time_window(instance, tree, limits, mode, later)
            rule = _child_rule(instance, tree, limits, depth, mode, start, behind)
            if rule == _KEPT:
                _insert_child(tree, depth, start, step.rank, mode)
            else:
                tree.pruned[rule] += 1
        if tree.enabled[NON_DELAYABILITY] and not has_future:
            return NON_DELAYABILITY
    return _KEPT


@inner
def _piece_length(instance: Instance, mode: int) -> int:
    duration = instance.modes[mode].duration
    whole = instance.activities[instance.modes[mode].activity].policy == UNSPLIT
    return duration if whole else min(duration, 1)


@inner
def _work_left(instance: Instance, tree: Tree, mode: int) -> int:
    left = tree.steps[instance.modes[mode].activity].left
    return left if left >= 0 else instance.modes[mode].duration


@inner
def _time_window(instance: Instance, tree: Tree, limits: Limits, mode: int, start: int) -> bool:
    """Whether a mode that goes on at `start` would pass its latest finish under the calendar."""
    if not limits.usable[mode] or start > limits.latest_finish[mode]:
        return True
    if tree.steps[instance.modes[mode].activity].left < 0 and start > limits.latest_start[mode]:
        return True
    return limits.room[start, mode] < _work_left(instance, tree, mode)


@inner
def _child_rule(
    instance: Instance, tree: Tree, limits: Limits, depth: int, mode: int, start: int, behind: bool
) -> int:
    """`behind`: the child would come before the last piece in the sorted order."""
    enabled = tree.enabled
    if behind:
        rule = EQUAL_STARTS if start == tree.levels[depth].start else START_ORDER
        if enabled[DUPLICATES] and _duplicates(tree, depth, mode, start):
            return DUPLICATES if not enabled[rule] or start < tree.levels[depth].start else rule
        if enabled[rule]:
            return rule
    path = _work_left(instance, tree, mode) + tree.tails[instance.modes[mode].activity]
    if enabled[CRITICAL_PATH] and start + path > limits.target:
        return CRITICAL_PATH
    if enabled[TIME_WINDOW] and _time_window(instance, tree, limits, mode, start):
        return TIME_WINDOW
    return _KEPT


@inner
def _duplicates(tree: Tree, depth: int, mode: int, start: int) -> bool:
    """Whether the same two pieces in the other order are a branch of the level above."""
    above = tree.levels[depth - 1]
    for child in tree.children[above.first : above.next]:
        if child.mode == mode and child.start == start:
            return True
    return False


@inner
def _insert_child(tree: Tree, depth: int, start: int, rank: int, mode: int) -> None:
    """Children arrive by rank and mode, and are kept sorted by start."""
    level, children = tree.levels[depth], tree.children
    slot = level.end
    while slot > level.first and children[slot - 1].start > start:
        children[slot] = children[slot - 1]
        slot -= 1
    children[slot].start, children[slot].rank, children[slot].mode = start, rank, mode
    level.end += 1


@inner
def _descend(instance: Instance, tree: Tree, depth: int) -> bool:
    """Place the child before `next`. False if it passes the horizon."""
    above, level, board = tree.levels[depth], tree.levels[depth + 1], tree.board
    child = tree.children[above.next - 1]
    index = instance.modes[child.mode].activity
    step, job = tree.steps[index], board.jobs[index]
    work = _work_left(instance, tree, child.mode)
    length = work if tree.whole else _piece_length(instance, child.mode)
    job.mode, placed = child.mode, job.count
    end = free(board, index, length, child.start, board.free.shape[1])
    if end > board.free.shape[1]:
        return False
    book(board, index, 1, placed)
    if step.left < 0:
        job.start = child.start
        _bind(instance, tree, child.mode, 1)
    level.mode, level.start, level.length, level.ready_before = (
        child.mode,
        child.start,
        length,
        step.ready,
    )
    level.makespan, level.next = max(above.makespan, end), -1
    last_rank = tree.steps[instance.modes[above.mode].activity].rank if depth else -1
    level.is_sorted = above.is_sorted and (child.start, child.rank) >= (above.start, last_rank)
    step.left, step.ready, job.finish = work - length, end, end
    if step.left == 0:
        _set_done(instance, tree, index, 1)
    return True


@inner
def _take_back(instance: Instance, tree: Tree, depth: int) -> None:
    level = tree.levels[depth]
    index = instance.modes[level.mode].activity
    step, job = tree.steps[index], tree.board.jobs[index]
    if step.left == 0:
        _set_done(instance, tree, index, -1)
    book(tree.board, index, -1, job.count - level.length)
    job.count -= level.length
    step.left, step.ready = step.left + level.length, level.ready_before
    if job.count == 0:
        step.left = -1
        _bind(instance, tree, level.mode, -1)


@inner
def _set_done(instance: Instance, tree: Tree, index: int, sign: int) -> None:
    activity = instance.activities[index]
    tree.steps[index].waiting -= sign
    for link in range(activity.first_out, activity.end_out):
        tree.steps[instance.outgoing[link].other].waiting -= sign


@shared
def _bind(instance: Instance, tree: Tree, mode: int, sign: int) -> None:
    """An activity begins in a mode, which binds its group; the first to do so pays for all."""
    index = member = instance.modes[mode].activity
    option = mode - instance.activities[index].first_mode
    if tree.steps[index].binders == (sign < 0):
        for budget in range(len(tree.spare)):
            tree.spare[budget] -= sign * tree.extra[mode, budget]
    while True:
        tree.steps[member].binders += sign
        tree.steps[member].mode = instance.activities[member].first_mode + option
        member = instance.activities[member].next_member
        if member == index:
            return
