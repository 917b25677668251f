"""The first steps of a solve under a split budget, in which engines that ignore it are of use.

With no split at all, their schedules keep any budget. With no budget, their bounds hold under any,
and their schedules may happen to keep it.
"""

from collections.abc import Callable
from dataclasses import replace

from splitplan.arrays.solution import Solution
from splitplan.arrays.splits import without_splits
from splitplan.engine.context import EngineContext
from splitplan.engine.registry import QUICK_HEURISTIC, REPACK, START_SEARCH, TIDY
from splitplan.engine.stop import Stop

from .rounds import Relaxed

#: The share of the time for the solve without a budget, and for the last pass after it.
_RELAXED_SHARE, _LAST_PASS_SHARE = 0.25, 0.04
#: The share of the time left for the search with no split. It has the larger one where the
#: budget allows less than one split in so many activities, and so makes little difference.
_UNSPLIT_SHARES, _MANY_ACTIVITIES = (0.15, 0.5), 20
#: Its trial schedules, by the square of the number of activities.
_UNSPLIT_EFFORT = 100


class _Relay(Relaxed):
    """The incumbent of a restriction. It passes solutions on to the context of the whole solve."""

    def __init__(self, whole: EngineContext, stop: Stop, is_unsplit: bool) -> None:
        prepared = replace(whole.incumbent.prepared, split_budget=None)
        if is_unsplit:
            prepared = replace(prepared, instance=without_splits(prepared.instance))
        super().__init__(prepared, stop, whole.notes, whole.best.accepted_gap)
        self._whole, self._withdrawals = whole, whole.best.withdrawals

    def offer(self, solution: Solution, source: str) -> None:
        super().offer(solution, source)
        self._whole.incumbent.offer(solution, source)


class _Relaxation(_Relay):
    """That of a relaxation, whose bounds hold for the whole solve too."""

    def raise_bound(self, bound: int, source: str, withdrawals: int) -> None:
        super().raise_bound(bound, source, withdrawals)
        self._whole.incumbent.raise_bound(bound, source, self._withdrawals)

    def prove_infeasible(self, source: str, withdrawals: int) -> None:
        super().prove_infeasible(source, withdrawals)
        self._whole.incumbent.prove_infeasible(source, self._withdrawals)


def start_unsplit(context: EngineContext) -> None:
    """The quick heuristic, with nothing split."""
    replace(context, incumbent=_Relay(context, Stop(0), is_unsplit=True)).delegate(QUICK_HEURISTIC)


def solve_unsplit(context: EngineContext, search: Callable[[EngineContext], None]) -> None:
    """For a share of the time. That is much faster than a search that has to count splits."""
    is_tight = context.traits.activities > _MANY_ACTIVITIES * (context.split_budget or 0)
    with context.stop.within(_UNSPLIT_SHARES[is_tight] * context.stop.remaining) as stop:
        relay = _Relay(context, stop, is_unsplit=True)
        if context.best.bound_by is not None:
            relay.raise_bound(context.best.bound, context.best.bound_by, 0)
        search(replace(context, incumbent=relay, stop=stop))


def anneal_briefly(context: EngineContext) -> None:
    context.delegate(START_SEARCH, schedules=_UNSPLIT_EFFORT * context.traits.activities**2 + 1)


def solve_without_budget(context: EngineContext, search: Callable[[EngineContext], None]) -> None:
    """For a share of the time; and for twice as long again, if its schedule keeps the budget."""
    seconds, budget = context.stop.remaining, context.split_budget or 0
    relaxation = _Relaxation(context, Stop(0), is_unsplit=False)
    relaxed = replace(context, incumbent=relaxation, notes=context.notes.apart())
    share = _RELAXED_SHARE
    while not context.stop.reached:
        with context.stop.within(share * seconds) as stop:
            relaxation.restart(stop, context.best.accepted_gap)
            search(replace(relaxed, stop=stop))
        if relaxed.best.solution is not None and relaxed.best.splits > budget:
            relaxed.delegate(REPACK, _LAST_PASS_SHARE * seconds / 2)
            relaxed.delegate(TIDY, _LAST_PASS_SHARE * seconds / 2)
        if relaxed.best.settled or relaxed.best.splits > budget or share > _RELAXED_SHARE:
            return
        share *= 2
