"""Seeks the schedule nearest to some targets, among those that end by a given time.

A re-plan aims at the old plan's times, and the least late plan at the deadlines. Annealing comes
first. CP-SAT goes on from its result where the model is small enough, and gives the proof.
"""

from dataclasses import replace
from typing import NamedTuple

from splitplan.arrays.solution import Solution
from splitplan.arrays.targets import Targets, rank
from splitplan.engine.context import EngineContext
from splitplan.engine.incumbent import Incumbent
from splitplan.engine.registry import NEAR_PROOF, NEAR_SEARCH
from splitplan.engine.stop import Stop
from splitplan.lowering.prepared import Prepared


class NearnessParameters(NamedTuple):
    """The efforts are in trials for each activity, and the shares are of the time left."""

    first_effort: int = 4000
    first_share: float = 0.6
    proof_share: float = 0.85
    #: CP-SAT is not asked with more activities than this. Annealing then has all the time.
    most_for_a_proof: int = 80
    #: After a proof, annealing only settles ties.
    tie_effort: int = 400


_TUNING = NearnessParameters()


class Nearest(Incumbent):
    """Keeps the verified solution of least `rank` that ends by `end`. Bounds are of distance."""

    def __init__(
        self, whole: EngineContext, prepared: Prepared, targets: Targets, end: int
    ) -> None:
        super().__init__(prepared, Stop(0), whole.notes, gap=0.0)
        self.snapshot = self.snapshot._replace(horizon=min(end, self.snapshot.horizon))
        self.targets = targets
        self.rank: tuple[int, ...] | None = None
        self._least = 0

    @property
    def is_proved(self) -> bool:
        """Whether no schedule that ends in time is nearer."""
        return self.rank is not None and self.rank[0] == self._least

    @property
    def is_unchanged(self) -> bool:
        """Whether it meets all targets, and has every period and mode of the old plan."""
        return self.rank is not None and not any(self.rank[:2])

    def offer(self, solution: Solution, source: str) -> None:
        if solution.makespan > self.snapshot.horizon or self._lateness(solution):
            return
        own = rank(self.targets, solution)
        with self._lock:
            if self.rank is None or own < self.rank:
                schedule, self.rank = self._verified(solution), own
                self.snapshot = self.snapshot._replace(
                    solution=solution, schedule=schedule, found_by=source
                )

    def raise_bound(self, bound: int, source: str, withdrawals: int) -> None:
        if self.rank is not None and bound > self.rank[0]:
            self._least = 0
            raise RuntimeError(f"its bound {bound} is above a valid schedule's {self.rank[0]}")
        self._least = max(self._least, bound)

    def prove_infeasible(self, source: str, withdrawals: int) -> None:
        """That is for the solve of the makespan to say."""


def helpers(activities: int, is_exact: bool) -> list[str]:
    """Those that `approach` runs for so many activities."""
    return [NEAR_SEARCH, *[NEAR_PROOF] * (is_exact and activities <= _TUNING.most_for_a_proof)]


def anneal(context: EngineContext, nearest: Nearest, effort: int, share: float = 1) -> None:
    """With up to so many trials for each activity, within that share of the time left."""
    own = replace(context, incumbent=nearest)
    seconds = share * context.stop.remaining
    own.delegate(NEAR_SEARCH, seconds, targets=nearest.targets, effort=effort)


def approach(context: EngineContext, nearest: Nearest, is_exact: bool) -> None:
    """Improve on the solution that `nearest` has, until that is proved or the context stops."""
    if nearest.is_unchanged:
        return
    # CP-SAT's model would lack the rows that a matching stands for.
    if NEAR_PROOF in helpers(context.traits.activities, is_exact) and context.matching is None:
        anneal(context, nearest, _TUNING.tie_effort, _TUNING.first_share / 4)
        own, seconds = replace(context, incumbent=nearest), context.stop.remaining / 8
        own.delegate_or_abandon(NEAR_PROOF, seconds, targets=nearest.targets)
        if not nearest.is_proved:
            anneal(context, nearest, _TUNING.first_effort, _TUNING.first_share)
            seconds = _TUNING.proof_share * context.stop.remaining
            own.delegate_or_abandon(NEAR_PROOF, seconds, targets=nearest.targets)
        anneal(context, nearest, _TUNING.tie_effort if nearest.is_proved else _TUNING.first_effort)
    else:
        anneal(context, nearest, _TUNING.first_effort * (10 if is_exact else 1))
