"""The `corrected` formulation: the time-indexed model of Buddhakulsomsiri and Kim (2006).

Periods count from 1, as in the papers, so an activity over [s, e) has first period s + 1 and
last period e. Faghih-Mohammadi et al. made the sink's first period the objective: that is the
makespan plus one. They left milestones unconstrained; here a milestone's last period is the
one before its first.
"""

from collections import defaultdict

from splitplan._deadline import Deadline
from splitplan._frame import Frame, Job
from splitplan._instance import UNSPLIT

from ._program import INFINITY, Program, plus


class CorrectedProgram(Program):
    """Equation numbers are those of the 2006 paper."""

    offset = 1

    def __init__(self, frame: Frame, deadline: Deadline) -> None:
        super().__init__(frame, deadline)
        self._firsts: list[int] = []
        self._lasts: list[int] = []
        self._works: list[list[dict[int, int]]] = []
        for job in frame.jobs:
            self._release_and_deadline(job)
            self._duration(job)
            self._first_and_last_period(job)
            self._span(job)
        for job in frame.jobs:
            self._links(job)
        self._capacity()
        self._sink()

    def _release_and_deadline(self, job: Job) -> None:
        """The first and last period keep to the window, which lies between the two."""
        starts, finishes, placed = job.starts, job.finishes, job.placed
        first = self.column(f"first_{job.index}", placed.start + 1, starts[0] + 1, starts[-1] + 1)
        self._firsts.append(first)
        self._lasts.append(
            self.column(f"last_{job.index}", placed.finish, finishes[0], finishes[-1])
        )

    def _duration(self, job: Job) -> None:
        """(3): the chosen mode works for its duration."""
        self._works.append([])
        for way, chosen in zip(job.ways, self.chosen[job.index], strict=True):
            hinted = job.hinted(way)
            works = {
                time + 1: self.column(f"work_{job.index}_{way.label}_{time + 1}", time in hinted)
                for time in way.room
            }
            self._works[-1].append(works)
            self.row([*plus(works.values()), (chosen, -way.duration)], 0, 0)

    def _first_and_last_period(self, job: Job) -> None:
        """(4) and (5), where the horizon plus one is large enough for M."""
        big = self.frame.horizon + 1
        for works in self._works[job.index]:
            for period, column in works.items():
                self.row([(column, period), (self._lasts[job.index], -1)])
                self.row([(self._firsts[job.index], 1), (column, big - period)], most=big)

    def _span(self, job: Job) -> None:
        """From first to last period is at least the duration; under `none`, exactly that."""
        ways = zip(job.ways, self.chosen[job.index], strict=True)
        span = [(self._lasts[job.index], 1), (self._firsts[job.index], -1)]
        span += [(chosen, -way.duration) for way, chosen in ways]
        self.row(span, -1, -1 if job.policy == UNSPLIT else INFINITY)

    def _links(self, job: Job) -> None:
        """(6), with a lag."""
        for arc in job.arcs:
            self.row(
                [(self._lasts[arc.before], 1), (self._firsts[job.index], -1)], most=-1 - arc.lag
            )

    def _capacity(self) -> None:
        """(7): work in a period fits what the vacations leave of each resource."""
        loads = defaultdict(list)
        for job in self.frame.jobs:
            for way, works in zip(job.ways, self._works[job.index], strict=True):
                for resource, amount in way.demands:
                    for period, column in works.items():
                        loads[resource, period].append((column, amount))
        for (resource, period), terms in loads.items():
            self.row(terms, most=int(self.frame.capacity[resource, period - 1]))

    def _sink(self) -> None:
        frame = self.frame
        hint = frame.start.makespan + 1 if frame.start else 0
        self.objective = self.column("first_sink", hint, frame.bound + 1, frame.horizon + 1)
        for job in frame.jobs:
            if job.may_end_last:
                self.row([(self._lasts[job.index], 1), (self.objective, -1)], most=-1)

    def _placement(self, job: Job, way: int, values: list[int]) -> tuple[int, list[int]]:
        works = self._works[job.index][way]
        periods = [period - 1 for period, column in works.items() if values[column]]
        return values[self._firsts[job.index]] - 1, periods
