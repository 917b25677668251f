"""The last pass: fewer splits and no needless waiting, in the same modes and no more time.

It lifts a few neighbouring activities out of the schedule, puts them back in as few segments
as fit, and keeps the change unless it added splits.
"""

from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._instance import FREE, LIMITED, Instance, Plan, shortened
from splitplan._jit import Array, below, compiled, halted, inner, random_state, shared, uniform
from splitplan._task import Task

from ._board import Board, new_board, plan_from
from ._kernel import book, copy_job, find, limited, splits

_MOST_LIFTED = 6
_STEPS_PER_SPLIT = 1500
_MOST_STEPS = 120_000
_LENIENCY = 0.15
#: How far an activity moves at a time, which keeps the scans short in a long schedule.
_REACH = 100


@by_reference
class _Workshop(NamedTuple):
    board: Board
    #: Where the lifted activities were.
    before: Board
    #: Activities by their start, and each one's position in that order.
    by_start: Array
    position: Array
    lifted: Array
    is_lifted: Array
    random: Array


def run(task: Task) -> None:
    assert task.best.plan is not None
    task.offer(tidied(task, task.best.plan))


def warm_up(task: Task) -> None:
    task.delegate("nhsp")
    run(task)


def tidied(task: Task, plan: Plan) -> Plan:
    """A plan that is no longer than `plan` and has no more splits."""
    instance = shortened(task.instance, plan.makespan)
    rank = np.argsort(instance.order)
    by_start = np.lexsort((rank, plan.start))
    shop = _Workshop(
        board=new_board(instance, plan),
        before=new_board(instance, plan),
        by_start=by_start,
        position=np.argsort(by_start),
        lifted=np.zeros(_MOST_LIFTED, np.int64),
        is_lifted=np.zeros(len(rank), np.bool_),
        random=random_state(task.seed),
    )
    steps = min(_STEPS_PER_SPLIT * plan.splits, _MOST_STEPS, 1500 * len(rank))
    with task.deadline.within(0.8 * task.deadline.remaining) as mending:
        _tidy(instance, shop, steps, mending.halt, task.deadline.halt)
    return plan_from(shop.board.jobs, shop.board.periods)


@compiled
def _tidy(instance: Instance, shop: _Workshop, steps: int, halt: Array, last_halt: Array) -> None:
    total = 0
    for index in shop.by_start:
        book(shop.board, index, 1, 0)
        total += splits(shop.board, index)
    for step in range(steps):
        if total == 0 or halted(halt):
            break
        leniency = _LENIENCY * max(0.0, 1 - 1.5 * step / steps)
        total += _rebuild(instance, shop, _lift_neighbours(instance, shop), leniency)
    moved = True
    while moved:
        moved = False
        for index in shop.by_start:
            if halted(last_halt):
                return
            moved |= _shift_left(instance, shop, index)


@inner
def _lift(shop: _Workshop, index: int, count: int) -> int:
    if shop.is_lifted[index]:
        return count
    copy_job(shop.board, shop.before, index)
    book(shop.board, index, -1, 0)
    shop.is_lifted[index] = True
    shop.lifted[count] = index
    return count + 1


@inner
def _lift_neighbours(instance: Instance, shop: _Workshop) -> int:
    """Lift an activity, a split one if a few draws find it, and some that touch it in time."""
    size = len(shop.by_start)
    centre = below(shop.random, size)
    for _ in range(4):
        if splits(shop.board, centre) == 0:
            centre = below(shop.random, size)
    count = _lift(shop, centre, 0)
    wanted = 1 + below(shop.random, _MOST_LIFTED)
    low, high = max(0, shop.position[centre] - 25), min(size, shop.position[centre] + 25)
    for _ in range(6 * wanted):
        if count == wanted:
            break
        near = shop.board.jobs[shop.lifted[below(shop.random, count)]]
        other = shop.by_start[low + below(shop.random, high - low)]
        job = shop.board.jobs[other]
        if job.start <= near.finish and near.start <= job.finish:
            count = _lift(shop, other, count)
    return count


@inner
def _rebuild(instance: Instance, shop: _Workshop, count: int, leniency: float) -> int:
    """Put the lifted activities back in random order. Returns the change in splits."""
    lifted = shop.lifted
    allowed = 0
    for position in range(count):
        other = below(shop.random, position + 1)
        allowed += splits(shop.before, lifted[position])
        lifted[position], lifted[other] = lifted[other], lifted[position]
    # Now and then one more split is allowed, to get out of a local optimum.
    grace = uniform(shop.random) < leniency
    spare, placed = allowed + grace, 0
    while placed < count:
        index = lifted[placed]
        if not _replace(instance, shop, index, spare, below(shop.random, 2) == 0):
            break
        spare -= splits(shop.board, index)
        book(shop.board, index, 1, 0)
        shop.is_lifted[index] = False
        placed += 1
    if placed == count:
        return grace - spare
    for index in lifted[:placed]:
        book(shop.board, index, -1, 0)
    for index in lifted[:count]:
        _put_back(shop, index)
    return 0


@inner
def _put_back(shop: _Workshop, index: int) -> None:
    copy_job(shop.before, shop.board, index)
    book(shop.board, index, 1, 0)
    shop.is_lifted[index] = False


@inner
def _shift_left(instance: Instance, shop: _Workshop, index: int) -> bool:
    """Move an activity to where it ends sooner with no more splits, or has fewer."""
    _lift(shop, index, 0)
    old, new = shop.before.jobs[index], shop.board.jobs[index]
    had = splits(shop.before, index)
    better = _replace(instance, shop, index, had, False) and (
        (splits(shop.board, index), new.finish) < (had, old.finish)
    )
    if better:
        copy_job(shop.board, shop.before, index)
    _put_back(shop, index)
    return better


@shared
def _replace(instance: Instance, shop: _Workshop, index: int, most: int, wander: bool) -> bool:
    """Find a place with the fewest splits, at most `most`: the first, or one at random."""
    board, activity = shop.board, instance.activities[index]
    mode = board.jobs[index].mode
    duration = instance.modes[mode].duration
    start, finish = _margins(
        instance, shop, instance.incoming[activity.first_in : activity.end_in], 1
    )
    old = shop.before.jobs[index]
    start = max(start, activity.release, old.start - _REACH - 2 * duration)
    outgoing = instance.outgoing[activity.first_out : activity.end_out]
    end_margin, start_margin = _margins(instance, shop, outgoing, -1)
    limit = min(-end_margin, activity.deadline, board.free.shape[1], old.finish + _REACH)
    if wander:
        low, high = max(start, old.start - 2 * duration), min(limit - duration, old.finish)
        start = max(start, low + below(shop.random, max(1, high - low + 1)))
    if duration == 0 or (activity.policy != FREE and activity.policy != LIMITED):
        found = find(instance, board, mode, start, finish, limit)
        return found and board.jobs[index].start <= -start_margin and splits(board, index) <= most
    for pieces in range(1, min(most + 1, activity.max_pieces, duration) + 1):
        chunk = max(activity.min_chunk, 1 + below(shop.random, duration // pieces) * wander)
        rules = (pieces, chunk, activity.restart)
        if limited(board, index, duration, max(start, finish - duration), limit, rules):
            if board.jobs[index].start <= -start_margin:
                return True
        elif pieces == 1 and not find(instance, board, mode, start, finish, limit):
            return False
    return False


@inner
def _margins(instance: Instance, shop: _Workshop, links: Array, sign: int) -> tuple[int, int]:
    """What placed neighbours demand of our near and our far end, in time times `sign`."""
    near = far = -(1 << 60)
    for link in links:
        if not shop.is_lifted[link.other]:
            other = shop.board.jobs[link.other]
            at_start = (link.other_far == 1) == (sign == 1)
            time = sign * (other.start if at_start else other.finish) + link.lag
            if link.own_far:
                far = max(far, time)
            else:
                near = max(near, time)
    return near, far
