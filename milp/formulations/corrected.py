"""The `corrected` formulation: the time-indexed model of Buddhakulsomsiri and Kim (2006).

Periods count from 1, as in the papers, so an activity over [s, e) has first period s + 1 and
last period e. Faghih-Mohammadi et al. made the sink's first period the objective: that is the
makespan plus one. They left milestones unconstrained; here a milestone's last period is the
one before its first. With work[m, t] = 1 if mode m runs in period t:

    minimise first[sink], under one mode for each activity, mode groups, budgets and

    sum over t of work[m, t] = duration[m] * mode[m]                      (3)
    t * work[m, t] <= last[j]                                             (4)
    first[j] <= t * work[m, t] + M * (1 - work[m, t])                     (5)
    last[i] + 1 + lag <= first[j]                    for a link i -> j    (6)
    sum of demand[m, r] * work[m, t] <= capacity[r, t]                    (7)
    last[j] - first[j] + 1 >= sum of duration[m] * mode[m] over j's modes
"""

from collections import defaultdict
from typing import ClassVar

from splitplan.arrays.instance import UNSPLIT
from splitplan.arrays.labels import Legend, Name
from splitplan.arrays.model_input import ActivityData, ModelInput
from splitplan.engine.stop import Stop

from .program import INFINITY, ONE, Program, Terms, Value, plus, scaled


class CorrectedProgram(Program):
    """Equation numbers are those of the 2006 paper."""

    legend: ClassVar[Legend] = {
        "first_sink": "The objective: the makespan plus one",
        "first(a)": "The first period of a, counted from 1 as in the papers: its start plus one",
        "last(a)": "The last period of a, counted from 1: its finish",
        "opens(a,t)": "1 if t is the first period in which a works",
        "closes(a,t)": "1 if t is the last period in which a works",
        **Program.legend,
        "until_last(a,m,t)": "Row (4): no work after the last period",
        "from_first(a,m,t)": "Row (5): no work before the first period",
        "link(a,b)": "Row (6): b begins after its predecessor a, and the lag",
        "span(a)": "Row: from first to last is at least the duration; unsplit, exactly that",
        "sink(a)": "Row: the sink comes after a",
    }
    offset = 1

    def __init__(self, data: ModelInput, stop: Stop) -> None:
        super().__init__(data, stop)
        self._firsts: list[int] = []
        self._lasts: list[int] = []
        self._works: list[list[dict[int, int]]] = []
        for activity in data.activities:
            self._release_and_deadline(activity)
            self._duration(activity)
            self._first_and_last_period(activity)
            self._span(activity)
        for activity in data.activities:
            self._links(activity)
        self._capacity()
        self._split_budget()
        self._sink()

    def _release_and_deadline(self, activity: ActivityData) -> None:
        """The first and last period keep to the window, which lies between the two."""
        starts, finishes, hint = activity.starts, activity.finishes, activity.hint
        first = self.column(
            ("first", activity.index), hint.start + 1, starts[0] + 1, starts[-1] + 1
        )
        self._firsts.append(first)
        self._lasts.append(
            self.column(("last", activity.index), hint.finish, finishes[0], finishes[-1])
        )

    def _duration(self, activity: ActivityData) -> None:
        """(3): the chosen mode works for its duration."""
        self._works.append([])
        for mode, chosen in zip(activity.modes, self.chosen[activity.index], strict=True):
            hinted_parts = activity.hinted_parts(mode)
            works = {
                time + 1: self.column(
                    ("work", activity.index, mode.user_mode, time), time in hinted_parts
                )
                for time in mode.open_periods
            }
            self._works[-1].append(works)
            name = ("duration", activity.index, mode.user_mode)
            self.row(name, [*plus(works.values()), (chosen, -mode.duration)], 0, 0)

    def _first_and_last_period(self, activity: ActivityData) -> None:
        """(4) and (5), where the horizon plus one is large enough for M."""
        big, first, last = (
            self.data.horizon + 1,
            self._firsts[activity.index],
            self._lasts[activity.index],
        )
        for mode, works in zip(activity.modes, self._works[activity.index], strict=True):
            for period, column in works.items():
                cell = (activity.index, mode.user_mode, period - 1)
                self.row(("until_last", *cell), [(column, period), (last, -1)])
                self.row(("from_first", *cell), [(first, 1), (column, big - period)], most=big)

    def _span(self, activity: ActivityData) -> None:
        """From first to last period is at least the duration; under `none`, exactly that."""
        modes = zip(activity.modes, self.chosen[activity.index], strict=True)
        span = [(self._lasts[activity.index], 1), (self._firsts[activity.index], -1)]
        span += [(chosen, -mode.duration) for mode, chosen in modes]
        self.row(("span", activity.index), span, -1, -1 if activity.policy == UNSPLIT else INFINITY)

    def _links(self, activity: ActivityData) -> None:
        """(6), with a lag."""
        for arc in activity.arcs:
            self.row(
                ("link", arc.before, activity.index),
                [(self._lasts[arc.before], 1), (self._firsts[activity.index], -1)],
                most=-1 - arc.lag,
            )

    def _capacity(self) -> None:
        """(7): work in a period fits what the vacations leave of each resource."""
        loads = defaultdict(list)
        for activity in self.data.activities:
            for mode, works in zip(activity.modes, self._works[activity.index], strict=True):
                for resource, amount in mode.demands:
                    for period, column in works.items():
                        loads[resource, period].append(([(column, 1)], amount))
        for (resource, period), uses in loads.items():
            name = ("capacity", resource, period - 1)
            self.within_limit(name, uses, int(self.data.capacity[resource, period - 1]))

    def _sink(self) -> None:
        data = self.data
        hint = data.start.makespan + 1 if data.start else 0
        self.objective = self.column(("first_sink",), hint, data.bound + 1, data.horizon + 1)
        for activity in data.activities:
            if activity.may_end_last:
                terms = [(self._lasts[activity.index], 1), (self.objective, -1)]
                self.row(("sink", activity.index), terms, most=-1)

    def parts(self, index: int, period: int) -> list[tuple[int, int]]:
        return plus(works[period + 1] for works in self._works[index] if period + 1 in works)

    def _exact_start_and_finish(self, activity: ActivityData) -> tuple[Terms, Terms]:
        """The papers only keep the work between the two. This puts work in both."""
        first, last = self._firsts[activity.index], self._lasts[activity.index]
        if activity.policy != UNSPLIT:
            starting, finishing = ("exact_start", activity.index), ("exact_finish", activity.index)
            big, no_work = self.data.horizon + 1, self._milestone_modes(activity)
            opening = self._period_of_work(starting, "opens", activity, activity.hint.start)
            closing = self._period_of_work(finishing, "closes", activity, activity.hint.finish - 1)
            self.row(starting, [*opening, (first, -1)])
            self.row(finishing, [(last, 1), *scaled(-1, closing), *plus(no_work, -big)])
            if no_work:
                self.row(finishing, [(last, 1), (first, -1), *plus(no_work, big)], most=big - 1)
        return [(first, 1), (ONE, -1)], [(last, 1)]

    def _values_of_ends(self, activity: ActivityData, start: int, finish: int) -> dict[int, int]:
        return {self._firsts[activity.index]: start + 1, self._lasts[activity.index]: finish}

    def _period_of_work(self, name: Name, kind: str, activity: ActivityData, hint: int) -> Terms:
        """Some period in which an activity works, counted from 1; or 0 if it is a milestone."""
        columns = {}
        for period in range(activity.starts[0], activity.finishes[-1]):
            if works := self.parts(activity.index, period):
                is_hinted = period == hint and bool(activity.hint.periods)
                columns[period] = self.column((kind, activity.index, period), is_hinted)
                self.row(name, [(columns[period], 1), *scaled(-1, works)])
        self.row(name, plus([*columns.values(), *self._milestone_modes(activity)]), 1, 1)
        return [(column, period + 1) for period, column in columns.items()]

    def _placement(
        self, activity: ActivityData, position: int, value: Value
    ) -> tuple[int, list[int]]:
        works = self._works[activity.index][position]
        periods = [period - 1 for period, column in works.items() if value(column)]
        return value(self._firsts[activity.index]) - 1, periods
