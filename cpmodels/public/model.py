"""cpmodels.build() and its Model."""

import math
import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from splitplan.common.checks import choice, real
from splitplan.common.errors import InputError, UnsupportedError, listing
from splitplan.common.files import PathLike, as_path, check_writable, replace_file
from splitplan.engine.registry import ENGINES
from splitplan.engine.stop import Stop
from splitplan.handover.built_model import BuiltModel
from splitplan.handover.findings import Findings
from splitplan.handover.problem import Problem, whole_problem
from splitplan.model import Project
from splitplan.model.schedule import Schedule
from splitplan.reports.result import Result
from splitplan.solver.request import checked_seed, worker_count
from splitplan.solver.warm_starts import WarmStart

from .. import backend
from ..encodings import selection
from ..encodings.base import SAFE_SUM
from ..encodings.periods import PeriodsModel
from ..log import watched

#: Parameters under which CP-SAT solves another problem than the model's.
_CHANGE_THE_PROBLEM = ("fix_variables_to_their_hinted_value",)
_TEXT, _BINARY = (".txt", ".pbtxt"), (".pb", ".bin")


def build(
    project: Project,
    encoding: str = "units",
    horizon: int | None = None,
    warm_start: WarmStart = None,
) -> "Model":
    """Build the CP-SAT model of a project, without solving it.

    Args:
        project: The `Project`.
        encoding: "units", with an interval for each period of work, or "periods", with a Boolean
            for each activity, mode and period.
        horizon: The time by which everything must end. By default it is long enough for a
            shortest schedule of the project, though perhaps not under constraints of yours. A
            shorter one, such as a heuristic's makespan, makes a much smaller model.
        warm_start: A valid schedule, or a heuristic by name, as for `splitplan.solve`. It does not
            narrow the model, and the solver drops it if it breaks a constraint of yours.

    Returns:
        A `Model`, with every mode and none of splitplan's bounds.

    Raises:
        InputError: An argument is not valid, or the model would be too large.
    """
    engine, encoding = ENGINES["cpsat"], choice(encoding, "encoding", ("units", "periods"))
    size, limit = partial(selection.model_size, encoding=encoding), selection.SIZE_LIMIT
    problem = whole_problem(project, engine, engine.defaults(), horizon, warm_start, size, limit)
    return Model(problem, encoding)


class Model(BuiltModel):
    """A project as a CP-SAT model, which minimises the makespan. `build` makes it.

    Add constraints to `model` or give it another objective, in the expressions that `start`,
    `finish`, `uses_mode`, `works` and `makespan` give, and in variables of your own. Asking for a
    start, a finish or the makespan may add constraints that make it exact. `uses_mode` is a
    literal, so it can enforce a constraint.
    """

    def __init__(self, problem: Problem, encoding: str) -> None:
        self._encoding = encoding
        self._solver: cp_model.CpSolver | None = None
        super().__init__(problem)

    def __repr__(self) -> str:
        return f"<cpmodels.Model {self._encoding}, up to the horizon {self.horizon}>"

    @property
    def model(self) -> cp_model.CpModel:
        """The `CpModel`. The warm start is its hint."""
        return self._built.cp

    def _build(self) -> None:
        problem = self._problem
        built = selection.build(
            self._encoding, problem.data, Stop(math.inf), problem.prepared.labels
        )
        if problem.obstacle:
            built.rule("no_schedule")
            built.cp.add_bool_or([])
            built.rule()
        built.cp.minimize(built.objective)
        self._built, self._our_objective = built, str(built.cp.proto.objective)
        self._our_constraints = len(built.cp.proto.constraints)

    def _zero(self) -> Any:
        return self._built.false

    def _makespan(self) -> Any:
        return self._built.makespan()

    def _ends(self, index: int) -> tuple[Any, Any]:
        return self._built.ends(index)

    def _chosen(self, index: int, position: int) -> Any:
        return self._built.chosen[index][position]

    def _parts(self, index: int, period: int) -> Any:
        if not isinstance(self._built, PeriodsModel):
            raise UnsupportedError('the encoding "units" has no works(). Build it as "periods".')
        return self._built.parts(index, period)

    def solve(
        self,
        time_limit: float = 10,
        *,
        workers: int | None = None,
        seed: int = 0,
        log: PathLike | None = None,
        **parameters: Any,
    ) -> Result:
        """Solve `model` as it is now. Afterwards `value` reads the solution.

        Args:
            time_limit: Seconds, or `math.inf`. Ctrl-C gives the best schedule so far.
            workers: The number of threads. By default one for each core, up to 8.
            seed: CP-SAT's seed.
            log: A file for CP-SAT's log.
            parameters: Any of CP-SAT's, such as `search_branching="FIXED_SEARCH"`.

        Returns:
            A `Result` with a verified schedule. Its status speaks of this model: of your
            constraints, and of the horizon. Under an objective of your own, "optimal" speaks of
            that, `stats` has "objective" and "objective_bound", and `lower_bound` is 0.
        """
        seconds = real(time_limit, "time_limit")
        threads = parameters.get("num_workers") or worker_count(workers)
        usual = backend.usual_parameters(self._encoding, threads, checked_seed(seed))
        if log is not None:
            check_writable(as_path(log))
        has_large_rows = self._has_large_rows()
        is_safe = self._built.has_only_safe_rows and not has_large_rows
        solver = backend.new_solver({"absolute_gap_limit": 1e-7, **usual, **parameters}, is_safe)
        if fault := self.model.validate():
            raise InputError(f"CP-SAT refuses the model: {fault}")
        findings = self._new_findings()
        findings.stats |= {**self._built.size, "build_time": self._build_time}
        if doubt := _doubt(parameters, has_large_rows):
            findings.stats["proof_withheld"] = doubt
        self._solver = None
        search = partial(self._search, solver, findings, None if log is None else str(log))
        return findings.solve(search, seconds)

    def _new_findings(self) -> Findings:
        proto = self.model.proto
        if proto.has_floating_point_objective():
            sign = -1 if proto.floating_point_objective.maximize else 1
            return Findings(self._problem, None, sign, is_whole=False)
        if not proto.has_objective():
            return Findings(self._problem, None, 1, is_whole=True)
        shift = 0 if str(proto.objective) == self._our_objective else None
        scale = proto.objective.scaling_factor or 1
        return Findings(self._problem, shift, -1 if scale < 0 else 1, is_whole=abs(scale) == 1)

    def _has_large_rows(self) -> bool:
        """Whether the user has added a linear constraint that CP-SAT is not to be trusted with."""
        constraints = self.model.proto.constraints
        added = (constraints[k] for k in range(self._our_constraints, len(constraints)))
        return any(
            own.has_linear() and sum(map(abs, own.linear.coeffs)) >= SAFE_SUM for own in added
        )

    def _search(
        self, solver: cp_model.CpSolver, findings: Findings, log: str | None, stop: Stop
    ) -> None:
        has_objective = self.model.has_objective()

        def take_solution(found: Any) -> None:
            findings.offer(self._built.solution(found.value), found.objective_value * has_objective)

        def take_bound(bound: float) -> None:
            if "root_bound" not in findings.stats:
                findings.note_root(bound)
            findings.raise_bound(bound)

        with watched(solver, findings.stats, log):
            status = backend.run(solver, self.model, stop, take_solution, take_bound)
        if status == cp_model.INFEASIBLE:
            findings.prove_infeasible()
        elif status != cp_model.UNKNOWN:
            take_solution(solver)
            self._solver = solver
            if not has_objective:
                findings.raise_bound(0)
        elif findings.stats.get("start_accepted"):
            self._offer_hint(findings)

    def _offer_hint(self, findings: Findings) -> None:
        """CP-SAT found the hint complete and feasible, but stopped before it reported it."""
        proto = self.model.proto
        values = dict(zip(proto.solution_hint.vars, proto.solution_hint.values, strict=True))

        def at(index: int) -> int:
            return values[index] if index >= 0 else 1 - values[-index - 1]

        is_float, value = proto.has_floating_point_objective(), 0.0
        if is_float or proto.has_objective():
            own = proto.floating_point_objective if is_float else proto.objective
            value = own.offset + sum(k * at(v) for v, k in zip(own.vars, own.coeffs, strict=True))
            value *= 1 if is_float else proto.objective.scaling_factor or 1
        findings.offer(self._built.solution(lambda variable: at(variable.index)), value)

    def value(self, expression: Any) -> int:
        """The value of an expression in the solution of the last `solve`.

        Args:
            expression: One of this model's, or a variable of your own, made before that solve.
        """
        if self._solver is None:
            raise InputError("there is no solution to read: CP-SAT has not reported one.")
        if len(self._solver.response_proto.solution) < len(self.model.proto.variables):
            raise InputError(
                "the model has gained variables since it was solved. Ask for its expressions "
                "before solve(), or read the times from the result's schedule."
            )
        return self._solver.value(expression)

    def schedule(self, solver: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Schedule:
        """The verified schedule in a solution that you found yourself.

        Args:
            solver: Your `CpSolver` after it has solved `model`, or your solution callback.

        Raises:
            InputError: It holds no solution of this model.
        """
        if not 0 < len(solver.response_proto.solution) <= len(self.model.proto.variables):
            raise InputError("the solver holds no solution of this model.")
        return self._schedule(partial(self._built.solution, solver.value))

    def legend(self) -> str:
        """What the names of the variables and constraints mean. An exported text begins with it."""
        assert self._built.namer is not None
        return "\n".join(self._built.namer.legend())

    def write(self, path: PathLike) -> None:
        """Export `model` as it is now, with its hint, as a `CpModelProto`.

        Args:
            path: A .pbtxt or .txt file for the text format, or a .pb or .bin file for the binary.
        """
        path = as_path(path)
        if path.suffix.lower() in _TEXT:
            header = "".join(f"# {line}".rstrip() + "\n" for line in self.legend().splitlines())
            replace_file(path, (header + str(self.model.proto)).encode())
        elif path.suffix.lower() in _BINARY:
            with tempfile.TemporaryDirectory() as folder:
                draft = Path(folder, "model.pb")
                if not self.model.export_to_file(str(draft)):
                    raise InputError(f"{path}: CP-SAT could not write the model.")
                replace_file(path, draft.read_bytes())
        else:
            raise InputError(f"{path}: a CP-SAT model is exported as {listing(_TEXT + _BINARY)}.")


def _doubt(parameters: Mapping[str, Any], has_large_rows: bool) -> str | None:
    """Why CP-SAT's claims are no proof about the model, or None if they are."""
    if changing := [name for name in _CHANGE_THE_PROBLEM if parameters.get(name)]:
        return f"its setting of {listing(changing)} may stop it short of a proof"
    if has_large_rows:
        return (
            f"the coefficients of an added constraint sum past {SAFE_SUM:,}, where it can overflow"
        )
    return None
