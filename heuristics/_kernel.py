"""The serial scheduling kernel: puts one activity in the earliest periods that its rules allow.

`find` writes a place into the activity's job, and `book` takes the capacity for it.
Deadlines are the one rule left to the callers, which rank schedules by `lateness` first.
"""

from splitplan._instance import BREAKS, FREE, PARALLEL, UNSPLIT, Instance
from splitplan._jit import Array, inner, shared, unsigned

from ._board import Board


@inner
def has_room(board: Board, profile: Array, mode: int, time: int, parts: int) -> bool:
    """Whether `profile` holds `parts` parts of a mode in a period, given that it holds one less."""
    guard = board.guard[0]
    room = (profile[0, unsigned(time)] - parts * board.need[0, mode]) & guard == guard
    for word in range(1, len(board.guard)):
        guard = board.guard[word]
        room &= (profile[word, time] - parts * board.need[word, mode]) & guard == guard
    return room


@inner
def fits(board: Board, mode: int, time: int) -> bool:
    """Whether a mode can work in a period."""
    return has_room(board, board.free, mode, time, 1)


@inner
def first_fit(board: Board, mode: int, time: int, limit: int) -> int:
    """The first period from `time` on in which a mode can work, or `limit`."""
    while time < limit and not fits(board, mode, time):
        time += 1
    return time


@inner
def links_and_release(instance: Instance, board: Board, index: int) -> tuple[int, int]:
    """The earliest start and finish, once all predecessors are placed."""
    activity = instance.activities[index]
    start, finish = activity.release, 0
    for position in range(activity.first_in, activity.end_in):
        link = instance.incoming[position]
        other = board.jobs[link.other]
        time = (other.start if link.other_far else other.finish) + link.lag
        if link.own_far:
            finish = max(finish, time)
        else:
            start = max(start, time)
    return start, finish


@shared
def find(instance: Instance, board: Board, mode: int, start: int, finish: int, limit: int) -> bool:
    """Find the earliest place from `start` that ends in [finish, limit], if there is one."""
    index = instance.modes[mode].activity
    activity, job = instance.activities[index], board.jobs[index]
    duration = instance.modes[mode].duration
    job.mode = mode
    if activity.policy == UNSPLIT or duration == 0:
        return unsplit(board, index, duration, max(start, finish - duration), limit)
    if activity.policy == FREE or activity.policy == PARALLEL:
        job.count = 0
        # Only the last part has to wait for an FF or SF link.
        held = 1 if finish > start else 0
        if activity.policy == FREE:
            time = free(board, index, duration - held, start, limit)
        else:
            time = parallel(board, index, duration - held, start, limit)
        if held and time <= limit:
            if activity.policy == PARALLEL and time >= finish:
                job.count = 0
                time = parallel(board, index, duration, start, limit)
            else:
                time = free(board, index, 1, max(time, finish - 1), limit)
        return span(board, index, time <= limit)
    if activity.policy == BREAKS:
        return breaks(board, index, duration, start, finish, limit)
    rules = (activity.max_pieces, activity.min_chunk, activity.restart)
    return limited(board, index, duration, max(start, finish - duration), limit, rules)


@inner
def span(board: Board, index: int, found: bool) -> bool:
    """Enter the start and finish of the periods that a job has listed."""
    job = board.jobs[index]
    if found:
        job.start = board.periods[job.slot]
        job.finish = board.periods[job.slot + job.count - 1] + 1
    return found


@inner
def _append(board: Board, index: int, start: int, length: int) -> None:
    job = board.jobs[index]
    position = job.slot + job.count
    for offset in range(length):
        board.periods[unsigned(position + offset)] = start + offset
    job.count += length


@inner
def first_gap(board: Board, mode: int, length: int, start: int, limit: int) -> int:
    """The first start of `length` periods in a row that fit. It may end past `limit`."""
    checked = start
    while start + length <= limit:
        # Looking from the far end skips the most when a period is full.
        time = start + length - 1
        while time >= checked and fits(board, mode, time):
            time -= 1
        if time < checked:
            break
        checked, start = start + length, time + 1
    return start


@inner
def unsplit(board: Board, index: int, duration: int, start: int, limit: int) -> bool:
    """`none`, and milestones: one unbroken segment."""
    job = board.jobs[index]
    job.start = first_gap(board, job.mode, duration, start, limit)
    job.finish, job.count = job.start + duration, 0
    _append(board, index, job.start, duration)
    return job.finish <= limit


@inner
def free(board: Board, index: int, work: int, time: int, limit: int) -> int:
    """`free`: add the first `work` periods that fit. Returns their end, or more than `limit`."""
    job = board.jobs[index]
    mode, position = job.mode, job.slot + job.count
    end = position + work
    while position < end:
        if time >= limit:
            return limit + 1
        board.periods[unsigned(position)] = time
        position += fits(board, mode, time)
        time += 1
    job.count += work
    return time


@inner
def parallel(board: Board, index: int, work: int, time: int, limit: int) -> int:
    """`parallel`: as `free`, with as many parts in each period as fit."""
    job = board.jobs[index]
    while work > 0:
        if time >= limit:
            return limit + 1
        parts = 0
        while parts < work and has_room(board, board.free, job.mode, time, parts + 1):
            _append(board, index, time, 1)
            parts += 1
        work -= parts
        time += 1
    return time


@inner
def breaks(board: Board, index: int, duration: int, start: int, finish: int, limit: int) -> bool:
    """`breaks`: the first `duration` open periods of the calendar in a row that all fit."""
    job = board.jobs[index]
    run, time = 0, start
    while run < duration:
        if time >= limit:
            return False
        if fits(board, job.mode, time):
            run += 1
            if run == duration and time + 1 < finish:
                run -= 1
        elif has_room(board, board.calendar, job.mode, time, 1):
            run = 0
        time += 1
    job.count = duration
    while run > 0:
        time -= 1
        if fits(board, job.mode, time):
            run -= 1
            board.periods[job.slot + run] = time
    return span(board, index, True)


@shared
def limited(
    board: Board, index: int, work: int, time: int, limit: int, rules: tuple[int, int, int]
) -> bool:
    """`max_splits`, `min_chunk` and `restart`: take each stretch that makes a valid segment."""
    pieces, min_chunk, restart = rules
    job = board.jobs[index]
    job.count = opening = 0
    while True:
        time = first_fit(board, job.mode, time, limit)
        if time + opening + work > limit:
            return False
        length = 0
        while length < opening + work and fits(board, job.mode, time + length):
            length += 1
        if length == opening + work:
            _append(board, index, time, length)
            return span(board, index, True)
        done = min(length - opening, work - min_chunk)
        # A segment that does no more work than the restart it causes gains nothing.
        if pieces > 1 and done >= min_chunk and done > restart:
            _append(board, index, time, opening + done)
            work, pieces, opening = work - done, pieces - 1, restart
        time += length


@inner
def book(board: Board, index: int, sign: int, skipped: int) -> int:
    """Take the capacity for a job's periods after the first `skipped`; `sign` -1 gives it back.

    Returns the sum of those periods.
    """
    job = board.jobs[index]
    first, end, need = job.slot + skipped, job.slot + job.count, sign * board.need[0, job.mode]
    total = 0
    for position in range(first, end):
        time = board.periods[unsigned(position)]
        board.free[0, unsigned(time)] -= need
        total += time
    for word in range(1, len(board.guard)):
        need = sign * board.need[word, job.mode]
        for position in range(first, end):
            board.free[word, board.periods[position]] -= need
    return total


@inner
def clear(board: Board, start: int, end: int) -> None:
    """Give back all capacity in [start, end)."""
    for word in range(len(board.guard)):
        for time in range(start, end):
            board.free[word, time] = board.calendar[word, time]


@inner
def splits(board: Board, index: int) -> int:
    """How often a job is interrupted."""
    job = board.jobs[index]
    count = 0
    for position in range(job.slot + 1, job.slot + job.count):
        count += board.periods[position] > board.periods[position - 1] + 1
    return count


@inner
def lateness(instance: Instance, board: Board, index: int) -> int:
    """By how much a job misses its `deadline`."""
    return max(0, board.jobs[index].finish - instance.activities[index].deadline)


@inner
def copy_job(source: Board, target: Board, index: int) -> None:
    """Copy a job between two boards of one instance. Nothing is booked."""
    job, copy = source.jobs[index], target.jobs[index]
    copy.mode, copy.start, copy.finish, copy.count = job.mode, job.start, job.finish, job.count
    for position in range(job.slot, job.slot + job.count):
        target.periods[position] = source.periods[position]
