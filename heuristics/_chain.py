"""The state of one annealing chain, and how it is turned into a schedule and a cost.

A chain is a list of items in an order that respects the links, a mode for each activity, and
perhaps a cut. Item j places activity j. If j is cut, the earlier item ~j places its first
`cut` periods, so that other work can come between the two.
"""

from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._instance import LIMITED, Instance, integer_record
from splitplan._jit import Array, inner

from ._board import Board
from ._budgets import Purse
from ._kernel import book, find, free, limited, links_and_release, span

GENE = integer_record(
    "cuttable",
    "cut",  # 0 for none; under limits on splitting it caps the number of segments instead
    "placed",  # by the items before the head: 1 its first part, 2 all of it
    "resume",  # the end of its first part
    "mark",
)
#: What the placing of an item came to. Equal signatures stand for equal places.
OUTCOME = np.dtype([("cost", np.float64), ("signature", np.int64), ("finish", np.int64)])
STATE = np.dtype(
    [
        *integer_record(
            "side",  # 0 forward, 1 backward
            *("head", "end"),  # the part of `todo` that trials decode
            "floor",  # no item starts earlier
            *("touched_from", "touched_to"),  # the periods in which a trial has booked
            *("reach", "makespan"),  # the last end before the head, and before `end`
            *("record", "record_lateness", "record_side"),  # of the schedule that is kept
            *("trials", "placements", "stamp"),
        ).descr,
        ("temperature", np.float64),
        ("budget_weight", np.float64),
    ]
)


@by_reference
class Style(NamedTuple):
    """How a chain weighs a schedule, and which moves it tries."""

    #: The cost of a period: past an activity's due time, of its finish, of the makespan, and
    #: of the time at which priced work is done.
    late: float
    finish: float
    makespan: float
    moment: float
    #: The cost of a mode's priced work, and of a cut.
    energy: float
    cut: float
    #: Due times come this much early, and count this share of the time that the best
    #: schedule's modes take beyond the shortest.
    slack: float
    tail: float
    #: The temperatures at the two ends of a cycle.
    hot: float
    cold: float
    #: The chances of a change of mode, of a second with it, of a cut, and of turning round.
    switch: float
    pair: float
    recut: float
    turn: float
    #: Moves at each position, and how far an item goes.
    tries: int
    reach: int
    #: A trial is given up once it is this many temperatures behind, or behind at all after
    #: this many items in a row have kept their places.
    margin: float
    streak: int


@by_reference
class Side(NamedTuple):
    """The project in one direction of time."""

    instance: Instance
    board: Board
    #: What the items before the head leave free.
    base: Array
    due: Array


@by_reference
class Chain(NamedTuple):
    """The list is `done`, then `todo` from the head on. Moves change it from the head on."""

    done: Array
    todo: Array
    genes: Array
    purse: Purse
    #: Outcomes by item, so first parts count from the end: as the chain stands, and in a trial.
    current: Array
    trial: Array
    #: For taking a move back: the list, and the count of switches followed by the old modes.
    saved: Array
    switched: Array
    #: By mode: the priced resources that it takes in a period, and its own cost.
    load: Array
    mode_cost: Array
    style: Style
    #: How many items after the head a trial decodes at most.
    lookahead: int
    #: One record of STATE.
    state: Array
    random: Array


#: The cost of a period past a deadline.
_MISSED = 3.0


@inner
def owner(item: int) -> int:
    """The activity of an item."""
    return max(item, ~item)


@inner
def place(side: Side, chain: Chain, item: int) -> bool:
    """Place and book an item, and enter its outcome as a trial. False past the horizon."""
    instance, board, index = side.instance, side.board, owner(item)
    job, gene, mode = board.jobs[index], chain.genes[index], chain.purse.modes[index]
    horizon, duration = board.free.shape[1], instance.modes[mode].duration
    start, finish = links_and_release(instance, board, index)
    start = max(start, chain.state[0].floor)
    booked = 0
    if gene.cuttable and duration > 0:
        cut = min(gene.cut, duration - 1)
        if item >= 0 and cut > 0:
            booked, start = cut, gene.resume
        job.mode, job.count = mode, booked
        end = free(board, index, duration - cut if item >= 0 else cut, start, horizon)
        if item < 0:
            gene.resume = end
        found = end <= horizon
        span(board, index, found and job.count > 0)
    elif item < 0:
        job.mode, job.count, found = mode, 0, True
    else:
        found = _place_whole(side, gene.cut, mode, start, finish)
    if found:
        _book_and_weigh(side, chain, item, booked)
    return found


@inner
def _place_whole(side: Side, pieces: int, mode: int, start: int, finish: int) -> bool:
    instance, board = side.instance, side.board
    index, duration = instance.modes[mode].activity, instance.modes[mode].duration
    activity, horizon = instance.activities[index], board.free.shape[1]
    if pieces == 0 or duration == 0 or activity.policy != LIMITED:
        return find(instance, board, mode, start, finish, horizon)
    board.jobs[index].mode = mode
    rules = (min(pieces, activity.max_pieces), activity.min_chunk, activity.restart)
    return limited(board, index, duration, max(start, finish - duration), horizon, rules)


@inner
def _book_and_weigh(side: Side, chain: Chain, item: int, booked: int) -> None:
    board, style, state, index = side.board, chain.style, chain.state[0], owner(item)
    job, outcome = board.jobs[index], chain.trial[item]
    moment = book(board, index, 1, booked)
    if job.count > booked:
        state.touched_from = min(state.touched_from, board.periods[job.slot + booked])
        state.touched_to = max(state.touched_to, job.finish)
    cost, finish = style.moment * chain.load[job.mode] * moment, 0
    if item >= 0:
        finish = job.finish
        cost += style.finish * finish + style.late * max(0.0, finish - side.due[index])
        cost += _MISSED * max(0, finish - side.instance.activities[index].deadline)
        cost += chain.mode_cost[job.mode]
    else:
        cost += style.cut
    outcome.cost, outcome.finish = cost, finish
    outcome.signature = ((moment * 8191 + job.mode) * 8191 + job.count) * 8191 + finish


@inner
def rewind(side: Side, chain: Chain) -> None:
    """Give back what a trial has booked."""
    _copy_touched(chain, side.base, side.board.free)


@inner
def settle(side: Side, chain: Chain) -> None:
    """Make what has been booked part of the base."""
    _copy_touched(chain, side.board.free, side.base)


@inner
def _copy_touched(chain: Chain, source: Array, target: Array) -> None:
    state = chain.state[0]
    start, end = state.touched_from, state.touched_to
    for word in range(source.shape[0]):
        for time in range(start, end):
            target[word, time] = source[word, time]
    state.touched_from, state.touched_to = source.shape[1], 0
