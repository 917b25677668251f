"""The step of the serial schedule generation scheme (Kelley 1963; Kolisch 1996), for every rule.

`find_placement` lists the earliest periods that an activity's rules and the remaining capacity
allow, and `book` takes that capacity. Callers choose the order and the modes. Deadlines are the
one rule left to them: they rank schedules by `lateness` first.
"""

from splitplan.arrays.instance import BREAKS, FREE, PARALLEL, UNSPLIT, Instance
from splitplan.common.compiler import Array, inlined, outlined, unsigned

from .partial_schedule import PartialSchedule


@inlined
def holds_parts(partial: PartialSchedule, profile: Array, mode: int, time: int, parts: int) -> bool:
    """Whether `profile` holds `parts` parts of a mode in a period, given that it holds one less."""
    guard = partial.guard[0]
    room = (profile[0, unsigned(time)] - parts * partial.need[0, mode]) & guard == guard
    for word in range(1, len(partial.guard)):
        guard = partial.guard[word]
        room &= (profile[word, time] - parts * partial.need[word, mode]) & guard == guard
    return room


@inlined
def fits(partial: PartialSchedule, mode: int, time: int) -> bool:
    """Whether a mode can work in a period."""
    return holds_parts(partial, partial.remaining, mode, time, 1)


@inlined
def first_fit(partial: PartialSchedule, mode: int, time: int, limit: int) -> int:
    """The first period from `time` on in which a mode can work, or `limit`."""
    while time < limit and not fits(partial, mode, time):
        time += 1
    return time


@inlined
def earliest_ends(instance: Instance, partial: PartialSchedule, index: int) -> tuple[int, int]:
    """The earliest start and finish, once all predecessors are placed."""
    activity = instance.activities[index]
    start, finish = activity.release, 0
    for position in range(activity.first_in, activity.end_in):
        link = instance.incoming[position]
        other = partial.placements[link.other]
        time = (other.start if link.other_far else other.finish) + link.lag
        if link.own_far:
            finish = max(finish, time)
        else:
            start = max(start, time)
    return start, finish


@outlined
def find_placement(
    instance: Instance, partial: PartialSchedule, mode: int, start: int, finish: int, limit: int
) -> bool:
    """Place a mode's activity as early as possible from `start`, to end in [finish, limit].

    Returns whether there is such a place. Nothing is booked.
    """
    index = instance.modes[mode].activity
    activity, placement = instance.activities[index], partial.placements[index]
    duration = instance.modes[mode].duration
    placement.mode = mode
    if activity.policy == UNSPLIT or duration == 0:
        return place_unsplit(partial, index, duration, max(start, finish - duration), limit)
    if activity.policy == FREE or activity.policy == PARALLEL:
        placement.count = 0
        # Only the last part has to wait for an FF or SF link.
        held = 1 if finish > start else 0
        if activity.policy == FREE:
            time = place_free(partial, index, duration - held, start, limit)
        else:
            time = place_parallel(partial, index, duration - held, start, limit)
        if held and time <= limit:
            if activity.policy == PARALLEL and time >= finish:
                placement.count = 0
                time = place_parallel(partial, index, duration, start, limit)
            else:
                time = place_free(partial, index, 1, max(time, finish - 1), limit)
        return set_ends(partial, index, time <= limit)
    if activity.policy == BREAKS:
        return place_breaks(partial, index, duration, start, finish, limit)
    rules = (activity.max_segments, activity.min_chunk, activity.restart)
    return place_limited(partial, index, duration, max(start, finish - duration), limit, rules)


@inlined
def set_ends(partial: PartialSchedule, index: int, found: bool) -> bool:
    """Enter the start and finish of the periods that an activity has listed."""
    placement = partial.placements[index]
    if found:
        placement.start = partial.periods[placement.slot]
        placement.finish = partial.periods[placement.slot + placement.count - 1] + 1
    return found


@inlined
def _append(partial: PartialSchedule, index: int, start: int, length: int) -> None:
    placement = partial.placements[index]
    position = placement.slot + placement.count
    for offset in range(length):
        partial.periods[unsigned(position + offset)] = start + offset
    placement.count += length


@inlined
def first_gap(partial: PartialSchedule, mode: int, length: int, start: int, limit: int) -> int:
    """The first start of `length` periods in a row that fit. It may end past `limit`."""
    checked = start
    while start + length <= limit:
        # Looking from the far end skips the most when a period is full.
        time = start + length - 1
        while time >= checked and fits(partial, mode, time):
            time -= 1
        if time < checked:
            break
        checked, start = start + length, time + 1
    return start


@inlined
def place_unsplit(
    partial: PartialSchedule, index: int, duration: int, start: int, limit: int
) -> bool:
    """`none`, and milestones: one unbroken segment."""
    placement = partial.placements[index]
    placement.start = first_gap(partial, placement.mode, duration, start, limit)
    placement.finish, placement.count = placement.start + duration, 0
    _append(partial, index, placement.start, duration)
    return placement.finish <= limit


@inlined
def place_free(partial: PartialSchedule, index: int, work: int, time: int, limit: int) -> int:
    """`free`: add the first `work` periods that fit. Returns their end, or more than `limit`."""
    placement = partial.placements[index]
    mode, position = placement.mode, placement.slot + placement.count
    end = position + work
    while position < end:
        if time >= limit:
            return limit + 1
        partial.periods[unsigned(position)] = time
        position += fits(partial, mode, time)
        time += 1
    placement.count += work
    return time


@inlined
def place_parallel(partial: PartialSchedule, index: int, work: int, time: int, limit: int) -> int:
    """`parallel`: as `free`, with as many parts in each period as fit."""
    placement = partial.placements[index]
    while work > 0:
        if time >= limit:
            return limit + 1
        parts = 0
        while parts < work and holds_parts(
            partial, partial.remaining, placement.mode, time, parts + 1
        ):
            _append(partial, index, time, 1)
            parts += 1
        work -= parts
        time += 1
    return time


@inlined
def place_breaks(
    partial: PartialSchedule, index: int, duration: int, start: int, finish: int, limit: int
) -> bool:
    """`breaks`: the first `duration` open periods of the calendar in a row that all fit."""
    placement = partial.placements[index]
    run, time = 0, start
    while run < duration:
        if time >= limit:
            return False
        if fits(partial, placement.mode, time):
            run += 1
            if run == duration and time + 1 < finish:
                run -= 1
        elif holds_parts(partial, partial.calendar, placement.mode, time, 1):
            run = 0
        time += 1
    placement.count = duration
    while run > 0:
        time -= 1
        if fits(partial, placement.mode, time):
            run -= 1
            partial.periods[placement.slot + run] = time
    return set_ends(partial, index, True)


@outlined
def place_limited(
    partial: PartialSchedule,
    index: int,
    work: int,
    time: int,
    limit: int,
    rules: tuple[int, int, int],
) -> bool:
    """`max_splits`, `min_chunk` and `restart`: take each stretch that makes a valid segment."""
    segments, min_chunk, restart = rules
    placement = partial.placements[index]
    placement.count = opening = 0
    while True:
        time = first_fit(partial, placement.mode, time, limit)
        if time + opening + work > limit:
            return False
        length = 0
        while length < opening + work and fits(partial, placement.mode, time + length):
            length += 1
        if length == opening + work:
            _append(partial, index, time, length)
            return set_ends(partial, index, True)
        done = min(length - opening, work - min_chunk)
        # A segment that does no more work than the restart it causes gains nothing.
        if segments > 1 and done >= min_chunk and done > restart:
            _append(partial, index, time, opening + done)
            work, segments, opening = work - done, segments - 1, restart
        time += length


@inlined
def book(partial: PartialSchedule, index: int, sign: int, skipped: int) -> int:
    """Take the capacity for an activity's periods after the first `skipped`.

    `sign` -1 gives it back. Returns the sum of those periods.
    """
    placement = partial.placements[index]
    first, end, need = (
        placement.slot + skipped,
        placement.slot + placement.count,
        sign * partial.need[0, placement.mode],
    )
    total = 0
    for position in range(first, end):
        time = partial.periods[unsigned(position)]
        partial.remaining[0, unsigned(time)] -= need
        total += time
    for word in range(1, len(partial.guard)):
        need = sign * partial.need[word, placement.mode]
        for position in range(first, end):
            partial.remaining[word, partial.periods[position]] -= need
    return total


@inlined
def clear(partial: PartialSchedule, start: int, end: int) -> None:
    """Give back all capacity in [start, end)."""
    for word in range(len(partial.guard)):
        for time in range(start, end):
            partial.remaining[word, time] = partial.calendar[word, time]


@inlined
def splits(partial: PartialSchedule, index: int) -> int:
    """How often an activity is interrupted."""
    placement = partial.placements[index]
    count = 0
    for position in range(placement.slot + 1, placement.slot + placement.count):
        count += partial.periods[position] > partial.periods[position - 1] + 1
    return count


@inlined
def lateness(instance: Instance, partial: PartialSchedule, index: int) -> int:
    """By how much an activity misses its `deadline`."""
    return max(0, partial.placements[index].finish - instance.activities[index].deadline)


@inlined
def copy_placement(source: PartialSchedule, target: PartialSchedule, index: int) -> None:
    """Copy an activity between two partial schedules of one instance. Nothing is booked."""
    placement, copy = source.placements[index], target.placements[index]
    copy.mode, copy.start, copy.finish, copy.count = (
        placement.mode,
        placement.start,
        placement.finish,
        placement.count,
    )
    for position in range(placement.slot, placement.slot + placement.count):
        target.periods[position] = source.periods[position]
