"""The `tight` formulation: step variables for the start and the finish of each mode.

Its links are the disaggregated precedence constraints of Christofides, Alvarez-Valdes and Tamarit
(1987), which need no big M. For a mode m of activity j, started[m, t] and finished[m, t] say "in
this mode, and by time t". They rise with t up to mode[m]. work[m, t] says that it runs in t.

    minimise the makespan, under one mode for each activity, mode groups, budgets and

    sum over t of work[m, t] = duration[m] * mode[m]                   plus any restarts
    work[m, t] <= started[m, t] - finished[m, t]
    sum of started[m, t] over j's modes <= sum of finished[n, t - lag] over i's   for a link i -> j
    sum of demand[m, r] * work[m, t] <= capacity[r, t]
    done[t] <= sum of finished[m, t] over j's modes
    makespan = horizon + 1 - sum over t of done[t]

An activity that has no choice once it has started (`none`, `breaks`, a milestone) has only its
`started` columns, and they describe the convex hull of its placements. A plainly `free` activity
has one chain of finishes for all its modes and none of starts: with a chain for each mode the
relaxation gains little, and HiGHS takes ten times as long.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from typing import ClassVar, NamedTuple

from splitplan.arrays.instance import BREAKS, LIMITED, PARALLEL
from splitplan.arrays.labels import Legend, Name
from splitplan.arrays.model_input import ActivityData, ModeData, ModelInput, parts_of
from splitplan.engine.stop import Stop

from .program import ONE, ZERO, Program, Terms, Use, Value, plus, scaled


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

    def time(self) -> list[tuple[int, int]]:
        """The terms of the event's time, which is 0 if it does not happen."""
        return [term for t in self.times for term in scaled(t, self.within(t - 1, t))]


class _Run(NamedTuple):
    """An activity in one mode. `parts` has the terms that count its parts in each period.

    A plainly `free` activity has no chain of starts: its chain of finishes stands in for that.
    """

    start: _Steps
    finish: _Steps
    parts: dict[int, list[tuple[int, int]]]


class TightProgram(Program):
    """`release` and `deadline` hold because no step lies outside the windows."""

    legend: ClassVar[Legend] = {
        "makespan": "The objective",
        "done(t)": "1 if the project has ended by time t",
        "started(a,m,t)": "1 if a runs in mode m and has started by time t",
        "finished(a,m,t)": "1 if a runs in mode m and has finished by time t",
        "started_any(a,t)": "1 if a has started by time t, in any mode",
        "finished_any(a,t)": "1 if a has finished by time t, in any mode",
        "resume(a,m,t)": "1 if a resumes in period t, after a split",
        **Program.legend,
        "stays_done(t)": "Row: done by time t, it is done by the next",
        "stays_started(a,m,t)": "Row: started by time t, it has started by the next",
        "stays_finished(a,m,t)": "Row: finished by time t, it has finished by the next",
        "stays_started_any(a,t)": "Row: started by time t, it has started by the next",
        "stays_finished_any(a,t)": "Row: finished by time t, it has finished by the next",
        "unusable(a,m)": "Row: the mode fits nowhere",
        "in_mode(a,m,t)": "Row: work only in the chosen mode",
        "running(a,m,t)": "Row: work only between the start and the finish",
        "least_span(a,m,t)": "Row: finished by time t, it started at least its duration before",
        "resuming(a,m,t)": "Row: ties resume to the work in t and just before",
        "max_splits(a,m)": "Row: it resumes no more often than it may",
        "min_chunk(a,m,t)": "Row: a segment that opened less than a chunk before t still runs",
        "link(a,b,t)": "Row: b gets that far by time t only if its predecessor a has, with the lag",
        "ready(a,t)": "Row: a works in t, or has finished by then, only after its predecessors",
        "ready_before(a,t)": "Row: a has finished by t only if it was ready its duration before",
        "in_project(a,t)": "Row: the project is done by time t only if a has finished",
        "count_makespan": "Row: the makespan counts the times at which the project is not done",
    }

    def __init__(self, data: ModelInput, stop: Stop) -> None:
        super().__init__(data, stop)
        #: The chains of starts that plainly `free` activities have been given since.
        self._plain_starts: dict[int, _Steps] = {}
        self._runs = [self._activity_data(activity) for activity in data.activities]
        for activity in data.activities:
            self._links(activity)
        self._capacity()
        self._split_budget()
        self._makespan()

    def _steps(self, name: Name, window: list[int], hint: int | None, last: int) -> _Steps:
        """A rising chain that ends in the column `last`, which is 0 if there is no time at all."""
        kind, *indices = name
        if not window:
            self.at_most(("unusable", *indices), [last], [])
            return _Steps([], [])
        columns = [self.column((*name, t), hint is not None and hint <= t) for t in window[:-1]]
        columns.append(last)
        stays = (f"stays_{kind}", *indices)
        for time, (earlier, later) in zip(window, pairwise(columns), strict=False):
            self.at_most((*stays, time), [earlier], [later])
        return _Steps(window, columns)

    def _activity_data(self, activity: ActivityData) -> list[_Run]:
        modes = list(zip(activity.modes, self.chosen[activity.index], strict=True))
        if not activity.is_plainly_free:
            return [self._run(activity, mode, chosen) for mode, chosen in modes]
        finish = self._steps(
            ("finished_any", activity.index), [*activity.finishes], activity.hint.finish, ONE
        )
        return [
            _Run(finish, finish, self._anywhere(activity, mode, chosen)) for mode, chosen in modes
        ]

    def _anywhere(
        self, activity: ActivityData, mode: ModeData, chosen: int
    ) -> dict[int, list[tuple[int, int]]]:
        """Plain `free`: the chosen mode works in as many open periods as its duration."""
        works, own = self._works(activity, mode), (activity.index, mode.user_mode)
        self.row(("duration", *own), [*plus(works.values()), (chosen, -mode.duration)], 0, 0)
        if len(activity.modes) > 1:
            for period, column in works.items():
                self.at_most(("in_mode", *own, period), [column], [chosen])
        return {period: [(column, 1)] for period, column in works.items()}

    def _works(self, activity: ActivityData, mode: ModeData) -> dict[int, int]:
        """A column for the parts that run in each open period."""
        hinted_parts, name = activity.hinted_parts(mode), ("work", activity.index, mode.user_mode)
        return {
            period: self.column(
                (*name, period), hinted_parts[period], upper=parts_of(activity, mode, period)
            )
            for period in mode.open_periods
        }

    def _run(self, activity: ActivityData, mode: ModeData, chosen: int) -> _Run:
        if mode.duration <= 1 or activity.is_one_block:
            return self._rigid(activity, mode, chosen, self._unsplit(mode))
        if activity.policy == BREAKS:
            return self._rigid(activity, mode, chosen, self._breaks(mode))
        return self._free(activity, mode, chosen)

    def _unsplit(self, mode: ModeData) -> list[tuple[int, int]]:
        """The spans of a `none` activity or a milestone."""
        if mode.duration == 0:
            return [(time, time) for time in mode.starts]
        return [(start, end) for start, end in self._breaks(mode) if end - start == mode.duration]

    def _breaks(self, mode: ModeData) -> list[tuple[int, int]]:
        """The spans that take open periods in a row."""
        periods = list(mode.open_periods)
        spans = zip(periods, periods[mode.duration - 1 :], strict=False)
        return [(a, b + 1) for a, b in spans if a in mode.starts and b + 1 in mode.finishes]

    def _rigid(
        self, activity: ActivityData, mode: ModeData, chosen: int, spans: list[tuple[int, int]]
    ) -> _Run:
        hint = activity.hint.start if mode.index == activity.hint.mode else None
        start = self._steps(
            ("started", activity.index, mode.user_mode), [a for a, _ in spans], hint, chosen
        )
        finish = _Steps([end for _, end in spans], start.columns)
        running = {t: (start.by(t), finish.by(t)) for t in mode.open_periods}
        return _Run(
            start, finish, {t: [(a, 1), (b, -1)] for t, (a, b) in running.items() if a != b}
        )

    def _free(self, activity: ActivityData, mode: ModeData, chosen: int) -> _Run:
        """`free` under limits or with links at its far ends, and `parallel`."""
        own = (activity.index, mode.user_mode)
        hinted_parts = activity.hinted_parts(mode)
        starts = [period for period in mode.open_periods if period in mode.starts]
        finishes = [period + 1 for period in mode.open_periods if period + 1 in mode.finishes]
        start = self._steps(("started", *own), starts, min(hinted_parts, default=None), chosen)
        last = activity.hint.finish if hinted_parts else None
        finish = self._steps(("finished", *own), finishes, last, chosen)
        works = self._works(activity, mode)
        for period, column in works.items():
            most = parts_of(activity, mode, period)
            terms = [(column, 1), (start.by(period), -most), (finish.by(period), most)]
            self.row(("running", *own, period), terms)
        self._exact_ends(activity, start, finish, works)
        if activity.policy != PARALLEL:
            self._least_span(activity, mode, start, finish)
        total = [*plus(works.values()), (chosen, -mode.duration)]
        if activity.policy == LIMITED:
            resumes = self._resumes(own, start, works, hinted_parts)
            self._max_splits(activity, mode, chosen, resumes)
            self._min_chunk(activity, mode, start, works, resumes)
            total += self._restart(activity, resumes)
        self.row(("duration", *own), total, 0, 0)
        return _Run(start, finish, {period: [(column, 1)] for period, column in works.items()})

    def _exact_ends(
        self, activity: ActivityData, start: _Steps, finish: _Steps, works: dict[int, int]
    ) -> None:
        """There is work in the period of the start, and in the one before the finish."""
        for time in start.times:
            terms = [*start.within(time - 1, time), (works[time], -1)]
            self.row(("exact_start", activity.index), terms)
        for time in finish.times:
            terms = [*finish.within(time - 1, time), (works[time - 1], -1)]
            self.row(("exact_finish", activity.index), terms)

    def _least_span(
        self, activity: ActivityData, mode: ModeData, start: _Steps, finish: _Steps
    ) -> None:
        """To have finished, it must have started its duration in open periods ago."""
        periods = list(mode.open_periods)
        for first, last in zip(periods, periods[mode.duration - 1 :], strict=False):
            name = ("least_span", activity.index, mode.user_mode, last + 1)
            self.at_most(name, [finish.by(last + 1)], [start.by(first)])

    def _resumes(
        self, own: tuple[int, int], start: _Steps, works: dict[int, int], hinted_parts: Counter[int]
    ) -> dict[int, int]:
        """For each period, whether a segment other than the first opens in it."""
        resumes = {}
        first = min(hinted_parts, default=0)
        for period, column in works.items():
            opens = period in hinted_parts and period - 1 not in hinted_parts and period > first
            resumes[period] = resume = self.column(("resume", *own, period), opens)
            before, name = works.get(period - 1, ZERO), ("resuming", *own, period)
            self.at_most(name, [column, start.by(period - 1)], [before, start.by(period), resume])
            self.at_most(name, [resume, before], [start.by(period - 1)])
        return resumes

    def _max_splits(
        self, activity: ActivityData, mode: ModeData, chosen: int, resumes: dict[int, int]
    ) -> None:
        if activity.max_segments <= len(resumes):
            name = ("max_splits", activity.index, mode.user_mode)
            self.row(name, [*plus(resumes.values()), (chosen, 1 - activity.max_segments)])

    def _min_chunk(
        self,
        activity: ActivityData,
        mode: ModeData,
        start: _Steps,
        works: dict[int, int],
        resumes: dict[int, int],
    ) -> None:
        """A segment that opened less than a chunk ago, restart aside, is still running."""
        chunk = min(activity.min_chunk, mode.duration)
        for period in range(mode.starts[0], mode.finishes[-1] + 1):
            opened = range(max(period - activity.restart - chunk + 1, mode.starts[0]), period + 1)
            recent = plus(resumes[time] for time in opened if time in resumes)
            self.row(
                ("min_chunk", activity.index, mode.user_mode, period),
                [*start.within(period - chunk, period), *recent, (works.get(period, ZERO), -1)],
            )

    def _restart(self, activity: ActivityData, resumes: dict[int, int]) -> list[tuple[int, int]]:
        """The periods spent on restarts, which do not count as work."""
        return plus(resumes.values(), -activity.restart)

    def _by(self, index: int, finish: bool, time: int) -> list[int]:
        """The columns whose sum says that an activity has started, or finished, by `time`."""
        runs = self._runs[index][: 1 if self.data.activities[index].is_plainly_free else None]
        return [(run.finish if finish else run.start).by(time) for run in runs]

    def _plain_links(self, activity: ActivityData) -> None:
        """Working and having finished exclude each other, and both need the predecessors done."""
        runs = self._runs[activity.index]
        shortest = min(mode.duration for mode in activity.modes)
        for time in range(activity.starts[0], activity.finishes[-1] + 1):
            begun = [run.parts[time][0][0] for run in runs if time in run.parts]
            begun.append(runs[0].finish.by(time))
            ready = [self._by(a.before, not a.from_start, time - a.lag) for a in activity.arcs]
            for columns in [columns for columns in ready if columns != [ONE]] or [[ONE]]:
                self.at_most(("ready", activity.index, time), begun, columns)
                if shortest > 1:
                    name = ("ready_before", activity.index, time + shortest)
                    self.at_most(name, [runs[0].finish.by(time + shortest)], columns)

    def _links(self, activity: ActivityData) -> None:
        if activity.is_plainly_free:
            self._plain_links(activity)
            return
        for arc in activity.arcs:
            before = self.data.activities[arc.before]
            sure = (before.starts if arc.from_start else before.finishes)[-1] + arc.lag
            ours = activity.finishes if arc.to_finish else activity.starts
            for time in range(ours.start, min(ours.stop, sure)):
                theirs = self._by(arc.before, not arc.from_start, time - arc.lag)
                name = ("link", arc.before, activity.index, time)
                self.at_most(name, self._by(activity.index, arc.to_finish, time), theirs)

    def _capacity(self) -> None:
        """Work in a period fits what the vacations leave of each resource."""
        loads: defaultdict[tuple[int, int], list[Use]] = defaultdict(list)
        for activity in self.data.activities:
            self.stop.check()
            for mode, run in zip(activity.modes, self._runs[activity.index], strict=True):
                for resource, amount in mode.demands:
                    for period, terms in run.parts.items():
                        loads[resource, period].append((terms, amount))
        for (resource, period), uses in loads.items():
            name = ("capacity", resource, period)
            self.within_limit(name, uses, int(self.data.capacity[resource, period]))

    def _makespan(self) -> None:
        data = self.data
        hint = data.start.makespan if data.start else 0
        done = self._steps(("done",), list(range(data.bound, data.horizon + 1)), hint, ONE)
        for activity in data.activities:
            if activity.may_end_last:
                for time in range(data.bound, activity.finishes[-1]):
                    name = ("in_project", activity.index, time)
                    self.at_most(name, [done.by(time)], self._by(activity.index, True, time))
        self.objective = self.column(("makespan",), hint, data.bound, data.horizon)
        terms = [(self.objective, 1), *plus(done.columns)]
        self.row(("count_makespan",), terms, data.horizon + 1, data.horizon + 1)

    def parts(self, index: int, period: int) -> list[tuple[int, int]]:
        return [term for run in self._runs[index] for term in run.parts.get(period, ())]

    def _exact_start_and_finish(self, activity: ActivityData) -> tuple[Terms, Terms]:
        """Only a plainly `free` activity lacks them."""
        runs = self._runs[activity.index]
        if activity.is_plainly_free:
            return self._plain_start(activity).time(), self._plain_finish(activity).time()
        starts = [term for run in runs for term in run.start.time()]
        return starts, [term for run in runs for term in run.finish.time()]

    def _values_of_ends(self, activity: ActivityData, start: int, finish: int) -> dict[int, int]:
        if not activity.is_plainly_free:
            return {}
        starts, finishes = self._plain_starts[activity.index], self._runs[activity.index][0].finish
        return {
            column: int(time <= t)
            for time, steps in ((start, starts), (finish, finishes))
            for t, column in zip(steps.times, steps.columns, strict=True)
            if column != ONE
        }

    def _plain_finish(self, activity: ActivityData) -> _Steps:
        """It finishes only just after work, unless it is a milestone."""
        finish, no_work = self._runs[activity.index][0].finish, self._milestone_modes(activity)
        for time in finish.times:
            reasons = [*self.parts(activity.index, time - 1), *plus(no_work)]
            terms = [*finish.within(time - 1, time), *scaled(-1, reasons)]
            self.row(("exact_finish", activity.index), terms)
        return finish

    def _plain_start(self, activity: ActivityData) -> _Steps:
        """A new chain, which rises with the first work; or for a milestone, with the finish."""
        index, no_work = activity.index, self._milestone_modes(activity)
        start = self._steps(("started_any", index), [*activity.starts], activity.hint.start, ONE)
        self._plain_starts[index] = start
        finish, name = self._runs[index][0].finish, ("exact_start", index)
        for time in start.times:
            works = self.parts(index, time)
            self.row(name, [*works, (finish.by(time), 1), (start.by(time), -1)])
            self.row(name, [*start.within(time - 1, time), *scaled(-1, [*works, *plus(no_work)])])
            if no_work:
                self.at_most(name, [start.by(time), *no_work], [finish.by(time), ONE])
        return start

    def _placement(
        self, activity: ActivityData, position: int, value: Value
    ) -> tuple[int, list[int]]:
        run = self._runs[activity.index][position]
        steps = zip(run.start.times, run.start.columns, strict=True)
        start = next(time for time, column in steps if column == ONE or value(column))
        periods = [
            period
            for period, terms in run.parts.items()
            for _ in range(sum(sign * value(c) for c, sign in terms if c != ZERO))
        ]
        return start, periods
