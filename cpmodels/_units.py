"""The `units` encoding: one interval for each period of work, or one for an unsplit activity."""

from collections import defaultdict
from itertools import groupby, pairwise

from ortools.sat.python import cp_model

from splitplan._deadline import Deadline
from splitplan._frame import Frame, Job
from splitplan._instance import BREAKS, LIMITED, PARALLEL

from ._model import Expression, Literal, Model, Value


class UnitsModel(Model):
    """Where a mode is shorter than the longest, the spare units sit on its last one, absent."""

    def __init__(self, frame: Frame, deadline: Deadline) -> None:
        super().__init__(frame, deadline)
        self._starts = [self.integer(job.starts, job.placed.start) for job in frame.jobs]
        self._finishes = [self.integer(job.finishes, job.placed.finish) for job in frame.jobs]
        self._units: dict[int, list[Expression]] = {}
        self._loads: defaultdict[int, list[tuple[cp_model.IntervalVar, Expression]]]
        self._loads = defaultdict(list)
        for job in frame.jobs:
            deadline.check()
            self._release_and_deadline(job)
            self._links(job)
            intervals = [self._unsplit(job)] if job.is_one_block else self._split(job)
            self._demand(job, intervals)
        self._capacity()
        self._makespan()

    def _release_and_deadline(self, job: Job) -> None:
        """The window of the chosen mode, which lies between the two."""
        if len(job.ways) > 1:
            for way, chosen in zip(job.ways, self.chosen[job.index], strict=True):
                for time, window in ((self._starts, way.starts), (self._finishes, way.finishes)):
                    within = self.cp.add_linear_constraint(time[job.index], window[0], window[-1])
                    within.only_enforce_if(chosen)

    def _links(self, job: Job) -> None:
        for arc in job.arcs:
            theirs = (self._starts if arc.from_start else self._finishes)[arc.before]
            ours = (self._finishes if arc.to_finish else self._starts)[job.index]
            self.cp.add(ours >= theirs + arc.lag)

    def _unsplit(self, job: Job) -> cp_model.IntervalVar:
        duration = self.by_mode(job, [way.duration for way in job.ways])
        start, finish = self._starts[job.index], self._finishes[job.index]
        return self.cp.new_interval_var(start, duration, finish, "")

    def _split(self, job: Job) -> list[cp_model.IntervalVar]:
        """A chain of units, from the start to the finish."""
        longest = max(way.duration for way in job.ways)
        work = _working_periods(job)
        hints = (work + [work[-1] if work else job.placed.start] * longest)[:longest]
        window = range(job.starts.start, job.finishes.stop)
        units = [self._starts[job.index], *(self.integer(window, hint) for hint in hints[1:])]
        self._units[job.index] = units
        present = self._presence(job)
        step = 0 if job.policy == PARALLEL else 1
        for (unit, following), there in zip(pairwise(units), present[1:], strict=True):
            self.cp.add(following >= unit + step).only_enforce_if(there)
            if there is not self.true:
                self.cp.add(following == unit).only_enforce_if(~there)
        self.cp.add(self._finishes[job.index] == units[-1] + present[0])
        if step:
            durations = [way.duration for way in job.ways]
            duration = cp_model.LinearExpr.weighted_sum(self.chosen[job.index], durations)
            self.cp.add(self._finishes[job.index] >= units[0] + duration)
        intervals = [
            self.cp.new_optional_fixed_size_interval_var(unit, 1, there, "")
            for unit, there in zip(units, present, strict=True)
        ]
        if job.policy == BREAKS:
            self._breaks(job, units)
        elif job.policy == LIMITED:
            resumes = self._resumes(units, hints)
            self._max_splits(job, resumes)
            self._min_chunk(job, resumes, present)
            intervals += self._restart(job, units, resumes)
        return intervals

    def _presence(self, job: Job) -> list[Literal]:
        """For each unit, whether the chosen mode has it."""
        pairs = list(zip(job.ways, self.chosen[job.index], strict=True))
        literals: list[Literal] = []
        for duration in sorted({way.duration for way in job.ways}):
            longer = [(way, chosen) for way, chosen in pairs if way.duration >= duration]
            literal = self.true
            if len(longer) < len(pairs):
                literal = self.flag(any(way.mode == job.placed.mode for way, _ in longer))
                self.cp.add(literal == sum(chosen for _, chosen in longer))
            literals += [literal] * (duration - len(literals))
        return literals

    def _breaks(self, job: Job, units: list[Expression]) -> None:
        """Each unit is in the next period that the calendar leaves open."""
        for way, chosen in zip(job.ways, self.chosen[job.index], strict=True):
            periods = list(way.room)
            runs = [periods[k : k + way.duration] for k in range(len(periods) - way.duration + 1)]
            if way.duration > 1:
                self.deadline.check()
                self.cp.add_allowed_assignments(units[: way.duration], runs).only_enforce_if(chosen)

    def _resumes(self, units: list[Expression], hints: list[int]) -> list[Literal]:
        """For each unit, whether it opens a segment other than the first."""
        resumes = [self.false]
        for (unit, following), (before, after) in zip(
            pairwise(units), pairwise(hints), strict=True
        ):
            resumes.append(self.flag(after > before + 1))
            self.cp.add(following > unit + 1).only_enforce_if(resumes[-1])
            self.cp.add(following <= unit + 1).only_enforce_if(~resumes[-1])
        return resumes

    def _max_splits(self, job: Job, resumes: list[Literal]) -> None:
        if job.max_pieces < len(resumes):
            self.cp.add(sum(resumes[1:]) < job.max_pieces)

    def _min_chunk(self, job: Job, resumes: list[Literal], present: list[Literal]) -> None:
        """Segments open at least a chunk apart, and a chunk or more from either end."""
        if job.min_chunk > 1:
            for unit, resume in enumerate(resumes):
                last = unit + job.min_chunk - 1
                fits = unit >= job.min_chunk and last < len(present)
                self.require([resume], present[last] if fits else self.false)
                self.cp.add_at_most_one(resumes[unit : last + 1])

    def _restart(
        self, job: Job, units: list[Expression], resumes: list[Literal]
    ) -> list[cp_model.IntervalVar]:
        """Extra periods before each resumption, which do not touch the segment before."""
        intervals = []
        if job.restart:
            for (unit, following), resume in zip(pairwise(units), resumes[1:], strict=True):
                begin = following - job.restart
                self.cp.add(begin > unit + 1).only_enforce_if(resume)
                intervals.append(
                    self.cp.new_optional_fixed_size_interval_var(begin, job.restart, resume, "")
                )
        return intervals

    def _demand(self, job: Job, intervals: list[cp_model.IntervalVar]) -> None:
        demands = [dict(way.demands) for way in job.ways]
        for resource in sorted(set().union(*demands)):
            amount = self.by_mode(job, [demand.get(resource, 0) for demand in demands])
            self._loads[resource] += [(interval, amount) for interval in intervals]

    def _capacity(self) -> None:
        """One cumulative for each resource, with its vacations as fixed intervals."""
        for resource, loads in self._loads.items():
            levels = self.frame.capacity[resource].tolist()
            top, start = max(levels), 0
            for level, run in groupby(levels):
                length = len(list(run))
                if level < top:
                    away = self.cp.new_fixed_size_interval_var(start, length, "")
                    loads.append((away, top - level))
                start += length
            self.cp.add_cumulative([i for i, _ in loads], [amount for _, amount in loads], top)

    def _makespan(self) -> None:
        frame = self.frame
        if frame.bound < frame.horizon:
            hint = frame.start.makespan if frame.start else 0
            makespan = self.integer(range(frame.bound, frame.horizon + 1), hint)
            for job in frame.jobs:
                if job.may_end_last:
                    self.cp.add(makespan >= self._finishes[job.index])
            self.cp.minimize(makespan)

    def _placement(self, job: Job, way: int, value: Value) -> tuple[int, list[int]]:
        start, duration = value(self._starts[job.index]), job.ways[way].duration
        if job.is_one_block:
            return start, list(range(start, start + duration))
        work = [value(unit) for unit in self._units[job.index][:duration]]
        resumed = [after for before, after in pairwise(work) if after > before + 1]
        return start, work + [t for time in resumed for t in range(time - job.restart, time)]


def _working_periods(job: Job) -> list[int]:
    """The periods of the warm start, without its restarts."""
    periods = job.placed.periods
    resumed = [after for before, after in pairwise(periods) if after > before + 1]
    restarting = {t for time in resumed for t in range(time, time + job.restart)}
    return [period for period in periods if period not in restarting]
