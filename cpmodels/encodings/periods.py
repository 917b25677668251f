"""The `periods` encoding: one Boolean for each activity, mode and period.

Starts and finishes are in the order encoding: chains of literals "started by t" and "finished by
t". So links are clauses, which are the disaggregated precedence constraints of Christofides,
Alvarez-Valdes and Tamarit (1987), and the linear relaxation is strong.
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import ClassVar

from ortools.sat.python import cp_model

from splitplan.arrays.digits import Term
from splitplan.arrays.instance import BREAKS, FREE, LIMITED, PARALLEL, UNSPLIT
from splitplan.arrays.labels import Labels, Legend, Name
from splitplan.arrays.model_input import ActivityData, Arc, ModeData, ModelInput, parts_of
from splitplan.engine.stop import Stop

from .base import Expression, Literal, Model, Value

_Periods = dict[int, Literal]


class _Time:
    """A time within a window, as literals that say "at or before t"."""

    def __init__(self, model: Model, name: Name, window: range, hint: int) -> None:
        self.window = window
        self.literals = [model.flag((*name, time), hint <= time) for time in window[:-1]]
        model.rule(f"stays_{name[0]}", *name[1:])
        self._true, self._false = model.true, model.false
        for earlier, later in pairwise(self.literals):
            model.cp.add_implication(earlier, later)

    def by(self, time: int) -> Literal:
        offset = time - self.window.start
        if offset < 0:
            return self._false
        return self.literals[offset] if offset < len(self.literals) else self._true

    def expression(self) -> Expression:
        return self.window[-1] - cp_model.LinearExpr.sum(self.literals)

    def value(self, value: Value) -> int:
        return self.window[-1] - sum(map(value, self.literals))


class PeriodsModel(Model):
    """A finish may lie after the last period of work, where no rule can tell the difference.

    A plainly `free` activity has no chain of starts: its chain of finishes stands in for that.
    """

    legend: ClassVar[Legend] = {
        "done(t)": "1 if the project has ended by time t. The objective counts the other times.",
        "started(a,t)": "1 if a has started by time t",
        "finished(a,t)": "1 if a has finished by time t",
        "work(a,m,t)": "1 if a works in period t in mode m",
        "parts(a,m,t)": "Under parallel: how many of its parts run then",
        "resume(a,m,t)": "1 if a resumes in period t, after a split",
        **Model.legend,
        "stays_done": "Constraints: done by one time, the project is done by the next",
        "stays_started(a)": "Constraints: started by one time, a has started by the next",
        "stays_finished(a)": "Constraints: finished by one time, a has finished by the next",
        "in_mode(a)": "Constraints: a works only in the chosen mode",
        "least_span(a)": "Constraints: a finishes no sooner than its duration after it may start",
        "running(a,t)": "Constraints: a works in t only after it may start, and before its finish",
        "duration(a,m)": "Constraint: the work is the mode's duration, plus any restarts",
        "exact_ends(a)": "Constraints: a works at its start, and just before its finish",
        "capacity(r,t)": "Constraint: the work in period t fits what vacations leave of r",
    }

    def __init__(self, data: ModelInput, stop: Stop, labels: Labels | None = None) -> None:
        super().__init__(data, stop, labels)
        self._exact: dict[int, tuple[Expression, Expression]] = {}
        self._starts: list[_Time] = []
        self._finishes: list[_Time] = []
        #: For each activity and open period: a literal for each mode, that it works then.
        self._running: list[dict[int, list[Literal]]] = []
        #: For each activity and mode: the parts that run in each open period.
        self._parts: list[list[dict[int, Expression]]] = []
        self._loads: defaultdict[tuple[int, int], list[Term]] = defaultdict(list)
        for activity in data.activities:
            stop.check()
            finish = _Time(
                self, ("finished", activity.index), activity.finishes, activity.hint.finish
            )
            self._finishes.append(finish)
            self._starts.append(finish if activity.is_plainly_free else self._new_start(activity))
        for activity in data.activities:
            stop.check()
            self._add_work(activity)
            self._links(activity)
            if data.split_budget is not None and not activity.is_one_block:
                self._count_splits(activity, data.split_budget)
        self._capacity()
        self._split_budget()
        self._makespan()
        self.rule()

    def _new_start(self, activity: ActivityData) -> _Time:
        return _Time(self, ("started", activity.index), activity.starts, activity.hint.start)

    def _add_work(self, activity: ActivityData) -> None:
        self._parts.append([])
        running: defaultdict[int, list[Literal]] = defaultdict(list)
        self._running.append(running)
        for mode, chosen in zip(activity.modes, self.chosen[activity.index], strict=True):
            hinted_parts = activity.hinted_parts(mode)
            name = ("work", activity.index, mode.user_mode)
            works = {t: self.flag((*name, t), t in hinted_parts) for t in mode.open_periods}
            self.rule("in_mode", activity.index)
            for period, literal in works.items():
                running[period].append(literal)
                if chosen is not self.true:
                    self.cp.add_implication(literal, chosen)
            self._release_and_deadline(activity, mode, chosen)
            self._least_span(activity, mode, chosen)
            parts = self._policy(activity, mode, chosen, works, hinted_parts)
            self._parts[-1].append(parts)
            for period, count in parts.items():
                most, hint = parts_of(activity, mode, period), hinted_parts[period]
                for resource, amount in mode.demands:
                    self._loads[resource, period].append(Term(count, amount, most, hint))
        for period, literals in running.items():
            self.rule("running", activity.index, period)
            finished = self._finishes[activity.index].by(period)
            for ready in self._may_work(activity, period) or [self.true]:
                outside = (self.negated(ready), finished)
                self.cp.add_at_most_one(literals + [x for x in outside if x is not self.false])

    def _may_work(self, activity: ActivityData, period: int) -> list[Literal]:
        """What must hold for an activity to work in a period, or before it."""
        if not activity.is_plainly_free:
            return [self._starts[activity.index].by(period)]
        literals = [self._source(arc).by(period - arc.lag) for arc in activity.arcs]
        return [literal for literal in literals if literal is not self.true]

    def _source(self, arc: Arc) -> _Time:
        return (self._starts if arc.from_start else self._finishes)[arc.before]

    def _policy(
        self,
        activity: ActivityData,
        mode: ModeData,
        chosen: Literal,
        works: _Periods,
        hinted_parts: Counter[int],
    ) -> dict[int, Expression]:
        """The mode does its work as its policy allows. Returns the parts in each period."""
        self.rule("splitting", activity.index)
        if mode.duration == 0:
            if not activity.is_plainly_free:
                self._milestone(activity, chosen)
            return {}
        if activity.has_far_links or activity.policy not in (FREE, PARALLEL):
            self._exact_ends(activity, mode, chosen, works)
        parts, restarts = works, 0
        if activity.policy == UNSPLIT:
            self._unsplit(activity, mode, chosen, works)
        elif activity.policy == BREAKS:
            self._breaks(activity, chosen, works)
        elif activity.policy == PARALLEL:
            parts = self._parallel(activity, mode, works, hinted_parts)
        elif activity.policy == LIMITED:
            resumes = self._resumes(activity, mode, works, hinted_parts)
            self._max_splits(activity, resumes)
            self._min_chunk(activity, mode, chosen, works, resumes)
            restarts = self._restart(activity, resumes)
        self.rule("duration", activity.index, mode.user_mode)
        self.cp.add(cp_model.LinearExpr.sum([*parts.values()]) == mode.duration * chosen + restarts)
        return parts

    def _release_and_deadline(
        self, activity: ActivityData, mode: ModeData, chosen: Literal
    ) -> None:
        """The window of the chosen mode, which lies between the two."""
        self.rule("window", activity.index)
        ends = [(self._finishes, mode.finishes), (self._starts, mode.starts)]
        for time, window in ends[: 1 if activity.is_plainly_free else 2]:
            self.require([chosen], time[activity.index].by(window[-1]))
            self.require([chosen, time[activity.index].by(window[0] - 1)])

    def _least_span(self, activity: ActivityData, mode: ModeData, chosen: Literal) -> None:
        """Redundant: to have finished, it must have started its duration in open periods ago."""
        if activity.policy != PARALLEL and mode.duration:
            self.rule("least_span", activity.index)
            periods = list(mode.open_periods)
            for first, after in zip(periods, periods[mode.duration :], strict=False):
                for ready in self._may_work(activity, first):
                    self.require([chosen, self._finishes[activity.index].by(after)], ready)

    def _milestone(self, activity: ActivityData, chosen: Literal) -> None:
        start, finish = self._starts[activity.index], self._finishes[activity.index]
        for time in range(activity.starts.start, activity.finishes.stop):
            self.require([chosen, start.by(time)], finish.by(time))
            self.require([chosen, finish.by(time)], start.by(time))

    def _exact_ends(
        self, activity: ActivityData, mode: ModeData, chosen: Literal, works: _Periods
    ) -> None:
        """There is work in the period of the start, and in the one before the finish."""
        start, finish = self._starts[activity.index], self._finishes[activity.index]
        for time in mode.starts:
            self.require([chosen, start.by(time)], start.by(time - 1), works.get(time, self.false))
        for time in mode.finishes:
            last = works.get(time - 1, self.false)
            self.require([chosen, finish.by(time)], finish.by(time - 1), last)

    def _unsplit(
        self, activity: ActivityData, mode: ModeData, chosen: Literal, works: _Periods
    ) -> None:
        """It finishes its duration after it starts."""
        start, finish = self._starts[activity.index], self._finishes[activity.index]
        for time in mode.starts:
            self.require([chosen, start.by(time)], finish.by(time + mode.duration))
        self._breaks(activity, chosen, works)

    def _breaks(self, activity: ActivityData, chosen: Literal, works: _Periods) -> None:
        """It works in every open period between its start and its finish."""
        start, finish = self._starts[activity.index], self._finishes[activity.index]
        for period, literal in works.items():
            self.require([chosen, start.by(period)], finish.by(period), literal)

    def _parallel(
        self, activity: ActivityData, mode: ModeData, works: _Periods, hinted_parts: Counter[int]
    ) -> dict[int, Expression]:
        parts = {}
        for period, literal in works.items():
            name, most = (
                ("parts", activity.index, mode.user_mode, period),
                mode.open_periods[period],
            )
            parts[period] = self.integer(name, range(most + 1), hinted_parts[period])
            self.cp.add(parts[period] >= literal)
            self.cp.add(parts[period] <= most * literal)
        return parts

    def _resumes(
        self, activity: ActivityData, mode: ModeData, works: _Periods, hinted_parts: Counter[int]
    ) -> _Periods:
        """For each period, whether a segment other than the first opens in it."""
        resumes = {}
        for period, literal in works.items():
            opens = period in hinted_parts and period - 1 not in hinted_parts
            name = ("resume", activity.index, mode.user_mode, period)
            resumes[period] = self.flag(name, opens and period > activity.hint.start)
            idle = self.negated(works.get(period - 1, self.false))
            conditions = [literal, idle, self._starts[activity.index].by(period - 1)]
            self.require(conditions, resumes[period])
            for condition in conditions:
                self.require([resumes[period]], condition)
        return resumes

    def _max_splits(self, activity: ActivityData, resumes: _Periods) -> None:
        if activity.max_segments <= len(resumes):
            self.rule("max_splits", activity.index)
            self.cp.add(sum(resumes.values()) < activity.max_segments)

    def _min_chunk(
        self,
        activity: ActivityData,
        mode: ModeData,
        chosen: Literal,
        works: _Periods,
        resumes: _Periods,
    ) -> None:
        """A segment goes on for a chunk of work, after any restart."""
        self.rule("min_chunk", activity.index)
        start, chunk = self._starts[activity.index], min(activity.min_chunk, mode.duration)
        for period, resume in resumes.items():
            self.stop.check()
            for later in range(period + 1, period + chunk):
                first = [chosen, start.by(period)]
                self.require(first, start.by(period - 1), works.get(later, self.false))
            for later in range(period + 1, period + activity.restart + chunk):
                self.require([resume], works.get(later, self.false))
                if later not in works:
                    break

    def _restart(self, activity: ActivityData, resumes: _Periods) -> Expression:
        """The periods spent on restarts."""
        return activity.restart * sum(resumes.values())

    def _links(self, activity: ActivityData) -> None:
        for arc in activity.arcs:
            self.rule("link", arc.before, activity.index)
            theirs = self._source(arc)
            ours = (self._finishes if arc.to_finish else self._starts)[activity.index]
            for time in range(
                ours.window.start, min(ours.window.stop, theirs.window[-1] + arc.lag)
            ):
                self.require([ours.by(time)], theirs.by(time - arc.lag))

    def _capacity(self) -> None:
        """Work in a period fits what the vacations leave of each resource."""
        for (resource, period), loads in self._loads.items():
            self.stop.check()
            capacity = int(self.data.capacity[resource, period])
            if sum(load.coefficient * load.most for load in loads) > capacity:
                self.rule("capacity", resource, period)
                self.within_limit(loads, capacity)

    def _count_splits(self, activity: ActivityData, most: int) -> None:
        """A segment opens where work follows a rest. Each but the first is a split."""
        running, worked, openings = self._running[activity.index], set(activity.hint.periods), []
        for period, literals in running.items():
            hint = period in worked and period - 1 not in worked
            openings.append(self.flag(("opens", activity.index, period), hint))
            for literal in literals:
                self.require([literal], *running.get(period - 1, ()), openings[-1])
        values = range(min(most, len(openings)) + 1)
        splits = self.integer(("splits", activity.index), values, activity.hint.splits)
        self.cp.add(cp_model.LinearExpr.sum(openings) <= splits + 1)
        self.splits[activity.index] = splits

    def _makespan(self) -> None:
        data, self.objective = self.data, self.data.horizon
        if data.bound < data.horizon:
            hint = data.start.makespan if data.start else 0
            makespan = _Time(self, ("done",), range(data.bound, data.horizon + 1), hint)
            for activity in data.activities:
                if activity.may_end_last:
                    self.stop.check()
                    self.rule("in_project", activity.index)
                    for time in makespan.window[:-1]:
                        self.require([makespan.by(time)], self._finishes[activity.index].by(time))
            self.objective = makespan.expression()
            self.cp.minimize(self.objective)

    def parts(self, index: int, period: int) -> Expression:
        """The parts of an activity that run in a period: 0 or 1, or more under `parallel`."""
        counts = [parts[period] for parts in self._parts[index] if period in parts]
        return cp_model.LinearExpr.sum(counts) if len(counts) > 1 else [*counts, self.false][0]

    def ends(self, index: int) -> tuple[Expression, Expression]:
        if index not in self._exact:
            activity = self.data.activities[index]
            start = self._new_start(activity) if activity.is_plainly_free else self._starts[index]
            if not activity.has_far_links and activity.policy in (FREE, PARALLEL):
                self._tie_to_work(activity, start, self._finishes[index])
            self.rule()
            self._exact[index] = start.expression(), self._finishes[index].expression()
        return self._exact[index]

    def _tie_to_work(self, activity: ActivityData, start: _Time, finish: _Time) -> None:
        """What `_exact_ends` and `_milestone` require, for an activity that was spared them."""
        self.rule("exact_ends", activity.index)
        modes = zip(activity.modes, self.chosen[activity.index], strict=True)
        no_work = [chosen for mode, chosen in modes if not mode.duration]
        running = self._running[activity.index]
        for time in range(activity.starts.start, activity.finishes.stop):
            works, worked = running.get(time, []), running.get(time - 1, [])
            self.require([start.by(time)], start.by(time - 1), *works, *no_work)
            self.require([finish.by(time)], finish.by(time - 1), *worked, *no_work)
            for literal in (*works, finish.by(time)):
                self.require([literal], start.by(time))
            for chosen in no_work:
                self.require([chosen, start.by(time)], finish.by(time))

    def _placement(
        self, activity: ActivityData, position: int, value: Value
    ) -> tuple[int, list[int]]:
        parts = self._parts[activity.index][position]
        periods = [period for period, count in parts.items() for _ in range(value(count))]
        return (periods[0] if periods else self._starts[activity.index].value(value)), periods
