"""The activity lists that repair() tries. Importing this loads the compiler.

They come in tiers, and the first tier that gives a valid schedule wins. Its nearest is where
a local search begins.

1. Right-shift repair: in the order of the old starts, nothing earlier than it was.
2. The same, with whatever leads to a deadline moved up to its latest start.
3. The order of the second, with everything as early as it can be: in the old modes, or in any.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from splitplan.arrays.activity_list import ANY, ActivityList, Aims
from splitplan.arrays.instance import NEVER, Instance, per_activity
from splitplan.arrays.solution import Solution, solution_of
from splitplan.common.compiler import Array
from splitplan.lowering.pins import unpinned
from splitplan.model import Project
from splitplan.model.schedule import Schedule
from splitplan.verifier.rules import placed_by_own_rules, violations

from .activity_lists import ListScheduler
from .completion import completed


class Old(NamedTuple):
    """What is known of the old schedule, by name. Only `starts` has every activity that it had."""

    schedule: Schedule
    starts: Mapping[str, float]
    modes: Mapping[str, int]


def nearest_schedule(project: Project, old: Old) -> Schedule | None:
    """A verified schedule near the old one, or None if no list has given one."""
    pins = unpinned(project)
    schedule, names = old.schedule, [own.name for own in pins.plain.activities]
    if any(entry.people for entry in schedule) and not violations(project, schedule):
        return schedule  # With the people that it names.
    times = np.array([old.starts.get(name, NEVER) for name in names], np.float64)
    held = {link.activity for link in pins.anchors.values()}
    for index, activity in enumerate(pins.activities if held else ()):
        if activity.name in held:  # It goes before whatever else was to start then.
            times[index] = activity.release - 0.25
    aims = Aims(
        starts=np.where(times < NEVER, np.floor(times + 0.5), ANY).astype(np.int64),
        finishes=np.array([schedule[n].end if n in schedule else ANY for n in names], np.int64),
    )
    scheduler = ListScheduler(project, int(np.max(aims, initial=0)))
    instance = scheduler.prepared.instance
    modes = scheduler.prepared.rows_of([old.modes.get(name, ANY) for name in names])
    earlier = _keepable(project, names, schedule, modes)

    def distance(solution: Solution) -> int:
        offsets = np.abs(np.array([solution.start, solution.finish]) - aims)
        return int(offsets[np.array(aims) != ANY].sum())

    for tier in _tiers(instance, times, aims.starts, modes, earlier):
        outcomes = [(own, scheduler.attempt(own)) for own in tier]
        found = [
            (distance(b.solution), b.makespan, k) for k, (_, b) in enumerate(outcomes) if b.solution
        ]
        if found:
            activity_list, best = outcomes[min(found)[2]]
            if min(found)[0] or (modes == ANY).any():
                improved = scheduler.attempt(activity_list._replace(aims=aims))
                best = improved if improved.schedule is not None else best
            assert best.schedule is not None
            return completed(scheduler.prepared, best.schedule, earlier=schedule)
    return None


def _keepable(project: Project, names: list[str], old: Schedule, modes: Array) -> Solution:
    """The old periods of the activities that break no rule by themselves."""
    sound = placed_by_own_rules(project, old)
    rows = []
    for name, mode in zip(names, modes.tolist(), strict=True):
        if name in sound and mode != ANY:
            entry = old[name]
            rows.append((mode, entry.start, [t for own in entry.segments for t in range(*own)]))
        else:
            rows.append((ANY, 0, []))
    return solution_of(rows)


def _tiers(
    instance: Instance, times: Array, starts: Array, modes: Array, earlier: Solution
) -> Iterator[list[ActivityList]]:
    """`times` has the old starts, or NEVER. `starts` has them rounded, or ANY."""
    shortest = per_activity(instance, np.minimum, instance.modes["duration"])
    durations = np.where(modes == ANY, shortest, instance.modes["duration"][modes])
    anything, known = np.full(len(times), ANY), times < NEVER
    # A new activity is listed in time for its successors, and a mode should end in time for them.
    no_limit = np.full(len(times), float(NEVER))
    dues = _latest_finishes(instance, durations, no_limit, times)
    ranks = np.where(known, times, dues - durations)
    last_end = (times + durations)[known].max(initial=0)
    dues = np.minimum(np.minimum(dues, last_end), instance.activities["deadline"]).astype(np.int64)
    shifted = ActivityList(ranks, modes, starts, anything, earlier)
    yield [shifted, shifted._replace(reserves=True), shifted._replace(dues=dues)]

    deadlines = instance.activities["deadline"].astype(np.float64)
    urgent = _latest_finishes(instance, durations, deadlines, no_limit) - durations
    stays = (earlier.mode != ANY) & (earlier.finish <= urgent + durations)
    earlier = earlier._replace(mode=np.where(stays, earlier.mode, ANY))
    ranks, starts = np.minimum(ranks, urgent), np.minimum(starts, urgent).astype(np.int64)
    yield [ActivityList(ranks, modes, np.maximum(starts, ANY), anything, earlier)]

    for order in (ranks, np.lexsort((ranks, np.minimum(urgent, NEVER // 2))).argsort()):
        yield [ActivityList(order, own, anything, anything) for own in (modes, anything)]


def _latest_finishes(instance: Instance, durations: Array, limits: Array, starts: Array) -> Array:
    """The backward pass from `limits`. An activity with a time in `starts` is held to that."""
    finishes, lengths, held = limits.tolist(), durations.tolist(), starts.tolist()
    links = instance.outgoing.tolist()
    firsts, ends = (instance.activities[name].tolist() for name in ("first_out", "end_out"))
    for index in instance.order[::-1].tolist():
        for other, lag, to_finish, from_start in links[firsts[index] : ends[index]]:
            start = held[other] if held[other] < NEVER else finishes[other] - lengths[other]
            time = start + to_finish * lengths[other] - lag + from_start * lengths[index]
            finishes[index] = min(finishes[index], time)
    return np.array(finishes, np.float64)
