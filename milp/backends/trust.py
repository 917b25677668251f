"""Decides whether a user's solver proves what it says.

PuLP reports "Optimal" when CBC or GLPK stop at a gap that was given in `options`, and "Infeasible"
under a cutoff. Its SCIP_CMD and GUROBI_CMD call any solution optimal, and CPLEX_CMD calls a missing
solution file infeasible. So a claim is taken only from a solver that is listed here, and only if
each setting that differs from its default is listed too. Schedules are taken from any solver, since
they are verified.
"""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pulp

from splitplan.common.errors import listing

_SOLVERS = ("PULP_CBC_CMD", "COIN_CMD", "GLPK_CMD", "HiGHS", "SCIP_PY", "GUROBI", "CPLEX_PY")
#: Of PuLP's wrappers. The gaps are taken off the bound, and the time limit is checked apart.
_SETTINGS = {
    *("msg", "logPath", "keepFiles", "path", "tmpDir", "timeLimit", "threads", "warmStart"),
    *("gapRel", "gapAbs", "presolve", "cuts", "strong", "solution_time", "solveTime"),
}
#: How the names of HiGHS's own options begin. Its dual bound stays true under its gaps and limits.
_HIGHS_OPTIONS = (
    *("output_flag", "log_", "threads", "parallel", "random_seed", "presolve", "time_limit"),
    *("mip_rel_gap", "mip_abs_gap", "mip_max_", "mip_heuristic_", "mip_pscost_"),
    *("mip_detect_symmetry", "mip_allow_restart", "simplex_strategy"),
)


def doubt_of_highs(options: Mapping[str, Any]) -> str | None:
    """Why HiGHS's bounds are no proof under these options of the user's, or None if they are."""
    return _doubt_of_settings([name for name in options if not name.startswith(_HIGHS_OPTIONS)])


def doubt_of(solver: Any) -> str | None:
    """Why a PuLP solver's "optimal" and "infeasible" are no proof, or None if they are."""
    kinds = type(solver).__mro__
    own = [kind for kind in kinds if kind.__module__.partition(".")[0] not in ("pulp", "builtins")]
    base = next(kind for kind in kinds if kind not in own)
    changed = [name for kind in own for name in vars(kind) if not name.startswith("__")]
    if not any(base is getattr(pulp, name, None) for name in _SOLVERS):
        return f"{type(solver).__name__} is not known to report only what it has proved"
    if overridden := [name for name in changed if hasattr(base, name)]:
        return f"{type(solver).__name__} overrides {listing(overridden)}"
    if base.__name__ == "GUROBI" and Path("gurobi.env").exists():
        return 'the file "gurobi.env" may set a gap or a cutoff'
    given, default = _settings(solver), _settings(base(msg=False))
    return _doubt_of_settings(
        [
            name
            for name, value in given.items()
            if name not in _SETTINGS and value != default.get(name)
        ]
    )


def _settings(solver: Any) -> dict[str, Any]:
    settings = vars(solver) | solver.optionsDict
    del settings["optionsDict"]
    return settings


def _doubt_of_settings(names: list[str]) -> str | None:
    return f"its setting of {listing(names)} may stop it short of a proof" if names else None


def withhold_proof(stats: dict[str, Any], doubt: str) -> None:
    """Tell the user why the solver's claims do not count."""
    stats["proof_withheld"] = doubt
    logging.getLogger("splitplan").info("The solver's claims are not taken as proofs: %s.", doubt)
