import json
import threading
import time

import pytest
from support.engines import break_engine
from support.projects import busy, single
from support.shared import EXAMPLE

import splitplan as sp
from splitplan.engine import registry
from splitplan.lowering.traits import traits_of
from splitplan.solver import run


@pytest.mark.parametrize(("splitting", "makespan"), [("none", 7), ("free", 5)])
@pytest.mark.parametrize(
    "engine",
    [name for name in registry.ENGINES if registry.ENGINES[name].can_solve(traits_of(single()))],
)
def test_a_three_period_task_around_a_vacation(engine, splitting, makespan):
    result = sp.solve(single(), engine, splitting=splitting)
    assert (result.status, result.makespan, result.gap) == ("optimal", makespan, 0)


def test_projects_with_nothing_to_do(engine):
    assert sp.solve(sp.Project([]), engine).makespan == 0
    result = sp.solve(
        sp.Project([sp.Activity("gate", duration=0, demands={"r": 9})], [("r", 0)]), engine
    )
    assert (result.status, result.schedule["gate"].segments) == ("optimal", ((0, 0),))


def test_the_result_format():
    data = json.loads(json.dumps(sp.solve(single(), "cpsat").to_dict()))
    assert data["activities"] == [{"name": "task", "mode": 0, "segments": [[0, 2], [4, 5]]}]
    expected = {"format": 1, "status": "optimal", "makespan": 5, "lower_bound": 5, "splits": 1}
    assert data.items() >= (expected | {"engine": "cpsat", "utilisation": {"person": 1.0}}).items()


def test_a_result_prints_readably():
    text = str(sp.solve(single()))
    assert "optimal: makespan 5, lower bound 5, gap 0.0%, 1 split\n" in text
    assert "[0, 2) [4, 5)" in text
    assert "person 100%" in text


def test_mode_is_the_users_index_after_modes_were_dropped():
    activity = sp.Activity("a", [(1, {"r": 9}), (5, {"r": 1}), (2, {"r": 1})])
    assert sp.solve(sp.Project([activity], [("r", 1)])).schedule["a"].mode == 2


@pytest.mark.parametrize("engine", ["auto", "cpsat", "milp", "tree"])
@pytest.mark.parametrize("warm_start", [None, False])
def test_with_no_time_the_heuristic_schedule_comes_back(engine, warm_start):
    project = busy(40)
    result = sp.solve(project, engine, time_limit=0, warm_start=warm_start)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.makespan
    assert sp.verify(project, result) == []


def crash(context):
    raise OSError("no library")


def overlap(context):
    solution = context.best.solution
    context.offer(
        solution._replace(
            start=solution.start * 0, finish=solution.finish * 0 + 1, periods=solution.periods * 0
        )
    )


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (crash, "no library"),
        (overlap, "not valid"),
        (lambda context: context.raise_bound(context.best.makespan + 1), "above a valid schedule"),
        (lambda context: context.prove_infeasible(), "has a valid schedule"),
    ],
)
def test_a_failing_engine_gives_the_heuristic_schedule_and_a_warning(monkeypatch, run, message):
    break_engine(monkeypatch, "cpsat", run)
    with pytest.warns(sp.EngineWarning, match=message):
        result = sp.solve(busy(20), "cpsat")
    assert result.status == "feasible"
    assert sp.verify(busy(20), result) == []


def test_an_exact_engine_gets_a_start_unless_that_is_turned_off(monkeypatch):
    seen = []
    break_engine(monkeypatch, "milp", lambda context: seen.append(context.best.schedule))
    own = sp.solve(busy(20), "nhsp", options={"rule": "gns"})
    for start in (None, False, own):
        sp.solve(busy(20), "milp", warm_start=start)
    assert seen[0].makespan < own.makespan
    assert seen[1:] == [None, own.schedule]


@pytest.mark.parametrize("engine", ["cpsat", "milp"])
def test_a_warm_start_may_use_a_dominated_mode_and_end_late(engine):
    project = sp.Project([sp.Activity("a", [(2, {"r": 1}), (4, {"r": 1})])], [("r", 1)])
    result = sp.solve(project, engine, warm_start=[sp.Assignment("a", 1, [(50, 54)])])
    assert result.history[0].makespan == 54
    assert (result.status, result.makespan) == ("optimal", 2)


def test_an_invalid_warm_start_is_refused_with_its_violations():
    with pytest.raises(sp.InputError, match=r"(?s)warm start is not valid.*\"none\""):
        sp.solve(single(), splitting="none", warm_start=sp.solve(single()).to_dict())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"engine": "cp-sat"}, 'Did you mean "cpsat"'),
        ({"engine": "cpsat", "options": {"encodng": "units"}}, 'Did you mean "encoding"'),
        ({"engine": "mrs", "options": {"method": "x"}}, "unknown method"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"workers": 0}, "workers"),
        ({"splitting": "some"}, "splitting"),
        ({"gap": 5}, "gap"),
        ({"warm_start": "result.json"}, "must be a list"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(sp.InputError, match=message):
        sp.solve(single(), **arguments)


def test_a_missing_feature_is_named_with_the_engines_that_have_it():
    with pytest.raises(sp.UnsupportedError, match=r'"restart".*"task".*"cpsat"'):
        sp.solve(single(restart=1), "milp", options={"formulation": "corrected"})


def test_limits_without_effect_are_pointed_out():
    project = sp.Project([sp.Activity("a", duration=2, restart=1)], splitting="breaks")
    with pytest.warns(sp.InputWarning, match="no effect"):
        sp.solve(project)


def test_the_callback_sees_verified_improvements_in_the_calling_thread():
    seen = []
    project = sp.read(EXAMPLE)
    result = sp.solve(project, callback=lambda p: seen.append((p, threading.current_thread())))
    assert {thread for _, thread in seen} == {threading.current_thread()}
    assert all(sp.verify(project, p.schedule) == [] for p, _ in seen)
    gaps = [p.makespan - p.lower_bound for p, _ in seen]
    assert gaps == sorted(set(gaps), reverse=True)
    assert seen[-1][0].makespan == result.makespan == 16


@pytest.mark.parametrize("ending", ["time limit", "True"])
def test_a_slow_callback_skips_to_the_latest_once_the_solve_should_have_ended(ending, monkeypatch):
    seen, has_worked = [], threading.Event()
    work = run._Run.work

    def working(self):
        work(self)
        if ending == "time limit":
            self.overall.began -= 1000
        has_worked.set()

    def slow(progress):
        seen.append(progress)
        has_worked.wait()
        time.sleep(0.15)
        return ending == "True"

    monkeypatch.setattr(run._Run, "work", working)
    result = sp.solve(busy(60), "search", 1000, 1, options={"schedules": 20_000}, callback=slow)
    assert len(result.history) > 3
    assert [own._replace(schedule=None) for own in seen] == [result.history[0], result.history[-1]]


def test_a_slow_callback_does_not_keep_the_provers_waiting(monkeypatch):
    events = []

    def slow(progress):
        events.append("callback")
        while not solves[0]._wanted and "ready" not in events:
            time.sleep(0.01)
        return "ready" in events

    solves, init = [], run._Run.__init__
    monkeypatch.setattr(run._Run, "__init__", lambda *own: solves.append(own[0]) or init(*own))
    make_ready = run.make_ready

    def noting(*arguments):
        make_ready(*arguments)
        events.extend(["ready"] * len(solves))

    monkeypatch.setattr(run, "make_ready", noting)
    result = sp.solve(busy(60), time_limit=1000, callback=slow)
    assert len(result.history) > 2
    assert events.index("ready") <= 1


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        sp.solve(busy(60), time_limit=float("inf"), callback=lambda progress: 1 / 0)


def test_the_solve_stops_at_the_gap():
    result = sp.solve(busy(80), time_limit=float("inf"), gap=0.4)
    assert result.gap <= 0.4
