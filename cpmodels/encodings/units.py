"""The `units` encoding: one interval for each period of work, or one for an unsplit activity.

Splitting an activity into unit-duration subactivities is due to Demeulemeester and Herroelen
(1996). Each resource is one cumulative constraint, with its vacations as fixed intervals. An
activity under `breaks` has no choice once it has started, and needs no units: see `breaks.py`.
"""

from collections import Counter, defaultdict
from itertools import groupby, pairwise

from ortools.sat.python import cp_model

from splitplan.arrays.instance import BREAKS, LIMITED, PARALLEL
from splitplan.arrays.model_input import ActivityData, ModelInput
from splitplan.engine.stop import Stop

from .base import SAFE_SUM, Expression, Literal, Model, Value
from .breaks import work_around_breaks


class UnitsModel(Model):
    """Where a mode is shorter than the longest, the spare units sit on its last one, absent."""

    def __init__(self, data: ModelInput, stop: Stop) -> None:
        super().__init__(data, stop)
        self._starts = [
            self.integer(activity.starts, activity.hint.start) for activity in data.activities
        ]
        self._finishes = [
            self.integer(activity.finishes, activity.hint.finish) for activity in data.activities
        ]
        self._units: dict[int, list[Expression]] = {}
        self._loads: defaultdict[int, list[tuple[cp_model.IntervalVar, Expression]]]
        self._loads = defaultdict(list)
        self._demand_sums: Counter[int] = Counter()
        for activity in data.activities:
            stop.check()
            self._release_and_deadline(activity)
            self._links(activity)
            if activity.is_one_block:
                self._demand(activity, [self._unsplit(activity)])
            elif activity.policy == BREAKS:
                self._breaks(activity)
            else:
                self._demand(activity, self._split(activity))
        self._capacity()
        self._makespan()

    def _release_and_deadline(self, activity: ActivityData) -> None:
        """The window of the chosen mode, which lies between the two."""
        if len(activity.modes) > 1:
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
            self.cp.add(ours >= theirs + arc.lag)

    def _unsplit(self, activity: ActivityData) -> cp_model.IntervalVar:
        duration = self.by_mode(activity, [mode.duration for mode in activity.modes])
        start, finish = self._starts[activity.index], self._finishes[activity.index]
        return self.cp.new_interval_var(start, duration, finish, "")

    def _split(self, activity: ActivityData) -> list[cp_model.IntervalVar]:
        """A chain of units, from the start to the finish."""
        longest = max(mode.duration for mode in activity.modes)
        work = _working_periods(activity)
        hints = (work + [work[-1] if work else activity.hint.start] * longest)[:longest]
        window = range(activity.starts.start, activity.finishes.stop)
        units = [self._starts[activity.index], *(self.integer(window, hint) for hint in hints[1:])]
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
        if activity.policy == LIMITED:
            resumes = self._resumes(units, hints)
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
                literal = self.flag(any(mode.index == activity.hint.mode for mode, _ in longer))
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
            intervals = work_around_breaks(self, activity, mode, chosen, start, finish)
            for resource, amount in mode.demands:
                self._loads[resource] += [(interval, amount) for interval in intervals]
                self._demand_sums[resource] += amount * len(intervals)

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

    def _max_splits(self, activity: ActivityData, resumes: list[Literal]) -> None:
        if activity.max_segments < len(resumes):
            self.cp.add(sum(resumes[1:]) < activity.max_segments)

    def _min_chunk(
        self, activity: ActivityData, resumes: list[Literal], present: list[Literal]
    ) -> None:
        """Segments open at least a chunk apart, and a chunk or more from either end."""
        if activity.min_chunk > 1:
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
        demands = [dict(mode.demands) for mode in activity.modes]
        for resource in sorted(set().union(*demands)):
            amount = self.by_mode(activity, [demand.get(resource, 0) for demand in demands])
            self._loads[resource] += [(interval, amount) for interval in intervals]
            self._demand_sums[resource] += sum(own.get(resource, 0) for own in demands) * len(
                intervals
            )

    def _capacity(self) -> None:
        """One cumulative for each resource, with its vacations as fixed intervals."""
        for resource, loads in self._loads.items():
            levels = self.data.capacity[resource].tolist()
            top, start = max(levels), 0
            for level, run in groupby(levels):
                length = len(list(run))
                if level < top:
                    away = self.cp.new_fixed_size_interval_var(start, length, "")
                    loads.append((away, top - level))
                    self._demand_sums[resource] += top - level
                start += length
            self.cp.add_cumulative([i for i, _ in loads], [amount for _, amount in loads], top)
            # A cumulative cannot be written in digits, and presolve turns some into linear rows.
            self.has_only_safe_rows &= self._demand_sums[resource] + top < SAFE_SUM

    def _makespan(self) -> None:
        data = self.data
        if data.bound < data.horizon:
            hint = data.start.makespan if data.start else 0
            makespan = self.integer(range(data.bound, data.horizon + 1), hint)
            for activity in data.activities:
                if activity.may_end_last:
                    self.cp.add(makespan >= self._finishes[activity.index])
            self.cp.minimize(makespan)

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
