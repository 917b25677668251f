"""The annealer's neighbourhood: shift an item, change modes, or change a split point.

Every move starts at a cursor in the list, so the items before the cursor keep their periods. No
move puts an item before one that it depends on, so the list always respects the links.
"""

from splitplan.arrays.instance import LIMITED
from splitplan.common.compiler import inlined
from splitplan.common.rng import below, uniform

from ...sgs.mode_choice import overspent, switch
from .chain import ALL, FIRST_PORTION, NOTHING, Chain, Direction, owner
from .parameters import CONSTANTS


@inlined
def propose(direction: Direction, chain: Chain) -> tuple[int, int]:
    """Change the chain. Returns the new cursor and the end of what changed, 0 if nothing did."""
    cursor = chain.state[0].cursor
    item = chain.todo[cursor]
    index = owner(item)
    own, activity = chain.activities[index], direction.instance.activities[index]
    draw = uniform(chain.random)
    if draw < chain.parameters.mode_change_rate and _may_switch(direction, chain, index):
        end = _change_modes(direction, chain, index)
        if below(chain.random, CONSTANTS.reorder_with_change) == 0:
            end = max(end, _reorder(direction, chain, cursor))
        return cursor, end
    if 1 - draw < chain.parameters.split_move_rate and own.placed == NOTHING:
        duration = direction.instance.modes[chain.choice.modes[index]].duration
        if activity.policy == LIMITED:
            own.split_at = below(chain.random, CONSTANTS.segment_caps)
            return cursor, cursor + 1
        if own.may_have_split and duration > 1:
            return _move_split_point(direction, chain, index, duration)
    return cursor, _reorder(direction, chain, cursor)


@inlined
def _reorder(direction: Direction, chain: Chain, cursor: int) -> int:
    """Push the cursor's item later, or pull another there, or both. Returns the end of that."""
    kind = below(chain.random, 5)
    if kind < CONSTANTS.pushes_in_five:
        return _push_later(direction, chain, cursor)
    end = _pull_to_cursor(direction, chain, cursor)
    return max(end, _push_later(direction, chain, cursor + 1)) if kind == 4 and end else end


@inlined
def _may_switch(direction: Direction, chain: Chain, index: int) -> bool:
    """Whether an activity has a choice of modes, and none of its group is before the cursor."""
    activities = direction.instance.activities
    member = index
    while chain.activities[member].placed == NOTHING:
        member = activities[member].next_member
        if member == index:
            return activities[index].end_mode - activities[index].first_mode > 1
    return False


@inlined
def _switch_at_random(direction: Direction, chain: Chain, index: int) -> int:
    """Switch to another mode, and return the old one."""
    activity, old = direction.instance.activities[index], chain.choice.modes[index]
    mode = activity.first_mode + below(chain.random, activity.end_mode - activity.first_mode - 1)
    switch(direction.instance, chain.choice, mode + (mode >= old))
    return old


@inlined
def _change_modes(direction: Direction, chain: Chain, index: int) -> int:
    """Change the mode at the cursor. If that overspends, seek other changes that offset it."""
    instance, cursor, last = direction.instance, chain.state[0].cursor, chain.state[0].end
    before, switched = overspent(instance, chain.choice), chain.switched
    switched[0], switched[1] = 1, _switch_at_random(direction, chain, index)
    end = cursor + 1
    excess = overspent(instance, chain.choice)
    paying = excess > before and below(chain.random, CONSTANTS.unpaid_change) > 0
    if paying or uniform(chain.random) < chain.parameters.second_change_rate:
        reach = last - cursor if paying else min(last - cursor, CONSTANTS.second_change_distance)
        for _ in range(CONSTANTS.paying_draws if paying else 1):
            position = cursor + below(chain.random, reach)
            item = chain.todo[position]
            other = owner(item)
            if other == index or not _may_switch(direction, chain, other):
                continue
            old = _switch_at_random(direction, chain, other)
            after = overspent(instance, chain.choice)
            if paying and after >= excess:
                switch(instance, chain.choice, old)
                continue
            switched[0] += 1
            switched[switched[0]] = old
            end, excess = max(end, position + 1), after
            if after <= before or switched[0] == CONSTANTS.most_mode_changes:
                break
    return end


@inlined
def _move_split_point(
    direction: Direction, chain: Chain, index: int, duration: int
) -> tuple[int, int]:
    """Give the cursor's activity a split point and push its rest later; or move or drop it."""
    cursor, own = chain.state[0].cursor, chain.activities[index]
    if own.split_at > 0 and below(chain.random, 2) == 0:
        own.split_at = 0
        end = cursor + 1
        while chain.todo[end] != index:
            end += 1
        if below(chain.random, 2) == 0:
            _shift(chain, end, cursor + 1)
        return cursor + 1, end + 1
    had = own.split_at
    own.split_at = 1 + below(chain.random, duration - 1)
    if had:
        return cursor, cursor + 1
    chain.todo[cursor - 1] = ~index
    return cursor - 1, _push_later(direction, chain, cursor)


@inlined
def _farthest(chain: Chain, position: int) -> int:
    """The end of the positions that an item may move between."""
    return min(chain.state[0].end, position + 1 + chain.parameters.move_distance)


@inlined
def _push_later(direction: Direction, chain: Chain, position: int) -> int:
    """Move an item later, but not past one that depends on it."""
    item = chain.todo[position]
    chain.state[0].stamp += 1
    stamp = chain.state[0].stamp
    if item < 0:
        chain.activities[~item].mark = stamp
    else:
        activity = direction.instance.activities[item]
        for link in range(activity.first_out, activity.end_out):
            chain.activities[direction.instance.outgoing[link].other].mark = stamp
    end, most = position + 1, _farthest(chain, position)
    while end < most and chain.activities[owner(chain.todo[end])].mark != stamp:
        end += 1
    if end == position + 1:
        return 0
    target = position + 1 + below(chain.random, end - position - 1)
    _shift(chain, position, target)
    return target + 1


@inlined
def _pull_to_cursor(direction: Direction, chain: Chain, cursor: int) -> int:
    """Bring to the cursor a later item that depends on nothing from the cursor on."""
    room = _farthest(chain, cursor) - cursor - 1
    for _ in range(CONSTANTS.pull_draws if room > 0 else 0):
        position = cursor + 1 + below(chain.random, room)
        if _is_ready(direction, chain, chain.todo[position]):
            _shift(chain, position, cursor)
            return position + 1
        room = max(1, position - cursor - 1) if below(chain.random, 2) else room
    return 0


@inlined
def _is_ready(direction: Direction, chain: Chain, item: int) -> bool:
    """Whether all that an item depends on lies before the cursor."""
    index = owner(item)
    own, activity = chain.activities[index], direction.instance.activities[index]
    if item >= 0 and own.may_have_split and own.split_at > 0:
        return own.placed == FIRST_PORTION
    for link in range(activity.first_in, activity.end_in):
        if chain.activities[direction.instance.incoming[link].other].placed < ALL:
            return False
    return True


@inlined
def _shift(chain: Chain, source: int, target: int) -> None:
    """Move one item of the list, and close up the others."""
    item = chain.todo[source]
    step = 1 if target > source else -1
    for position in range(source, target, step):
        chain.todo[position] = chain.todo[position + step]
    chain.todo[target] = item
