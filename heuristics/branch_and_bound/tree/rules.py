"""The rules that prune a whole node of the precedence tree, one function each."""

from splitplan.arrays.instance import NEVER, UNSPLIT, Instance
from splitplan.common.compiler import inlined, outlined

from ...sgs.serial import book, fits
from .state import EXTENDED_WINDOW, TargetTables, Tree


@inlined
def modes_open(instance: Instance, tree: Tree, index: int) -> tuple[int, int]:
    """`mode_group`: the range of an activity's modes, which is one once its group has begun."""
    state, activity = tree.activities[index], instance.activities[index]
    if state.members_begun:
        return state.mode, state.mode + 1
    return activity.first_mode, activity.end_mode


@inlined
def within_budgets(tree: Tree, index: int, mode: int) -> bool:
    """Whether a mode leaves enough for the cheapest modes of all the rest."""
    if not tree.activities[index].members_begun:
        for budget in range(len(tree.spare)):
            if tree.extra[mode, budget] > tree.spare[budget]:
                return False
    return True


@inlined
def extended_window(instance: Instance, tree: Tree, tables: TargetTables, now: int) -> bool:
    """Whether some activity, eligible or not, can no longer end in time. Marks `viable` modes."""
    timed = tree.enabled[EXTENDED_WINDOW]
    for index in tree.by_rank:
        state, activity = tree.activities[index], instance.activities[index]
        if state.waiting < 0:
            state.earliest_finish = state.ready
            continue
        start = max(now, state.ready)
        for link in range(activity.first_in, activity.end_in):
            start = max(start, tree.activities[instance.incoming[link].other].earliest_finish)
        start = min(start, tables.target)
        state.earliest_finish = NEVER
        first, end = modes_open(instance, tree, index)
        for mode in range(first, end):
            finish = tables.ends[start, mode]
            if state.left > 0:
                finish = (
                    start + state.left if tables.open_count[start, mode] >= state.left else NEVER
                )
            in_time = tables.usable[mode] and finish <= tables.latest_finish[mode]
            tree.viable[mode] = (in_time or not timed) and within_budgets(tree, index, mode)
            if tree.viable[mode]:
                state.earliest_finish = min(state.earliest_finish, finish)
        if timed and state.earliest_finish == NEVER:
            return True
    return False


@inlined
def energy(instance: Instance, tree: Tree, tables: TargetTables, now: int) -> bool:
    """Whether the work that is left, in its lightest viable modes, exceeds the capacity left."""
    for row in range(len(tables.loads)):
        loads, charges = tables.loads[row], tables.charges[row]
        left = tables.supply[row, min(now, tables.target)]
        for budget in range(len(tree.spare)):
            left += tables.budget_weights[row, budget] * tree.spare[budget]
        needed = 0.0
        for index in range(len(tree.activities)):
            state = tree.activities[index]
            if state.left >= 0:
                needed += loads[state.mode] * (state.left + max(0, state.ready - now))
                continue
            least = 1e300
            first, end = modes_open(instance, tree, index)
            for mode in range(first, end):
                if tree.viable[mode]:
                    charge = 0.0 if state.members_begun else charges[mode]
                    least = min(least, loads[mode] * instance.modes[mode].duration + charge)
            needed += least
        if needed > left * (1 + 1e-9) + 1e-9:
            return True
    return False


@inlined
def order_swap(instance: Instance, tree: Tree, now: int) -> bool:
    """Whether the last two unsplit activities would also fit in the order that sorts first.

    They must be back to back and done by `now`. Both new places are tested against the calendar,
    so vacations are safe.
    """
    placements, activities = tree.partial.placements, tree.activities
    for second in range(len(activities)):
        if _is_swappable(instance, tree, second) and placements[second].finish == now:
            for first in range(len(activities)):
                if (
                    _is_swappable(instance, tree, first)
                    and placements[first].finish == placements[second].start
                    and activities[first].rank > activities[second].rank
                    and _may_swap(instance, tree, first, second)
                ):
                    return True
    return False


@inlined
def _is_swappable(instance: Instance, tree: Tree, index: int) -> bool:
    done = tree.activities[index].waiting < 0 and tree.partial.placements[index].count > 0
    return done and instance.activities[index].policy == UNSPLIT


@outlined
def _may_swap(instance: Instance, tree: Tree, first: int, second: int) -> bool:
    partial, activities = tree.partial, tree.activities
    begin, end = partial.placements[first].start, partial.placements[second].finish
    middle = begin + partial.placements[second].count
    for link in range(instance.activities[second].first_in, instance.activities[second].end_in):
        if activities[instance.incoming[link].other].ready > begin:
            return False
    for link in range(instance.activities[first].first_out, instance.activities[first].end_out):
        other = instance.outgoing[link].other
        if activities[other].left >= 0 and partial.placements[other].start < end:
            return False
    book(partial, first, -1, 0)
    book(partial, second, -1, 0)
    time = begin
    while time < end and fits(partial, activities[second if time < middle else first].mode, time):
        time += 1
    book(partial, first, 1, 0)
    book(partial, second, 1, 0)
    return time == end


@inlined
def immediate_selection(instance: Instance, tree: Tree, depth: int) -> int:
    """How many children are left if the first child's activity may go first without loss.

    That holds if it is unsplit and cannot share a period with any other that is left, and if those
    must wait for all placed work anyway. Moving it to the front of any completion then shifts the
    others by its duration and ends no later. Since they are shifted, no vacation may lie ahead.
    """
    level, children = tree.levels[depth], tree.children
    count = level.end - level.first
    index = instance.modes[children[level.first].mode].activity
    if level.start < tree.steady_from or instance.activities[index].policy != UNSPLIT:
        return count
    own = 0
    for position in range(level.first, level.end):
        if instance.modes[children[position].mode].activity != index:
            if children[position].start < level.makespan:
                return count
        elif position > level.first + own or children[position].start > level.makespan:
            return count
        else:
            own += 1
    return own if own < count and _runs_alone(instance, tree, index) else count


@inlined
def _runs_alone(instance: Instance, tree: Tree, index: int) -> bool:
    first, end = modes_open(instance, tree, index)
    for other in range(len(instance.modes)):
        if tree.activities[instance.modes[other].activity].waiting >= 0:
            for mode in range(first, end):
                if not tree.apart[mode, other]:
                    return False
    return True


@outlined
def update_tails(instance: Instance, tree: Tree) -> None:
    """The remaining critical path after each activity, with the modes that groups have chosen."""
    for rank in range(len(tree.by_rank) - 1, -1, -1):
        index = tree.by_rank[rank]
        activity = instance.activities[index]
        tree.tails[index] = 0
        for link in range(activity.first_out, activity.end_out):
            other = instance.outgoing[link].other
            shortest = NEVER
            first, end = modes_open(instance, tree, other)
            for mode in range(first, end):
                shortest = min(shortest, instance.modes[mode].duration)
            tree.tails[index] = max(tree.tails[index], shortest + tree.tails[other])
