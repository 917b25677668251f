"""What is compiled or loaded, and when."""

import sys
import threading
import time
from collections import deque

import pytest
from numba.core.dispatcher import Dispatcher
from support.engines import get_everything_ready
from support.projects import busy, single
from support.shared import EXAMPLE
from support.tiny import tiny_project

import splitplan as sp
from splitplan.benchmarks import generate
from splitplan.engine.registry import ENGINES
from splitplan.engine.warm_up import WarmUp
from splitplan.lowering.traits import traits_of
from splitplan.solver import run, startup
from splitplan.solver.compile_helpers import CompileHelpers
from splitplan.solver.sample import compile_mode_reduction


@pytest.fixture
def calls(monkeypatch):
    """The compiled functions that Python calls in a solve: before its clock starts, and after."""
    before, after = set(), set()
    current = [before]

    def recorded(dispatcher):
        def call(*arguments):
            known = len(dispatcher.signatures)
            returned = dispatcher(*arguments)
            name = f"{dispatcher.__module__}.{dispatcher.__name__}"
            is_new = current[0] is after and len(dispatcher.signatures) > known
            current[0].add(f"{name} for new types" if is_new else name)
            return returned

        return call

    def make_ready(*arguments):
        if not any(thread.name == "splitplan" for thread in threading.enumerate()):  # A new solve.
            before.clear(), after.clear()
            monkeypatch.setattr(startup, "_done", set())
        current[0] = before
        startup.make_ready(*arguments)
        current[0] = after

    for name, module in list(sys.modules.items()):
        for key, value in list(vars(module).items()) if name.startswith("splitplan.") else ():
            if isinstance(value, Dispatcher) and value.stats.cache_path:
                monkeypatch.setattr(module, key, recorded(value))
    monkeypatch.setattr(run, "make_ready", make_ready)
    return before, after


@pytest.fixture(autouse=True, scope="module")
def everything_is_loaded():
    """Otherwise a function would be compiled while `calls` hides those that it calls."""
    get_everything_ready()


@pytest.mark.parametrize(
    ("engine", "options"),
    [*((name, {}) for name in ENGINES), ("nhsp", {"rule": "rpw", "modes": "shortest"})],
    ids=str,
)
def test_nothing_is_compiled_or_loaded_once_the_clock_runs(calls, engine, options):
    before, after = calls
    projects = [sp.read(EXAMPLE), busy(30), generate(25, modes=1), busy(10, splitting="none")]
    projects += [busy(400)] * (engine in ("auto", "search", "mrs"))
    for project in [*projects, *map(tiny_project, range(20))]:
        if ENGINES[engine].can_solve(traits_of(project)):
            result = sp.solve(project, engine, 0.3, options=options)
            assert after or result.status == "infeasible"
            assert after <= before


def test_only_what_a_project_needs_is_got_ready(calls):
    sp.solve(single(splitting="none"), "nhsp", tidy=False)
    assert {name.rpartition(".")[2] for name in calls[0]} == {"_forward", "_dispatch"}


def test_the_provers_are_got_ready_only_if_the_first_search_leaves_a_gap(calls):
    assert sp.solve(sp.read(EXAMPLE)).status == "optimal"
    assert not any("clause_learning" in name for name in calls[0])
    sp.solve(busy(30), time_limit=0.3)
    assert any("clause_learning" in name for name in calls[0])


def test_the_time_for_getting_the_provers_ready_does_not_count(monkeypatch):
    def slow(engines, *arguments):
        time.sleep(1.5 * ("learn" in dict(engines)))
        startup.make_ready(engines, *arguments)

    monkeypatch.setattr(run, "make_ready", slow)
    result = sp.solve(busy(60), time_limit=1)
    assert result.stats["conflicts"] > 0


def test_ctrl_c_while_the_provers_are_got_ready_gives_the_best_schedule_so_far(monkeypatch):
    def interrupted(engines, *arguments):
        if "learn" in dict(engines):
            raise KeyboardInterrupt

    monkeypatch.setattr(run, "make_ready", interrupted)
    result = sp.solve(busy(60), time_limit=600)
    assert (result.status, result.stats["interrupted"]) == ("feasible", True)


def test_helpers_run_warm_ups_and_the_caller_is_told():
    queue, finished = deque([compile_mode_reduction] * 2), []
    helpers = CompileHelpers(queue, finished.append)
    with helpers:
        helpers.start(1)
        for _ in range(12_000):
            time.sleep(0.01 * bool(queue))
    assert finished == [compile_mode_reduction] * 2


def test_what_a_helper_fails_at_is_not_reported_as_finished():
    queue, finished = deque([WarmUp(len, 1)]), []
    helpers = CompileHelpers(queue, finished.append)
    with helpers:
        helpers.start(1)
        for _ in range(12_000):
            time.sleep(0.01 * bool(queue))
    assert (list(queue), finished) == ([], [])
