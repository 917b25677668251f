"""A mixed-integer program as plain lists, which both HiGHS and PuLP are built from."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from splitplan.arrays.digits import Term, digit_rows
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
#: The terms that count how often a resource is used, and the amount of each use.
Use = tuple[list[tuple[int, int]], int]


def plus(columns: Iterable[int], factor: int = 1) -> list[tuple[int, int]]:
    """The terms of a sum of columns."""
    return [(column, factor) for column in columns]


class Program(ABC):
    """Minimises one column, which is the makespan plus `offset`.

    Each column is made together with its value in the warm start.
    """

    offset = 0
    objective: int

    def __init__(self, data: ModelInput, stop: Stop) -> None:
        self.data = data
        self.stop = stop
        self.names: list[str] = []
        self.lower: list[int] = []
        self.upper: list[int] = []
        self.start: list[int] = []
        #: (coefficients by column, least, most)
        self.rows: list[tuple[dict[int, int], float, float]] = []
        #: For each activity, the column of each of its modes.
        self.chosen = [self._one_mode(activity) for activity in data.activities]
        self._mode_groups()
        self._budgets()

    def column(self, name: str, start: int, lower: int = 0, upper: int = 1) -> int:
        """A new integer column."""
        self.names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        self.start.append(int(start))
        return len(self.names) - 1

    def row(self, terms: Terms, least: float = -INFINITY, most: float = 0) -> None:
        """least <= the sum of the terms <= most"""
        merged: dict[int, int] = {}
        for column, coefficient in terms:
            merged[column] = merged.get(column, 0) + coefficient
        merged.pop(ZERO, None)
        constant = merged.pop(ONE, 0)
        merged = {column: coefficient for column, coefficient in merged.items() if coefficient}
        if merged or not least <= constant <= most:
            self.rows.append((merged, least - constant, most - constant))
            if not len(self.rows) % 512:
                self.stop.check()

    def at_most(self, smaller: Iterable[int], larger: Iterable[int]) -> None:
        """One sum of columns is at most another."""
        self.row(plus(smaller) + plus(larger, -1))

    def within_limit(self, uses: Sequence[Use], limit: int) -> None:
        """The uses of a resource sum to at most `limit`, however large their amounts are."""
        rows = [(uses, limit)]
        if max((amount for _, amount in uses), default=0) > _LARGEST_COEFFICIENT:
            rows = [*digit_rows([self._term(*use) for use in uses], limit, self._carry)]
        for own, most in rows:
            self.row([(c, sign * amount) for count, amount in own for c, sign in count], most=most)

    def _term(self, count: list[tuple[int, int]], amount: int) -> Term:
        count = [(column, sign) for column, sign in count if column != ZERO]
        most = sum(self.upper[column] for column, sign in count if sign > 0)
        return Term(count, amount, most, sum(self.start[column] * sign for column, sign in count))

    def _carry(self, most: int, hint: int) -> list[tuple[int, int]]:
        return [(self.column(f"carry_{len(self.names)}", hint, upper=most), 1)]

    def _one_mode(self, activity: ActivityData) -> list[int]:
        columns = [
            self.column(f"mode_{activity.index}_{mode.user_mode}", mode.index == activity.hint.mode)
            for mode in activity.modes
        ]
        self.row(plus(columns), 1, 1)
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
                    self.row([(column, 1), (leading.get(mode.local_mode, ZERO), -1)], 0, 0)

    def _budgets(self) -> None:
        columns = [column for columns in self.chosen for column in columns]
        for budget, amount in enumerate(self.data.budgets):
            costs = [mode.costs[budget] for own in self.data.activities for mode in own.modes]
            uses = [([(column, 1)], cost) for column, cost in zip(columns, costs, strict=True)]
            self.within_limit(uses, amount)

    def solution(self, values: Sequence[float]) -> Solution:
        """The schedule in a solution."""
        whole = [round(value) for value in values]
        rows = []
        for activity in self.data.activities:
            chosen = [whole[column] for column in self.chosen[activity.index]]
            position = chosen.index(max(chosen))
            rows.append(
                (activity.modes[position].index, *self._placement(activity, position, whole))
            )
        return solution_of(rows)

    @abstractmethod
    def _placement(
        self, activity: ActivityData, position: int, values: list[int]
    ) -> tuple[int, list[int]]:
        """An activity's start and periods in a solution."""
