"""One pass of the serial scheme (Kelley 1963) along a given activity list.

With start times it is right-shift repair: each activity stays where it was if it still can, and
otherwise takes the earliest place from its old start on.
"""

from typing import NamedTuple

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.instance import NEVER, Instance, integer_record
from splitplan.common.compiler import Array, by_reference, compiled, inlined

from .mode_choice import ModeChoice, affordable, switch
from .partial_schedule import PartialSchedule
from .serial import book, copy_placement, earliest_ends, find_placement, holds_parts

#: An activity in a pass. `start` and `due` are those of the `ActivityList`. The flags say whether
#: its mode is settled; whether it keeps its earlier periods if it can; whether those are booked
#: before all other work; and whether it holds them now.
WISH = integer_record("start", "due", "is_fixed", "keeps", "reserves", "has_stayed")


@by_reference
class Pass(NamedTuple):
    """The list, a WISH for each activity, and each mode's work over a period's capacity."""

    order: Array
    wishes: Array
    weights: Array


@compiled
def place_all(
    instance: Instance,
    partial: PartialSchedule,
    earlier: PartialSchedule,
    choice: ModeChoice,
    state: Pass,
) -> bool:
    """Fill an empty `partial`. Returns whether everything has found a place within the horizon."""
    horizon = partial.remaining.shape[1]
    for index in state.order:
        wish = state.wishes[index]
        wish.has_stayed = 0
        if wish.keeps:
            copy_placement(earlier, partial, index)
            if wish.reserves and _still_fits(partial, index, horizon):
                book(partial, index, 1, 0)
                wish.has_stayed = 1
    for index in state.order:
        placement, wish = partial.placements[index], state.wishes[index]
        if wish.has_stayed:
            book(partial, index, -1, 0)
        start, finish = earliest_ends(instance, partial, index)
        is_in_time = wish.keeps != 0 and placement.start >= start and placement.finish >= finish
        wish.has_stayed = is_in_time and _still_fits(partial, index, horizon)
        if not wish.has_stayed:
            start, mode = max(start, wish.start), choice.modes[index]
            if not wish.is_fixed:
                mode = _choose_mode(instance, partial, choice, state, index, (start, finish))
            if not find_placement(instance, partial, mode, start, finish, horizon):
                return False
        book(partial, index, 1, 0)
    return True


@inlined
def _still_fits(partial: PartialSchedule, index: int, horizon: int) -> bool:
    """Whether the capacity left holds the periods that an activity has listed."""
    placement = partial.placements[index]
    if placement.finish > horizon:
        return False
    parts = 0
    for position in range(placement.slot, placement.slot + placement.count):
        time = partial.periods[position]
        parts = parts + 1 if parts and partial.periods[position - 1] == time else 1
        if not holds_parts(partial, partial.remaining, placement.mode, time, parts):
            return False
    return True


@inlined
def _choose_mode(
    instance: Instance,
    partial: PartialSchedule,
    choice: ModeChoice,
    state: Pass,
    index: int,
    earliest: tuple[int, int],
) -> int:
    """Settle the mode of an activity and of its group, within the budgets.

    It is the one that starts nearest its wanted start, then ends least past its due time, and
    then is lightest.
    """
    activity, placement = instance.activities[index], partial.placements[index]
    best, chosen = (NEVER, NEVER, 0.0), choice.modes[index]
    for mode in range(activity.first_mode, activity.end_mode):
        if affordable(instance, choice, mode) and find_placement(
            instance, partial, mode, earliest[0], earliest[1], partial.remaining.shape[1]
        ):
            delay = 0 if state.wishes[index].start == ANY else placement.start - earliest[0]
            rank = (delay, max(0, placement.finish - state.wishes[index].due), state.weights[mode])
            if rank < best:
                best, chosen = rank, mode
    switch(instance, choice, chosen)
    member = activity.next_member
    while member != index:
        state.wishes[member].is_fixed = 1
        member = instance.activities[member].next_member
    return chosen
