"""The `breaks` policy as intervals, in a size that grows with the vacations and not the duration.

Number a mode's open periods 0, 1, 2, ... The activity works in `duration` of them in a row, so its
only choice is `rank`, the number of its first. The open periods form runs, with breaks between.
Within a run, time is the number plus that run's offset. So the start is `rank` plus the breaks
before it, and the finish likewise. Each run gets one optional interval, for the part of
[rank, rank + duration) that falls in it.
"""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python import cp_model

from splitplan.arrays.model_input import ActivityData, ModeData

from .base import Expression, Literal, Model


class _Run(NamedTuple):
    """The open periods numbered [first, end), which lie at those numbers plus `offset`."""

    first: int
    end: int
    offset: int


class _Rank:
    """The number of an activity's first open period, with literals for its thresholds."""

    def __init__(self, model: Model, own: tuple[int, int], most: int, hint: int) -> None:
        #: `own` has the activity and the mode, for names.
        self.own, self.most, self.hint = own, most, hint
        self.variable = model.integer(("rank", *own), range(most + 1), hint)
        self._model = model
        self._literals: dict[int, Literal] = {}

    def at_least(self, number: int) -> Literal:
        model = self._model
        if not 0 < number <= self.most:
            return model.true if number <= 0 else model.false
        if number not in self._literals:
            literal = self._literals[number] = model.flag(
                ("rank_from", *self.own, number), self.hint >= number
            )
            model.cp.add(self.variable >= number).only_enforce_if(literal)
            model.cp.add(self.variable < number).only_enforce_if(~literal)
        return self._literals[number]


def work_around_breaks(
    model: Model,
    activity: ActivityData,
    mode: ModeData,
    chosen: Literal,
    start: Expression,
    finish: Expression,
) -> list[tuple[cp_model.IntervalVar, Literal]]:
    """Tie `start` and `finish` to the mode's open periods.

    Returns the intervals of its work, each with the literal that says that it is present.
    """
    periods = list(mode.open_periods)
    if len(periods) < mode.duration:
        model.require([chosen])
        return []
    is_hinted = mode.index == activity.hint.mode
    hint = bisect_left(periods, activity.hint.start) if is_hinted else 0
    rank = _Rank(model, (activity.index, mode.user_mode), len(periods) - mode.duration, hint)
    intervals = []
    for run in _runs(periods):
        model.stop.check()
        for time, step, after in ((start, 0, 0), (finish, mode.duration - 1, 1)):
            # Offsets rise from run to run. So this time is a least one if the period numbered
            # rank + step lies in this run or later, and a most one if it lies here or earlier.
            time_here = rank.variable + step + after + run.offset
            from_here, past_here = rank.at_least(run.first - step), rank.at_least(run.end - step)
            if from_here is not model.false:
                model.cp.add(time >= time_here).only_enforce_if([chosen, from_here])
            if past_here is not model.true:
                model.cp.add(time <= time_here).only_enforce_if([chosen, model.negated(past_here)])
        intervals.append(_work_in_run(model, rank, run, mode.duration, chosen, is_hinted))
    return intervals


def _runs(periods: list[int]) -> list[_Run]:
    firsts = [0, *(k for k in range(1, len(periods)) if periods[k] > periods[k - 1] + 1)]
    return [_Run(a, b, periods[a] - a) for a, b in pairwise([*firsts, len(periods)])]


def _work_in_run(
    model: Model, rank: _Rank, run: _Run, duration: int, chosen: Literal, is_hinted: bool
) -> tuple[cp_model.IntervalVar, Literal]:
    """The interval from max(rank, first) to min(rank + duration, end), if that is not empty."""
    conditions = [
        chosen,
        rank.at_least(run.first - duration + 1),
        model.negated(rank.at_least(run.end)),
    ]
    touches = is_hinted and run.first - duration < rank.hint < run.end
    cell = (*rank.own, run.first + run.offset)
    present = model.flag(("in_run", *cell), touches)
    model.require(conditions, present)
    for condition in conditions:
        model.require([present], condition)
    low, high = run.first, run.first + 1
    if touches:
        low, high = max(rank.hint, run.first), min(rank.hint + duration, run.end)
    begin = model.integer(("run_begin", *cell), range(run.first, run.end), low)
    end = model.integer(("run_end", *cell), range(run.first + 1, run.end + 1), high)
    size = model.integer(
        ("run_size", *cell), range(1, min(duration, run.end - run.first) + 1), high - low
    )
    starts_here, ends_later = rank.at_least(run.first), rank.at_least(run.end - duration)
    model.cp.add(begin == rank.variable).only_enforce_if([present, starts_here])
    model.cp.add(begin == run.first).only_enforce_if([present, model.negated(starts_here)])
    model.cp.add(end == run.end).only_enforce_if([present, ends_later])
    model.cp.add(end == rank.variable + duration).only_enforce_if(
        [present, model.negated(ends_later)]
    )
    span = begin + run.offset, size, end + run.offset
    return model.cp.new_optional_interval_var(*span, present, ""), present
