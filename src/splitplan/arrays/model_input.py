"""An instance within its time windows, as the plain Python that model builders read."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import Array

from .instance import ACTIVITY, FREE, PARALLEL, UNSPLIT, Instance
from .solution import Solution
from .windows import Windows


class Arc(NamedTuple):
    """A link into an activity: its start or finish is `lag` or more after that of `before`."""

    before: int
    lag: int
    from_start: bool
    to_finish: bool


class Hint(NamedTuple):
    """An activity in the warm start. Without one, the mode is -1."""

    mode: int
    start: int
    finish: int
    periods: list[int]

    @property
    def splits(self) -> int:
        return sum(after > before + 1 for before, after in pairwise(self.periods))


@dataclass
class ModeData:
    """A mode that the windows leave usable. `index` is its row in the instance."""

    index: int
    local_mode: int
    user_mode: int
    duration: int
    #: (resource, amount), without zeros.
    demands: list[tuple[int, int]]
    costs: list[int]
    starts: range
    finishes: range
    _capacity: Array

    @cached_property
    def open_periods(self) -> dict[int, int]:
        """The periods of its window that the calendar leaves open, and how many parts fit each."""
        first, end = self.starts[0], self.finishes[-1]
        parts = np.full(end - first, self.duration)
        for resource, amount in self.demands:
            parts = np.minimum(parts, self._capacity[resource, first:end] // amount)
        return {first + t: count for t, count in enumerate(parts.tolist()) if count}


@dataclass
class ActivityData:
    """An activity. The windows of its start and finish hold `release` and `deadline`."""

    index: int
    policy: int
    max_segments: int
    min_chunk: int
    restart: int
    leader: int
    modes: list[ModeData]
    arcs: list[Arc]
    starts: range
    finishes: range
    #: Whether a link leaves from its start or leads to its finish: SS, FF or SF.
    has_far_links: bool
    #: False if some successor always ends as late.
    may_end_last: bool
    hint: Hint

    def hinted_parts(self, mode: ModeData) -> Counter[int]:
        """The parts that the warm start runs in each period, in this mode."""
        return Counter(self.hint.periods if mode.index == self.hint.mode else ())

    @property
    def is_one_block(self) -> bool:
        """Whether it can never be split."""
        return self.policy == UNSPLIT or all(mode.duration <= 1 for mode in self.modes)

    @property
    def is_plainly_free(self) -> bool:
        """Whether it is `free` without limits or far links, so a model needs no start for it."""
        return self.policy == FREE and not self.has_far_links


class ModelInput:
    """All that a model of the schedules that end in [bound, horizon] needs."""

    def __init__(
        self,
        instance: Instance,
        windows: Windows,
        bound: int,
        start: Solution | None,
        split_budget: int | None = None,
    ) -> None:
        self.split_budget = split_budget
        self.horizon = windows.horizon
        self.bound = min(bound, windows.horizon)
        self.start = start
        self.capacity = instance.capacity[:, : windows.horizon]
        self.budgets: list[int] = instance.budget.tolist()
        self.activities = [
            _activity_data(instance, windows, start, index)
            for index in range(len(instance.activities))
        ]


def period_cells(windows: Windows) -> int:
    """The number of (mode, period) pairs in the windows: the size of a time-indexed model."""
    return int((windows.latest_finish - windows.earliest_start)[windows.usable].sum())


def period_ties(instance: Instance, windows: Windows) -> int:
    """How often min_chunk and restart tie one of those pairs to a later period."""
    rules, durations = instance.activities[instance.modes["activity"]], instance.modes["duration"]
    each = np.maximum(np.minimum(rules["min_chunk"], durations) - 1, 0) + rules["restart"]
    lengths = (windows.latest_finish - windows.earliest_start)[windows.usable]
    return int(lengths.astype(np.float64) @ each[windows.usable])


def _activity_data(
    instance: Instance, windows: Windows, start: Solution | None, index: int
) -> ActivityData:
    row = dict(zip(ACTIVITY.names or (), instance.activities[index].item(), strict=True))
    own = range(row["first_mode"], row["end_mode"])
    modes = [_mode_data(instance, windows, m, m - own[0]) for m in own if windows.usable[m]]
    incoming = instance.incoming[row["first_in"] : row["end_in"]].tolist()
    outgoing = instance.outgoing[row["first_out"] : row["end_out"]].tolist()
    hint = Hint(-1, 0, 0, [])
    if start is not None:
        span = int(start.start[index]), int(start.finish[index])
        hint = Hint(int(start.mode[index]), *span, start.periods_of(index))
    return ActivityData(
        index=index,
        policy=row["policy"],
        max_segments=row["max_segments"],
        min_chunk=row["min_chunk"],
        restart=row["restart"],
        leader=row["leader"],
        modes=modes,
        arcs=[Arc(other, lag, bool(far), bool(own_far)) for other, lag, far, own_far in incoming],
        starts=_hull([mode.starts for mode in modes]),
        finishes=_hull([mode.finishes for mode in modes]),
        has_far_links=any(own_far for *_, own_far in incoming + outgoing),
        may_end_last=all(own_far or lag < 0 for _, lag, _, own_far in outgoing),
        hint=hint,
    )


def _mode_data(instance: Instance, windows: Windows, mode: int, local_mode: int) -> ModeData:
    return ModeData(
        index=mode,
        local_mode=local_mode,
        user_mode=int(instance.modes["user_mode"][mode]),
        duration=int(instance.modes["duration"][mode]),
        demands=[(r, amount) for r, amount in enumerate(instance.demand[mode].tolist()) if amount],
        costs=instance.cost[mode].tolist(),
        starts=range(windows.earliest_start[mode], windows.latest_start[mode] + 1),
        finishes=range(windows.earliest_finish[mode], windows.latest_finish[mode] + 1),
        _capacity=instance.capacity,
    )


def _hull(windows: list[range]) -> range:
    return range(min(w.start for w in windows), max(w.stop for w in windows))


def parts_of(activity: ActivityData, mode: ModeData, period: int) -> int:
    """The most parts of an activity that can run in an open period."""
    return mode.open_periods[period] if activity.policy == PARALLEL else 1
