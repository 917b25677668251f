"""milp.build() and its Model."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from splitplan.common.checks import choice, real
from splitplan.common.errors import InputError
from splitplan.common.files import PathLike, as_path, check_writable
from splitplan.engine.registry import ENGINES
from splitplan.engine.stop import Stop
from splitplan.handover.built_model import BuiltModel
from splitplan.handover.problem import Problem, whole_problem
from splitplan.model import Project
from splitplan.model.schedule import Schedule
from splitplan.reports.result import Result
from splitplan.solver.request import checked_seed, worker_count
from splitplan.solver.warm_starts import WarmStart

from ..backends import highs, pulp_solver, start_files
from ..backends.pulp_problem import PulpProblem
from ..formulations.program import ONE
from ..formulations.selection import FORMULATIONS, SIZE_LIMIT, program_size
from .solving import Solving


def build(
    project: Project,
    formulation: str = "tight",
    horizon: int | None = None,
    warm_start: WarmStart = None,
) -> "Model":
    """Build the mixed-integer program of a project, without solving it.

    Args:
        project: The `Project`.
        formulation: "tight", or "corrected" for the papers' model.
        horizon: The time by which everything must end. By default it is long enough for a
            shortest schedule of the project, though perhaps not under constraints of yours. A
            shorter one, such as a heuristic's makespan, makes a much smaller model.
        warm_start: A valid schedule, or a heuristic by name, as for `splitplan.solve`. It does not
            narrow the model, and the solver drops it if it breaks a constraint of yours.

    Returns:
        A `Model`, with every mode and none of splitplan's bounds.

    Raises:
        InputError: An argument is not valid, or the model would be too large.
        UnsupportedError: The formulation lacks a rule that the project uses.
    """
    engine, formulation = ENGINES["milp"], choice(formulation, "formulation", FORMULATIONS)
    settings = engine.settings({"formulation": formulation})
    problem = whole_problem(
        project, engine, settings, horizon, warm_start, program_size, SIZE_LIMIT
    )
    return Model(problem, formulation)


class Model(BuiltModel):
    """A project as a PuLP problem, which minimises the makespan. `build` makes it.

    Add constraints to `problem` or give it another objective, in the expressions that `start`,
    `finish`, `uses_mode`, `works` and `makespan` give, and in variables of your own. Asking for a
    start, a finish or the makespan may add rows that make it exact.

    Attributes:
        problem: The `pulp.LpProblem`.
    """

    problem: Any

    def __init__(self, problem: Problem, formulation: str) -> None:
        self._formulation = formulation
        super().__init__(problem)

    def __repr__(self) -> str:
        return f"<milp.Model {self._formulation}, up to the horizon {self.horizon}>"

    def _build(self) -> None:
        self._program = FORMULATIONS[self._formulation](self._problem.data, Stop(math.inf))
        if self._problem.obstacle:
            self._program.row(("no_schedule",), [(ONE, 1)])
        self._pulp = PulpProblem(self._program, self._problem.prepared.labels)
        self.problem = self._pulp.problem

    @property
    def _current(self) -> PulpProblem:
        """Users may have put another problem in place of ours, such as a copy."""
        self._pulp.problem = self.problem
        return self._pulp

    def _zero(self) -> Any:
        return self._current.expression([])

    def _makespan(self) -> Any:
        rows, makespan = len(self._program.rows), self._current.expression(self._program.makespan())
        if len(self._program.rows) > rows:
            self._pulp.settle(self._program.value_of_makespan)
        return makespan

    def _ends(self, index: int) -> tuple[Any, Any]:
        start, finish = map(self._current.expression, self._program.ends(index))
        self._pulp.settle(partial(self._program.values_of_ends, index))
        return start, finish

    def _chosen(self, index: int, position: int) -> Any:
        return self._current.expression([(self._program.chosen[index][position], 1)])

    def _parts(self, index: int, period: int) -> Any:
        return self._current.expression(self._program.parts(index, period))

    def solve(
        self,
        time_limit: float = 10,
        solver: Any = None,
        *,
        workers: int | None = None,
        seed: int = 0,
        log: PathLike | None = None,
        **parameters: Any,
    ) -> Result:
        """Solve `problem` as it is now, from the warm start. Its variables get their values.

        Args:
            time_limit: Seconds, or `math.inf`. Ctrl-C gives the best schedule so far.
            solver: A PuLP solver or its name, in place of HiGHS. It has its own parameters.
            workers: HiGHS's threads. By default one for each core, up to 8.
            seed: HiGHS's seed.
            log: A file for the solver's log.
            parameters: Any options of HiGHS, such as `mip_rel_gap=0.01`.

        Returns:
            A `Result` with a verified schedule. Its status speaks of this model: of your
            constraints, and of the horizon. Under an objective of your own, "optimal" speaks of
            that, `stats` has "objective" and "objective_bound", and `lower_bound` is 0.
        """
        seconds, has_start = real(time_limit, "time_limit"), self._problem.data.start is not None
        usual = highs.usual_options(worker_count(workers), checked_seed(seed), has_start)
        if log is not None:
            check_writable(as_path(log))
        solver = None if solver is None else pulp_solver.solver_from(solver)
        settings = {} if solver is None else pulp_solver.highs_settings(solver)
        solving = Solving(self._problem, self._current, None if log is None else str(log))
        if settings is not None:
            highs.check_options(settings | parameters)
            search = partial(solving.by_highs, usual, settings | parameters)
        elif parameters:
            raise InputError("these parameters are HiGHS's. Give your own solver its own.")
        else:
            search = partial(solving.by_pulp, solver)
        solving.findings.stats["build_time"] = self._build_time
        return solving.findings.solve(search, seconds)

    def relaxation(self) -> float:
        """The least makespan in the linear relaxation of `problem`, whatever its objective.

        Returns:
            The bound, not rounded. It is `math.inf` if not even the relaxation has a solution.
        """
        return Solving(self._problem, self._current, None).relaxation()

    def schedule(self, values: Mapping[str, float] | None = None) -> Schedule:
        """The verified schedule in a solution that you found yourself.

        Args:
            values: Of the variables by name, as an exported file has them. Any left out is 0. By
                default those that `problem.solve` has left in the variables.

        Raises:
            InputError: The values are no valid schedule.
        """
        own = self._pulp.variables
        listed = [v.varValue or 0 if values is None else values.get(v.name, 0) for v in own]
        return self._schedule(partial(self._program.solution, listed))

    def legend(self) -> str:
        """What the names of the variables and the rows mean. An exported file begins with this."""
        return "\n".join(self._pulp.namer.legend())

    def write(self, path: PathLike) -> None:
        """Export `problem` as it is now.

        Args:
            path: An .lp or .mps file.
        """
        self._current.write(as_path(path))

    def write_start(self, path: PathLike, solver: str | None = None) -> None:
        """Export the warm start, with a value for each variable but your own.

        Args:
            path: A .sol file, for HiGHS and SCIP, or an .mst file, for Gurobi.
            solver: Whose format to write, whatever the extension: "highs", "scip", "cbc", "gurobi"
                or "cplex".
        """
        if not (values := self._current.start()):
            raise InputError('this model has no warm start. Build it with one: warm_start="mrs".')
        start_files.write_start(values, as_path(path), solver)
