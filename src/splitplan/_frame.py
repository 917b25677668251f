"""An instance within its time windows, as the plain Python that model builders read."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ._instance import ACTIVITY, FREE, PARALLEL, UNSPLIT, Array, Instance, Plan
from ._task import Task, TooLargeError
from ._windows import Windows, windows


class Arc(NamedTuple):
    """A link into an activity: its start or finish is `lag` or more after that of `before`."""

    before: int
    lag: int
    from_start: bool
    to_finish: bool


class Placed(NamedTuple):
    """An activity in the warm start. Without one, the mode is -1."""

    mode: int
    start: int
    finish: int
    periods: list[int]


@dataclass
class Way:
    """A usable mode."""

    mode: int
    option: int
    #: The user's index of the mode.
    label: int
    duration: int
    #: (resource, amount), without zeros.
    demands: list[tuple[int, int]]
    costs: list[int]
    starts: range
    finishes: range
    _capacity: Array

    @cached_property
    def room(self) -> dict[int, int]:
        """The periods of its window that the calendar leaves open, and how many parts fit each."""
        first, end = self.starts[0], self.finishes[-1]
        parts = np.full(end - first, self.duration)
        for resource, amount in self.demands:
            parts = np.minimum(parts, self._capacity[resource, first:end] // amount)
        return {first + t: count for t, count in enumerate(parts.tolist()) if count}


@dataclass
class Job:
    """An activity. `release` and `deadline` are in the windows."""

    index: int
    policy: int
    max_pieces: int
    min_chunk: int
    restart: int
    leader: int
    ways: list[Way]
    arcs: list[Arc]
    starts: range
    finishes: range
    #: Whether a link attaches to the start as a source, or to the finish as a target.
    has_far_links: bool
    #: False if some successor always ends as late.
    may_end_last: bool
    placed: Placed

    def hinted(self, way: Way) -> Counter[int]:
        """The parts that the warm start runs in each period, in this way."""
        return Counter(self.placed.periods if way.mode == self.placed.mode else ())

    @property
    def is_one_block(self) -> bool:
        """Whether it can never be split."""
        return self.policy == UNSPLIT or all(way.duration <= 1 for way in self.ways)

    @property
    def needs_no_start(self) -> bool:
        """Whether it is plainly `free`, so that any periods after its predecessors will do."""
        return self.policy == FREE and not self.has_far_links


class Frame:
    """All that a model of the schedules that end in [bound, horizon] needs."""

    def __init__(self, instance: Instance, cut: Windows, bound: int, start: Plan | None) -> None:
        self.horizon = cut.horizon
        self.bound = min(bound, cut.horizon)
        self.start = start
        self.capacity = instance.capacity[:, : cut.horizon]
        self.budgets: list[int] = instance.budget.tolist()
        self.jobs = [_job(instance, cut, start, index) for index in range(len(instance.activities))]


def windows_for(task: Task) -> Windows | None:
    """Windows that hold the best schedule so far. None, reported, if they refute the horizon."""
    best = task.best
    horizon = best.target if best.plan is None else best.makespan
    cut = windows(task.instance, horizon)
    if cut is None:
        task.raise_bound(horizon + 1)
    return cut


def period_cells(cut: Windows) -> int:
    """The number of (mode, period) pairs in the windows: the size of a time-indexed model."""
    return int((cut.latest_finish - cut.earliest_start)[cut.usable].sum())


def check_size(task: Task, size: int, per_second: int, most: int) -> None:
    """Refuse a model of `size` parts that is past `most`, or too slow to build in the time left."""
    if size > most:
        raise TooLargeError(f"its model, of about {size:,} parts, is too large for the memory.")
    if size > per_second * max(task.deadline.remaining, 2):
        raise TooLargeError(f"its model, of about {size:,} parts, is too large for the time limit.")


def _job(instance: Instance, cut: Windows, start: Plan | None, index: int) -> Job:
    activity = dict(zip(ACTIVITY.names or (), instance.activities[index].item(), strict=True))
    modes = range(activity["first_mode"], activity["end_mode"])
    ways = [_way(instance, cut, mode, mode - modes[0]) for mode in modes if cut.usable[mode]]
    incoming = instance.incoming[activity["first_in"] : activity["end_in"]].tolist()
    outgoing = instance.outgoing[activity["first_out"] : activity["end_out"]].tolist()
    placed = Placed(-1, 0, 0, [])
    if start is not None:
        span = int(start.start[index]), int(start.finish[index])
        placed = Placed(int(start.mode[index]), *span, start.periods_of(index))
    return Job(
        index=index,
        policy=activity["policy"],
        max_pieces=activity["max_pieces"],
        min_chunk=activity["min_chunk"],
        restart=activity["restart"],
        leader=activity["leader"],
        ways=ways,
        arcs=[Arc(other, lag, bool(far), bool(own_far)) for other, lag, far, own_far in incoming],
        starts=_hull([way.starts for way in ways]),
        finishes=_hull([way.finishes for way in ways]),
        has_far_links=any(own_far for *_, own_far in incoming + outgoing),
        may_end_last=all(own_far or lag < 0 for _, lag, _, own_far in outgoing),
        placed=placed,
    )


def _way(instance: Instance, cut: Windows, mode: int, option: int) -> Way:
    return Way(
        mode=mode,
        option=option,
        label=int(instance.modes["label"][mode]),
        duration=int(instance.modes["duration"][mode]),
        demands=[(r, amount) for r, amount in enumerate(instance.demand[mode].tolist()) if amount],
        costs=instance.cost[mode].tolist(),
        starts=range(cut.earliest_start[mode], cut.latest_start[mode] + 1),
        finishes=range(cut.earliest_finish[mode], cut.latest_finish[mode] + 1),
        _capacity=instance.capacity,
    )


def _hull(windows: list[range]) -> range:
    return range(min(w.start for w in windows), max(w.stop for w in windows))


def parts_of(job: Job, way: Way, period: int) -> int:
    """The most parts of a job that can run in an open period."""
    return way.room[period] if job.policy == PARALLEL else 1
