"""What both encodings share: variables that carry their hints, and the choice of modes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from ortools.sat.python import cp_model

from splitplan.arrays.digits import Term, digit_rows
from splitplan.arrays.labels import Labels, Legend, Name, Namer
from splitplan.arrays.model_input import ActivityData, ModelInput
from splitplan.arrays.solution import Solution, solution_of
from splitplan.engine.stop import Stop

#: A Boolean variable or its negation; any variable or linear expression.
Literal = Any
Expression = Any
Value = Callable[[Expression], int]
#: CP-SAT is trusted with rows whose coefficients sum to less than this; see `arrays.digits`.
SAFE_SUM = 2**30


class Model(ABC):
    """A CP-SAT model of a `ModelInput`.

    CP-SAT takes a hint as its first solution only if every variable is hinted, once. So each
    variable is made by `flag` or `integer`, together with its value in the warm start.

    With `labels`, variables get their names, and constraints that of the last call of `rule`.

    The solver needs no more than that a finish or the makespan is no earlier than the last work.
    A user's constraint needs them exact. So `ends` and `makespan` add the constraints for that,
    when they are first asked for.
    """

    legend: ClassVar[Legend] = {
        "true": "Always 1",
        "mode(a,m)": "1 if a runs in mode m",
        "carry": "A carry between the digits of a constraint with large coefficients",
        "is_true": "Constraint: true is 1",
        "one_mode(a)": "Constraint: a has one mode",
        "mode_group(a)": "Constraints: a has the mode of the first of its group",
        "budget(n)": "Constraint: the modes' costs keep the budget",
        "window(a)": "Constraints: a keeps to the time window of its mode",
        "link(a,b)": "Constraints: b keeps its link from the predecessor a",
        "splitting(a)": "Constraints: a does its work as its splitting policy allows",
        "max_splits(a)": "Constraint: a resumes no more often than it may",
        "min_chunk(a)": "Constraints: each segment of a does a chunk of work, after any restart",
        "in_project(a)": "Constraints: a has finished by the makespan",
        "exact_makespan": "Constraint: the makespan is the last finish, and no later",
        "no_schedule": "Constraint: it cannot be met, since no schedule ends by the horizon",
    }
    #: At least the last finish. It is minimised, unless the bound is the horizon.
    objective: Expression

    def __init__(self, data: ModelInput, stop: Stop, labels: Labels | None = None) -> None:
        self.data = data
        self.stop = stop
        self.namer = None if labels is None else Namer(labels, self.legend)
        #: The rule whose constraints are being added, and the index of its first.
        self._rule: tuple[Name, int] | None = None
        self._makespan_is_exact = False
        #: By activity that can be split: at least its splits. Only under a split budget.
        self.splits: dict[int, Expression] = {}
        self.cp = cp_model.CpModel()
        #: False if the model has large numbers from which presolve could derive an unsafe row.
        self.has_only_safe_rows = True
        self._hinting = data.start is not None
        self.true = self.flag(("true",), True)
        self.false = ~self.true
        self.rule("is_true")
        self.cp.add_bool_or([self.true])
        #: For each activity, the literal of each of its modes.
        self.chosen = [self._one_mode(activity) for activity in data.activities]
        self._mode_groups()
        self._budgets()

    def rule(self, *name: Any) -> None:
        """Name the constraints from here to the next call. With no name, leave them unnamed."""
        if self.namer is not None:
            constraints = self.cp.proto.constraints
            if self._rule is not None:
                for index in range(self._rule[1], len(constraints)):
                    constraints[index].name = self.namer(self._rule[0])
            self._rule = (name, len(constraints)) if name else None

    def _text(self, name: Name) -> str:
        return "" if self.namer is None else self.namer(name)

    def flag(self, name: Name, hint: bool) -> Literal:
        variable = self.cp.new_bool_var(self._text(name))
        if self._hinting:
            self.cp.add_hint(variable, hint)
        return variable

    def integer(self, name: Name, values: range | Iterable[int], hint: int) -> Expression:
        if isinstance(values, range):
            variable = self.cp.new_int_var(values.start, values.stop - 1, self._text(name))
        else:
            domain = cp_model.Domain.from_values([*values])
            variable = self.cp.new_int_var_from_domain(domain, self._text(name))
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

    def within_limit(self, terms: list[Term], limit: int) -> None:
        """The terms sum to at most `limit`, however large their coefficients are."""
        rows = [([(term.expression, term.coefficient) for term in terms], limit)]
        if max(limit, sum(term.coefficient * term.most for term in terms)) >= SAFE_SUM:
            rows = [*digit_rows(terms, limit, self._carry)]
        for pairs, most in rows:
            expressions, coefficients = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
            self.cp.add(cp_model.LinearExpr.weighted_sum(expressions, coefficients) <= most)

    def _carry(self, most: int, hint: int) -> Expression:
        return self.integer(("carry",), range(most + 1), hint)

    def by_mode(self, name: Name, activity: ActivityData, values: list[int]) -> Expression:
        """The one of `values` that belongs to the activity's mode."""
        if len(set(values)) == 1:
            return values[0]
        pairs = zip(activity.modes, values, strict=True)
        hint = sum(value for mode, value in pairs if mode.index == activity.hint.mode)
        variable = self.integer(name, sorted(set(values)), hint)
        self.cp.add(
            variable == cp_model.LinearExpr.weighted_sum(self.chosen[activity.index], values)
        )
        return variable

    def _one_mode(self, activity: ActivityData) -> list[Literal]:
        if len(activity.modes) == 1:
            return [self.true]
        self.rule("one_mode", activity.index)
        literals = [
            self.flag(("mode", activity.index, mode.user_mode), mode.index == activity.hint.mode)
            for mode in activity.modes
        ]
        self.cp.add_exactly_one(literals)
        return literals

    def _mode_groups(self) -> None:
        """A member takes the local mode that its leader takes."""
        for activity in self.data.activities:
            if activity.leader != activity.index:
                self.rule("mode_group", activity.index)
                local_modes = [
                    mode.local_mode for mode in self.data.activities[activity.leader].modes
                ]
                leading = dict(zip(local_modes, self.chosen[activity.leader], strict=True))
                for mode, literal in zip(activity.modes, self.chosen[activity.index], strict=True):
                    self.cp.add(literal == leading.get(mode.local_mode, 0))

    def _budgets(self) -> None:
        for budget, amount in enumerate(self.data.budgets):
            self.rule("budget", budget)
            terms = [
                Term(chosen, mode.costs[budget], 1, mode.index == activity.hint.mode)
                for activity in self.data.activities
                for mode, chosen in zip(activity.modes, self.chosen[activity.index], strict=True)
            ]
            self.within_limit(terms, amount)

    def _split_budget(self) -> None:
        if self.data.split_budget is not None:
            self.rule("split_budget")
            self.cp.add(cp_model.LinearExpr.sum([*self.splits.values()]) <= self.data.split_budget)

    @property
    def size(self) -> dict[str, int]:
        """Its variables and constraints, as a result's stats name them."""
        proto = self.cp.proto
        return {"variables": len(proto.variables), "constraints": len(proto.constraints)}

    @abstractmethod
    def ends(self, index: int) -> tuple[Expression, Expression]:
        """An activity's start and its finish, exactly."""

    def makespan(self) -> Expression:
        """The last finish, exactly."""
        if not self._makespan_is_exact and self.data.activities:
            self._makespan_is_exact = True
            finishes = [self.ends(a.index)[1] for a in self.data.activities if a.may_end_last]
            self.rule("exact_makespan")
            self.cp.add_max_equality(self.objective, finishes)
            self.rule()
        return self.objective

    def solution(self, value: Value) -> Solution:
        """The schedule in a solution."""
        rows = []
        for activity in self.data.activities:
            position = next(
                i for i, literal in enumerate(self.chosen[activity.index]) if value(literal)
            )
            rows.append(
                (activity.modes[position].index, *self._placement(activity, position, value))
            )
        return solution_of(rows)

    @abstractmethod
    def _placement(
        self, activity: ActivityData, position: int, value: Value
    ) -> tuple[int, list[int]]:
        """An activity's start and periods in a solution."""
