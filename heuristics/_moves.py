"""The changes that a chain tries. Each starts at the head, so the items before it stay placed."""

from splitplan._instance import LIMITED
from splitplan._jit import below, inner, uniform

from ._budgets import overspent, switch
from ._chain import Chain, Side, owner

#: How many modes one move may change.
MOST_SWITCHES = 3


@inner
def propose(side: Side, chain: Chain) -> tuple[int, int]:
    """Change the chain. Returns the new head and the end of what changed, 0 if nothing did."""
    head = chain.state[0].head
    item = chain.todo[head]
    index = owner(item)
    gene, activity = chain.genes[index], side.instance.activities[index]
    draw = uniform(chain.random)
    if draw < chain.style.switch and _may_switch(side, chain, index):
        end = _switch_modes(side, chain, index)
        if below(chain.random, 4) == 0:
            end = max(end, _reorder(side, chain, head))
        return head, end
    if 1 - draw < chain.style.recut and gene.placed == 0:
        duration = side.instance.modes[chain.purse.modes[index]].duration
        if activity.policy == LIMITED:
            gene.cut = below(chain.random, 4)
            return head, head + 1
        if gene.cuttable and duration > 1:
            return _recut(side, chain, index, duration)
    return head, _reorder(side, chain, head)


@inner
def _reorder(side: Side, chain: Chain, head: int) -> int:
    kind = below(chain.random, 5)
    if kind < 2:
        return _push(side, chain, head)
    end = _pull(side, chain, head)
    return max(end, _push(side, chain, head + 1)) if kind == 4 and end else end


@inner
def _may_switch(side: Side, chain: Chain, index: int) -> bool:
    """Whether an activity has a choice of modes, and none of its group is before the head."""
    activities = side.instance.activities
    member = index
    while chain.genes[member].placed == 0:
        member = activities[member].next_member
        if member == index:
            return activities[index].end_mode - activities[index].first_mode > 1
    return False


@inner
def _switch_at_random(side: Side, chain: Chain, index: int) -> int:
    """Switch to another mode, and return the old one."""
    activity, old = side.instance.activities[index], chain.purse.modes[index]
    mode = activity.first_mode + below(chain.random, activity.end_mode - activity.first_mode - 1)
    switch(side.instance, chain.purse, mode + (mode >= old))
    return old


@inner
def _switch_modes(side: Side, chain: Chain, index: int) -> int:
    """Switch the head's mode, and others with it: at random, or to pay for it."""
    instance, head, last = side.instance, chain.state[0].head, chain.state[0].end
    before, switched = overspent(instance, chain.purse), chain.switched
    switched[0], switched[1] = 1, _switch_at_random(side, chain, index)
    end = head + 1
    excess = overspent(instance, chain.purse)
    paying = excess > before and below(chain.random, 4) > 0
    if paying or uniform(chain.random) < chain.style.pair:
        reach = last - head if paying else min(last - head, 8)
        for _ in range(12 if paying else 1):
            position = head + below(chain.random, reach)
            item = chain.todo[position]
            other = owner(item)
            if other == index or not _may_switch(side, chain, other):
                continue
            old = _switch_at_random(side, chain, other)
            after = overspent(instance, chain.purse)
            if paying and after >= excess:
                switch(instance, chain.purse, old)
                continue
            switched[0] += 1
            switched[switched[0]] = old
            end, excess = max(end, position + 1), after
            if after <= before or switched[0] == MOST_SWITCHES:
                break
    return end


@inner
def _recut(side: Side, chain: Chain, index: int, duration: int) -> tuple[int, int]:
    """Cut the head's activity and put its rest later; or move or drop the cut that it has."""
    head, gene = chain.state[0].head, chain.genes[index]
    if gene.cut > 0 and below(chain.random, 2) == 0:
        gene.cut = 0
        end = head + 1
        while chain.todo[end] != index:
            end += 1
        if below(chain.random, 2) == 0:
            _rotate(chain, end, head + 1)
        return head + 1, end + 1
    had = gene.cut
    gene.cut = 1 + below(chain.random, duration - 1)
    if had:
        return head, head + 1
    chain.todo[head - 1] = ~index
    return head - 1, _push(side, chain, head)


@inner
def _reach(chain: Chain, position: int) -> int:
    return min(chain.state[0].end, position + 1 + chain.style.reach)


@inner
def _push(side: Side, chain: Chain, position: int) -> int:
    """Move an item later, but not past one that depends on it."""
    item = chain.todo[position]
    chain.state[0].stamp += 1
    stamp = chain.state[0].stamp
    if item < 0:
        chain.genes[~item].mark = stamp
    else:
        activity = side.instance.activities[item]
        for link in range(activity.first_out, activity.end_out):
            chain.genes[side.instance.outgoing[link].other].mark = stamp
    end, most = position + 1, _reach(chain, position)
    while end < most and chain.genes[owner(chain.todo[end])].mark != stamp:
        end += 1
    if end == position + 1:
        return 0
    target = position + 1 + below(chain.random, end - position - 1)
    _rotate(chain, position, target)
    return target + 1


@inner
def _pull(side: Side, chain: Chain, head: int) -> int:
    """Bring to the head a later item that depends on nothing from the head on."""
    room = _reach(chain, head) - head - 1
    for _ in range(6 if room > 0 else 0):
        position = head + 1 + below(chain.random, room)
        if _is_ready(side, chain, chain.todo[position]):
            _rotate(chain, position, head)
            return position + 1
        room = max(1, position - head - 1) if below(chain.random, 2) else room
    return 0


@inner
def _is_ready(side: Side, chain: Chain, item: int) -> bool:
    index = owner(item)
    gene, activity = chain.genes[index], side.instance.activities[index]
    if item >= 0 and gene.cuttable and gene.cut > 0:
        return gene.placed == 1
    for link in range(activity.first_in, activity.end_in):
        if chain.genes[side.instance.incoming[link].other].placed < 2:
            return False
    return True


@inner
def _rotate(chain: Chain, source: int, target: int) -> None:
    item = chain.todo[source]
    step = 1 if target > source else -1
    for position in range(source, target, step):
        chain.todo[position] = chain.todo[position + step]
    chain.todo[target] = item
