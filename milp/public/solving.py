"""Solves a PuLP problem that users may have added to, by HiGHS or by their own solver."""

import math
from collections.abc import Mapping
from typing import Any

import pulp

from splitplan.arrays.instance import offsets
from splitplan.common.errors import InputError
from splitplan.common.machine import cores
from splitplan.engine.stop import Stop
from splitplan.engine.threads import supervise
from splitplan.handover.findings import Findings
from splitplan.handover.problem import Problem

from ..backends import highs, pulp_solver
from ..backends.pulp_problem import PulpProblem
from ..backends.trust import doubt_of, doubt_of_highs, withhold_proof

_TOLERANCE = 1e-7


class Solving:
    """One solve of the problem as it is at that moment."""

    def __init__(self, problem: Problem, model: PulpProblem, log: str | None) -> None:
        self._model, self._log = model, log
        self._variables = model.checked_variables()
        self._columns = {variable.name: k for k, variable in enumerate(self._variables)}
        #: The values of the best solution, by name.
        self._best: dict[str, float] = {}
        objective = model.problem.objective
        terms = [] if objective is None else [(v, k) for v, k in objective.items() if k]
        self._costs = {variable.name: float(k) for variable, k in terms}
        self._constant = 0.0 if objective is None else float(objective.constant)
        self._sign = 1 if model.problem.sense == pulp.LpMinimize else -1
        self._ours = {model.variables[model.program.objective].name: 1.0}
        self._is_whole = all(v.cat == pulp.LpInteger and k % 1 == 0 for v, k in terms)
        is_ours = self._sign == 1 and self._costs == self._ours
        shift = self._constant + model.program.offset if is_ours else None
        self.findings = Findings(problem, shift, self._sign, self._is_whole)
        self.findings.stats["variables"] = len(self._variables)
        self.findings.stats["constraints"] = model.problem.numConstraints()

    def by_highs(self, usual: Mapping[str, Any], given: Mapping[str, Any], stop: Stop) -> None:
        """`given` has the user's options, which come after the `usual` ones."""
        findings = self.findings
        if doubt := doubt_of_highs(given):
            withhold_proof(findings.stats, doubt)

        def take(kind: str, value: Any) -> None:
            if kind == "solution":
                self._offer(value)
            elif kind == "stats":
                findings.stats.update(value)
            elif kind == "infeasible":
                findings.prove_infeasible()
            else:
                note = findings.note_root if kind == "root" else findings.raise_bound
                note(self._sign * value + self._constant)

        self._take_start()
        model = self._for_highs({name: self._sign * k for name, k in self._costs.items()}, stop)
        findings.stats["nonzeros"] = len(model["index_"])
        start = {self._columns[name]: value for name, value in self._model.start().items()}
        options = {**usual, "mip_abs_gap": 0.99 if self._is_whole else 1e-7, **given}
        try:
            highs.run({"model": model, "start": start, "options": options}, stop, take, self._log)
        finally:
            self._note_log(None if self._log is None else highs.why_no_log(self._log))

    def by_pulp(self, solver: Any, stop: Stop) -> None:
        """The solver leaves its solution in the variables, even if that is worse than the start."""
        findings, start = self.findings, self._model.start()
        if doubt := doubt_of(solver):
            withhold_proof(findings.stats, doubt)
        self._take_start()
        for variable in self._variables:
            variable.varValue = start.get(variable.name)
        try:
            outcome = pulp_solver.run(self._model.problem, solver, stop, bool(start), self._log)
            values = [variable.varValue or 0 for variable in self._variables]
        finally:
            self._enter_best()
            self._note_log(None if self._log is None else pulp_solver.why_no_log(solver, self._log))
        if outcome.found:
            objective = self._offer(values)
            if outcome.slack is not None:
                findings.raise_bound(objective - self._sign * outcome.slack)
        elif outcome.infeasible:
            findings.prove_infeasible()

    def relaxation(self) -> float:
        """The least makespan without integrality."""
        stop, bounds = Stop(math.inf), []
        model = self._for_highs(self._ours, stop) | {"integrality_": [False] * len(self._variables)}
        request = {"model": model, "start": {}, "options": {"threads": min(8, cores())}}

        def take(kind: str, value: Any) -> None:
            if kind in ("bound", "infeasible"):
                bounds.append(math.inf if kind == "infeasible" else value)

        if supervise(lambda: highs.run(request, stop, take), stop, lambda: None):
            raise KeyboardInterrupt
        if not bounds:
            raise RuntimeError("HiGHS could not solve the relaxation.")
        return round(bounds[-1] - self._model.program.offset, 6)

    def _offer(self, values: list[float]) -> float:
        """Report a solution, and enter it in the variables if it is kept. Returns its objective."""
        by_name = {
            variable.name: round(value) if variable.cat == pulp.LpInteger else value
            for variable, value in zip(self._variables, values, strict=True)
        }
        objective = self._constant + sum(k * by_name[name] for name, k in self._costs.items())
        ours = [by_name.get(v.name, v.lowBound) for v in self._model.variables]
        if self.findings.offer(self._model.program.solution(ours), objective):
            self._best = by_name
            self._enter_best()
        return objective

    def _enter_best(self) -> None:
        for variable in self._variables:
            variable.varValue = self._best.get(variable.name)

    def _take_start(self) -> None:
        """A whole start that keeps every constraint counts at once: presolve may not end."""
        start, problem = self._model.start(), self._model.problem
        if len(start) == len(self._variables) and not _has_sos(problem):
            self._best = dict(start)
            self._enter_best()
            is_valid, self._best = problem.valid(_TOLERANCE), {}
            if is_valid:
                self._offer([start[variable.name] for variable in self._variables])
        self._enter_best()

    def _note_log(self, why_none: str | None) -> None:
        if why_none:
            self.findings.remarks.append(f"no log was written to {self._log}: {why_none}")

    def _for_highs(self, costs: Mapping[str, float], stop: Stop) -> dict[str, Any]:
        """The fields of HiGHS's model, which minimises `costs`."""
        problem, variables = self._model.problem, self._variables
        if _has_sos(problem):
            raise InputError("HiGHS has no special ordered sets. Give a solver that has them.")
        constraints, rows = problem.constraints(), []
        for constraint in constraints:
            stop.check()
            rows.append([(self._columns[v.name], float(k)) for v, k in constraint.items() if k])

        def limits(values: Any, default: float) -> list[float]:
            return [default if value is None else float(value) for value in values]

        return {
            "num_col_": len(variables),
            "num_row_": len(rows),
            "col_cost_": [costs.get(variable.name, 0.0) for variable in variables],
            "col_lower_": limits((variable.lowBound for variable in variables), -math.inf),
            "col_upper_": limits((variable.upBound for variable in variables), math.inf),
            "integrality_": [variable.cat == pulp.LpInteger for variable in variables],
            "row_lower_": limits((constraint.getLb() for constraint in constraints), -math.inf),
            "row_upper_": limits((constraint.getUb() for constraint in constraints), math.inf),
            "start_": offsets([len(row) for row in rows]).tolist(),
            "index_": [column for row in rows for column, _ in row],
            "value_": [value for row in rows for _, value in row],
        }


def _has_sos(problem: Any) -> bool:
    return bool(problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2)
