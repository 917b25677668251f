"""What both encodings share: variables that carry their hints, and the choice of modes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

from ortools.sat.python import cp_model

from splitplan.arrays.digits import Term, digit_rows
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
    """

    def __init__(self, data: ModelInput, stop: Stop) -> None:
        self.data = data
        self.stop = stop
        self.cp = cp_model.CpModel()
        #: False if the model has large numbers from which presolve could derive an unsafe row.
        self.has_only_safe_rows = True
        self._hinting = data.start is not None
        self.true = self.flag(True)
        self.false = ~self.true
        self.cp.add_bool_or([self.true])
        #: For each activity, the literal of each of its modes.
        self.chosen = [self._one_mode(activity) for activity in data.activities]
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

    def within_limit(self, terms: list[Term], limit: int) -> None:
        """The terms sum to at most `limit`, however large their coefficients are."""
        rows = [([(term.expression, term.coefficient) for term in terms], limit)]
        if max(limit, sum(term.coefficient * term.most for term in terms)) >= SAFE_SUM:
            rows = [
                *digit_rows(terms, limit, lambda most, hint: self.integer(range(most + 1), hint))
            ]
        for pairs, most in rows:
            expressions, coefficients = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
            self.cp.add(cp_model.LinearExpr.weighted_sum(expressions, coefficients) <= most)

    def by_mode(self, activity: ActivityData, values: list[int]) -> Expression:
        """The one of `values` that belongs to the activity's mode."""
        if len(set(values)) == 1:
            return values[0]
        pairs = zip(activity.modes, values, strict=True)
        hint = sum(value for mode, value in pairs if mode.index == activity.hint.mode)
        variable = self.integer(sorted(set(values)), hint)
        self.cp.add(
            variable == cp_model.LinearExpr.weighted_sum(self.chosen[activity.index], values)
        )
        return variable

    def _one_mode(self, activity: ActivityData) -> list[Literal]:
        if len(activity.modes) == 1:
            return [self.true]
        literals = [self.flag(mode.index == activity.hint.mode) for mode in activity.modes]
        self.cp.add_exactly_one(literals)
        return literals

    def _mode_groups(self) -> None:
        """A member takes the local mode that its leader takes."""
        for activity in self.data.activities:
            if activity.leader != activity.index:
                local_modes = [
                    mode.local_mode for mode in self.data.activities[activity.leader].modes
                ]
                leading = dict(zip(local_modes, self.chosen[activity.leader], strict=True))
                for mode, literal in zip(activity.modes, self.chosen[activity.index], strict=True):
                    self.cp.add(literal == leading.get(mode.local_mode, 0))

    def _budgets(self) -> None:
        for budget, amount in enumerate(self.data.budgets):
            terms = [
                Term(chosen, mode.costs[budget], 1, mode.index == activity.hint.mode)
                for activity in self.data.activities
                for mode, chosen in zip(activity.modes, self.chosen[activity.index], strict=True)
            ]
            self.within_limit(terms, amount)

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
