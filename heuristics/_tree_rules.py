"""The rules that prune a whole node of the precedence tree, one function each."""

from splitplan._instance import NEVER, UNSPLIT, Instance
from splitplan._jit import inner, shared

from ._kernel import book, fits
from ._memory import add_pair, begin_state, is_dominated, remember, set_phase
from ._tree_state import EXTENDED_WINDOW, Limits, Tree


@inner
def modes_open(instance: Instance, tree: Tree, index: int) -> tuple[int, int]:
    """`mode_group`: the range of an activity's modes, which is one once its group has begun."""
    step, activity = tree.steps[index], instance.activities[index]
    if step.binders:
        return step.mode, step.mode + 1
    return activity.first_mode, activity.end_mode


@inner
def within_budgets(tree: Tree, index: int, mode: int) -> bool:
    """Whether a mode leaves enough for the cheapest modes of all the rest."""
    if not tree.steps[index].binders:
        for budget in range(len(tree.spare)):
            if tree.extra[mode, budget] > tree.spare[budget]:
                return False
    return True


@inner
def extended_window(instance: Instance, tree: Tree, limits: Limits, now: int) -> bool:
    """Whether some activity, eligible or not, can no longer end in time. Marks `viable` modes."""
    timed = tree.enabled[EXTENDED_WINDOW]
    for index in tree.by_rank:
        step, activity = tree.steps[index], instance.activities[index]
        if step.waiting < 0:
            step.earliest_finish = step.ready
            continue
        start = max(now, step.ready)
        for link in range(activity.first_in, activity.end_in):
            start = max(start, tree.steps[instance.incoming[link].other].earliest_finish)
        start = min(start, limits.target)
        step.earliest_finish = NEVER
        first, end = modes_open(instance, tree, index)
        for mode in range(first, end):
            finish = limits.ends[start, mode]
            if step.left > 0:
                finish = start + step.left if limits.room[start, mode] >= step.left else NEVER
            in_time = limits.usable[mode] and finish <= limits.latest_finish[mode]
            tree.viable[mode] = (in_time or not timed) and within_budgets(tree, index, mode)
            if tree.viable[mode]:
                step.earliest_finish = min(step.earliest_finish, finish)
        if timed and step.earliest_finish == NEVER:
            return True
    return False


@inner
def energy(instance: Instance, tree: Tree, limits: Limits, now: int) -> bool:
    """Whether the work that is left, in its lightest viable modes, exceeds what is left for it."""
    for row in range(len(limits.loads)):
        loads, charges = limits.loads[row], limits.charges[row]
        left = limits.supply[row, min(now, limits.target)]
        for budget in range(len(tree.spare)):
            left += limits.budget_weights[row, budget] * tree.spare[budget]
        needed = 0.0
        for index in range(len(tree.steps)):
            step = tree.steps[index]
            if step.left >= 0:
                needed += loads[step.mode] * (step.left + max(0, step.ready - now))
                continue
            least = 1e300
            first, end = modes_open(instance, tree, index)
            for mode in range(first, end):
                if tree.viable[mode]:
                    charge = 0.0 if step.binders else charges[mode]
                    least = min(least, loads[mode] * instance.modes[mode].duration + charge)
            needed += least
        if needed > left * (1 + 1e-9) + 1e-9:
            return True
    return False


@shared
def dominance(instance: Instance, tree: Tree, now: int, store: bool) -> bool:
    """Whether an earlier node had the same activities begun and done, as soon, for as little, with
    no more work left and with nothing running that does not run here (cutsets)."""
    memory = tree.memory
    begin_state(memory)
    memory.limits[0] = now
    add_pair(memory, 0, now)
    for budget in range(len(tree.spare)):
        memory.limits[1 + budget] = -tree.spare[budget]
        add_pair(memory, 1 + budget, -tree.spare[budget])
    for index in range(len(tree.steps)):
        if tree.steps[index].binders:
            _describe(instance, tree, index, now)
    if is_dominated(memory):
        return True
    if store:
        remember(memory)
    return False


@inner
def _describe(instance: Instance, tree: Tree, index: int, now: int) -> None:
    """Each mode has two components: the end of its running piece, and its work left."""
    memory, step, activity = tree.memory, tree.steps[index], instance.activities[index]
    base = 1 + len(tree.spare)
    set_phase(memory, index, 1 if step.left < 0 else 2 if step.left > 0 else 3)
    for mode in range(activity.first_mode, activity.end_mode):
        own = mode == step.mode
        covered = step.ready > now and (own or _needs_no_more(tree, mode, step.mode))
        memory.limits[base + 2 * mode] = step.ready if covered else now
        memory.limits[base + 2 * mode + 1] = step.left if own else -2
    if step.ready > now:
        add_pair(memory, base + 2 * step.mode, step.ready)
    if step.left != 0:
        add_pair(memory, base + 2 * step.mode + 1, step.left)


@inner
def _needs_no_more(tree: Tree, mode: int, other: int) -> bool:
    board = tree.board
    for word in range(len(board.guard)):
        guard = board.guard[word]
        if ((board.need[word, other] | guard) - board.need[word, mode]) & guard != guard:
            return False
    return True


@inner
def order_swap(instance: Instance, tree: Tree, now: int) -> bool:
    """Whether two unsplit activities, done by `now` and back to back, fit in the other order with
    the lower rank first. Both places are tested against the calendar, so vacations are safe."""
    jobs, steps = tree.board.jobs, tree.steps
    for second in range(len(steps)):
        if _is_swappable(instance, tree, second) and jobs[second].finish == now:
            for first in range(len(steps)):
                if (
                    _is_swappable(instance, tree, first)
                    and jobs[first].finish == jobs[second].start
                    and steps[first].rank > steps[second].rank
                    and _may_swap(instance, tree, first, second)
                ):
                    return True
    return False


@inner
def _is_swappable(instance: Instance, tree: Tree, index: int) -> bool:
    done = tree.steps[index].waiting < 0 and tree.board.jobs[index].count > 0
    return done and instance.activities[index].policy == UNSPLIT


@shared
def _may_swap(instance: Instance, tree: Tree, first: int, second: int) -> bool:
    board, steps = tree.board, tree.steps
    begin, end = board.jobs[first].start, board.jobs[second].finish
    middle = begin + board.jobs[second].count
    for link in range(instance.activities[second].first_in, instance.activities[second].end_in):
        if steps[instance.incoming[link].other].ready > begin:
            return False
    for link in range(instance.activities[first].first_out, instance.activities[first].end_out):
        other = instance.outgoing[link].other
        if steps[other].left >= 0 and board.jobs[other].start < end:
            return False
    book(board, first, -1, 0)
    book(board, second, -1, 0)
    time = begin
    while time < end and fits(board, steps[second if time < middle else first].mode, time):
        time += 1
    book(board, first, 1, 0)
    book(board, second, 1, 0)
    return time == end


@inner
def immediate_selection(instance: Instance, tree: Tree, depth: int) -> int:
    """How many children are left if the first child's activity may go first without loss.

    It must be unsplit and unable to share a period with any other that is left, while those must
    wait for all placed work anyway. They are then shifted, so no vacation may lie ahead.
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


@inner
def _runs_alone(instance: Instance, tree: Tree, index: int) -> bool:
    first, end = modes_open(instance, tree, index)
    for other in range(len(instance.modes)):
        if tree.steps[instance.modes[other].activity].waiting >= 0:
            for mode in range(first, end):
                if not tree.apart[mode, other]:
                    return False
    return True


@shared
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
