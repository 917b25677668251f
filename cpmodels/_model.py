"""What both encodings share: variables that carry their hints, and the choice of modes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

from ortools.sat.python import cp_model

from splitplan._deadline import Deadline
from splitplan._frame import Frame, Job
from splitplan._instance import Plan, plan_of

#: A Boolean variable or its negation; any variable or linear expression.
Literal = Any
Expression = Any
Value = Callable[[Expression], int]


class Model(ABC):
    """A CP-SAT model of a frame.

    CP-SAT takes a hint as its first solution only if every variable is hinted, once. So each
    variable is made by `flag` or `integer`, together with its value in the warm start.
    """

    def __init__(self, frame: Frame, deadline: Deadline) -> None:
        self.frame = frame
        self.deadline = deadline
        self.cp = cp_model.CpModel()
        self._hinting = frame.start is not None
        self.true = self.flag(True)
        self.false = ~self.true
        self.cp.add_bool_or([self.true])
        #: For each job, the literal of each of its ways.
        self.chosen = [self._one_mode(job) for job in frame.jobs]
        self._mode_groups()
        self._budgets()

    def flag(self, hint: bool) -> Literal:
        variable = self.cp.new_bool_var("")
        if self._hinting:
            self.cp.add_hint(variable, hint)
        return variable

    def integer(self, values: range | Iterable[int], hint: int) -> Expression:
        if isinstance(values, range):
            variable = self.cp.new_int_var(values.start, values.stop - 1, "")
        else:
            variable = self.cp.new_int_var_from_domain(cp_model.Domain.from_values([*values]), "")
        if self._hinting:
            self.cp.add_hint(variable, hint)
        return variable

    def negated(self, literal: Literal) -> Literal:
        if literal is self.true or literal is self.false:
            return self.false if literal is self.true else self.true
        return ~literal

    def require(self, conditions: Iterable[Literal], *options: Literal) -> None:
        """If all conditions hold, so does one of the options."""
        literals = [*map(self.negated, conditions), *options]
        if not any(literal is self.true for literal in literals):
            self.cp.add_bool_or([literal for literal in literals if literal is not self.false])

    def by_mode(self, job: Job, values: list[int]) -> Expression:
        """The one of `values` that belongs to the job's mode."""
        if len(set(values)) == 1:
            return values[0]
        pairs = zip(job.ways, values, strict=True)
        hint = sum(value for way, value in pairs if way.mode == job.placed.mode)
        variable = self.integer(sorted(set(values)), hint)
        self.cp.add(variable == cp_model.LinearExpr.weighted_sum(self.chosen[job.index], values))
        return variable

    def _one_mode(self, job: Job) -> list[Literal]:
        if len(job.ways) == 1:
            return [self.true]
        literals = [self.flag(way.mode == job.placed.mode) for way in job.ways]
        self.cp.add_exactly_one(literals)
        return literals

    def _mode_groups(self) -> None:
        """A member takes the option that its leader takes."""
        for job in self.frame.jobs:
            if job.leader != job.index:
                options = [way.option for way in self.frame.jobs[job.leader].ways]
                leading = dict(zip(options, self.chosen[job.leader], strict=True))
                for way, literal in zip(job.ways, self.chosen[job.index], strict=True):
                    self.cp.add(literal == leading.get(way.option, 0))

    def _budgets(self) -> None:
        literals = [literal for literals in self.chosen for literal in literals]
        for budget, amount in enumerate(self.frame.budgets):
            costs = [way.costs[budget] for job in self.frame.jobs for way in job.ways]
            self.cp.add(cp_model.LinearExpr.weighted_sum(literals, costs) <= amount)

    def plan(self, value: Value) -> Plan:
        """The schedule in a solution."""
        rows = []
        for job in self.frame.jobs:
            way = next(i for i, literal in enumerate(self.chosen[job.index]) if value(literal))
            rows.append((job.ways[way].mode, *self._placement(job, way, value)))
        return plan_of(rows)

    @abstractmethod
    def _placement(self, job: Job, way: int, value: Value) -> tuple[int, list[int]]:
        """A job's start and periods in a solution."""
