"""The depth-first walk of the precedence tree, and the rules that prune single children."""

from splitplan.arrays.instance import UNSPLIT, Instance
from splitplan.common.compiler import Array, compiled, inlined, is_set, outlined

from ...sgs.serial import book, first_gap, place_free
from . import rules
from .dominance import is_node_dominated
from .state import (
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
    TargetTables,
    Tree,
)

_KEPT = -1


@compiled
def walk(
    instance: Instance, tree: Tree, tables: TargetTables, nodes: int, stop_flag: Array
) -> bool:
    """Go on for at most so many nodes. True if `tree.partial` is a schedule within the target."""
    position, levels = tree.position, tree.levels
    last = position[1] + nodes
    while position[0] >= 0 and position[1] < last and not is_set(stop_flag):
        depth = position[0]
        level = levels[depth]
        if level.next < 0:
            position[1] += 1
            if _expand(instance, tree, tables, depth):
                return True
        elif level.next == level.end or _backtrack_level(tree, tables, depth):
            if depth > 0:
                _take_back(instance, tree, depth)
            position[0] -= 1
        else:
            level.next += 1
            position[0] += _descend(instance, tree, depth)
    return False


@inlined
def _backtrack_level(tree: Tree, tables: TargetTables, depth: int) -> bool:
    """After an improvement, go straight back past the piece that ended too late."""
    level = tree.levels[depth]
    hopeless = tree.enabled[BACKTRACK_LEVEL] and level.makespan > tables.target
    tree.pruned[BACKTRACK_LEVEL] += hopeless * (level.end - level.next)
    return hopeless


@inlined
def _expand(instance: Instance, tree: Tree, tables: TargetTables, depth: int) -> bool:
    """List a node's children, or none if a rule prunes it. True for a good, complete schedule."""
    level = tree.levels[depth]
    level.first = level.next = level.end = tree.levels[depth - 1].end if depth else 0
    complete = True
    for state in tree.activities:
        complete &= state.waiting < 0
    if complete:
        return level.makespan <= tables.target
    rule = _node_rule(instance, tree, tables, depth)
    if rule == _KEPT:
        rule = _list_children(instance, tree, tables, depth)
    if rule != _KEPT:
        tree.pruned[rule] += 1
        level.end = level.first
    elif tree.enabled[IMMEDIATE_SELECTION] and level.end > level.first + 1:
        end = level.first + rules.immediate_selection(instance, tree, depth)
        tree.pruned[IMMEDIATE_SELECTION] += level.end - end
        level.end = end
    return False


@inlined
def _node_rule(instance: Instance, tree: Tree, tables: TargetTables, depth: int) -> int:
    """The first rule that prunes the whole node, or _KEPT."""
    enabled, level = tree.enabled, tree.levels[depth]
    now = level.start
    if enabled[EXTENDED_WINDOW] or enabled[ENERGY]:
        if rules.extended_window(instance, tree, tables, now):
            return EXTENDED_WINDOW
        if enabled[ENERGY] and rules.energy(instance, tree, tables, now):
            return ENERGY
    if enabled[DOMINANCE] and is_node_dominated(instance, tree, now, level.is_sorted == 1):
        return DOMINANCE
    if enabled[ORDER_SWAP] and depth > 0 and now > tree.levels[depth - 1].start:
        return ORDER_SWAP if rules.order_swap(instance, tree, now) else _KEPT
    return _KEPT


@inlined
def _list_children(instance: Instance, tree: Tree, tables: TargetTables, depth: int) -> int:
    """List each eligible activity in each mode as a child.

    Non-delayability: if one of them can neither go next nor later, the whole node is pruned.
    """
    level, partial = tree.levels[depth], tree.partial
    last_rank = tree.activities[instance.modes[level.mode].activity].rank if depth else -1
    if tree.has_groups and tree.enabled[CRITICAL_PATH]:
        rules.update_tails(instance, tree)
    for index in tree.by_rank:
        state, activity = tree.activities[index], instance.activities[index]
        if state.waiting != 0:
            continue
        ready = state.ready
        for link in range(activity.first_in, activity.end_in):
            ready = max(ready, tree.activities[instance.incoming[link].other].ready)
        has_future = False
        first, end = rules.modes_open(instance, tree, index)
        for mode in range(first, end):
            if not rules.within_budgets(tree, index, mode):
                tree.pruned[BUDGETS] += 1
                continue
            length = _piece_length(instance, mode)
            start = first_gap(partial, mode, length, ready, partial.remaining.shape[1])
            if start + length > partial.remaining.shape[1]:
                continue
            behind = (start, state.rank) < (level.start, last_rank)
            # Such a piece can only come later if other pieces take its periods. They all start
            # at `level.start` or after, so they cannot if it would be over by then.
            later = level.start + (state.rank < last_rank) if behind else start
            stuck = behind and start + length <= level.start
            has_future |= not stuck and not _time_window(instance, tree, tables, mode, later)
            rule = _child_rule(instance, tree, tables, depth, mode, start, behind)
            if rule == _KEPT:
                _insert_child(tree, depth, start, state.rank, mode)
            else:
                tree.pruned[rule] += 1
        if tree.enabled[NON_DELAYABILITY] and not has_future:
            return NON_DELAYABILITY
    return _KEPT


@inlined
def _piece_length(instance: Instance, mode: int) -> int:
    duration = instance.modes[mode].duration
    whole = instance.activities[instance.modes[mode].activity].policy == UNSPLIT
    return duration if whole else min(duration, 1)


@inlined
def _work_left(instance: Instance, tree: Tree, mode: int) -> int:
    left = tree.activities[instance.modes[mode].activity].left
    return left if left >= 0 else instance.modes[mode].duration


@inlined
def _time_window(
    instance: Instance, tree: Tree, tables: TargetTables, mode: int, start: int
) -> bool:
    """Whether a mode that goes on at `start` would pass its latest finish under the calendar."""
    if not tables.usable[mode] or start > tables.latest_finish[mode]:
        return True
    if (
        tree.activities[instance.modes[mode].activity].left < 0
        and start > tables.latest_start[mode]
    ):
        return True
    return tables.open_count[start, mode] < _work_left(instance, tree, mode)


@inlined
def _child_rule(
    instance: Instance,
    tree: Tree,
    tables: TargetTables,
    depth: int,
    mode: int,
    start: int,
    behind: bool,
) -> int:
    """The first rule that prunes a child, or _KEPT.

    `behind` says that the child would come before the last piece in the sorted order.
    """
    enabled = tree.enabled
    if behind:
        rule = EQUAL_STARTS if start == tree.levels[depth].start else START_ORDER
        if enabled[DUPLICATES] and _duplicates(tree, depth, mode, start):
            return DUPLICATES if not enabled[rule] or start < tree.levels[depth].start else rule
        if enabled[rule]:
            return rule
    path = _work_left(instance, tree, mode) + tree.tails[instance.modes[mode].activity]
    if enabled[CRITICAL_PATH] and start + path > tables.target:
        return CRITICAL_PATH
    if enabled[TIME_WINDOW] and _time_window(instance, tree, tables, mode, start):
        return TIME_WINDOW
    return _KEPT


@inlined
def _duplicates(tree: Tree, depth: int, mode: int, start: int) -> bool:
    """Whether the same two pieces in the other order are a branch of the level above."""
    above = tree.levels[depth - 1]
    for child in tree.children[above.first : above.next]:
        if child.mode == mode and child.start == start:
            return True
    return False


@inlined
def _insert_child(tree: Tree, depth: int, start: int, rank: int, mode: int) -> None:
    """Children arrive by rank and mode, and are kept sorted by start."""
    level, children = tree.levels[depth], tree.children
    slot = level.end
    while slot > level.first and children[slot - 1].start > start:
        children[slot] = children[slot - 1]
        slot -= 1
    children[slot].start, children[slot].rank, children[slot].mode = start, rank, mode
    level.end += 1


@inlined
def _descend(instance: Instance, tree: Tree, depth: int) -> bool:
    """Place the child before `next`. False if it passes the horizon."""
    above, level, partial = tree.levels[depth], tree.levels[depth + 1], tree.partial
    child = tree.children[above.next - 1]
    index = instance.modes[child.mode].activity
    state, placement = tree.activities[index], partial.placements[index]
    work = _work_left(instance, tree, child.mode)
    length = work if tree.whole else _piece_length(instance, child.mode)
    placement.mode, placed = child.mode, placement.count
    end = place_free(partial, index, length, child.start, partial.remaining.shape[1])
    if end > partial.remaining.shape[1]:
        return False
    book(partial, index, 1, placed)
    if state.left < 0:
        placement.start = child.start
        _fix_group_mode(instance, tree, child.mode, 1)
    level.mode, level.start, level.length, level.ready_before = (
        child.mode,
        child.start,
        length,
        state.ready,
    )
    level.makespan, level.next = max(above.makespan, end), -1
    last_rank = tree.activities[instance.modes[above.mode].activity].rank if depth else -1
    level.is_sorted = above.is_sorted and (child.start, child.rank) >= (above.start, last_rank)
    state.left, state.ready, placement.finish = work - length, end, end
    if state.left == 0:
        _set_done(instance, tree, index, 1)
    return True


@inlined
def _take_back(instance: Instance, tree: Tree, depth: int) -> None:
    level = tree.levels[depth]
    index = instance.modes[level.mode].activity
    state, placement = tree.activities[index], tree.partial.placements[index]
    if state.left == 0:
        _set_done(instance, tree, index, -1)
    book(tree.partial, index, -1, placement.count - level.length)
    placement.count -= level.length
    state.left, state.ready = state.left + level.length, level.ready_before
    if placement.count == 0:
        state.left = -1
        _fix_group_mode(instance, tree, level.mode, -1)


@inlined
def _set_done(instance: Instance, tree: Tree, index: int, sign: int) -> None:
    activity = instance.activities[index]
    tree.activities[index].waiting -= sign
    for link in range(activity.first_out, activity.end_out):
        tree.activities[instance.outgoing[link].other].waiting -= sign


@outlined
def _fix_group_mode(instance: Instance, tree: Tree, mode: int, sign: int) -> None:
    """An activity begins in a mode, which fixes that of its group. `sign` -1 undoes it.

    The first member to begin pays the budgets for all.
    """
    index = member = instance.modes[mode].activity
    local_mode = mode - instance.activities[index].first_mode
    if tree.activities[index].members_begun == (sign < 0):
        for budget in range(len(tree.spare)):
            tree.spare[budget] -= sign * tree.extra[mode, budget]
    while True:
        tree.activities[member].members_begun += sign
        tree.activities[member].mode = instance.activities[member].first_mode + local_mode
        member = instance.activities[member].next_member
        if member == index:
            return
