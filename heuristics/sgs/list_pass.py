"""One pass of the serial scheme (Kelley 1963) along a given activity list.

With start times it is right-shift repair: each activity stays where it was if it still can, and
otherwise takes the earliest place from its old start on.
"""

from typing import NamedTuple

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.instance import NEVER, Instance, integer_record
from splitplan.common.compiler import Array, by_reference, compiled, inlined

from .matched import Guard, closes_any, reopen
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
    guard: Guard | None,
) -> bool:
    """Fill an empty `partial`. Returns whether everything has found a place within the horizon."""
    for index in state.order:
        wish = state.wishes[index]
        wish.has_stayed = 0
        if _keeps(earlier, choice, state, index):
            copy_placement(earlier, partial, index)
            if wish.reserves and still_fits(instance, partial, guard, index):
                book(partial, index, 1, 0)
                wish.has_stayed = 1
    for index in state.order:
        placement, wish = partial.placements[index], state.wishes[index]
        if wish.has_stayed:
            book(partial, index, -1, 0)
        start, finish = earliest_ends(instance, partial, index)
        is_in_time = _keeps(earlier, choice, state, index)
        is_in_time = is_in_time and placement.start >= start and placement.finish >= finish
        wish.has_stayed = is_in_time and still_fits(instance, partial, guard, index)
        if not wish.has_stayed:
            start, mode = max(start, wish.start), choice.modes[index]
            if not wish.is_fixed:
                mode = _choose_mode(instance, partial, guard, choice, state, index, (start, finish))
            if not _place(instance, partial, guard, mode, (start, finish)):
                return False
        book(partial, index, 1, 0)
    return True


@inlined
def _keeps(earlier: PartialSchedule, choice: ModeChoice, state: Pass, index: int) -> bool:
    """Earlier periods are for the earlier mode, which a change in its mode group may have ended."""
    return state.wishes[index].keeps != 0 and earlier.placements[index].mode == choice.modes[index]


@inlined
def _place(
    instance: Instance,
    partial: PartialSchedule,
    guard: Guard | None,
    mode: int,
    earliest: tuple[int, int],
) -> bool:
    """As `find_placement`, in periods in which the people can be matched."""
    start, finish = earliest
    while True:
        found = find_placement(instance, partial, mode, start, finish, partial.remaining.shape[1])
        if not (found and closes_any(instance, partial, guard, instance.modes[mode].activity)):
            reopen(partial, guard)
            return found


@inlined
def still_fits(
    instance: Instance, partial: PartialSchedule, guard: Guard | None, index: int
) -> bool:
    """Whether the capacity left holds the periods that an activity has listed."""
    placement = partial.placements[index]
    if placement.finish > partial.remaining.shape[1]:
        return False
    parts = 0
    for position in range(placement.slot, placement.slot + placement.count):
        time = partial.periods[position]
        parts = parts + 1 if parts and partial.periods[position - 1] == time else 1
        if not holds_parts(partial, partial.remaining, placement.mode, time, parts):
            return False
    is_unmatched = closes_any(instance, partial, guard, index)
    reopen(partial, guard)
    return not is_unmatched


@inlined
def _choose_mode(
    instance: Instance,
    partial: PartialSchedule,
    guard: Guard | None,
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
        if affordable(instance, choice, mode) and _place(instance, partial, guard, mode, earliest):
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
