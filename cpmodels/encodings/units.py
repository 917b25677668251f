"""The `units` encoding: one interval for each period of work, or one for an unsplit activity.

Splitting an activity into unit-duration subactivities is due to Demeulemeester and Herroelen
(1996). Each resource is one cumulative constraint, with its vacations as fixed intervals. An
activity under `breaks` has no choice once it has started, and needs no units: see `breaks.py`.
"""

from collections import Counter, defaultdict
from itertools import groupby, pairwise
from typing import ClassVar

from ortools.sat.python import cp_model

from splitplan.arrays.instance import BREAKS, LIMITED, PARALLEL
from splitplan.arrays.labels import Labels, Legend
from splitplan.arrays.model_input import ActivityData, ModelInput
from splitplan.engine.stop import Stop

from .base import SAFE_SUM, Expression, Literal, Model, Value
from .breaks import work_around_breaks


class UnitsModel(Model):
    """Where a mode is shorter than the longest, the spare units sit on its last one, absent."""

    legend: ClassVar[Legend] = {
        "makespan": "The objective",
        "start(a)": "When a starts",
        "finish(a)": "When a finishes",
        "duration(a)": "The duration of the mode of a",
        "demand(a,r)": "What the mode of a needs of r",
        "unit(a,k)": "The period of the unit of work number k of a. Unit 0 is its start.",
        "lasts(a,k)": "1 if the mode of a has at least k units",
        "resume(a,k)": "1 if unit k of a comes after a split",
        "rank(a,m)": "Under breaks: how many open periods of the mode's window a lets pass",
        "rank_from(a,m,k)": "1 if that rank is at least k",
        "in_run(a,m,t)": "1 if a works in the run of open periods that begins at t",
        "run_begin(a,m,t)": "The first open period in which it works there, by its rank",
        "run_end(a,m,t)": "The open period after the last in which it works there",
        "run_size(a,m,t)": "How long it works there",
        **Model.legend,
        "restart(a)": "Constraints: the periods before a resumes, which hold its resources",
        "demands(a)": "Constraints: a has the demands of its mode",
        "capacity(r)": "Constraints: the vacations of r, its no-overlap and its cumulative",
    }

    def __init__(self, data: ModelInput, stop: Stop, labels: Labels | None = None) -> None:
        super().__init__(data, stop, labels)
        self._starts = [
            self.integer(("start", activity.index), activity.starts, activity.hint.start)
            for activity in data.activities
        ]
        self._finishes = [
            self.integer(("finish", activity.index), activity.finishes, activity.hint.finish)
            for activity in data.activities
        ]
        self._units: dict[int, list[Expression]] = {}
        self._loads: defaultdict[int, list[tuple[cp_model.IntervalVar, Expression]]]
        self._loads = defaultdict(list)
        self._demand_sums: Counter[int] = Counter()
        for activity in data.activities:
            stop.check()
            self._release_and_deadline(activity)
            self._links(activity)
            self.rule("splitting", activity.index)
            if activity.is_one_block:
                self._demand(activity, [self._unsplit(activity)])
            elif activity.policy == BREAKS:
                self._breaks(activity)
            else:
                self._demand(activity, self._split(activity))
        self._capacity()
        self._split_budget()
        self._makespan()
        self.rule()

    def _release_and_deadline(self, activity: ActivityData) -> None:
        """The window of the chosen mode, which lies between the two."""
        if len(activity.modes) > 1:
            self.rule("window", activity.index)
            for mode, chosen in zip(activity.modes, self.chosen[activity.index], strict=True):
                for time, window in ((self._starts, mode.starts), (self._finishes, mode.finishes)):
                    within = self.cp.add_linear_constraint(
                        time[activity.index], window[0], window[-1]
                    )
                    within.only_enforce_if(chosen)

    def _links(self, activity: ActivityData) -> None:
        for arc in activity.arcs:
            theirs = (self._starts if arc.from_start else self._finishes)[arc.before]
            ours = (self._finishes if arc.to_finish else self._starts)[activity.index]
            self.rule("link", arc.before, activity.index)
            self.cp.add(ours >= theirs + arc.lag)

    def _unsplit(self, activity: ActivityData) -> cp_model.IntervalVar:
        durations = [mode.duration for mode in activity.modes]
        duration = self.by_mode(("duration", activity.index), activity, durations)
        start, finish = self._starts[activity.index], self._finishes[activity.index]
        return self.cp.new_interval_var(start, duration, finish, "")

    def _split(self, activity: ActivityData) -> list[cp_model.IntervalVar]:
        """A chain of units, from the start to the finish."""
        longest = max(mode.duration for mode in activity.modes)
        work = _working_periods(activity)
        hints = (work + [work[-1] if work else activity.hint.start] * longest)[:longest]
        window = range(activity.starts.start, activity.finishes.stop)
        units = [self._starts[activity.index]]
        units += [
            self.integer(("unit", activity.index, k), window, hints[k]) for k in range(1, longest)
        ]
        self._units[activity.index] = units
        present = self._presence(activity)
        step = 0 if activity.policy == PARALLEL else 1
        for (unit, following), there in zip(pairwise(units), present[1:], strict=True):
            self.cp.add(following >= unit + step).only_enforce_if(there)
            if there is not self.true:
                self.cp.add(following == unit).only_enforce_if(~there)
        self.cp.add(self._finishes[activity.index] == units[-1] + present[0])
        if step:
            durations = [mode.duration for mode in activity.modes]
            duration = cp_model.LinearExpr.weighted_sum(self.chosen[activity.index], durations)
            self.cp.add(self._finishes[activity.index] >= units[0] + duration)
        intervals = [
            self.cp.new_optional_fixed_size_interval_var(unit, 1, there, "")
            for unit, there in zip(units, present, strict=True)
        ]
        if activity.policy == LIMITED or self.data.split_budget is not None:
            resumes = self._resumes(activity, units, hints)
            self.splits[activity.index] = cp_model.LinearExpr.sum(resumes[1:])
            self._max_splits(activity, resumes)
            self._min_chunk(activity, resumes, present)
            intervals += self._restart(activity, units, resumes)
        return intervals

    def _presence(self, activity: ActivityData) -> list[Literal]:
        """For each unit, whether the chosen mode has it."""
        pairs = list(zip(activity.modes, self.chosen[activity.index], strict=True))
        literals: list[Literal] = []
        for duration in sorted({mode.duration for mode in activity.modes}):
            longer = [(mode, chosen) for mode, chosen in pairs if mode.duration >= duration]
            literal = self.true
            if len(longer) < len(pairs):
                hint = any(mode.index == activity.hint.mode for mode, _ in longer)
                literal = self.flag(("lasts", activity.index, duration), hint)
                self.cp.add(literal == sum(chosen for _, chosen in longer))
            literals += [literal] * (duration - len(literals))
        return literals

    def _breaks(self, activity: ActivityData) -> None:
        """The chosen mode works in as many open periods in a row as its duration."""
        start, finish = self._starts[activity.index], self._finishes[activity.index]
        for mode, chosen in zip(activity.modes, self.chosen[activity.index], strict=True):
            if mode.duration == 0:
                self.cp.add(finish == start).only_enforce_if(chosen)
                continue
            runs = work_around_breaks(self, activity, mode, chosen, start, finish)
            intervals = [interval for interval, _ in runs]
            splits = cp_model.LinearExpr.sum([is_worked for _, is_worked in runs]) - chosen
            self.splits[activity.index] = self.splits.get(activity.index, 0) + splits
            for resource, amount in mode.demands:
                self._loads[resource] += [(interval, amount) for interval in intervals]
                self._demand_sums[resource] += amount * len(intervals)

    def _resumes(
        self, activity: ActivityData, units: list[Expression], hints: list[int]
    ) -> list[Literal]:
        """For each unit, whether it opens a segment other than the first."""
        resumes = [self.false]
        for (unit, following), (before, after) in zip(
            pairwise(units), pairwise(hints), strict=True
        ):
            resumes.append(self.flag(("resume", activity.index, len(resumes)), after > before + 1))
            self.cp.add(following > unit + 1).only_enforce_if(resumes[-1])
            self.cp.add(following <= unit + 1).only_enforce_if(~resumes[-1])
        return resumes

    def _max_splits(self, activity: ActivityData, resumes: list[Literal]) -> None:
        if activity.max_segments < len(resumes):
            self.rule("max_splits", activity.index)
            self.cp.add(sum(resumes[1:]) < activity.max_segments)

    def _min_chunk(
        self, activity: ActivityData, resumes: list[Literal], present: list[Literal]
    ) -> None:
        """Segments open at least a chunk apart, and a chunk or more from either end."""
        if activity.min_chunk > 1:
            self.rule("min_chunk", activity.index)
            for unit, resume in enumerate(resumes):
                last = unit + activity.min_chunk - 1
                fits = unit >= activity.min_chunk and last < len(present)
                self.require([resume], present[last] if fits else self.false)
                self.cp.add_at_most_one(resumes[unit : last + 1])

    def _restart(
        self, activity: ActivityData, units: list[Expression], resumes: list[Literal]
    ) -> list[cp_model.IntervalVar]:
        """Extra periods before each resumption, which do not touch the segment before."""
        intervals = []
        if activity.restart:
            self.rule("restart", activity.index)
            for (unit, following), resume in zip(pairwise(units), resumes[1:], strict=True):
                begin = following - activity.restart
                self.cp.add(begin > unit + 1).only_enforce_if(resume)
                intervals.append(
                    self.cp.new_optional_fixed_size_interval_var(
                        begin, activity.restart, resume, ""
                    )
                )
        return intervals

    def _demand(self, activity: ActivityData, intervals: list[cp_model.IntervalVar]) -> None:
        self.rule("demands", activity.index)
        demands = [dict(mode.demands) for mode in activity.modes]
        for resource in sorted(set().union(*demands)):
            amounts = [demand.get(resource, 0) for demand in demands]
            amount = self.by_mode(("demand", activity.index, resource), activity, amounts)
            self._loads[resource] += [(interval, amount) for interval in intervals]
            self._demand_sums[resource] += sum(amounts) * len(intervals)

    def _capacity(self) -> None:
        """One cumulative for each resource, with its vacations as fixed intervals.

        Those that take more than half of it, as all do of one person, also get a no-overlap.
        """
        for resource, loads in self._loads.items():
            self.rule("capacity", resource)
            levels = self.data.capacity[resource].tolist()
            top, start = max(levels), 0
            for level, run in groupby(levels):
                length = len(list(run))
                if level < top:
                    away = self.cp.new_fixed_size_interval_var(start, length, "")
                    loads.append((away, top - level))
                    self._demand_sums[resource] += top - level
                start += length
            large = [i for i, amount in loads if isinstance(amount, int) and 2 * amount > top]
            if len(large) > 1:
                self.cp.add_no_overlap(large)
            self.cp.add_cumulative([i for i, _ in loads], [amount for _, amount in loads], top)
            # A cumulative cannot be written in digits, and presolve turns some into linear rows.
            self.has_only_safe_rows &= self._demand_sums[resource] + top < SAFE_SUM

    def _makespan(self) -> None:
        data, self.objective = self.data, self.data.horizon
        if data.bound < data.horizon:
            hint = data.start.makespan if data.start else 0
            self.objective = self.integer(("makespan",), range(data.bound, data.horizon + 1), hint)
            for activity in data.activities:
                if activity.may_end_last:
                    self.rule("in_project", activity.index)
                    self.cp.add(self.objective >= self._finishes[activity.index])
            self.cp.minimize(self.objective)

    def ends(self, index: int) -> tuple[Expression, Expression]:
        return self._starts[index], self._finishes[index]

    def _placement(
        self, activity: ActivityData, position: int, value: Value
    ) -> tuple[int, list[int]]:
        start, duration = value(self._starts[activity.index]), activity.modes[position].duration
        if activity.is_one_block:
            return start, list(range(start, start + duration))
        if activity.policy == BREAKS:
            later = (
                [t for t in activity.modes[position].open_periods if t >= start] if duration else []
            )
            return start, later[:duration]
        work = [value(unit) for unit in self._units[activity.index][:duration]]
        resumed = [after for before, after in pairwise(work) if after > before + 1]
        return start, work + [t for time in resumed for t in range(time - activity.restart, time)]


def _working_periods(activity: ActivityData) -> list[int]:
    """The periods of the warm start, without its restarts."""
    periods = activity.hint.periods
    resumed = [after for before, after in pairwise(periods) if after > before + 1]
    restarting = {t for time in resumed for t in range(time, time + activity.restart)}
    return [period for period in periods if period not in restarting]
