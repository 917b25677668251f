"""Slack that respects resources: each activity is moved as late as it can go, the last first.

That is right justification (Wiest 1964). Every move leaves a valid schedule with the same makespan,
so all activities can use their slack at once.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice

import numpy as np

from splitplan.model import Activity, Link, Project, Splitting
from splitplan.model.schedule import Assignment, Schedule, assignment_of

from .loads import Loads, Segments

#: A further pass helps only where one activity has made room for another that ends later.
_MOST_PASSES = 3


def slack_of(schedule: Schedule, latest: Schedule) -> dict[str, int]:
    """By how much both the start and the end of each activity are later in `latest`."""
    return {
        own.name: min(latest[own.name].start - own.start, latest[own.name].end - own.end)
        for own in schedule
    }


def latest_schedule(project: Project, schedule: Schedule) -> Schedule:
    """In the same modes, and without people."""
    loads = Loads(project, schedule)
    plain, entries = loads.project, {entry.name: entry for entry in schedule}
    pinned = {link.activity for link in loads.pins.anchors.values()}
    successors: defaultdict[str, list[tuple[str, Link]]] = defaultdict(list)
    for activity in loads.pins.activities:
        for link in activity.predecessors:
            successors[link.activity].append((activity.name, link))
    movable = [plain.activities[k] for k in reversed(plain._order)]
    movable = [own for own in movable if own.name in entries and own.name not in pinned]
    for _ in range(_MOST_PASSES):
        before = dict(entries)
        for activity in sorted(movable, key=lambda own: -entries[own.name].end):
            entry = entries[activity.name]
            limits = {"S": loads.end, "F": loads.end}
            if activity.deadline is not None:
                limits["F"] = min(loads.end, activity.deadline)
            for name, link in successors[activity.name]:
                time = entries[name].start if link.type[1] == "S" else entries[name].end
                limits[link.type[0]] = min(limits[link.type[0]], time - link.lag)
            entries[activity.name] = _moved(loads, activity, entry, limits["S"], limits["F"])
        if all(entries[name] is entry for name, entry in before.items()):
            break
    return Schedule(assignment_of(own.name, own.mode, own.segments) for own in entries.values())


def _moved(loads: Loads, activity: Activity, entry: Assignment, start: int, end: int) -> Assignment:
    """As late as fits, given its latest start and end."""
    if entry.start == entry.end:
        segments: Segments = [(min(start, end),) * 2]
    else:
        loads.book(entry.name, entry.segments, -1)
        segments = _latest_place(loads, activity, entry, start, end) or entry.segments
        loads.book(entry.name, segments)
    segments = tuple(segments)
    return entry if segments == entry.segments else assignment_of(entry.name, entry.mode, segments)


def _latest_place(
    loads: Loads, activity: Activity, entry: Assignment, start: int, end: int
) -> Segments | None:
    """It neither starts nor ends earlier than it did."""
    policy = loads.project.splitting_of(activity)
    if policy is Splitting.BREAKS:
        periods = _around_breaks(loads, entry, start, end)
    elif policy is Splitting.FREE and not activity._limits_splits():
        periods = _anywhere(loads, entry, start, end)
    else:
        return _in_the_same_shape(loads, entry, min(start - entry.start, end - entry.end))
    runs = [[*run] for _, run in groupby(enumerate(periods), lambda pair: pair[1] - pair[0])]
    return [(run[0][1], run[-1][1] + 1) for run in runs]


def _length(entry: Assignment) -> int:
    return sum(end - start for start, end in entry.segments)


def _backward(loads: Loads, entry: Assignment, end: int, alone: bool = False) -> Iterator[int]:
    """The periods that it could have, from before `end` back to its start."""
    for offset in np.flatnonzero(loads.room(entry.name, entry.start, end, alone))[::-1]:
        if loads.is_matched(entry.name, entry.start + int(offset), alone):
            yield entry.start + int(offset)


def _anywhere(loads: Loads, entry: Assignment, start: int, end: int) -> list[int]:
    periods = [*islice(_backward(loads, entry, end), _length(entry))]
    if periods[-1] > start:  # A link holds its start, but not the rest.
        periods[-1] = next(_backward(loads, entry, start + 1))
    return periods[::-1] if periods[0] >= entry.end - 1 else []


def _around_breaks(loads: Loads, entry: Assignment, start: int, end: int) -> list[int]:
    """The last run of periods that the calendar leaves open, and no other work takes."""
    room, length = loads.room(entry.name, entry.start, end), _length(entry)
    run: list[int] = []
    for period in _backward(loads, entry, end, alone=True):
        fits = room[period - entry.start] and loads.is_matched(entry.name, period)
        run = run if fits else []
        run += [period] * bool(fits)
        if len(run) >= length and period <= start:
            return run[::-1][:length]
    return []


def _in_the_same_shape(loads: Loads, entry: Assignment, most: int) -> Segments | None:
    """All of its segments, moved by up to `most` periods."""
    closed = np.concatenate(
        [[0], np.cumsum(~loads.room(entry.name, entry.start, entry.end + most))]
    )
    shifts = np.arange(most, 0, -1)
    for start, end in entry.segments:
        shifts = shifts[closed[shifts + end - entry.start] == closed[shifts + start - entry.start]]
    for shift in shifts.tolist():
        moved = [(start + shift, end + shift) for start, end in entry.segments]
        if _all_fit(loads, entry.name, moved):
            return moved
    return None


def _all_fit(loads: Loads, name: str, segments: Segments) -> bool:
    """One after the other, since parts that run in parallel take each other's room."""
    booked = []
    for start, end in segments:
        periods = range(end - 1, start - 1, -1)
        if not loads.room(name, start, end).all() or not all(
            loads.is_matched(name, t) for t in periods
        ):
            break
        booked.append((start, end))
        loads.book(name, booked[-1:])
    loads.book(name, booked, -1)
    return len(booked) == len(segments)
