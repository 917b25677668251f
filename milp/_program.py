"""A mixed-integer program as plain lists, which both HiGHS and PuLP are built from."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from splitplan._deadline import Deadline
from splitplan._frame import Frame, Job
from splitplan._instance import Plan, plan_of

INFINITY = float("inf")
#: Stand in for a column whose value is known.
ZERO, ONE = -1, -2
#: (column, coefficient)
Terms = Iterable[tuple[int, int]]


def plus(columns: Iterable[int], factor: int = 1) -> list[tuple[int, int]]:
    """The terms of a sum of columns."""
    return [(column, factor) for column in columns]


class Program(ABC):
    """Minimises one column, which is the makespan plus `offset`.

    Each column is made together with its value in the warm start.
    """

    offset = 0
    objective: int

    def __init__(self, frame: Frame, deadline: Deadline) -> None:
        self.frame = frame
        self.deadline = deadline
        self.names: list[str] = []
        self.lower: list[int] = []
        self.upper: list[int] = []
        self.start: list[int] = []
        #: (coefficients by column, least, most)
        self.rows: list[tuple[dict[int, int], float, float]] = []
        #: For each job, the column of each of its ways.
        self.chosen = [self._one_mode(job) for job in frame.jobs]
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
                self.deadline.check()

    def at_most(self, smaller: Iterable[int], larger: Iterable[int]) -> None:
        """One sum of columns is at most another."""
        self.row(plus(smaller) + plus(larger, -1))

    def _one_mode(self, job: Job) -> list[int]:
        columns = [
            self.column(f"mode_{job.index}_{way.label}", way.mode == job.placed.mode)
            for way in job.ways
        ]
        self.row(plus(columns), 1, 1)
        return columns

    def _mode_groups(self) -> None:
        """A member takes the option that its leader takes."""
        for job in self.frame.jobs:
            if job.leader != job.index:
                options = [way.option for way in self.frame.jobs[job.leader].ways]
                leading = dict(zip(options, self.chosen[job.leader], strict=True))
                for way, column in zip(job.ways, self.chosen[job.index], strict=True):
                    self.row([(column, 1), (leading.get(way.option, ZERO), -1)], 0, 0)

    def _budgets(self) -> None:
        columns = [column for columns in self.chosen for column in columns]
        for budget, amount in enumerate(self.frame.budgets):
            costs = [way.costs[budget] for job in self.frame.jobs for way in job.ways]
            self.row(zip(columns, costs, strict=True), most=amount)

    def plan(self, values: Sequence[float]) -> Plan:
        """The schedule in a solution."""
        whole = [round(value) for value in values]
        rows = []
        for job in self.frame.jobs:
            chosen = [whole[column] for column in self.chosen[job.index]]
            way = chosen.index(max(chosen))
            rows.append((job.ways[way].mode, *self._placement(job, way, whole)))
        return plan_of(rows)

    @abstractmethod
    def _placement(self, job: Job, way: int, values: list[int]) -> tuple[int, list[int]]:
        """A job's start and periods in a solution."""
