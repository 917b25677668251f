"""A lowered project, and the way back from the engines' solutions to the user's schedules."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from splitplan.arrays.activity_list import ANY
from splitplan.arrays.energy import energy_of
from splitplan.arrays.instance import Instance, offsets, per_activity, shortened
from splitplan.arrays.labels import Labels
from splitplan.arrays.matching import Matching
from splitplan.arrays.solution import Solution, solution_of
from splitplan.common.compiler import Array
from splitplan.model.project import Project
from splitplan.model.schedule import Assignment, Schedule, assignment_of
from splitplan.model.shares import WHOLE
from splitplan.model.work_left import work_left

from .dating import with_details
from .missing_rows import with_rows
from .pins import Unpinned
from .pools import Pools, Row
from .staffing import staffed

#: Measured where people have weekly days off, so that shifts are short, on a slow machine.
_SECONDS_A_PERSON_PERIOD = 1.5e-5


@dataclass(frozen=True)
class Prepared:
    """A project beside its arrays."""

    pins: Unpinned
    pools: Pools
    #: What each renewable resource of `instance` stands for.
    rows: tuple[Row, ...]
    instance: Instance
    #: None, unless rows are missing. A solution must then also let the people be matched.
    matching: Matching | None
    #: The arrays with every mode the user gave, and no calendar.
    unreduced: Instance
    #: Whether the horizon holds a shortest schedule, if there is one. It may not, when the size
    #: limit has cut it short.
    horizon_is_valid: bool
    #: The names of the budgets that can run out, which are those that `instance` has.
    budgets: tuple[str, ...]
    #: The most splits in all. None if there is no such limit, or `instance` cannot pass it.
    split_budget: int | None = None

    @property
    def project(self) -> Project:
        """As the user gave it. `pools.project` is the one whose activities `instance` has."""
        return self.pins.given

    @property
    def labels(self) -> Labels:
        """The user's names for the rows and columns of `instance`."""
        activities = [activity.name for activity in self.pools.project.activities]
        renewables = ["+".join(self.pools.title(row)) for row in self.rows]
        return Labels(activities, renewables, self.budgets)

    def tightened(self, rows: Sequence[Row], horizon: int) -> "Prepared":
        """With some of the missing rows, and a horizon that is known to hold a schedule."""
        instance = with_rows(self.pools, shortened(self.instance, horizon), rows)
        unreduced = with_rows(self.pools, self.unreduced, rows)
        return replace(self, rows=(*self.rows, *rows), instance=instance, unreduced=unreduced)

    def rows_of(self, user_modes: list[int]) -> Array:
        """Each activity's mode as a row of the instance. ANY if it is ANY, or can never run."""
        modes = self.instance.modes
        wanted = np.array(user_modes, np.int64)[modes["activity"]]
        rows = np.flatnonzero(modes["user_mode"] == wanted)
        found = np.full(len(user_modes), ANY)
        found[modes["activity"][rows]] = rows
        return found

    def solution_of(self, schedule: Schedule) -> Solution:
        """The arrays of the schedule that `prepare` was given as a start."""
        entries = self.pins.entries(schedule)
        modes = modes_in(self.instance, entries).tolist()
        return solution_of(
            [
                (mode, entry.start, [t for segment in entry.segments for t in range(*segment)])
                for mode, entry in zip(modes, entries, strict=True)
            ]
        )

    def schedule_of(self, solution: Solution) -> Schedule:
        """The way back, in periods: the user's names and modes, and the fewest segments."""
        user_modes = self.instance.modes["user_mode"][solution.mode].tolist()
        starts, segments = solution.start.tolist(), _segments(solution)
        rows = zip(self.pins.activities, user_modes, starts, segments, strict=False)
        return Schedule(
            assignment_of(activity.name, user_mode, own or ((start, start),))
            for activity, user_mode, start, own in rows
        )

    def completed(
        self, schedule: Schedule, seconds: float, earlier: Iterable[Assignment] = ()
    ) -> Schedule:
        """The rest of the way back: dates and people. It is slow, and done for the result alone.

        It aims to take no more than `seconds`, and to keep the people of an `earlier` schedule.
        """
        spare = seconds - self.seconds_to_complete()
        stints = staffed(self.pools, self.pins, schedule, spare, earlier)
        return with_details(work_left(self.project), schedule, stints)

    def seconds_to_complete(self) -> float:
        """About how long `completed` takes at the least, with the verification after it."""
        own = self.rows[: len(self.pools.names)]
        people = np.array([bool(row.people) * row.step / WHOLE for row in own])
        work = energy_of(self.instance)[:, : len(own)] @ people
        return _SECONDS_A_PERSON_PERIOD * float(per_activity(self.instance, np.maximum, work).sum())


def modes_in(instance: Instance, entries: Sequence[Assignment]) -> Array:
    """The rows of `instance.modes` that a schedule uses."""
    user_modes = np.array([entry.mode for entry in entries], np.int64)
    return np.flatnonzero(instance.modes["user_mode"] == user_modes[instance.modes["activity"]])


def _segments(solution: Solution) -> list[tuple[tuple[int, int], ...]]:
    """Each activity's periods, joined into [start, end) segments. A milestone has none."""
    # With the activities laid end to end, a segment opens where a period is listed more often
    # than the one before it, and closes where it is listed more often than the one after.
    stride = solution.makespan + 2
    keys = solution.owners() * stride + solution.periods
    firsts = np.flatnonzero(np.diff(keys, prepend=-2))
    keys, counts = keys[firsts], np.diff(firsts, append=len(keys))
    adjacent = np.diff(keys) == 1
    before, after = np.zeros((2, len(keys)), np.int64)
    before[1:], after[:-1] = counts[:-1] * adjacent, counts[1:] * adjacent
    owners, starts = np.divmod(np.repeat(keys, np.maximum(counts - before, 0)), stride)
    ends = np.repeat(keys, np.maximum(counts - after, 0)) % stride + 1
    segments = list(zip(starts.tolist(), ends.tolist(), strict=True))
    bounds = pairwise(offsets(np.bincount(owners, minlength=len(solution.mode))).tolist())
    return [tuple(segments[first:end]) for first, end in bounds]
