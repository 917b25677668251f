"""A program as a PuLP problem with readable names, and as files. PuLP 3 and 4 both work."""

import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pulp

from splitplan.arrays.labels import Labels, Namer
from splitplan.common.errors import InputError
from splitplan.common.files import replace_file

from ..formulations.program import ONE, ZERO, Program, Row, Terms

_expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


class PulpProblem:
    """`problem` follows the program as that grows. Users may add to it too."""

    def __init__(self, program: Program, labels: Labels) -> None:
        self.program = program
        self.namer = Namer(labels, program.legend)
        self.problem = pulp.LpProblem("splitplan", pulp.LpMinimize)
        #: By column. They hold the warm start as their initial values.
        self.variables: list[Any] = []
        self._rows_added = 0
        self._zero: int | None = None
        self._catch_up()
        self.problem.setObjective(1 * self.variables[program.objective])

    def expression(self, terms: Terms) -> Any:
        """Some terms as a PuLP expression, which has a variable in it even if it is constant."""
        merged: dict[int, int] = {}
        for column, coefficient in terms:
            merged[column] = merged.get(column, 0) + coefficient
        constant = merged.pop(ONE, 0)
        pairs = [(column, k) for column, k in merged.items() if k and column != ZERO]
        pairs = pairs or [(self._zero_column(), 1)]
        self._catch_up()
        return _expression([(self.variables[column], k) for column, k in pairs]) + constant

    def _zero_column(self) -> int:
        if self._zero is None:
            self._zero = self.program.column(("zero",), 0, upper=0)
        return self._zero

    def _catch_up(self) -> None:
        program, rows = self.program, self.program.rows[self._rows_added :]
        # A row without terms cannot be met, and must not get lost on its way to a solver.
        rows = [
            r if r.coefficients else r._replace(coefficients={self._zero_column(): 1}) for r in rows
        ]
        for column in range(len(self.variables), len(program.names)):
            name, bounds = (
                self.namer(program.names[column]),
                (program.lower[column], program.upper[column]),
            )
            self.variables.append(self.problem.add_variable(name, *bounds, pulp.LpInteger))
            if program.data.start is not None:
                self.variables[-1].setInitialValue(program.start[column])
        for row in rows:
            program.stop.check()
            for constraint in self._constraints(row):
                self.problem.addConstraint(constraint, self.namer(row.name))
        self._rows_added = len(program.rows)

    def _constraints(self, row: Row) -> Iterator[Any]:
        total = _expression([(self.variables[c], k) for c, k in row.coefficients.items()])
        if row.least == row.most:
            yield total == row.most
            return
        if math.isfinite(row.least):
            yield total >= row.least
        if math.isfinite(row.most):
            yield total <= row.most

    def checked_variables(self) -> list[Any]:
        """All that the problem has, the user's too. Solvers tell them apart by their names."""
        variables = list(self.problem.variables())
        for name, count in Counter(variable.name for variable in variables).most_common(1):
            if count > 1:
                raise InputError(f'two variables of the problem are named "{name}". Rename yours.')
        return variables

    def settle(self, values_of: Callable[[Callable[[int], int]], dict[int, int]]) -> None:
        """If the variables hold a solution, give some of them the values that follow from it."""
        if self.variables[self.program.objective].varValue is not None:
            with suppress(StopIteration):  # They hold no schedule.
                new = values_of(lambda column: round(self.variables[column].varValue or 0))
                for column, value in new.items():
                    self.variables[column].varValue = value

    def start(self) -> dict[str, int]:
        """The warm start's value of each of the program's variables, by name. Empty without one."""
        if self.program.data.start is None:
            return {}
        values = {own.name: k for own, k in zip(self.variables, self.program.start, strict=True)}
        # PuLP 3 leaves out a variable that is in no row.
        return {
            own.name: values[own.name] for own in self.problem.variables() if own.name in values
        }

    def write(self, path: Path) -> None:
        """Write the problem in the format that the extension shows, after its legend."""
        check_model_path(path)
        self.checked_variables()
        is_lp, problem = path.suffix.lower() == ".lp", self.problem
        remarks = [f"splitplan: the schedules that end by time {self.program.data.horizon}."]
        if problem.objective is not None and problem.objective.constant:
            remarks.append(
                f"The objective's constant, {problem.objective.constant:g}, is left out."
            )
        if problem.sense == pulp.LpMaximize and not is_lp:
            remarks.append("The objective is negated, since many readers of MPS only minimise.")
        mark = "\\" if is_lp else "*"
        header = "".join(
            f"{mark} {line}".rstrip() + "\n" for line in [*remarks, *self.namer.legend()]
        )
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, "model")
            if is_lp:
                problem.writeLP(str(draft), max_length=255)
            else:
                with minimising(problem):
                    problem.writeMPS(str(draft))
            # PuLP reads the sense back from the first line.
            first, newline, rest = draft.read_bytes().partition(b"\n")
            replace_file(path, first + newline + header.encode() + rest)


@contextmanager
def minimising(problem: Any) -> Iterator[None]:
    """For a while, turn a maximisation into the minimisation of its negative.

    CBC 2.10 calls a poor start optimal when it maximises. And PuLP's own `mpsSense` negates the
    objective in version 3, but not in version 4.
    """
    objective, sense = problem.objective, problem.sense
    if sense == pulp.LpMaximize and objective is not None:
        problem.objective, problem.sense = -objective, pulp.LpMinimize
    try:
        yield
    finally:
        problem.objective, problem.sense = objective, sense


def check_model_path(path: Path) -> None:
    """Refuse a file name that shows no format."""
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f'{path}: a model is exported as ".lp" or ".mps".')
