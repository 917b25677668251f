"""Times that a schedule should be near: the second objective, beside the makespan."""

from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import Array

from .activity_list import ANY
from .solution import Solution


class Targets(NamedTuple):
    """The times of an old plan, or deadlines that cannot all be kept."""

    #: By activity; ANY where it has none.
    starts: Array
    finishes: Array
    #: 1 if it counts to be before a target, as it does to be after one. 0 if it does not.
    early_weight: int
    #: By activity: the splits that cost nothing, or ANY for all; and what each further one costs.
    #: Without that, work would be torn apart to hold one of its ends in place.
    splits: Array
    split_weight: int
    #: The old plan's rows of `Instance.modes`, or ANY.
    modes: Array
    #: Its periods, for the activities that could still have them. The others have the mode ANY.
    earlier: Solution


def distance(targets: Targets, solution: Solution) -> int:
    """The periods by which all starts and finishes together miss their targets, and new splits."""
    wanted = np.array([targets.starts, targets.finishes])
    offsets = (np.array([solution.start, solution.finish]) - wanted)[wanted != ANY]
    new_splits = (solution.splits_of_each() - targets.splits)[targets.splits != ANY].clip(0).sum()
    shifts = np.maximum(offsets, -targets.early_weight * offsets).sum()
    return int(shifts + targets.split_weight * new_splits)


def rank(targets: Targets, solution: Solution) -> tuple[int, int, int, int]:
    """The distance. Then the activities changed, the splits, and the finishes without a target."""
    earlier = targets.earlier
    stays = (earlier.mode == solution.mode) & (earlier.start == solution.start)
    stays &= earlier.finish == solution.finish
    has_gaps = solution.finish - solution.start != np.diff(solution.first)
    for index in np.flatnonzero(stays & has_gaps).tolist():
        stays[index] = earlier.periods_of(index) == solution.periods_of(index)
    changed = ((earlier.mode != ANY) & ~stays).sum()
    changed += ((targets.modes != ANY) & (targets.modes != solution.mode)).sum()
    waiting = solution.finish[targets.starts == ANY].sum()
    return distance(targets, solution), int(changed), solution.splits, int(waiting)


def targets_at(solution: Solution) -> Targets:
    """Its own times, splits and modes."""
    times = solution.start.copy(), solution.finish.copy()
    return Targets(*times, 1, solution.splits_of_each(), 1, solution.mode.copy(), solution)
