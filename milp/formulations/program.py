"""A mixed-integer program as plain lists, which both HiGHS and PuLP are built from."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, NamedTuple

from splitplan.arrays.digits import Term, digit_rows
from splitplan.arrays.instance import PARALLEL
from splitplan.arrays.labels import Legend, Name
from splitplan.arrays.model_input import ActivityData, ModelInput
from splitplan.arrays.solution import Solution, solution_of
from splitplan.engine.stop import Stop

INFINITY = float("inf")
#: Stand in for a column whose value is known.
ZERO, ONE = -1, -2
#: A larger coefficient, times a solver's integrality tolerance, could come near 1.
_LARGEST_COEFFICIENT = 10_000
#: (column, coefficient)
Terms = Iterable[tuple[int, int]]
#: Gives a column's value in a solution.
Value = Callable[[int], int]
#: The terms that count how often a resource is used, and the amount of each use.
Use = tuple[list[tuple[int, int]], int]


class Row(NamedTuple):
    """least <= the sum of coefficient * column <= most"""

    name: Name
    coefficients: dict[int, int]
    least: float
    most: float


def scaled(factor: int, terms: Terms) -> list[tuple[int, int]]:
    """The terms, each multiplied."""
    return [(column, factor * coefficient) for column, coefficient in terms]


def plus(columns: Iterable[int], factor: int = 1) -> list[tuple[int, int]]:
    """The terms of a sum of columns."""
    return [(column, factor) for column in columns]


class Program(ABC):
    """Minimises one column, which is the makespan plus `offset`.

    Each column is made together with its value in the warm start.

    The solver needs no more than that a start is no later than the first work, and a finish or
    the makespan no earlier than the last. A user's constraint needs them exact. So `ends` and
    `makespan` add the rows for that, when they are first asked for.
    """

    legend: ClassVar[Legend] = {
        "mode(a,m)": "1 if a runs in mode m",
        "work(a,m,t)": "1 if a works in period t in mode m; under parallel, its parts then",
        "carry(k)": "A carry between the digits of a row with large coefficients",
        "is_last(a)": "1 for one activity that ends at the makespan",
        "segment(a,t)": "Under a split budget: 1 if a segment of a opens in period t",
        "busy(a,t)": "Under a split budget and parallel: 1 if any part of a runs in period t",
        "zero": "Always 0: it stands for what no schedule within the horizon does",
        "one_mode(a)": "Row: a has one mode",
        "mode_group(a,m)": "Row: a has the mode of the first of its group",
        "budget(n)": "Row: the modes' costs keep the budget",
        "capacity(r,t)": "Row: the work in period t fits what vacations leave of r",
        "duration(a,m)": "Row: the work is the mode's duration, plus any restarts",
        "exact_start(a)": "Row: the start is the first period of work, and no earlier",
        "exact_finish(a)": "Row: the finish is the end of the last period of work, and no later",
        "exact_makespan": "Row: the makespan is the last finish, and no later",
        "opening(a,t)": "Row: work that follows a rest opens a segment",
        "split_budget": "Row: the segments after each activity's first keep the split budget",
        "no_schedule": "Row: it cannot be met, since no schedule ends by the horizon",
    }
    offset = 0
    objective: int

    def __init__(self, data: ModelInput, stop: Stop) -> None:
        self.data = data
        self.stop = stop
        self.names: list[Name] = []
        self.lower: list[int] = []
        self.upper: list[int] = []
        self.start: list[int] = []
        self.rows: list[Row] = []
        self._ends: dict[int, tuple[Terms, Terms]] = {}
        self._makespan_is_exact = False
        #: For each activity, the column of each of its modes.
        self.chosen = [self._one_mode(activity) for activity in data.activities]
        self._mode_groups()
        self._budgets()

    def column(self, name: Name, start: int, lower: int = 0, upper: int = 1) -> int:
        """A new integer column."""
        self.names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        self.start.append(int(start))
        return len(self.names) - 1

    def row(self, name: Name, terms: Terms, least: float = -INFINITY, most: float = 0) -> None:
        """least <= the sum of the terms <= most"""
        merged: dict[int, int] = {}
        for column, coefficient in terms:
            merged[column] = merged.get(column, 0) + coefficient
        merged.pop(ZERO, None)
        constant = merged.pop(ONE, 0)
        merged = {column: coefficient for column, coefficient in merged.items() if coefficient}
        if merged or not least <= constant <= most:
            self.rows.append(Row(name, merged, least - constant, most - constant))
            if not len(self.rows) % 512:
                self.stop.check()

    def at_most(self, name: Name, smaller: Iterable[int], larger: Iterable[int]) -> None:
        """One sum of columns is at most another."""
        self.row(name, plus(smaller) + plus(larger, -1))

    def within_limit(self, name: Name, uses: Sequence[Use], limit: int) -> None:
        """The uses of a resource sum to at most `limit`, however large their amounts are."""
        rows = [(uses, limit)]
        if max((amount for _, amount in uses), default=0) > _LARGEST_COEFFICIENT:
            rows = [*digit_rows([self._term(*use) for use in uses], limit, self._carry)]
        for own, most in rows:
            self.row(
                name, [(c, sign * amount) for count, amount in own for c, sign in count], most=most
            )

    def _term(self, count: list[tuple[int, int]], amount: int) -> Term:
        count = [(column, sign) for column, sign in count if column != ZERO]
        most = sum(self.upper[column] for column, sign in count if sign > 0)
        return Term(count, amount, most, sum(self.start[column] * sign for column, sign in count))

    def _carry(self, most: int, hint: int) -> list[tuple[int, int]]:
        return [(self.column(("carry", len(self.names)), hint, upper=most), 1)]

    def _one_mode(self, activity: ActivityData) -> list[int]:
        columns = [
            self.column(("mode", activity.index, mode.user_mode), mode.index == activity.hint.mode)
            for mode in activity.modes
        ]
        self.row(("one_mode", activity.index), plus(columns), 1, 1)
        return columns

    def _mode_groups(self) -> None:
        """A member takes the local mode that its leader takes."""
        for activity in self.data.activities:
            if activity.leader != activity.index:
                local_modes = [
                    mode.local_mode for mode in self.data.activities[activity.leader].modes
                ]
                leading = dict(zip(local_modes, self.chosen[activity.leader], strict=True))
                for mode, column in zip(activity.modes, self.chosen[activity.index], strict=True):
                    name = ("mode_group", activity.index, mode.user_mode)
                    self.row(name, [(column, 1), (leading.get(mode.local_mode, ZERO), -1)], 0, 0)

    def _budgets(self) -> None:
        columns = [column for columns in self.chosen for column in columns]
        for budget, amount in enumerate(self.data.budgets):
            costs = [mode.costs[budget] for own in self.data.activities for mode in own.modes]
            uses = [([(column, 1)], cost) for column, cost in zip(columns, costs, strict=True)]
            self.within_limit(("budget", budget), uses, amount)

    def _split_budget(self) -> None:
        """A segment opens where work follows a rest. Each but an activity's first is a split."""
        if self.data.split_budget is None:
            return
        splits: list[tuple[int, int]] = []
        for activity in self.data.activities:
            if activity.is_one_block:
                continue
            worked = set(activity.hint.periods)
            before: list[tuple[int, int]] = []
            splits += [*plus(self._milestone_modes(activity)), (ONE, -1)]
            for period in range(activity.starts[0], activity.finishes[-1]):
                if busy := self._is_busy(activity, period):
                    hint = period in worked and period - 1 not in worked
                    opens = self.column(("segment", activity.index, period), hint)
                    terms = [*busy, *scaled(-1, before), (opens, -1)]
                    self.row(("opening", activity.index, period), terms)
                    splits.append((opens, 1))
                before = busy
        self.row(("split_budget",), splits, most=self.data.split_budget)

    def _is_busy(self, activity: ActivityData, period: int) -> list[tuple[int, int]]:
        """Terms that are 1 if any part runs in a period."""
        parts = self.parts(activity.index, period)
        if not parts or activity.policy != PARALLEL:
            return parts
        busy = self.column(("busy", activity.index, period), period in activity.hint.periods)
        name, most = ("opening", activity.index, period), max(m.duration for m in activity.modes)
        self.row(name, [*parts, (busy, -most)])
        self.row(name, [(busy, 1), *scaled(-1, parts)])
        return [(busy, 1)]

    @property
    def size(self) -> dict[str, int]:
        """Its columns, rows and nonzeros, as a result's stats name them."""
        nonzeros = sum(len(row.coefficients) for row in self.rows)
        return {"variables": len(self.names), "constraints": len(self.rows), "nonzeros": nonzeros}

    def ends(self, index: int) -> tuple[Terms, Terms]:
        """An activity's start and its finish, exactly."""
        if index not in self._ends:
            self._ends[index] = self._exact_start_and_finish(self.data.activities[index])
        return self._ends[index]

    def makespan(self) -> Terms:
        """The last finish, exactly."""
        terms, data = [(self.objective, 1), (ONE, -self.offset)], self.data
        if not self._makespan_is_exact and data.activities:
            self._makespan_is_exact = True
            lasts = [activity for activity in data.activities if activity.may_end_last]
            hinted = max(lasts, key=lambda activity: activity.hint.finish)
            flags = [self.column(("is_last", own.index), own is hinted) for own in lasts]
            self.row(("exact_makespan",), plus(flags), 1, 1)
            for activity, flag in zip(lasts, flags, strict=True):
                finish = self.ends(activity.index)[1]
                slack = [*terms, *scaled(-1, finish), (flag, data.horizon)]
                self.row(("exact_makespan",), slack, most=data.horizon)
        return terms

    def _milestone_modes(self, activity: ActivityData) -> list[int]:
        """The columns of its modes without duration."""
        modes = zip(activity.modes, self.chosen[activity.index], strict=True)
        return [chosen for mode, chosen in modes if not mode.duration]

    @abstractmethod
    def parts(self, index: int, period: int) -> list[tuple[int, int]]:
        """The parts of an activity that run in a period: 0 or 1, or more under `parallel`."""

    @abstractmethod
    def _exact_start_and_finish(self, activity: ActivityData) -> tuple[Terms, Terms]:
        """The two, after adding whatever ties them to the work."""

    def solution(self, values: Sequence[float]) -> Solution:
        """The schedule in a solution."""
        value = [round(own) for own in values].__getitem__
        return solution_of([self._row_of(activity, value) for activity in self.data.activities])

    def _row_of(self, activity: ActivityData, value: Value) -> tuple[int, int, list[int]]:
        chosen = [value(column) for column in self.chosen[activity.index]]
        position = chosen.index(max(chosen))
        return activity.modes[position].index, *self._placement(activity, position, value)

    def values_of_ends(self, index: int, value: Value) -> dict[int, int]:
        """What the columns of `ends` are in a solution that was found before they were exact."""
        activity = self.data.activities[index]
        own = solution_of([self._row_of(activity, value)])
        return self._values_of_ends(activity, int(own.start[0]), int(own.finish[0]))

    def value_of_makespan(self, value: Value) -> dict[int, int]:
        """The same for `makespan`, which asks for the ends of the last activities."""
        whole = solution_of([self._row_of(activity, value) for activity in self.data.activities])
        values = {self.objective: whole.makespan + self.offset}
        for index in self._ends:
            values |= self.values_of_ends(index, value)
        return values

    @abstractmethod
    def _values_of_ends(self, activity: ActivityData, start: int, finish: int) -> dict[int, int]:
        """By column."""

    @abstractmethod
    def _placement(
        self, activity: ActivityData, position: int, value: Value
    ) -> tuple[int, list[int]]:
        """An activity's start and periods in a solution."""
