"""The best schedule and bound so far, shared by all engines of a solve."""

import threading
import time
from collections import deque
from itertools import count
from typing import Any

import numpy as np

from ._deadline import Deadline
from ._instance import NEVER, Array, Plan, horizon_of
from ._problem import Problem, to_schedule
from ._result import Progress
from ._schedule import Schedule
from ._verifier import violations


class Incumbent:
    """Takes a schedule only from the verifier's hands, and stops the solve when it is settled."""

    def __init__(self, problem: Problem, deadline: Deadline, gap: float = 0.0) -> None:
        self.problem = problem
        self.plan: Plan | None = None
        self.schedule: Schedule | None = None
        #: NEVER while there is no schedule.
        self.makespan = NEVER
        self.bound = 0
        self.infeasible = False
        #: Of the plans that miss deadlines, the one that misses them by least in total.
        self.late: Plan | None = None
        #: An LP's advice to the search: the modes that it mixes at the bound, and what a
        #: period's work in each mode is worth.
        self.mixed_modes: Array | None = None
        self.mode_prices: Array | None = None
        self.stats: dict[str, Any] = {}
        self.warnings: list[str] = []
        #: Improvements that the supervising thread has yet to pass on.
        self.news: deque[Progress] = deque()
        #: The seconds that the last verification took, so that engines can pace their offers.
        self.offer_time = 0.0
        #: Numbers for random streams, so that no two workers of a solve draw alike.
        self.streams = count()
        self._splits = self._lateness = NEVER
        self._deadline = deadline
        self._gap = gap
        self._lock = threading.Lock()

    @property
    def settled(self) -> bool:
        """Whether nothing is left to find or to prove, given the gap that the user accepts."""
        if self.plan is None:
            return self.infeasible
        return self.makespan - self.bound <= self._gap * self.makespan

    @property
    def target(self) -> int:
        """The latest end that would be an improvement."""
        return min(self.makespan - 1, horizon_of(self.problem.instance))

    def offer(self, plan: Plan, source: str) -> None:
        """Keep `plan` if it is shorter, or as short with no more splits."""
        deadlines = self.problem.instance.activities["deadline"]
        lateness = int(np.maximum(plan.finish - deadlines, 0).sum())
        with self._lock:
            if lateness:
                if lateness < self._lateness:
                    self.late, self._lateness = plan, lateness
                return
            makespan = plan.makespan
            if makespan > self.makespan or (makespan, plan.splits) > (self.makespan, self._splits):
                return
            began = time.perf_counter()
            schedule = to_schedule(self.problem, plan)
            if faults := violations(self.problem.project, schedule):
                raise RuntimeError(f"its schedule is not valid: {faults[0]}")
            self.offer_time = time.perf_counter() - began
            if self.infeasible or makespan < self.bound:
                self.warnings.append("a valid schedule disproved a bound, which was withdrawn.")
                self.infeasible, self.bound = False, 0
            shorter = makespan < self.makespan
            self.plan, self.schedule = plan, schedule
            self.makespan, self._splits = makespan, plan.splits
            if shorter:
                self.stats["found_by"] = source
                self._announce(source)

    def raise_bound(self, bound: int, source: str) -> None:
        """Record the proof that no schedule ends before `bound`."""
        horizon = horizon_of(self.problem.instance)
        with self._lock:
            if bound > self.makespan:
                raise RuntimeError(f"its bound {bound} is above a valid schedule's {self.makespan}")
            if bound > horizon and self.problem.complete:
                self.infeasible = True
                self._deadline.stop()
            elif min(bound, horizon + 1) > self.bound:
                self.bound = min(bound, horizon + 1)
                self.stats["bound_by"] = source
                self._announce(source)

    def prove_infeasible(self) -> None:
        """Record the proof that there is no schedule of any length."""
        with self._lock:
            if self.plan is not None:
                raise RuntimeError("it called a project infeasible that has a valid schedule")
            self.infeasible = True
            self._deadline.stop()

    def count(self, figure: str, amount: int) -> None:
        """Add to one of the `stats`."""
        with self._lock:
            self.stats[figure] = self.stats.get(figure, 0) + amount

    def _announce(self, source: str) -> None:
        makespan = None if self.plan is None else self.makespan
        now = self._deadline.elapsed
        self.news.append(Progress(now, makespan, self.bound, source, self.schedule))
        if self.settled:
            self._deadline.stop()
