"""The best schedule and bound so far, shared by all engines of a solve."""

import threading
import time
from collections import deque
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import NEVER, horizon_of
from splitplan.arrays.solution import Solution
from splitplan.lowering.prepared import Prepared
from splitplan.model.result import Progress
from splitplan.model.schedule import Schedule
from splitplan.verifier.rules import violations

from .notes import Notes
from .stop import Stop, StopReached


class Snapshot(NamedTuple):
    """The incumbent at one moment. Its fields agree with each other, and it never changes."""

    #: The periods that the calendar covers, and the relative gap that the user accepts.
    horizon: int
    accepted_gap: float
    #: The best solution, the same as a verified schedule, and the engine that first reached
    #: its makespan. Makespan and splits are NEVER while there is none.
    solution: Solution | None = None
    schedule: Schedule | None = None
    makespan: int = NEVER
    splits: int = NEVER
    found_by: str | None = None
    #: The engine that first reached so few splits at that makespan.
    splits_by: str | None = None
    #: No schedule ends before `bound`. `bound_by` proved that, or else that there is none.
    bound: int = 0
    bound_by: str | None = None
    infeasible: bool = False
    #: How often a schedule has disproved an engine's claim, so that bounds were withdrawn.
    withdrawals: int = 0
    #: Of the solutions that miss deadlines or the split budget, the one that does so by least: a
    #: split too many counts as a period late.
    late: Solution | None = None
    lateness: int = NEVER

    @property
    def settled(self) -> bool:
        """Whether nothing is left to find or to prove, given the gap that the user accepts."""
        if self.solution is None:
            return self.infeasible
        return self.makespan - self.bound <= self.accepted_gap * self.makespan

    @property
    def target(self) -> int:
        """The latest end that would be an improvement."""
        return min(self.makespan - 1, self.horizon)


class _Claim(NamedTuple):
    """That no schedule ends before `bound`. NEVER says that there is none at all."""

    source: str
    bound: int


class Incumbent:
    """Keeps a solution only once the verifier has passed it, and stops the solve when settled.

    Writers take a lock and replace `snapshot` in one assignment, so readers need no lock.
    """

    def __init__(self, prepared: Prepared, stop: Stop, notes: Notes, gap: float) -> None:
        self.prepared = prepared
        self.snapshot = Snapshot(horizon_of(prepared.instance), gap)
        #: Improvements that the supervising thread has yet to pass on.
        self.news: deque[Progress] = deque()
        #: The time that the last verification took, which a solve keeps back for its last ones.
        self.verify_seconds = 0.0
        #: The claims that were accepted, oldest first, and the engines that have made a false one.
        self._claims: list[_Claim] = []
        self._discredited: set[str] = set()
        #: The clock of the news, and the signal to trigger once settled.
        self._stop = self._settles = stop
        self._notes = notes
        self._lock = threading.Lock()

    def offer(self, solution: Solution, source: str) -> None:
        """Keep `solution` if it is shorter, or as short with no more splits."""
        for array in solution:
            array.flags.writeable = False
        lateness = self._lateness(solution)
        with self._lock:
            old = self.snapshot
            if lateness:
                if lateness < old.lateness:
                    self.snapshot = old._replace(late=solution, lateness=lateness)
                return
            makespan = solution.makespan
            if makespan > old.makespan:
                return
            splits = solution.splits
            if makespan == old.makespan and splits > old.splits:
                return
            schedule = self._verified(solution)
            new = old._replace(
                solution=solution, schedule=schedule, makespan=makespan, splits=splits
            )
            for liar in dict.fromkeys(c.source for c in self._claims if c.bound > makespan):
                self._notes.warnings.append(
                    f'"{liar}" failed: a valid schedule disproved its bound, which was withdrawn.'
                )
                new = self._withdraw(liar, new)
            if makespan < old.makespan:
                self._announce(new._replace(found_by=source, splits_by=source), source)
            else:
                self.snapshot = new._replace(splits_by=source) if splits < old.splits else new

    def _lateness(self, solution: Solution) -> int:
        deadlines, budget = (
            self.prepared.instance.activities["deadline"],
            self.prepared.split_budget,
        )
        excess = 0 if budget is None else max(0, solution.splits - budget)
        return int(np.maximum(solution.finish - deadlines, 0).sum()) + excess

    def restart(self, stop: Stop, gap: float) -> None:
        """Between two searches: trigger this signal from now on, once within this gap."""
        self._settles, self.snapshot = stop, self.snapshot._replace(accepted_gap=gap)
        if self.snapshot.settled:
            stop.trigger()

    def raise_bound(self, bound: int, source: str, withdrawals: int) -> None:
        """Record the proof that no schedule ends before `bound`.

        `withdrawals` is their number when the engine began.
        """
        horizon = self.snapshot.horizon
        if bound > horizon:
            bound = NEVER if self.prepared.horizon_is_valid else horizon + 1
        self._claim(_Claim(source, bound), withdrawals)

    def prove_infeasible(self, source: str, withdrawals: int) -> None:
        """Record the proof that there is no schedule of any length."""
        self._claim(_Claim(source, NEVER), withdrawals)

    def _claim(self, claim: _Claim, withdrawals: int) -> None:
        with self._lock:
            old = self.snapshot
            if claim.source in self._discredited or withdrawals < old.withdrawals:
                raise StopReached  # Its reasoning is wrong, or may rest on a withdrawn bound.
            if claim.bound > old.makespan:
                self.snapshot = self._withdraw(claim.source, old)
                if claim.bound == NEVER:
                    raise RuntimeError("it called a project infeasible that has a valid schedule")
                raise RuntimeError(
                    f"its bound {claim.bound} is above a valid schedule's {old.makespan}"
                )
            if claim.bound == NEVER:
                self._claims.append(claim)
                self.snapshot = old._replace(infeasible=True, bound_by=claim.source)
                self._settles.trigger()
            elif claim.bound > old.bound:
                self._claims.append(claim)
                self._announce(old._replace(bound=claim.bound, bound_by=claim.source), claim.source)

    def _withdraw(self, liar: str, snapshot: Snapshot) -> Snapshot:
        """Take back every claim of an engine, and all since its first: those may rest on it."""
        self._discredited.add(liar)
        kept = list(takewhile(lambda claim: claim.source != liar, self._claims))
        if kept == self._claims:
            return snapshot
        self._claims = kept
        last = max((c for c in kept if c.bound < NEVER), key=lambda c: c.bound, default=None)
        return snapshot._replace(
            bound=last.bound if last else 0,
            bound_by=last.source if last else None,
            infeasible=any(claim.bound == NEVER for claim in kept),
            withdrawals=snapshot.withdrawals + 1,
        )

    def _verified(self, solution: Solution) -> Schedule:
        began = time.perf_counter()
        schedule = self.prepared.schedule_of(solution)
        if faults := violations(self.prepared.project, schedule):
            raise RuntimeError(f"its schedule is not valid: {faults[0]}")
        if (budget := self.prepared.split_budget) is not None and schedule.splits > budget:
            raise RuntimeError(f"its schedule has {schedule.splits} splits, and may have {budget}")
        self.verify_seconds = time.perf_counter() - began
        return schedule

    def _announce(self, new: Snapshot, source: str) -> None:
        """Publish a shorter schedule or a higher bound."""
        self.snapshot = new
        makespan = None if new.solution is None else new.makespan
        self.news.append(Progress(self._stop.elapsed, makespan, new.bound, source, new.schedule))
        if new.settled:
            self._settles.trigger()
