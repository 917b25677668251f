"""Solves a project whose roles overlap in too many ways for all its rows to be laid out.

In each round, the engine solves the instance with the rows known so far. That is a relaxation, so
its bounds hold for the project. A solution counts if the people can be matched to it. Otherwise it
is mended by list scheduling, and the rows that it overloads most join the next round. This is row
generation: once the relaxation's best solution can be matched, it is the project's.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from splitplan.arrays.activity_list import ANY, ActivityList
from splitplan.arrays.instance import horizon_of
from splitplan.arrays.solution import Solution
from splitplan.arrays.targets import targets_at
from splitplan.engine.context import EngineContext
from splitplan.engine.incumbent import Incumbent, Snapshot
from splitplan.engine.registry import LIST_SCHEDULING, NEAR_SEARCH
from splitplan.engine.stop import Stop
from splitplan.lowering.missing_rows import is_matched, overloaded_rows
from splitplan.lowering.pools import Row
from splitplan.lowering.prepared import Prepared
from splitplan.model.schedule import Schedule

from .nearness import Nearest, anneal


class RoundParameters(NamedTuple):
    """How long a round lasts, and what it adds."""

    #: A round of an anytime engine lasts this many times as long as the solve so far, and at least
    #: so many seconds. It takes all that is left once less would remain than it has had.
    growth: float = 1.0
    least_seconds: float = 0.25
    #: The most rows that a round adds.
    rows: int = 24
    #: During a round, mending takes at most this share of the time.
    mending_share: float = 0.1
    #: Where mending makes a schedule late, annealing follows for this share of a round's time, and
    #: at most so many trials for each activity.
    annealing_share: float = 0.7
    annealing_effort: int = 200
    #: Once there is a schedule, the horizon is so many times its makespan.
    horizon: float = 1.5


_TUNING = RoundParameters()


class Relaxed(Incumbent):
    """The incumbent of an instance that lacks rows. Its schedules are not verified, nor shown."""

    def _verified(self, solution: Solution) -> Schedule:
        return self.prepared.schedule_of(solution)


class _Round(Relaxed):
    """Passes bounds and solutions on to the context of the whole solve."""

    def __init__(self, whole: EngineContext, prepared: Prepared, stop: Stop) -> None:
        super().__init__(prepared, stop, whole.notes, whole.best.accepted_gap)
        self._whole, self._withdrawals = whole, whole.best.withdrawals
        self.verify_seconds = whole.incumbent.verify_seconds
        #: The last solution that was passed on, and when the next may be mended.
        self._passed: Solution | None = whole.best.solution
        self._mend_from = 0.0
        if whole.best.solution is not None:
            super().offer(whole.best.solution, whole.best.found_by or whole.name)
        if whole.best.bound_by is not None:
            super().raise_bound(whole.best.bound, whole.best.bound_by, 0)

    def offer(self, solution: Solution, source: str) -> None:
        super().offer(solution, source)
        began, overtime = time.perf_counter(), self._whole.notes.overtime
        is_due = solution is self.snapshot.solution and began >= self._mend_from
        # One worker mends at a time, and is waited for if the round ends meanwhile.
        if is_due and overtime.acquire(blocking=False):
            try:
                self._pass_on(solution, source)
            finally:
                overtime.release()
            self._mend_from = began + (time.perf_counter() - began) / _TUNING.mending_share

    def raise_bound(self, bound: int, source: str, withdrawals: int) -> None:
        super().raise_bound(bound, source, withdrawals)
        self._whole.incumbent.raise_bound(min(bound, self._most), source, self._withdrawals)

    def prove_infeasible(self, source: str, withdrawals: int) -> None:
        super().prove_infeasible(source, withdrawals)
        self._whole.incumbent.prove_infeasible(source, self._withdrawals)

    @property
    def _most(self) -> int:
        """Nothing is proved past this round's horizon."""
        return self.snapshot.horizon + 1

    def finish(self) -> list[Row]:
        """Pass the best solution on. Returns the rows that it overloads."""
        best, prepared = self.snapshot, self.prepared
        if (solution := best.solution or best.late) is None:
            return []
        self._pass_on(solution, best.found_by or self._whole.name)
        assert prepared.matching is not None
        return overloaded_rows(prepared.pools, prepared.matching, prepared.instance, solution)

    def _pass_on(self, solution: Solution, source: str) -> None:
        if solution is self._passed:
            return
        self._passed, whole = solution, replace(self._whole, whole=source)
        assert whole.matching is not None
        if is_matched(whole.matching, whole.instance, solution):
            whole.offer(solution)
            return
        anything = np.full(len(solution.mode), ANY)
        by_finish = ActivityList(solution.finish, solution.mode, anything, anything)
        kept = by_finish._replace(earlier=solution, reserves=True)
        # Mending is bounded work, and without it there may be no schedule: it ignores the stop.
        whole = replace(whole, stop=Stop(float("inf")))
        for own in (kept, by_finish, by_finish._replace(ranks=solution.start)):
            whole.delegate(LIST_SCHEDULING, activity_list=own)


def _mend_in_time(context: EngineContext, of_round: Snapshot, seconds: float) -> None:
    """List scheduling heeds neither deadlines and pins nor a split budget. Annealing does."""
    aim, best = of_round.solution, context.best
    if aim is None or best.late is None or best.settled or aim.makespan >= best.makespan:
        return
    context.get_ready([NEAR_SEARCH])
    nearest = Nearest(context, context.incumbent.prepared, targets_at(aim), best.makespan - 1)
    with context.stop.within(seconds) as stop:
        anneal(replace(context, stop=stop), nearest, _TUNING.annealing_effort)
    if (found := nearest.snapshot.solution) is not None:
        replace(context, whole=of_round.found_by).offer(found)


def solve_in_rounds(
    context: EngineContext, search: Callable[[EngineContext, bool], None], is_anytime: bool
) -> None:
    """Call `search` with each round's context, and with whether it is the first.

    An engine that `is_anytime` does useful work in a short round. Any other may need its time for
    a model, so its round ends only once it has solved the relaxation.
    """
    prepared, stop = context.incumbent.prepared, context.stop
    rows: list[Row] = []
    is_first = True
    while is_first or not (stop.reached or context.best.settled):
        horizon = min(horizon_of(prepared.instance), int(_TUNING.horizon * context.best.makespan))
        seconds = max(_TUNING.least_seconds, _TUNING.growth * stop.elapsed)
        is_last = not is_anytime or stop.remaining < 2 * seconds
        with stop.within(stop.remaining if is_last else seconds) as own:
            current = _Round(context, prepared.tightened(rows, horizon), own)
            search(replace(context, incumbent=current, stop=own), is_first)
            had_its_time = own.end - time.perf_counter() < (own.end - own.began) / 2
        overloaded = current.finish()
        _mend_in_time(context, current.snapshot, _TUNING.annealing_share * seconds)
        if current.snapshot.settled:
            goes_on = bool(overloaded)
        elif had_its_time:
            goes_on = not is_last
        else:  # It has ended by itself, short of a proof, and so has done what it can.
            goes_on = bool(overloaded) and context.best.solution is None
        if not goes_on:
            return
        rows, is_first = rows + overloaded[: _TUNING.rows], False
