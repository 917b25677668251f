"""The `tight` formulation: step variables for the start and the finish of each mode.

"In this mode, and started by t" needs no big M, and links compare such steps period by period.
For an activity that has no choice once it has started (`none`, `breaks`, a milestone) these
steps describe the convex hull of its placements, and it has no other column. A plainly `free`
activity has one chain of finishes for all its modes and none of starts: with a chain for each
mode the relaxation gains little, and HiGHS takes ten times as long.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from splitplan._deadline import Deadline
from splitplan._frame import Frame, Job, Way, parts_of
from splitplan._instance import BREAKS, LIMITED, PARALLEL

from ._program import ONE, ZERO, Program, plus


class _Steps(NamedTuple):
    """The times that an event can have, and for each the column that says "by then"."""

    times: list[int]
    columns: list[int]

    def by(self, time: int) -> int:
        position = bisect_right(self.times, time)
        return self.columns[position - 1] if position else ZERO

    def within(self, after: int, until: int) -> list[tuple[int, int]]:
        """The terms that say "in (after, until]"."""
        return [(self.by(until), 1), (self.by(after), -1)]


class _Run(NamedTuple):
    """A job in one way. `parts` has, for each period, the terms that count its running parts.

    A job that needs no start has its finish there, which is the start if it is a milestone.
    """

    start: _Steps
    finish: _Steps
    parts: dict[int, list[tuple[int, int]]]


class TightProgram(Program):
    """`release` and `deadline` hold because no step lies outside the windows."""

    def __init__(self, frame: Frame, deadline: Deadline) -> None:
        super().__init__(frame, deadline)
        self._runs = [self._job(job) for job in frame.jobs]
        for job in frame.jobs:
            self._links(job)
        self._capacity()
        self._makespan()

    def _steps(self, name: str, times: list[int], hint: int | None, last: int) -> _Steps:
        """A rising chain that ends in the column `last`, which is 0 if there is no time at all."""
        if not times:
            self.at_most([last], [])
            return _Steps([], [])
        columns = [self.column(f"{name}_{t}", hint is not None and hint <= t) for t in times[:-1]]
        columns.append(last)
        for earlier, later in pairwise(columns):
            self.at_most([earlier], [later])
        return _Steps(times, columns)

    def _job(self, job: Job) -> list[_Run]:
        ways = list(zip(job.ways, self.chosen[job.index], strict=True))
        if not job.needs_no_start:
            return [self._run(job, way, chosen) for way, chosen in ways]
        finish = self._steps(f"finished_{job.index}", [*job.finishes], job.placed.finish, ONE)
        return [_Run(finish, finish, self._anywhere(job, way, chosen)) for way, chosen in ways]

    def _anywhere(self, job: Job, way: Way, chosen: int) -> dict[int, list[tuple[int, int]]]:
        """Plain `free`: the chosen mode works in as many open periods as its duration."""
        works = self._works(job, way)
        self.row([*plus(works.values()), (chosen, -way.duration)], 0, 0)
        if len(job.ways) > 1:
            for column in works.values():
                self.at_most([column], [chosen])
        return {period: [(column, 1)] for period, column in works.items()}

    def _works(self, job: Job, way: Way) -> dict[int, int]:
        """A column for the parts that run in each open period."""
        hinted, name = job.hinted(way), f"work_{job.index}_{way.label}"
        return {
            period: self.column(
                f"{name}_{period}", hinted[period], upper=parts_of(job, way, period)
            )
            for period in way.room
        }

    def _run(self, job: Job, way: Way, chosen: int) -> _Run:
        if way.duration <= 1 or job.is_one_block:
            return self._rigid(job, way, chosen, self._unsplit(way))
        if job.policy == BREAKS:
            return self._rigid(job, way, chosen, self._breaks(way))
        return self._free(job, way, chosen)

    def _unsplit(self, way: Way) -> list[tuple[int, int]]:
        """The spans of a `none` activity or a milestone."""
        if way.duration == 0:
            return [(time, time) for time in way.starts]
        return [(start, end) for start, end in self._breaks(way) if end - start == way.duration]

    def _breaks(self, way: Way) -> list[tuple[int, int]]:
        """The spans that take open periods in a row."""
        periods = list(way.room)
        spans = zip(periods, periods[way.duration - 1 :], strict=False)
        return [(a, b + 1) for a, b in spans if a in way.starts and b + 1 in way.finishes]

    def _rigid(self, job: Job, way: Way, chosen: int, spans: list[tuple[int, int]]) -> _Run:
        hint = job.placed.start if way.mode == job.placed.mode else None
        start = self._steps(f"started_{job.index}_{way.label}", [a for a, _ in spans], hint, chosen)
        finish = _Steps([end for _, end in spans], start.columns)
        running = {t: (start.by(t), finish.by(t)) for t in way.room}
        return _Run(
            start, finish, {t: [(a, 1), (b, -1)] for t, (a, b) in running.items() if a != b}
        )

    def _free(self, job: Job, way: Way, chosen: int) -> _Run:
        """`free` under limits or with links at its far ends, and `parallel`."""
        name = f"{job.index}_{way.label}"
        hinted = job.hinted(way)
        starts = [period for period in way.room if period in way.starts]
        finishes = [period + 1 for period in way.room if period + 1 in way.finishes]
        start = self._steps(f"started_{name}", starts, min(hinted, default=None), chosen)
        last = job.placed.finish if hinted else None
        finish = self._steps(f"finished_{name}", finishes, last, chosen)
        works = self._works(job, way)
        for period, column in works.items():
            most = parts_of(job, way, period)
            self.row([(column, 1), (start.by(period), -most), (finish.by(period), most)])
        self._exact_ends(start, finish, works)
        if job.policy != PARALLEL:
            self._least_span(way, start, finish)
        total = [*plus(works.values()), (chosen, -way.duration)]
        if job.policy == LIMITED:
            resumes = self._resumes(name, start, works, hinted)
            self._max_splits(job, chosen, resumes)
            self._min_chunk(job, way, start, works, resumes)
            total += self._restart(job, resumes)
        self.row(total, 0, 0)
        return _Run(start, finish, {period: [(column, 1)] for period, column in works.items()})

    def _exact_ends(self, start: _Steps, finish: _Steps, works: dict[int, int]) -> None:
        """There is work in the period of the start, and in the one before the finish."""
        for time in start.times:
            self.row([*start.within(time - 1, time), (works[time], -1)])
        for time in finish.times:
            self.row([*finish.within(time - 1, time), (works[time - 1], -1)])

    def _least_span(self, way: Way, start: _Steps, finish: _Steps) -> None:
        """To have finished, it must have started its duration in open periods ago."""
        periods = list(way.room)
        for first, last in zip(periods, periods[way.duration - 1 :], strict=False):
            self.at_most([finish.by(last + 1)], [start.by(first)])

    def _resumes(
        self, name: str, start: _Steps, works: dict[int, int], hinted: Counter[int]
    ) -> dict[int, int]:
        """For each period, whether a segment other than the first opens in it."""
        resumes = {}
        first = min(hinted, default=0)
        for period, column in works.items():
            opens = period in hinted and period - 1 not in hinted and period > first
            resumes[period] = resume = self.column(f"resume_{name}_{period}", opens)
            before = works.get(period - 1, ZERO)
            self.at_most([column, start.by(period - 1)], [before, start.by(period), resume])
            self.at_most([resume, before], [start.by(period - 1)])
        return resumes

    def _max_splits(self, job: Job, chosen: int, resumes: dict[int, int]) -> None:
        if job.max_pieces <= len(resumes):
            self.row([*plus(resumes.values()), (chosen, 1 - job.max_pieces)])

    def _min_chunk(
        self, job: Job, way: Way, start: _Steps, works: dict[int, int], resumes: dict[int, int]
    ) -> None:
        """A segment that opened less than a chunk ago, restart aside, is still running."""
        chunk = min(job.min_chunk, way.duration)
        for period in range(way.starts[0], way.finishes[-1] + 1):
            opened = range(max(period - job.restart - chunk + 1, way.starts[0]), period + 1)
            recent = plus(resumes[time] for time in opened if time in resumes)
            self.row(
                [*start.within(period - chunk, period), *recent, (works.get(period, ZERO), -1)]
            )

    def _restart(self, job: Job, resumes: dict[int, int]) -> list[tuple[int, int]]:
        """The periods spent on restarts, which do not count as work."""
        return plus(resumes.values(), -job.restart)

    def _by(self, index: int, finish: bool, time: int) -> list[int]:
        """The columns whose sum says that a job has started, or finished, by `time`."""
        runs = self._runs[index][: 1 if self.frame.jobs[index].needs_no_start else None]
        return [(run.finish if finish else run.start).by(time) for run in runs]

    def _plain_links(self, job: Job) -> None:
        """Working and having finished exclude each other, and both need the predecessors done."""
        runs = self._runs[job.index]
        shortest = min(way.duration for way in job.ways)
        for time in range(job.starts[0], job.finishes[-1] + 1):
            begun = [run.parts[time][0][0] for run in runs if time in run.parts]
            begun.append(runs[0].finish.by(time))
            ready = [self._by(a.before, not a.from_start, time - a.lag) for a in job.arcs]
            for columns in [columns for columns in ready if columns != [ONE]] or [[ONE]]:
                self.at_most(begun, columns)
                if shortest > 1:
                    self.at_most([runs[0].finish.by(time + shortest)], columns)

    def _links(self, job: Job) -> None:
        if job.needs_no_start:
            self._plain_links(job)
            return
        for arc in job.arcs:
            before = self.frame.jobs[arc.before]
            sure = (before.starts if arc.from_start else before.finishes)[-1] + arc.lag
            ours = job.finishes if arc.to_finish else job.starts
            for time in range(ours.start, min(ours.stop, sure)):
                theirs = self._by(arc.before, not arc.from_start, time - arc.lag)
                self.at_most(self._by(job.index, arc.to_finish, time), theirs)

    def _capacity(self) -> None:
        """Work in a period fits what the vacations leave of each resource."""
        loads: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for job in self.frame.jobs:
            self.deadline.check()
            for way, run in zip(job.ways, self._runs[job.index], strict=True):
                for resource, amount in way.demands:
                    for period, terms in run.parts.items():
                        loads[resource, period] += [(c, sign * amount) for c, sign in terms]
        for (resource, period), terms in loads.items():
            self.row(terms, most=int(self.frame.capacity[resource, period]))

    def _makespan(self) -> None:
        frame = self.frame
        hint = frame.start.makespan if frame.start else 0
        done = self._steps("done", list(range(frame.bound, frame.horizon + 1)), hint, ONE)
        for job in frame.jobs:
            if job.may_end_last:
                for time in range(frame.bound, job.finishes[-1]):
                    self.at_most([done.by(time)], self._by(job.index, True, time))
        self.objective = self.column("makespan", hint, frame.bound, frame.horizon)
        self.row([(self.objective, 1), *plus(done.columns)], frame.horizon + 1, frame.horizon + 1)

    def _placement(self, job: Job, way: int, values: list[int]) -> tuple[int, list[int]]:
        run = self._runs[job.index][way]
        steps = zip(run.start.times, run.start.columns, strict=True)
        start = next(time for time, column in steps if column == ONE or values[column])
        periods = [
            period
            for period, terms in run.parts.items()
            for _ in range(sum(sign * values[c] for c, sign in terms if c != ZERO))
        ]
        return start, periods
