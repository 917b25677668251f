"""Capacities, by time-tabling with pointwise explanations (Schutt et al. 2011).

A load holds an amount of one resource in the open periods of [start, finish), if it is present.
From its latest start to its earliest finish it is sure to, and that compulsory part is booked. If
a period has too little left for a load, then one of these holds: the load is absent, it is
smaller, it starts after the period, or it has finished before. Once three are false, the fourth
follows.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import NEVER, integer_record, offsets
from splitplan.common.compiler import Array, Record, by_reference, inlined, outlined, unsigned

from ..core.literals import minus, negated
from ..core.trail import (
    LOAD,
    Trail,
    assign,
    because,
    held_before,
    is_false,
    is_true,
    lower,
    lower_before,
    upper,
)
from .amounts import AMOUNT, least, most, rank_above

#: `calendar` is its row of `is_open`, and `highest` its amount's last level.
LOAD_RECORD = integer_record(
    "start", "finish", "present", *AMOUNT, "resource", "calendar", "highest"
)
#: What a load has booked. In the log: what it had before a change, and the level of that change.
_BOOKING = integer_record("begin", "end", "height", "load", "level")
#: The periods in which a round has booked some of a resource, and the least left in any of them.
_CHANGE = integer_record("begin", "end", "room")
#: Which of the four follows. A reason's `cause` is the load, and `detail` is 4 * period + this.
_ABSENT, _SMALLER, _LATER, _EARLIER = range(4)


@by_reference
class Timetable(NamedTuple):
    """The loads are sorted by resource, and then with the highest first."""

    loads: Array
    first: Array
    levels: Array
    #: [calendar, period]: 1 if open.
    is_open: Array
    #: [resource, period]: the capacity, and what the compulsory parts leave of it.
    capacity: Array
    left: Array
    booked: Array
    changes: Array
    log: Array
    #: The loads to look at again, and whether each is among them.
    queue: Array
    is_queued: Array
    state: Array


def new_timetable(
    loads: Array, levels: Array, is_open: Array, capacity: Array, most_changes: int
) -> Timetable:
    """With nothing booked, and every load queued."""
    state = np.zeros(1, integer_record("queued", "logged"))
    state["queued"] = len(loads)
    return Timetable(
        loads=loads,
        first=offsets(np.bincount(loads["resource"], minlength=len(capacity))),
        levels=levels,
        is_open=is_open,
        capacity=capacity,
        left=capacity.copy(),
        booked=np.zeros(len(loads), _BOOKING),
        changes=np.zeros(len(capacity), _CHANGE),
        log=np.empty(most_changes, _BOOKING),
        queue=np.arange(len(loads)),
        is_queued=np.ones(len(loads), np.bool_),
        state=state,
    )


@inlined
def enqueue(table: Timetable, number: int) -> None:
    """Have the next round look at a load."""
    if not table.is_queued[unsigned(number)]:
        state = table.state[0]
        table.is_queued[unsigned(number)], table.queue[unsigned(state.queued)] = True, number
        state.queued += 1


@outlined
def propagate(table: Timetable, trail: Trail) -> bool:
    """One round: book the queued loads, and then narrow them and those that they may block."""
    state = table.state[0]
    for position in range(state.queued):
        if not _book(table, trail, table.queue[unsigned(position)]):
            return False
    for resource in range(len(table.changes)):
        change = table.changes[resource]
        if change.end:
            for number in range(table.first[resource], table.first[resource + 1]):
                load = table.loads[unsigned(number)]
                if load.highest <= change.room:
                    break
                if _may_be_blocked(trail, load, change):
                    enqueue(table, number)
            change.end = 0
    while state.queued:
        state.queued -= 1
        number = table.queue[unsigned(state.queued)]
        table.is_queued[unsigned(number)] = False
        if not _narrow(table, trail, number):
            return False
    return True


@inlined
def _may_be_blocked(trail: Trail, load: Record, change: Record) -> bool:
    early = (lower(trail, load.start) < change.end) & (lower(trail, load.finish) > change.begin)
    late = (upper(trail, load.start) < change.end) & (upper(trail, load.finish) > change.begin)
    return early | late


@inlined
def _book(table: Timetable, trail: Trail, number: int) -> bool:
    """Bring a load's booking up to its compulsory part. False if that overloads a period."""
    load, booked = table.loads[unsigned(number)], table.booked[unsigned(number)]
    begin, end = upper(trail, load.start), lower(trail, load.finish)
    if begin >= end or not is_true(trail, load.present):
        return True
    height = least(trail, table.levels, load)
    if height == 0 or (begin == booked.begin and end == booked.end and height == booked.height):
        return True
    state, change = table.state[0], table.changes[load.resource]
    booked.load, booked.level = number, trail.state[0].level
    table.log[state.logged] = booked
    state.logged += 1
    if not change.end:
        change.begin, change.room = begin, NEVER
    change.begin, change.end = min(change.begin, begin), max(change.end, end)
    left, is_open = table.left[unsigned(load.resource)], table.is_open[unsigned(load.calendar)]
    room, tightest = NEVER, 0
    for time in range(begin, end):
        more = (height - _own(booked, time)) * is_open[unsigned(time)]
        if more:
            left[unsigned(time)] -= more
            if left[unsigned(time)] < room:
                room, tightest = left[unsigned(time)], time
    booked.begin, booked.end, booked.height = begin, end, height
    change.room = min(change.room, room)
    return room >= 0 or assign(trail, negated(load.present), LOAD, number, 4 * tightest + _ABSENT)


@inlined
def _own(booked: Record, time: int) -> int:
    return booked.height * ((booked.begin <= time) & (time < booked.end))


@inlined
def undo(table: Timetable, level: int) -> None:
    """Take back what was booked above a decision level."""
    state = table.state[0]
    while state.logged and table.log[state.logged - 1].level > level:
        state.logged -= 1
        old = table.log[unsigned(state.logged)]
        load, booked = table.loads[unsigned(old.load)], table.booked[unsigned(old.load)]
        left, is_open = table.left[unsigned(load.resource)], table.is_open[unsigned(load.calendar)]
        for time in range(booked.begin, booked.end):
            left[unsigned(time)] += (booked.height - _own(old, time)) * is_open[unsigned(time)]
        table.booked[unsigned(old.load)] = old


@inlined
def _narrow(table: Timetable, trail: Trail, number: int) -> bool:
    load = table.loads[unsigned(number)]
    if is_false(trail, load.present):
        return True
    height, is_present = least(trail, table.levels, load), is_true(trail, load.present)
    undecided = not is_present or height < most(trail, table.levels, load)
    if undecided and not _cap(table, trail, number, height):
        return False
    if not is_present or height == 0:
        return True
    left, is_open = table.left[unsigned(load.resource)], table.is_open[unsigned(load.calendar)]
    # Each push may move the other end too, if the two are one variable.
    time = min(lower(trail, load.finish), upper(trail, load.start)) - 1
    while time >= lower(trail, load.start):
        if left[unsigned(time)] < height and is_open[unsigned(time)]:
            if not assign(trail, load.start + time + 1, LOAD, number, 4 * time + _LATER):
                return False
            time = min(lower(trail, load.finish), upper(trail, load.start))
        time -= 1
    time = max(lower(trail, load.finish), upper(trail, load.start))
    while time < upper(trail, load.finish):
        if left[unsigned(time)] < height and is_open[unsigned(time)]:
            if not assign(trail, minus(load.finish + time), LOAD, number, 4 * time + _EARLIER):
                return False
            time = max(lower(trail, load.finish), upper(trail, load.start)) - 1
        time += 1
    return True


@inlined
def _cap(table: Timetable, trail: Trail, number: int, height: int) -> bool:
    """A load is no higher than what is left in its compulsory part, or else absent."""
    load, booked = table.loads[unsigned(number)], table.booked[unsigned(number)]
    left, is_open = table.left[unsigned(load.resource)], table.is_open[unsigned(load.calendar)]
    room, tightest = NEVER, 0
    for time in range(max(0, upper(trail, load.start)), lower(trail, load.finish)):
        if left[unsigned(time)] + _own(booked, time) < room and is_open[unsigned(time)]:
            room, tightest = left[unsigned(time)] + _own(booked, time), time
    if room < height:
        return assign(trail, negated(load.present), LOAD, number, 4 * tightest + _ABSENT)
    if room < most(trail, table.levels, load) and is_true(trail, load.present):
        smaller = negated(load.rank + rank_above(table.levels, load, room))
        return assign(trail, smaller, LOAD, number, 4 * tightest + _SMALLER)
    return True


@inlined
def explain(table: Timetable, trail: Trail, entry: Record, position: int) -> None:
    """The three that were false, and enough compulsory parts to fill the period."""
    load, time, case = table.loads[unsigned(entry.cause)], entry.detail >> 2, entry.detail & 3
    if case == _SMALLER:
        rank = negated(entry.literal) - load.rank
    else:
        rank = lower_before(trail, load.rank, position)
        because(trail, load.rank + rank)
    if case != _ABSENT:
        because(trail, load.present)
    if case != _LATER:
        because(trail, minus(load.start + time))
    if case != _EARLIER:
        because(trail, load.finish + time + 1)
    room = table.capacity[load.resource, time] - table.levels[load.levels + rank]
    for number in range(table.first[load.resource], table.first[load.resource + 1]):
        if room < 0:
            break
        if _own(table.booked[unsigned(number)], time) and number != entry.cause:
            room -= _explain_part(table, trail, table.loads[unsigned(number)], time, room, position)


@inlined
def _explain_part(
    table: Timetable, trail: Trail, load: Record, time: int, room: int, position: int
) -> int:
    """What a load was sure to hold in a period. No more is claimed than overfills `room`."""
    started, unfinished = minus(load.start + time), load.finish + time + 1
    if not (
        table.is_open[load.calendar, time]
        and held_before(trail, started, position)
        and held_before(trail, unfinished, position)
        and held_before(trail, load.present, position)
    ):
        return 0
    rank = lower_before(trail, load.rank, position)
    if table.levels[load.levels + rank] > room:
        rank = rank_above(table.levels, load, room)
    height = table.levels[load.levels + rank]
    if height:
        because(trail, started)
        because(trail, unfinished)
        because(trail, load.present)
        because(trail, load.rank + rank)
    return height
