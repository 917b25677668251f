"""The best schedule and bound so far, shared by all engines of a solve."""

import threading
import time
from collections import deque
from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import NEVER, horizon_of
from splitplan.arrays.solution import Solution
from splitplan.lowering.prepared import Prepared
from splitplan.model.result import Progress
from splitplan.model.schedule import Schedule
from splitplan.verifier.rules import violations

from .notes import Notes
from .stop import Stop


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
    #: No schedule ends before `bound`.
    bound: int = 0
    bound_by: str | None = None
    infeasible: bool = False
    #: Of the solutions that miss deadlines, the one that misses them by least in total.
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
        self._stop = stop
        self._notes = notes
        self._lock = threading.Lock()

    def offer(self, solution: Solution, source: str) -> None:
        """Keep `solution` if it is shorter, or as short with no more splits."""
        for array in solution:
            array.flags.writeable = False
        deadlines = self.prepared.instance.activities["deadline"]
        lateness = int(np.maximum(solution.finish - deadlines, 0).sum())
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
            if old.infeasible or makespan < old.bound:
                self._notes.warnings.append(
                    "a valid schedule disproved a bound, which was withdrawn."
                )
                new = new._replace(infeasible=False, bound=0, bound_by=None)
            if makespan < old.makespan:
                self._announce(new._replace(found_by=source), source)
            else:
                self.snapshot = new

    def raise_bound(self, bound: int, source: str) -> None:
        """Record the proof that no schedule ends before `bound`."""
        with self._lock:
            old = self.snapshot
            if bound > old.makespan:
                raise RuntimeError(f"its bound {bound} is above a valid schedule's {old.makespan}")
            if bound > old.horizon and self.prepared.horizon_is_valid:
                self.snapshot = old._replace(infeasible=True)
                self._stop.trigger()
            elif (bound := min(bound, old.horizon + 1)) > old.bound:
                self._announce(old._replace(bound=bound, bound_by=source), source)

    def prove_infeasible(self) -> None:
        """Record the proof that there is no schedule of any length."""
        with self._lock:
            if self.snapshot.solution is not None:
                raise RuntimeError("it called a project infeasible that has a valid schedule")
            self.snapshot = self.snapshot._replace(infeasible=True)
            self._stop.trigger()

    def _verified(self, solution: Solution) -> Schedule:
        began = time.perf_counter()
        schedule = self.prepared.schedule_of(solution)
        if faults := violations(self.prepared.project, schedule):
            raise RuntimeError(f"its schedule is not valid: {faults[0]}")
        self.verify_seconds = time.perf_counter() - began
        return schedule

    def _announce(self, new: Snapshot, source: str) -> None:
        """Publish a shorter schedule or a higher bound."""
        self.snapshot = new
        makespan = None if new.solution is None else new.makespan
        self.news.append(Progress(self._stop.elapsed, makespan, new.bound, source, new.schedule))
        if new.settled:
            self._stop.trigger()
