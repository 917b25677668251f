"""The state of one annealing chain, how it is decoded into a schedule, and what that costs.

The state is an activity list with a mode for each activity (Hartmann 2001), decoded by the
serial schedule generation scheme. That scheme places an activity in the earliest periods that
are left, so it never interrupts one for another that comes later in the list. That misses some
optima under `free`. So an activity j may also have a split point, and then stands in the list
twice: item ~j places its first `split_at` periods, and the later item j places the rest.

The makespan alone is too flat to search on, since most moves leave it as it is. A chain
minimises this cost instead, with the weights of `parameters.py`:

    sum over activities j of
          finish_weight    * finish[j]
        + tardiness_weight * max(0, finish[j] - due[j])
        + deadline_weight  * max(0, finish[j] - deadline[j])
        + work_time_weight * load[mode[j]] * (the sum of the periods in which j works)
        + mode_weight      * tightness^2 * (priced work + budget_share * priced budget of mode[j])
        + split_weight     * (1 if j has a split point)
        + split_penalty    * (the splits of j; only under a split budget)
    + makespan_weight * makespan
    + budget_penalty  * sum over budgets b of max(0, spent[b] - budget[b]) / (budget[b] + 1)

`due` is when j has to end for the project to beat the incumbent. `load` is a mode's demand at
the prices of `arrays.energy`, its priced work is that times its duration, and `tightness` is the
energy bound over the makespan. The makespan term counts only once decoding reaches the end of the
list, so in a long list only near its end.

The cost only guides the search: schedules are kept by their lateness and makespan.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import LIMITED, Instance, integer_record
from splitplan.common.compiler import Array, by_reference, inlined, record_type

from ...sgs.mode_choice import ModeChoice
from ...sgs.partial_schedule import PartialSchedule
from ...sgs.serial import (
    book,
    earliest_ends,
    find_placement,
    place_free,
    place_limited,
    set_ends,
    splits,
)
from .parameters import CONSTANTS, AnnealingParameters

#: What the chain knows of an activity besides its mode.
ACTIVITY_STATE = integer_record(
    "may_have_split",  # it is plainly `free` with no link at a far end, and the list is short
    "split_at",  # 0 for none. For a LIMITED activity it caps the number of segments instead.
    "placed",  # how much of it lies before the cursor: NOTHING, FIRST_PORTION or ALL
    "resume",  # the end of its first portion
    "mark",  # scratch space for moves and for justification
)
NOTHING, FIRST_PORTION, ALL = range(3)
#: An item as decoded: its terms of the cost, a hash of its mode and periods, and its finish.
OUTCOME = record_type([("cost", np.float64), ("signature", np.int64), ("finish", np.int64)])
CHAIN_STATE = record_type(
    [
        *integer_record(
            "direction",  # of time: 0 forward, 1 backward
            *("cursor", "end"),  # trials decode `todo[cursor:end]`
            "floor",  # no item starts earlier
            *("touched_from", "touched_to"),  # the periods in which a trial has booked capacity
            "fixed_makespan",  # the last finish of the items before the cursor
            "makespan",  # and of those before `end`
            *("best_makespan", "best_lateness", "best_direction"),  # of the best schedule decoded
            *("trials", "decoded"),  # counts of moves and of items
            "split_budget",  # it counts only where `split_penalty` is above 0
            "stamp",  # a fresh value for `mark`, which saves clearing the old ones
        ).descr,
        ("temperature", np.float64),
        ("budget_penalty", np.float64),
        ("split_penalty", np.float64),
    ]
)


@by_reference
class Direction(NamedTuple):
    """The project in one direction of time, with a schedule being decoded in it."""

    instance: Instance
    partial: PartialSchedule
    #: The capacity that the items before the cursor leave. Each trial starts from it.
    base: Array
    due: Array


@by_reference
class Chain(NamedTuple):
    """The activity list is `done`, which this sweep has fixed, then `todo` from the cursor on."""

    done: Array
    todo: Array
    #: Records of ACTIVITY_STATE.
    activities: Array
    choice: ModeChoice
    #: Records of OUTCOME by item, as the chain stands and in the trial. Item ~j is negative, so
    #: it indexes these from the end.
    current: Array
    trial: Array
    #: For undoing a move: the list as it was; and the number of modes changed, then the old ones.
    saved: Array
    switched: Array
    #: By mode: its load, and its term of the cost formula.
    load: Array
    mode_cost: Array
    parameters: AnnealingParameters
    #: The most items after the cursor that a trial decodes.
    lookahead: int
    #: One record of CHAIN_STATE.
    state: Array
    random: Array


@inlined
def owner(item: int) -> int:
    """The activity of an item."""
    return max(item, ~item)


@inlined
def place(direction: Direction, chain: Chain, item: int) -> bool:
    """Place and book an item, and enter its outcome in `trial`. False past the horizon."""
    instance, partial, index = direction.instance, direction.partial, owner(item)
    placement, own, mode = (
        partial.placements[index],
        chain.activities[index],
        chain.choice.modes[index],
    )
    horizon, duration = partial.remaining.shape[1], instance.modes[mode].duration
    start, finish = earliest_ends(instance, partial, index)
    start = max(start, chain.state[0].floor)
    booked = 0
    if own.may_have_split and duration > 0:
        split_at = min(own.split_at, duration - 1)
        if item >= 0 and split_at > 0:
            booked, start = split_at, own.resume
        placement.mode, placement.count = mode, booked
        end = place_free(
            partial, index, duration - split_at if item >= 0 else split_at, start, horizon
        )
        if item < 0:
            own.resume = end
        found = end <= horizon
        set_ends(partial, index, found and placement.count > 0)
    elif item < 0:
        placement.mode, placement.count, found = mode, 0, True
    else:
        found = _place_whole(direction, own.split_at, mode, start, finish)
    if found:
        _book_and_weigh(direction, chain, item, booked)
    return found


@inlined
def _place_whole(direction: Direction, segments: int, mode: int, start: int, finish: int) -> bool:
    """Place an activity without a split point. Unless 0, `segments` caps its segments."""
    instance, partial = direction.instance, direction.partial
    index, duration = instance.modes[mode].activity, instance.modes[mode].duration
    activity, horizon = instance.activities[index], partial.remaining.shape[1]
    if segments == 0 or duration == 0 or activity.policy != LIMITED:
        return find_placement(instance, partial, mode, start, finish, horizon)
    partial.placements[index].mode = mode
    rules = (min(segments, activity.max_segments), activity.min_chunk, activity.restart)
    return place_limited(partial, index, duration, max(start, finish - duration), horizon, rules)


@inlined
def _book_and_weigh(direction: Direction, chain: Chain, item: int, booked: int) -> None:
    """Book all but the first `booked` periods, and work out the item's terms of the cost."""
    partial, parameters, state, index = (
        direction.partial,
        chain.parameters,
        chain.state[0],
        owner(item),
    )
    placement, outcome = partial.placements[index], chain.trial[item]
    period_sum = book(partial, index, 1, booked)
    if placement.count > booked:
        state.touched_from = min(state.touched_from, partial.periods[placement.slot + booked])
        state.touched_to = max(state.touched_to, placement.finish)
    cost, finish = parameters.work_time_weight * chain.load[placement.mode] * period_sum, 0
    if item >= 0:
        finish = placement.finish
        cost += parameters.finish_weight * finish + parameters.tardiness_weight * max(
            0.0, finish - direction.due[index]
        )
        cost += CONSTANTS.deadline_weight * max(
            0, finish - direction.instance.activities[index].deadline
        )
        cost += chain.mode_cost[placement.mode]
        if state.split_penalty > 0:
            cost += state.split_penalty * splits(partial, index)
    else:
        cost += parameters.split_weight
    outcome.cost, outcome.finish = cost, finish
    outcome.signature = (
        (period_sum * 8191 + placement.mode) * 8191 + placement.count
    ) * 8191 + finish


@inlined
def undo_bookings(direction: Direction, chain: Chain) -> None:
    """Give back the capacity that a trial has booked."""
    _copy_touched(chain, direction.base, direction.partial.remaining)


@inlined
def fix_bookings(direction: Direction, chain: Chain) -> None:
    """Make what has been booked part of the base that trials start from."""
    _copy_touched(chain, direction.partial.remaining, direction.base)


@inlined
def _copy_touched(chain: Chain, source: Array, target: Array) -> None:
    state = chain.state[0]
    start, end = state.touched_from, state.touched_to
    for word in range(source.shape[0]):
        for time in range(start, end):
            target[word, time] = source[word, time]
    state.touched_from, state.touched_to = source.shape[1], 0
