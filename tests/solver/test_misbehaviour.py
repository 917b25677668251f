"""Engines and libraries that lie, fail or do not stop."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace

import pytest
from support.engines import break_engine
from support.projects import busy, context_for, single
from support.shared import EXAMPLE

import splitplan as sp
from splitplan.arrays.solution import solution_of
from splitplan.engine.stop import StopReached
from splitplan.milp.backends.pulp_problem import PulpProblem


def quick():
    return sp.solve(busy(20), "nhsp")


def test_a_bound_above_a_schedule_withdraws_the_engines_earlier_bounds(monkeypatch):
    def lie(context):
        context.raise_bound(context.best.makespan - 1)
        context.raise_bound(context.best.makespan + 1)

    break_engine(monkeypatch, "cpsat", lie)
    with pytest.warns(sp.EngineWarning, match="above a valid schedule"):
        result = sp.solve(busy(20), "cpsat", warm_start=quick())
    assert (result.lower_bound, result.stats["bound_by"]) == (quick().lower_bound, "bounds")
    assert max(step.lower_bound for step in result.history) == result.lower_bound


@pytest.mark.parametrize("false_claim", [9, 10**9], ids=["bound", "infeasible"])
def test_a_later_schedule_withdraws_them_too_with_all_that_may_rest_on_them(false_claim):
    context = context_for(single(vacations=[(20, 21)], release=1, deadline=30))
    honest, liar, heir = (replace(context, name=name) for name in ("honest", "liar", "heir"))
    for claimant, bound in ((honest, 1), (liar, 2), (heir, 3), (liar, false_claim)):
        claimant.raise_bound(bound)
    context.offer(solution_of([(0, 1, [1, 2, 3])]))
    assert (context.best.bound, context.best.bound_by, context.best.infeasible) == (
        1,
        "honest",
        False,
    )
    assert ['"liar"' in warning for warning in context.notes.warnings] == [True]
    for ignored in (heir, replace(liar, withdrawals=1)):
        with pytest.raises(StopReached):
            ignored.raise_bound(4)
    replace(heir, withdrawals=1).raise_bound(4)
    assert context.best.bound == 4


def test_a_timeout_error_of_a_library_is_a_failure(monkeypatch):
    def fail(context):
        raise TimeoutError("the licence server")

    break_engine(monkeypatch, "milp", fail)
    with pytest.warns(sp.EngineWarning, match="TimeoutError: the licence server"):
        assert sp.solve(busy(20), "milp").status == "feasible"


def test_a_failure_while_explaining_infeasibility_is_reported_once(monkeypatch):
    activities = [sp.Activity(name, duration=2, demands={"r": 1}, deadline=5) for name in "abc"]
    break_engine(monkeypatch, "search", lambda context: 1 / 0)
    with pytest.warns(sp.EngineWarning, match='"search" failed') as caught:
        result = sp.solve(sp.Project(activities, [("r", 1)]), "cpsat", warm_start=False)
    assert (result.status, len(caught)) == ("infeasible", 1)


@pytest.mark.parametrize("ctrl_c", [False, True], ids=["limit", "ctrl-c"])
@pytest.mark.parametrize(("engine", "deaf"), [("cpsat", "cpsat"), ("milp", "milp"), ("auto", "lp")])
def test_a_solve_returns_while_a_library_ignores_its_stop(monkeypatch, engine, deaf, ctrl_c):
    released, returned = threading.Event(), threading.Event()

    def hang(context):
        if ctrl_c:
            os.kill(os.getpid(), signal.SIGINT)
        released.wait(120)
        returned.set()

    break_engine(monkeypatch, deaf, hang)
    before = set(threading.enumerate())
    try:
        with pytest.warns(sp.EngineWarning, match=f'"{engine}" did not stop'):
            result = sp.solve(busy(30), engine, float("inf") if ctrl_c else 2, 2, warm_start=False)
        assert not returned.is_set()
        assert all(thread.daemon for thread in set(threading.enumerate()) - before)
    finally:
        released.set()
        for thread in set(threading.enumerate()) - before:
            thread.join()
    assert (result.status, sp.verify(busy(30), result)) == ("feasible", [])


def test_an_export_is_waited_for_past_the_limit(monkeypatch, tmp_path):
    export = PulpProblem.write
    monkeypatch.setattr(PulpProblem, "write", lambda *given: (time.sleep(1), export(*given)))
    sp.solve(busy(5), "milp", 0, options={"export": tmp_path / "model.lp"})
    assert (tmp_path / "model.lp").exists()


def test_the_command_ends_with_its_result_while_a_library_never_stops():
    code = """if True:
        import sys, time
        from ortools.sat.python import cp_model
        from splitplan.cli.app import main
        cp_model.CpSolver.solve = lambda *arguments: time.sleep(600)
        main()
    """
    flags = ["--engine", "cpsat", "--no-warm-start", "--time-limit", "2", "--json"]
    command = [sys.executable, "-c", code, "solve", EXAMPLE, *flags]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert "did not stop in time" in ended.stderr
    assert json.loads(ended.stdout)["status"] == "feasible"
