"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) in sweeps along the activity list.

A sweep tries a few moves at a cursor in the list, then fixes the item there and moves the cursor
on. A trial therefore decodes only the rest of the list. The Metropolis rule is applied in
advance: a move is allowed to raise the cost by -temperature * log(u), for a uniform u. So
decoding can be aborted as soon as the cost has risen well past that.

Between sweeps the chain may reverse the direction of time, with its list sorted by the finishes
of the schedule in hand. That is justification, or forward-backward improvement (Valls, Ballestin
and Quintanilla 2005).
"""

import math

from splitplan.common.compiler import Array, compiled, inlined, is_set, outlined
from splitplan.common.rng import uniform

from ...sgs.mode_choice import overspent, switch
from ...sgs.partial_schedule import PartialSchedule
from ...sgs.serial import clear, copy_placement, lateness, splits
from .chain import (
    ALL,
    FIRST_PORTION,
    NOTHING,
    Chain,
    Direction,
    fix_bookings,
    owner,
    place,
    undo_bookings,
)
from .moves import propose
from .parameters import CONSTANTS


@compiled
def anneal(
    directions: tuple[Direction, Direction],
    chain: Chain,
    kept: PartialSchedule,
    temperatures: Array,
    most: int,
    stop_flag: Array,
) -> int:
    """Make a sweep at each temperature, until it finds a better schedule or has made `most` trials.

    That schedule is copied to `kept`. Returns the number of sweeps, or -1 if the chain as it
    stands does not fit the horizon.
    """
    state = chain.state[0]
    best_before = (state.best_lateness, state.best_makespan)
    for sweep in range(len(temperatures)):
        direction = directions[state.direction]
        state.temperature = temperatures[sweep]
        if not _sweep(direction, chain, kept, most, stop_flag):
            return -1
        _adapt_budget_penalty(direction, chain)
        if state.split_penalty > 0:
            _adapt_split_penalty(direction, chain)
        if uniform(chain.random) < chain.parameters.reversal_rate:
            _justify(direction, chain)
        if (
            (state.best_lateness, state.best_makespan) < best_before
            or is_set(stop_flag)
            or state.trials >= most
        ):
            return sweep + 1
    return len(temperatures)


@inlined
def _adapt_budget_penalty(direction: Direction, chain: Chain) -> None:
    state, step = chain.state[0], CONSTANTS.budget_penalty_step
    factor = 1 + step if overspent(direction.instance, chain.choice) > 0 else 1 - step
    penalty = max(state.budget_penalty * factor, CONSTANTS.least_budget_penalty)
    state.budget_penalty = min(penalty, CONSTANTS.most_budget_penalty)


@inlined
def _adapt_split_penalty(direction: Direction, chain: Chain) -> None:
    state, step = chain.state[0], CONSTANTS.split_penalty_step
    factor = 1 + step if _excess_splits(direction, chain) > 0 else 1 - step
    penalty = max(state.split_penalty * factor, CONSTANTS.least_budget_penalty)
    state.split_penalty = min(penalty, CONSTANTS.most_budget_penalty)


@inlined
def _excess_splits(direction: Direction, chain: Chain) -> int:
    total = 0
    for index in range(len(chain.activities)):
        total += splits(direction.partial, index)
    return max(0, total - chain.state[0].split_budget)


@inlined
def _sweep(
    direction: Direction, chain: Chain, kept: PartialSchedule, most: int, stop_flag: Array
) -> bool:
    """One pass of the cursor along the list. False if the list does not fit the horizon."""
    state, size = chain.state[0], len(chain.todo)
    for own in chain.activities:
        own.placed = NOTHING
    state.end, state.floor, state.fixed_makespan = state.cursor, 0, 0
    count = 0
    while state.cursor < size and _look_ahead(direction, chain, kept, count):
        for _ in range(chain.parameters.trials_per_position):
            if state.trials < most and not is_set(stop_flag):
                _try_move(direction, chain, kept)
        item = chain.todo[state.cursor]
        if not place(direction, chain, item):
            break
        fix_bookings(direction, chain)
        chain.activities[owner(item)].placed = ALL if item >= 0 else FIRST_PORTION
        state.fixed_makespan = max(state.fixed_makespan, chain.trial[item].finish)
        chain.done[count] = item
        count += 1
        state.cursor += 1
    complete = state.cursor == size
    state.cursor -= count
    for position in range(count):
        chain.todo[state.cursor + position] = chain.done[position]
    state.touched_from, state.touched_to = (
        0,
        state.fixed_makespan if complete else direction.base.shape[1],
    )
    clear(direction.partial, 0, state.touched_to)
    fix_bookings(direction, chain)
    return complete


@inlined
def _look_ahead(direction: Direction, chain: Chain, kept: PartialSchedule, count: int) -> bool:
    """Decode the items ahead, once the cursor is halfway through those decoded before."""
    state, size = chain.state[0], len(chain.todo)
    if state.end == size or state.end - state.cursor > chain.lookahead // 2:
        return True
    state.end = min(size, state.cursor + chain.lookahead)
    if count > 2 * chain.lookahead:
        # In a long list, searching the full periods far behind would take most of the time.
        earlier = direction.partial.placements[owner(chain.done[count - 2 * chain.lookahead])]
        state.floor = max(state.floor, earlier.start)
    return _decode_trial(direction, chain, kept, state.cursor, state.end, math.inf)


@inlined
def _try_move(direction: Direction, chain: Chain, kept: PartialSchedule) -> None:
    """Try one move, and keep it or take it back."""
    state, instance = chain.state[0], direction.instance
    cursor = state.cursor
    item = chain.todo[cursor]
    own = chain.activities[owner(item)]
    split_at, excess = own.split_at, overspent(instance, chain.choice)
    extent = state.end if item < 0 else min(state.end, cursor + 2 + chain.parameters.move_distance)
    for position in range(cursor, extent):
        chain.saved[position] = chain.todo[position]
    chain.switched[0] = 0

    new_cursor, changed = propose(direction, chain)
    allowed = -state.temperature * math.log(uniform(chain.random))
    if chain.switched[0]:
        allowed -= state.budget_penalty * (overspent(instance, chain.choice) - excess)
    # A dropped split point takes its item's cost away, and a new one has no outcome yet.
    if new_cursor > cursor:
        allowed += chain.current[item].cost
    elif new_cursor < cursor:
        chain.current[~item].cost, chain.current[~item].signature = 0.0, -1
    margin = CONSTANTS.hopeless_margins * chain.parameters.abort_margin * state.temperature
    hopeful = changed > 0 and allowed > -margin
    state.trials += 1
    if hopeful and _decode_trial(direction, chain, kept, new_cursor, changed, allowed):
        state.cursor = new_cursor
        return

    own.split_at = split_at
    for position in range(cursor, extent):
        chain.todo[position] = chain.saved[position]
    for position in range(chain.switched[0], 0, -1):
        switch(instance, chain.choice, chain.switched[position])


@outlined
def _decode_trial(
    direction: Direction,
    chain: Chain,
    kept: PartialSchedule,
    cursor: int,
    changed: int,
    allowed: float,
) -> bool:
    """Decode from `cursor`, and adopt the outcomes if the cost rises by no more than `allowed`.

    The move has changed no position from `changed` on.
    """
    state, parameters = chain.state[0], chain.parameters
    hopeless = allowed + parameters.abort_margin * state.temperature
    rise, makespan, differences, streak = 0.0, state.fixed_makespan, 0, 0
    for position in range(cursor, state.end):
        item = chain.todo[position]
        state.decoded += 1
        if not place(direction, chain, item):
            undo_bookings(direction, chain)
            return False
        new, old = chain.trial[item], chain.current[item]
        rise += new.cost - old.cost
        makespan = max(makespan, new.finish)
        same = new.signature == old.signature
        differences += not same
        streak = (streak + 1) * same
        if position + 1 >= changed and allowed < math.inf:
            behind = rise > hopeless or (rise > allowed and streak > parameters.abort_streak)
            # If all that the move touched has kept its place, so will the rest.
            if behind or differences == 0:
                undo_bookings(direction, chain)
                return rise <= allowed
    undo_bookings(direction, chain)
    if state.end == len(chain.todo):
        if makespan < state.best_makespan or state.best_lateness > 0:
            _keep_if_best(direction, chain, kept, makespan)
        rise += parameters.makespan_weight * (makespan - state.makespan)
    if rise > allowed:
        return False
    for item in chain.todo[cursor : state.end]:
        chain.current[item] = chain.trial[item]
    state.makespan = makespan
    return True


@inlined
def _keep_if_best(direction: Direction, chain: Chain, kept: PartialSchedule, makespan: int) -> None:
    """Copy the trial to `kept` if it is within the budgets and the best so far."""
    state = chain.state[0]
    if overspent(direction.instance, chain.choice) > 0:
        return
    late = _excess_splits(direction, chain) if state.split_penalty > 0 else 0
    for index in range(len(chain.activities)):
        late += lateness(direction.instance, direction.partial, index)
    if (late, makespan) < (state.best_lateness, state.best_makespan):
        state.best_lateness, state.best_makespan, state.best_direction = (
            late,
            makespan,
            state.direction,
        )
        for index in range(len(chain.activities)):
            copy_placement(direction.partial, kept, index)


@inlined
def _justify(direction: Direction, chain: Chain) -> None:
    """Go on in the other direction of time, with the list insertion-sorted by last finish first."""
    cursor, size = chain.state[0].cursor, len(chain.todo)
    keys = chain.saved
    for position in range(size - cursor):
        key, item = _mirror_item(direction, chain, chain.done[size - cursor - 1 - position])
        slot = cursor + position
        while slot > cursor and keys[slot - 1] > key:
            keys[slot], chain.todo[slot] = keys[slot - 1], chain.todo[slot - 1]
            slot -= 1
        keys[slot], chain.todo[slot] = key, item
    chain.state[0].direction ^= 1


@inlined
def _mirror_item(direction: Direction, chain: Chain, item: int) -> tuple[int, int]:
    """An item's sort key and what it becomes. Keys never fall along the mirrored links."""
    index = owner(item)
    own, activity = chain.activities[index], direction.instance.activities[index]
    if item < 0:
        own.mark = max(-own.resume, own.mark)
        return own.mark, index
    own.mark = -direction.partial.placements[index].finish
    for link in range(activity.first_out, activity.end_out):
        own.mark = max(own.mark, chain.activities[direction.instance.outgoing[link].other].mark)
    if own.may_have_split and own.split_at > 0:
        own.split_at = max(
            1, direction.instance.modes[chain.choice.modes[index]].duration - own.split_at
        )
        return own.mark, ~index
    return own.mark, index
