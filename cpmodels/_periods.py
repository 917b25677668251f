"""The `periods` encoding: one Boolean for each activity, mode and period.

Starts and finishes are chains of literals, "started by t" and "finished by t", so that links
are clauses and the linear relaxation is strong.
"""

from collections import Counter, defaultdict
from itertools import pairwise

from ortools.sat.python import cp_model

from splitplan._deadline import Deadline
from splitplan._frame import Arc, Frame, Job, Way, parts_of
from splitplan._instance import BREAKS, FREE, LIMITED, PARALLEL, UNSPLIT

from ._model import Expression, Literal, Model, Value

_Periods = dict[int, Literal]


class _Time:
    """A time within a window, as literals that say "at or before t"."""

    def __init__(self, model: Model, window: range, hint: int) -> None:
        self.window = window
        self.literals = [model.flag(hint <= time) for time in window[:-1]]
        self._true, self._false = model.true, model.false
        for earlier, later in pairwise(self.literals):
            model.cp.add_implication(earlier, later)

    def by(self, time: int) -> Literal:
        offset = time - self.window.start
        if offset < 0:
            return self._false
        return self.literals[offset] if offset < len(self.literals) else self._true

    def value(self, value: Value) -> int:
        return self.window[-1] - sum(map(value, self.literals))


class PeriodsModel(Model):
    """A finish may be after the last period of work, where no rule can tell.

    A job that needs no start has its finish there, which is the start if it is a milestone.
    """

    def __init__(self, frame: Frame, deadline: Deadline) -> None:
        super().__init__(frame, deadline)
        self._starts: list[_Time] = []
        self._finishes: list[_Time] = []
        #: For each job and way: the parts that run in each open period.
        self._parts: list[list[dict[int, Expression]]] = []
        self._loads: defaultdict[tuple[int, int], list[tuple[Expression, int, int]]]
        self._loads = defaultdict(list)
        for job in frame.jobs:
            deadline.check()
            self._finishes.append(_Time(self, job.finishes, job.placed.finish))
            self._starts.append(
                self._finishes[-1]
                if job.needs_no_start
                else _Time(self, job.starts, job.placed.start)
            )
        for job in frame.jobs:
            deadline.check()
            self._add_work(job)
            self._links(job)
        self._capacity()
        self._makespan()

    def _add_work(self, job: Job) -> None:
        self._parts.append([])
        running: defaultdict[int, list[Literal]] = defaultdict(list)
        for way, chosen in zip(job.ways, self.chosen[job.index], strict=True):
            hinted = job.hinted(way)
            works = {period: self.flag(period in hinted) for period in way.room}
            for period, literal in works.items():
                running[period].append(literal)
                if chosen is not self.true:
                    self.cp.add_implication(literal, chosen)
            self._release_and_deadline(job, way, chosen)
            self._least_span(job, way, chosen)
            parts = self._policy(job, way, chosen, works, hinted)
            self._parts[-1].append(parts)
            for period, count in parts.items():
                for resource, amount in way.demands:
                    most = amount * parts_of(job, way, period)
                    self._loads[resource, period].append((count, amount, most))
        for period, literals in running.items():
            finished = self._finishes[job.index].by(period)
            for ready in self._may_work(job, period) or [self.true]:
                outside = (self.negated(ready), finished)
                self.cp.add_at_most_one(literals + [x for x in outside if x is not self.false])

    def _may_work(self, job: Job, period: int) -> list[Literal]:
        """What must hold for a job to work in a period, or before it."""
        if not job.needs_no_start:
            return [self._starts[job.index].by(period)]
        literals = [self._source(arc).by(period - arc.lag) for arc in job.arcs]
        return [literal for literal in literals if literal is not self.true]

    def _source(self, arc: Arc) -> _Time:
        return (self._starts if arc.from_start else self._finishes)[arc.before]

    def _policy(
        self, job: Job, way: Way, chosen: Literal, works: _Periods, hinted: Counter[int]
    ) -> dict[int, Expression]:
        """The mode does its work as its policy allows. Returns the parts in each period."""
        if way.duration == 0:
            if not job.needs_no_start:
                self._milestone(job, chosen)
            return {}
        if job.has_far_links or job.policy not in (FREE, PARALLEL):
            self._exact_ends(job, way, chosen, works)
        parts, restarts = works, 0
        if job.policy == UNSPLIT:
            self._unsplit(job, way, chosen, works)
        elif job.policy == BREAKS:
            self._breaks(job, chosen, works)
        elif job.policy == PARALLEL:
            parts = self._parallel(way, works, hinted)
        elif job.policy == LIMITED:
            resumes = self._resumes(job, works, hinted)
            self._max_splits(job, resumes)
            self._min_chunk(job, way, chosen, works, resumes)
            restarts = self._restart(job, resumes)
        self.cp.add(cp_model.LinearExpr.sum([*parts.values()]) == way.duration * chosen + restarts)
        return parts

    def _release_and_deadline(self, job: Job, way: Way, chosen: Literal) -> None:
        """The window of the chosen mode, which lies between the two."""
        windows = [(self._finishes, way.finishes), (self._starts, way.starts)]
        for time, window in windows[: 1 if job.needs_no_start else 2]:
            self.require([chosen], time[job.index].by(window[-1]))
            self.require([chosen, time[job.index].by(window[0] - 1)])

    def _least_span(self, job: Job, way: Way, chosen: Literal) -> None:
        """Redundant: to have finished, it must have started its duration in open periods ago."""
        if job.policy != PARALLEL and way.duration:
            periods = list(way.room)
            for first, after in zip(periods, periods[way.duration :], strict=False):
                for ready in self._may_work(job, first):
                    self.require([chosen, self._finishes[job.index].by(after)], ready)

    def _milestone(self, job: Job, chosen: Literal) -> None:
        start, finish = self._starts[job.index], self._finishes[job.index]
        for time in range(job.starts.start, job.finishes.stop):
            self.require([chosen, start.by(time)], finish.by(time))
            self.require([chosen, finish.by(time)], start.by(time))

    def _exact_ends(self, job: Job, way: Way, chosen: Literal, works: _Periods) -> None:
        """There is work in the period of the start, and in the one before the finish."""
        start, finish = self._starts[job.index], self._finishes[job.index]
        for time in way.starts:
            self.require([chosen, start.by(time)], start.by(time - 1), works.get(time, self.false))
        for time in way.finishes:
            last = works.get(time - 1, self.false)
            self.require([chosen, finish.by(time)], finish.by(time - 1), last)

    def _unsplit(self, job: Job, way: Way, chosen: Literal, works: _Periods) -> None:
        """It finishes its duration after it starts."""
        start, finish = self._starts[job.index], self._finishes[job.index]
        for time in way.starts:
            self.require([chosen, start.by(time)], finish.by(time + way.duration))
        self._breaks(job, chosen, works)

    def _breaks(self, job: Job, chosen: Literal, works: _Periods) -> None:
        """It works in every open period between its start and its finish."""
        start, finish = self._starts[job.index], self._finishes[job.index]
        for period, literal in works.items():
            self.require([chosen, start.by(period)], finish.by(period), literal)

    def _parallel(self, way: Way, works: _Periods, hinted: Counter[int]) -> dict[int, Expression]:
        parts = {}
        for period, literal in works.items():
            parts[period] = self.integer(range(way.room[period] + 1), hinted[period])
            self.cp.add(parts[period] >= literal)
            self.cp.add(parts[period] <= way.room[period] * literal)
        return parts

    def _resumes(self, job: Job, works: _Periods, hinted: Counter[int]) -> _Periods:
        """For each period, whether a segment other than the first opens in it."""
        resumes = {}
        for period, literal in works.items():
            opens = period in hinted and period - 1 not in hinted
            resumes[period] = self.flag(opens and period > job.placed.start)
            idle = self.negated(works.get(period - 1, self.false))
            conditions = [literal, idle, self._starts[job.index].by(period - 1)]
            self.require(conditions, resumes[period])
            for condition in conditions:
                self.require([resumes[period]], condition)
        return resumes

    def _max_splits(self, job: Job, resumes: _Periods) -> None:
        if job.max_pieces <= len(resumes):
            self.cp.add(sum(resumes.values()) < job.max_pieces)

    def _min_chunk(
        self, job: Job, way: Way, chosen: Literal, works: _Periods, resumes: _Periods
    ) -> None:
        """A segment goes on for a chunk of work, after any restart."""
        start, chunk = self._starts[job.index], min(job.min_chunk, way.duration)
        for period, resume in resumes.items():
            self.deadline.check()
            for later in range(period + 1, period + chunk):
                first = [chosen, start.by(period)]
                self.require(first, start.by(period - 1), works.get(later, self.false))
            for later in range(period + 1, period + job.restart + chunk):
                self.require([resume], works.get(later, self.false))
                if later not in works:
                    break

    def _restart(self, job: Job, resumes: _Periods) -> Expression:
        """The periods spent on restarts."""
        return job.restart * sum(resumes.values())

    def _links(self, job: Job) -> None:
        for arc in job.arcs:
            theirs = self._source(arc)
            ours = (self._finishes if arc.to_finish else self._starts)[job.index]
            for time in range(
                ours.window.start, min(ours.window.stop, theirs.window[-1] + arc.lag)
            ):
                self.require([ours.by(time)], theirs.by(time - arc.lag))

    def _capacity(self) -> None:
        """Work in a period fits what the vacations leave of each resource."""
        for (resource, period), loads in self._loads.items():
            self.deadline.check()
            counts, amounts, most = zip(*loads, strict=True)
            capacity = int(self.frame.capacity[resource, period])
            if sum(most) > capacity:
                self.cp.add(cp_model.LinearExpr.weighted_sum(counts, amounts) <= capacity)

    def _makespan(self) -> None:
        frame = self.frame
        if frame.bound < frame.horizon:
            hint = frame.start.makespan if frame.start else 0
            makespan = _Time(self, range(frame.bound, frame.horizon + 1), hint)
            for job in frame.jobs:
                if job.may_end_last:
                    self.deadline.check()
                    for time in makespan.window[:-1]:
                        self.require([makespan.by(time)], self._finishes[job.index].by(time))
            self.cp.minimize(frame.horizon - cp_model.LinearExpr.sum(makespan.literals))

    def _placement(self, job: Job, way: int, value: Value) -> tuple[int, list[int]]:
        parts = self._parts[job.index][way]
        periods = [period for period, count in parts.items() for _ in range(value(count))]
        return (periods[0] if periods else self._starts[job.index].value(value)), periods
