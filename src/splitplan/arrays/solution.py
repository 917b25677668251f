"""A schedule as arrays: the form in which engines report it."""

from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import Array

from .instance import Instance, offsets


class Solution(NamedTuple):
    """A schedule as arrays. Activity j works in `periods[first[j] : first[j + 1]]`.

    The periods are in order. They include restarts, and repeat where parts run in parallel.
    """

    mode: Array
    start: Array
    finish: Array
    first: Array
    periods: Array

    @property
    def makespan(self) -> int:
        return int(self.finish.max(initial=0))

    @property
    def splits(self) -> int:
        return int(self.splits_of_each().sum())

    def splits_of_each(self) -> Array:
        owners = self.owners()
        resumes = (np.diff(self.periods) > 1) & (np.diff(owners) == 0)
        return np.bincount(owners[1:][resumes], minlength=len(self.mode))

    def owners(self) -> Array:
        """The activity of each entry of `periods`."""
        return np.repeat(np.arange(len(self.mode)), np.diff(self.first))

    def periods_of(self, activity: int) -> list[int]:
        return self.periods[self.first[activity] : self.first[activity + 1]].tolist()


def solution_of(rows: list[tuple[int, int, list[int]]]) -> Solution:
    """A solution from each activity's (mode, start, periods). Only a milestone needs its start."""
    return Solution(
        mode=np.array([mode for mode, _, _ in rows], np.int64),
        start=np.array([min(periods, default=start) for _, start, periods in rows], np.int64),
        finish=np.array([max(p, default=start - 1) + 1 for _, start, p in rows], np.int64),
        first=offsets([len(periods) for _, _, periods in rows]),
        periods=np.array([t for _, _, periods in rows for t in sorted(periods)], np.int64),
    )


def solution_from_work(instance: Instance, modes: Array, worked: Array) -> Solution:
    """A solution from [period, activity]: who works. Milestones come as early as they can."""
    activities = instance.activities
    owners, periods = np.nonzero(worked.T)
    first = offsets(np.bincount(owners, minlength=len(activities)))
    start, finish = np.zeros((2, len(activities)), np.int64)
    for index in instance.order:
        if first[index] < first[index + 1]:
            start[index], finish[index] = periods[first[index]], periods[first[index + 1] - 1] + 1
        else:
            own = activities[index]
            before = instance.incoming["other"][own["first_in"] : own["end_in"]]
            start[index] = finish[index] = finish[before].max(initial=own["release"])
    return Solution(modes, start, finish, first, np.ascontiguousarray(periods))


def mirrored_solution(solution: Solution, end: int) -> Solution:
    """The solution with time running backward from `end`."""
    periods = end - 1 - solution.periods
    periods = periods[np.lexsort((periods, solution.owners()))]
    return Solution(
        solution.mode, end - solution.finish, end - solution.start, solution.first, periods
    )
