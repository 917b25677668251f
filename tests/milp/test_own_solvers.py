"""A user's own PuLP solver: which of its claims count, and how it is stopped."""

import os
import signal
import sys
import threading

import psutil
import pulp
import pytest
from support.exhaustive import optimum
from support.projects import busy
from support.shared import shared
from support.tiny import seeds, tiny_data, tiny_project

import splitplan as sp


def installed(name, **settings):
    if (
        not hasattr(pulp, name)
        or not (solver := getattr(pulp, name)(msg=False, **settings)).available()
    ):
        pytest.skip(f"PuLP's {name} is not installed")
    return solver


def solve(project, solver, **more):
    return sp.solve(project, "milp", 60, 1, warm_start=False, options={"solver": solver}, **more)


KNOWN = ["PULP_CBC_CMD", "GLPK_CMD", "HiGHS", "SCIP_PY", "GUROBI", "CPLEX_PY"]


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_solver_proves_the_true_optimum(name):
    for seed in seeds(25):
        best, result = optimum(tiny_data(seed)), solve(tiny_project(seed), installed(name))
        assert (result.status, result.makespan) == (
            "infeasible" if best is None else "optimal",
            best,
        )


@pytest.mark.parametrize(
    ("name", "settings", "doubted"),
    [
        ("PULP_CBC_CMD", {"options": ["ratio 0.5"]}, True),
        ("PULP_CBC_CMD", {"options": ["allow 5"]}, True),
        ("PULP_CBC_CMD", {"options": ["cutoff 3"]}, True),
        ("PULP_CBC_CMD", {"mip": True, "gapRel": 0.5}, False),
        ("GLPK_CMD", {"options": ["--mipgap", "0.5"]}, True),
        ("HiGHS", {"objective_bound": 3.0}, True),
        ("HiGHS", {"gapRel": 0.5}, False),
        ("SCIP_PY", {"options": ["limits/gap", 0.5]}, True),
        ("GUROBI", {"Cutoff": 3}, True),
    ],
    ids=str,
)
def test_a_gap_or_a_cutoff_gives_no_false_proof(name, settings, doubted):
    for seed in range(4):
        project = busy(5, seed)
        best, result = (
            sp.solve(project, "tree").makespan,
            solve(project, installed(name, **settings)),
        )
        assert result.lower_bound <= best <= result.makespan
        assert ("proof_withheld" in result.stats) == doubted


def test_cbc_stopped_by_a_ratio_in_its_options_is_not_believed():
    solver = installed("PULP_CBC_CMD", options=["ratio 0.2"])
    result = solve(sp.read(shared("cases/solver-gap.json")), solver)
    assert result.lower_bound <= 8 <= result.makespan
    assert '"options"' in result.stats["proof_withheld"]


def test_an_unknown_solver_gives_its_schedule_and_no_proof():
    class Wrapper(pulp.LpSolver):
        def actualSolve(self, problem, **more):
            return pulp.HiGHS(msg=False).actualSolve(problem, **more)

    class Changed(pulp.HiGHS):
        def callSolver(self, problem):
            return super().callSolver(problem)

    for solver in (Wrapper(msg=False), Changed(msg=False)):
        result = solve(busy(5), solver)
        assert (result.status, result.stats["found_by"]) == ("feasible", "milp")
        assert type(solver).__name__ in result.stats["proof_withheld"]


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in solver is a shell script")
def test_ctrl_c_kills_a_solvers_process(tmp_path):
    """This solver sends the Ctrl-C itself, and would then run for ten minutes."""
    script = tmp_path / "cbc"
    script.write_text(
        f"#!{sys.executable}\nimport os, time\n"
        f"os.kill({os.getpid()}, {signal.SIGINT.value})\ntime.sleep(600)\n"
    )
    script.chmod(0o755)
    before = set(psutil.Process().children()), set(threading.enumerate())
    result = solve(busy(5), pulp.COIN_CMD(path=str(script), msg=False))
    assert (result.status, result.stats["interrupted"]) == ("feasible", True)
    assert (set(psutil.Process().children()), set(threading.enumerate())) == before
