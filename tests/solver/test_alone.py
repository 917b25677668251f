"""assist=False, warm starts by name, and what a solve says of who did what."""

import pytest
from support.exhaustive import optimum
from support.projects import busy, single
from support.shared import EXAMPLE
from support.tiny import RULES, seeds, tiny_data, tiny_project

import splitplan as sp
from splitplan.engine import registry
from splitplan.engine.registry import ENGINES


@pytest.fixture
def ran(monkeypatch):
    """The names of the engines and helpers that are run, in order."""
    names, load = [], registry.load
    monkeypatch.setattr(registry, "load", lambda engine: names.append(engine.name) or load(engine))
    return names


@pytest.mark.parametrize("engine", ["cpsat", "milp", "tree", "mrs", "nhsp"])
def test_alone_nothing_else_is_run(engine, ran):
    result = sp.solve(busy(4), engine, 60, assist=False)
    assert ran == [engine]
    assert result.stats["found_by"] == result.stats["splits_by"] == engine
    assert result.stats.get("bound_by") == (engine if ENGINES[engine].exact else None)
    assert result.lower_bound == (result.makespan if ENGINES[engine].exact else 0)


def test_the_first_schedule_of_search_is_its_own():
    result = sp.solve(single(), "search", options={"schedules": 10}, assist=False)
    assert (result.makespan, result.stats["found_by"], result.lower_bound) == (5, "search", 0)


@pytest.mark.parametrize("engine", ["cpsat", "milp", "tree", "delay"])
def test_alone_an_exact_engine_is_still_exact(engine):
    rules = [rule for rule in RULES if rule in ENGINES[engine].supports]
    if "modes" not in rules:  # These two make modes.
        rules = [rule for rule in rules if rule not in ("work", "mode_group")]
    for seed in seeds(25):
        best = optimum(tiny_data(seed, rules))
        result = sp.solve(tiny_project(seed, rules), engine, 60, 1, assist=False)
        assert (result.status, result.makespan) == (
            "infeasible" if best is None else "optimal",
            best,
        )


@pytest.mark.filterwarnings("ignore::splitplan.EngineWarning")
def test_alone_there_is_no_fallback_but_a_cold_solve_has_one():
    assert sp.solve(busy(9), "milp", 0, assist=False).status == "unknown"
    assert sp.solve(busy(9), "milp", 0, warm_start=False).stats["found_by"] == "nhsp"


def test_alone_infeasibility_is_explained_without_other_engines(ran):
    result = sp.solve(single(deadline=4), "cpsat", assist=False)
    assert (result.status, ran) == ("infeasible", ["cpsat"])
    assert result.reason == 'the deadline of "task" (4) cannot be kept.'


@pytest.mark.parametrize("assist", [True, False])
def test_both_formulations_get_the_same_help(assist, ran):
    runs = []
    for formulation in ("tight", "corrected"):
        ran.clear()
        options = {"formulation": formulation}
        sp.solve(busy(4), "milp", 60, warm_start="nhsp", options=options, assist=assist)
        runs.append(list(ran))
    assert runs[0] == runs[1]
    assert ("lp" in runs[0]) == assist


@pytest.mark.parametrize("engine", ["cpsat", "milp", "tree"])
@pytest.mark.parametrize("start", ["nhsp:rule=gns", "mrs:method=dm", "search:schedules=500"])
def test_a_heuristic_by_name_gives_the_start(engine, start, ran):
    name, option = start.split(":")
    key, value = option.split("=")
    options = {key: int(value) if value.isdigit() else value}
    own = sp.solve(busy(5), name, 60, 1, options=options, assist=False)
    ran.clear()
    result = sp.solve(busy(5), engine, 60, 1, warm_start=start, assist=False)
    assert (ran[0], ran[-1]) == (name, engine)
    assert result.stats["start_makespan"] == own.makespan
    assert (result.status, result.stats["start_accepted"]) == ("optimal", True)
    assert result.stats["found_by"] == (name if own.makespan == result.makespan else engine)


def test_a_search_that_starts_a_solve_without_a_limit_ends():
    result = sp.solve(busy(4), "tree", float("inf"), warm_start="search", assist=False)
    assert result.status == "optimal"


def test_a_start_that_finds_nothing_is_reported():
    first = sp.Activity("first", [(1, {"x": 2}), (3, {"x": 1})])
    second = sp.Activity("second", [(1, {"x": 2}), (2, {"x": 1})], deadline=0)
    with pytest.warns(sp.EngineWarning, match='"nhsp" found no schedule to start from'):
        sp.solve(sp.Project([first, second], [("x", 2)]), "cpsat", warm_start="nhsp", assist=False)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("mr", 'Did you mean "mrs"'),
        ("cpsat", "names no heuristic"),
        ("plan.json", "read_result"),
        ("mrs:metod=dm", 'Did you mean "method"'),
        ({"task": 0}, "repair"),
        (["task"], "decode"),
        ([sp.Assignment("task", 0, [(0, 3)])], "repair"),
    ],
    ids=str,
)
def test_a_refusal_names_the_cure(start, message):
    with pytest.raises(sp.InputError, match=message):
        sp.solve(single(), "milp", warm_start=start)


def test_a_batch_takes_a_start_by_name():
    (result,) = sp.solve_many([single()], engine="tree", warm_start="mrs", assist=False)
    assert (result.status, result.stats["found_by"]) == ("optimal", "mrs")


@pytest.mark.parametrize(("engine", "counts"), [("milp", ("nonzeros",)), ("cpsat", ("conflicts",))])
def test_an_exact_engine_reports_its_model_and_its_search(engine, counts):
    cold, warm = (
        sp.solve(sp.read(EXAMPLE), engine, 60, warm_start=start, assist=False).stats
        for start in (None, "nhsp")
    )
    assert cold["variables"] > warm["variables"] > 0
    assert cold["constraints"] > warm["constraints"] > 0
    assert "start_accepted" not in cold
    assert cold["time_to_first"] == cold["time_to_first_own"] > cold["build_time"] > 0
    assert warm["time_to_first"] < warm["time_to_first_own"]
    for stats in (cold, warm):
        assert 9 <= stats["root_bound"] <= 16  # 9 is the critical path without a calendar.
        assert all(isinstance(stats[name], int) for name in ("nodes", *counts))


def test_the_last_pass_gets_the_credit_for_the_splits_that_it_removes():
    alone, helped = (sp.solve(busy(30), "nhsp", assist=assist) for assist in (False, True))
    assert helped.splits < alone.splits
    assert (alone.stats["splits_by"], helped.stats["splits_by"]) == ("nhsp", "tidy")


@pytest.mark.parametrize("engine", ["cpsat", "milp"])
@pytest.mark.parametrize(
    ("project", "seconds", "why"),
    [
        (single(), 10, "assist=False"),
        (single(deadline=4), 10, "infeasible"),
        (busy(30), 0, "ended"),
    ],
)
def test_a_log_that_is_not_written_is_accounted_for(tmp_path, engine, project, seconds, why):
    log = tmp_path / "log"
    log.write_text("an earlier solve")
    with pytest.warns(sp.EngineWarning, match=f"wrote no log .*{why}"):
        sp.solve(project, engine, seconds, options={"log": log})
    assert why in log.read_text()


@pytest.mark.parametrize(("engine", "word"), [("cpsat", "CP-SAT"), ("milp", "Presolving")])
def test_alone_the_log_is_written_where_the_helpers_would_settle_the_project(
    tmp_path, engine, word
):
    sp.solve(single(), engine, options={"log": tmp_path / "log"}, assist=False)
    assert word in (tmp_path / "log").read_text()


def test_an_export_that_is_not_written_is_accounted_for(tmp_path):
    with pytest.warns(sp.EngineWarning, match="wrote no export .*infeasible"):
        sp.solve(single(deadline=4), "milp", options={"export": tmp_path / "m.lp"})
    with pytest.warns(sp.EngineWarning, match="no warm start"):
        sp.solve(single(), "milp", options={"export_start": tmp_path / "m.sol"}, assist=False)
    with pytest.raises(sp.InputError, match="no folder"):
        sp.solve(single(), "cpsat", options={"log": tmp_path / "missing" / "log"})
