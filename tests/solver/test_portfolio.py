"""How `auto` chooses among its methods."""

import gc
import sys
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import pytest
from support.projects import busy, context_for

import splitplan as sp
from splitplan.engine import registry
from splitplan.heuristics.clause_learning.solver import Solver
from splitplan.heuristics.time_indexed.states import StateSearch
from splitplan.solver import turns
from splitplan.solver.turns import Method, Turns


def test_auto_still_proves_when_no_solver_library_loads(monkeypatch):
    load = registry.load

    def without_libraries(engine):
        if engine.module.split(".")[1] in ("cpmodels", "milp"):
            raise ImportError("no solver library")
        return load(engine)

    project = busy(7, seed=3)
    best = sp.solve(project, "cpsat").makespan
    monkeypatch.setattr(registry, "load", without_libraries)
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.warns(sp.EngineWarning, match="no solver library"):
        result = sp.solve(project, time_limit=60)
    assert (result.status, result.makespan) == ("optimal", best)


@pytest.fixture
def play(monkeypatch):
    """Plays stand-ins on one worker, by a clock that ticks once a step. Returns their steps."""
    steps, context = Counter(), context_for(busy(30), seconds=600)
    context.delegate("nhsp")
    monkeypatch.setattr(turns, "time", SimpleNamespace(perf_counter=lambda: steps.total()))

    def play(total, **engines):
        def counted(context):
            for went_on in engines.get(context.name, lambda _: ())(context):
                steps[context.name] += 1
                if steps.total() >= total:
                    context.stop.trigger()
                yield went_on

        monkeypatch.setattr(registry, "load", lambda engine: counted)
        Turns(context, Method("search", 1), [Method(name, 1) for name in engines]).play()
        return steps

    return play


def busy_in_vain(context):
    while True:
        yield True


def test_the_method_that_last_raised_the_bound_gets_most_of_the_time(play, monkeypatch):
    def successful(context):
        context.raise_bound(5)
        yield from busy_in_vain(context)

    monkeypatch.setattr(turns, "_TUNING", turns.TurnParameters(wide_gap=1))
    steps = play(400, lp=busy_in_vain, learn=successful)
    assert steps["learn"] == pytest.approx(3 * steps["lp"], abs=8)


def test_at_a_wide_gap_a_leap_of_the_bound_outweighs_a_later_step(play):
    def raising_to(share):
        def engine(context):
            context.raise_bound(max(context.best.bound + 1, int(share * context.best.makespan)))
            yield from busy_in_vain(context)

        return engine

    steps = play(400, lp=raising_to(0.8), learn=raising_to(0))
    assert steps["lp"] > 2 * steps["learn"] > 0


def test_a_method_with_nothing_to_do_rests_until_the_bound_changes(play):
    def resting(context):
        while True:
            yield False

    def slow(context):
        yield from [True] * 50
        context.raise_bound(5)
        yield from busy_in_vain(context)

    assert play(200, lp=resting, learn=slow)["lp"] == 2


def test_the_turns_end_when_every_method_has(play):
    assert play(1000, lp=lambda _: [True] * 3, learn=lambda _: [True] * 4) == {"lp": 3, "learn": 4}


def test_the_provers_free_their_tables_without_the_garbage_collector():
    gc.collect()
    gc.disable()
    try:
        sp.solve(busy(30), time_limit=0.5)
        assert not [own for own in gc.get_objects() if type(own) in (StateSearch, Solver)]
    finally:
        gc.enable()


@pytest.mark.parametrize(("gap", "share"), [(0.02, 0.3), (0.2, 0.7)])
def test_a_search_without_gains_gives_way_only_near_a_proof(gap, share):
    context = context_for(busy(60), seconds=600)
    context.delegate("nhsp")
    context.raise_bound(round((1 - gap) * context.best.makespan))
    own = Turns(context, Method("search", 1), [])
    context.stop.began -= 100 * (1 + context.stop.elapsed)
    assert own._search_share() == share


@pytest.mark.parametrize(
    ("limit", "later", "share"), [(0.3, 2, 0.9), (0.3, 20, 0.5), (0.75, 2, 0.6), (1, 2, 0.5)]
)
def test_a_short_solve_goes_to_the_search_until_that_is_stale(limit, later, share):
    context = context_for(busy(10), seconds=600)
    clock = SimpleNamespace(elapsed=0.01, remaining=limit - 0.01)
    own = Turns(replace(context, stop=clock), Method("search", 1), [])
    clock.elapsed *= later
    assert own._search_share() == pytest.approx(share)
