"""Simulated annealing that sweeps along a chain's list, and turns round by justification.

A sweep tries a few moves at each position and then places that item for good. So a trial
decodes only what comes after the head, and is given up as soon as it falls far behind.
"""

import math

from splitplan._jit import Array, compiled, halted, inner, shared, uniform

from ._board import Board
from ._budgets import overspent, switch
from ._chain import Chain, Side, owner, place, rewind, settle
from ._kernel import clear, copy_job, lateness
from ._moves import propose


@compiled
def anneal(
    sides: tuple[Side, Side], chain: Chain, kept: Board, temperatures: Array, most: int, halt: Array
) -> int:
    """Make a sweep at each temperature, until there is a new record or `most` trials in all.

    The record is copied to `kept`. Returns the number of sweeps, or -1 if the chain as it
    stands does not fit the horizon.
    """
    state = chain.state[0]
    record = (state.record_lateness, state.record)
    for sweep in range(len(temperatures)):
        side = sides[state.side]
        state.temperature = temperatures[sweep]
        if not _sweep(side, chain, kept, most, halt):
            return -1
        # The penalty settles where the chain is within the budgets half of the time.
        factor = 1.03 if overspent(side.instance, chain.purse) > 0 else 0.97
        state.budget_weight = min(max(state.budget_weight * factor, 1e-2), 1e9)
        if uniform(chain.random) < chain.style.turn:
            _turn(side, chain)
        if (state.record_lateness, state.record) < record or halted(halt) or state.trials >= most:
            return sweep + 1
    return len(temperatures)


@inner
def _sweep(side: Side, chain: Chain, kept: Board, most: int, halt: Array) -> bool:
    state, size = chain.state[0], len(chain.todo)
    for gene in chain.genes:
        gene.placed = 0
    state.end, state.floor, state.reach = state.head, 0, 0
    count = 0
    while state.head < size and _look_ahead(side, chain, kept, count):
        for _ in range(chain.style.tries):
            if state.trials < most and not halted(halt):
                _step(side, chain, kept)
        item = chain.todo[state.head]
        if not place(side, chain, item):
            break
        settle(side, chain)
        chain.genes[owner(item)].placed = 2 if item >= 0 else 1
        state.reach = max(state.reach, chain.trial[item].finish)
        chain.done[count] = item
        count += 1
        state.head += 1
    complete = state.head == size
    state.head -= count
    for position in range(count):
        chain.todo[state.head + position] = chain.done[position]
    state.touched_from, state.touched_to = 0, state.reach if complete else side.base.shape[1]
    clear(side.board, 0, state.touched_to)
    settle(side, chain)
    return complete


@inner
def _look_ahead(side: Side, chain: Chain, kept: Board, count: int) -> bool:
    """Weigh the items ahead, once the head is halfway through those that were weighed before."""
    state, size = chain.state[0], len(chain.todo)
    if state.end == size or state.end - state.head > chain.lookahead // 2:
        return True
    state.end = min(size, state.head + chain.lookahead)
    if count > 2 * chain.lookahead:
        # In a long list, searching the full periods far behind would take most of the time.
        earlier = side.board.jobs[owner(chain.done[count - 2 * chain.lookahead])]
        state.floor = max(state.floor, earlier.start)
    return _try(side, chain, kept, state.head, state.end, math.inf)


@inner
def _step(side: Side, chain: Chain, kept: Board) -> None:
    """Try one move, and keep it or take it back."""
    state, instance = chain.state[0], side.instance
    head = state.head
    item = chain.todo[head]
    gene = chain.genes[owner(item)]
    cut, excess = gene.cut, overspent(instance, chain.purse)
    extent = state.end if item < 0 else min(state.end, head + 2 + chain.style.reach)
    for position in range(head, extent):
        chain.saved[position] = chain.todo[position]
    chain.switched[0] = 0

    new_head, changed = propose(side, chain)
    allowed = -state.temperature * math.log(uniform(chain.random))
    if chain.switched[0]:
        allowed -= state.budget_weight * (overspent(instance, chain.purse) - excess)
    if new_head > head:
        allowed += chain.current[item].cost
    elif new_head < head:
        chain.current[~item].cost, chain.current[~item].signature = 0.0, -1
    hopeful = changed > 0 and allowed > -4 * chain.style.margin * state.temperature
    state.trials += 1
    if hopeful and _try(side, chain, kept, new_head, changed, allowed):
        state.head = new_head
        return

    gene.cut = cut
    for position in range(head, extent):
        chain.todo[position] = chain.saved[position]
    for position in range(chain.switched[0], 0, -1):
        switch(instance, chain.purse, chain.switched[position])


@shared
def _try(side: Side, chain: Chain, kept: Board, head: int, changed: int, allowed: float) -> bool:
    """Decode from `head`, and adopt the outcomes if the cost rises by no more than `allowed`."""
    state, style = chain.state[0], chain.style
    hopeless = allowed + style.margin * state.temperature
    rise, reach, differences, streak = 0.0, state.reach, 0, 0
    for position in range(head, state.end):
        item = chain.todo[position]
        state.placements += 1
        if not place(side, chain, item):
            rewind(side, chain)
            return False
        new, old = chain.trial[item], chain.current[item]
        rise += new.cost - old.cost
        reach = max(reach, new.finish)
        same = new.signature == old.signature
        differences += not same
        streak = (streak + 1) * same
        if position + 1 >= changed and allowed < math.inf:
            behind = rise > hopeless or (rise > allowed and streak > style.streak)
            # If all that the move touched has kept its place, so will the rest.
            if behind or differences == 0:
                rewind(side, chain)
                return rise <= allowed
    rewind(side, chain)
    if state.end == len(chain.todo):
        if reach < state.record or state.record_lateness > 0:
            _keep(side, chain, kept, reach)
        rise += style.makespan * (reach - state.makespan)
    if rise > allowed:
        return False
    for item in chain.todo[head : state.end]:
        chain.current[item] = chain.trial[item]
    state.makespan = reach
    return True


@inner
def _keep(side: Side, chain: Chain, kept: Board, makespan: int) -> None:
    """Copy the trial if it is within the budgets and the best so far."""
    state = chain.state[0]
    if overspent(side.instance, chain.purse) > 0:
        return
    late = 0
    for index in range(len(chain.genes)):
        late += lateness(side.instance, side.board, index)
    if (late, makespan) < (state.record_lateness, state.record):
        state.record_lateness, state.record, state.record_side = late, makespan, state.side
        for index in range(len(chain.genes)):
            copy_job(side.board, kept, index)


@inner
def _turn(side: Side, chain: Chain) -> None:
    """Justification: go on in the other direction of time, with the last finish first."""
    head, size = chain.state[0].head, len(chain.todo)
    keys = chain.saved
    for position in range(size - head):
        key, item = _mirror_item(side, chain, chain.done[size - head - 1 - position])
        slot = head + position
        while slot > head and keys[slot - 1] > key:
            keys[slot], chain.todo[slot] = keys[slot - 1], chain.todo[slot - 1]
            slot -= 1
        keys[slot], chain.todo[slot] = key, item
    chain.state[0].side ^= 1


@inner
def _mirror_item(side: Side, chain: Chain, item: int) -> tuple[int, int]:
    """An item's sort key and what it becomes. Keys never fall along the mirrored links."""
    index = owner(item)
    gene, activity = chain.genes[index], side.instance.activities[index]
    if item < 0:
        gene.mark = max(-gene.resume, gene.mark)
        return gene.mark, index
    gene.mark = -side.board.jobs[index].finish
    for link in range(activity.first_out, activity.end_out):
        gene.mark = max(gene.mark, chain.genes[side.instance.outgoing[link].other].mark)
    if gene.cuttable and gene.cut > 0:
        gene.cut = max(1, side.instance.modes[chain.purse.modes[index]].duration - gene.cut)
        return gene.mark, ~index
    return gene.mark, index
