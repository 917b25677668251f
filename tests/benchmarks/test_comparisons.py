"""Honest comparisons: who gets the credit, what may enter, and what is measured."""

import csv
import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from support.engines import break_engine
from support.projects import busy, single

import splitplan as sp
from splitplan.benchmarks import Report, benchmark, read_report
from splitplan.benchmarks.runner import measures, run_log
from splitplan.benchmarks.runner.columns import LAYOUT
from splitplan.benchmarks.runner.contenders import contenders


def run(*arguments, **more):
    with ThreadPoolExecutor(1) as executor:
        return benchmark(*arguments, executor=executor, **more)


def in_order(project):
    return sp.decode(project, project.activities)


def test_a_cold_row_never_shows_a_fallback():
    (row,) = run(busy(9), "milp:cold", 0).rows
    assert (row["status"], row["makespan"], row["found_by"]) == ("unknown", None, None)


def test_rows_name_their_sources_and_the_summary_marks_what_is_borrowed():
    report = run(busy(30), "nhsp:alone,nhsp", 60)
    alone, helped = report.rows
    assert (alone["found_by"], alone["splits_by"], alone["bound_by"], alone["gap"]) == (
        "nhsp",
        "nhsp",
        None,
        None,
    )
    assert (helped["splits_by"], helped["bound_by"]) == ("tidy", "bounds")
    assert [(own["borrowed_bounds"], own["borrowed_splits"]) for own in report.summary()] == [
        (0, 0),
        (1, 1),
    ]
    _, first, second, *_ = str(report).splitlines()
    assert "*" not in first
    assert f"{helped['gap']:.2%}*" in second
    assert "bounds 1" in str(report)


def test_the_parts_of_auto_are_its_own_but_a_start_is_not():
    report = run(single(), "auto,auto:start=mrs,tree:alone:start=mrs,tree:alone")
    assert [own["borrowed_schedules"] for own in report.summary()] == [0, 1, 1, 0]
    assert [row["start_accepted"] for row in report.rows] == [None, None, True, None]


def test_options_after_a_start_go_to_whoever_has_them():
    (own,) = contenders("milp:alone:start=mrs:method=dm:formulation=corrected:time_limit=3", 9)
    assert (own.start, own.options, own.time_limit) == (
        "mrs:method=dm",
        {"formulation": "corrected"},
        3,
    )


@pytest.mark.parametrize(
    ("engine", "message"),
    [
        ("milp:alon", 'Did you mean "alone"'),
        ("milp:cold:start=mrs", "not both"),
        ("milp:start=tree", "no heuristic"),
        ("milp:start=mrs:method=x", "unknown method"),
        (3, "a function"),
    ],
)
def test_a_bad_contender_is_refused_at_once(engine, message):
    with pytest.raises(sp.InputError, match=message):
        benchmark(single(), [engine])


def test_functions_and_projects_enter_from_memory_and_are_verified(tmp_path):
    def cheat(project):
        return [sp.Assignment("task", 0, [(0, 3)])]

    def boastful(project, time_limit, seed):
        assert (time_limit, seed) == (7, 3)
        schedule = sp.repair(project, {"task": 4})
        return sp.Result(
            status=sp.Status.OPTIMAL, schedule=schedule, lower_bound=7, engine="auto", runtime=0
        )

    def mrs(project):
        raise SystemExit(3)

    sp.write(single(), tmp_path / "a.json")
    functions = [partial(in_order), cheat, boastful, mrs, lambda p: None, lambda p: {"task": 0}]
    report = benchmark([single(), single(), tmp_path], functions, 7, 1, 3, jobs=1)
    assert [(row["set"], row["instance"]) for row in report.rows[::6]] == [
        ("projects", "project 1"),
        ("projects", "project 2"),
        (tmp_path.name, "a.json"),
    ]
    assert [(row["engine"], row["status"], row["makespan"]) for row in report.rows[:6]] == [
        ("in_order", "feasible", 5),
        ("cheat", "error", None),
        ("boastful", "feasible", 7),
        ("mrs (2)", "error", None),
        ("<lambda>", "unknown", None),
        ("<lambda> (2)", "error", None),
    ]
    assert "not valid" in report.rows[1]["error"]
    assert (report.rows[2]["lower_bound"], report.rows[2]["found_by"]) == (0, "boastful")
    assert "repair" in report.rows[5]["error"]
    assert "*" not in str(report)


def resumed(path, *arguments):
    """How many runs were taken from the file."""
    seen = []
    run(*arguments, output=path, progress=lambda done, total: seen.append(done))
    return seen[0]


def test_rows_of_another_version_of_the_code_are_not_reused(tmp_path, monkeypatch):
    path = tmp_path / "rows.csv"
    assert [resumed(path, single(), "nhsp") for _ in range(2)] == [0, 1]
    monkeypatch.setattr(run_log, "code_version", lambda: "other")
    assert [resumed(path, single(), "nhsp") for _ in range(2)] == [0, 1]
    assert [row["version"] for row in read_report(path).rows] == ["other"]
    assert len(path.read_text().splitlines()) == 3


def test_the_version_follows_the_source(monkeypatch):
    monkeypatch.setattr(run_log, "source_digest", lambda: "edited")
    edited = run_log.code_version.__wrapped__()
    monkeypatch.undo()
    assert edited != run_log.code_version.__wrapped__()


def test_rows_that_failed_and_those_of_functions_are_run_again(tmp_path, monkeypatch):
    path, engines = tmp_path / "rows.csv", ["mrs", "delay", in_order, "nhsp"]
    with monkeypatch.context() as broken:
        break_engine(broken, "mrs", lambda context: 1 / 0)
        assert resumed(path, single(), engines) == 0
    assert [resumed(path, single(), engines) for _ in range(2)] == [1, 2]


def test_a_file_is_read_back_whole_and_a_name_stays_text(tmp_path):
    project = sp.Project(single().activities, single().resources, name="=1+1")
    report = run(project, "cpsat:alone:start=nhsp,nhsp", output=tmp_path / "rows.csv")
    assert read_report(tmp_path / "rows.csv") == report
    with (tmp_path / "rows.csv").open() as file:
        assert next(csv.DictReader(file))["instance"] == "'=1+1"
    run(project, "nhsp", seed=1, output=tmp_path / "rows.csv")
    assert [row["engine"] for row in read_report(tmp_path / "rows.csv").rows[1:]] == [
        "nhsp:seed=0",
        "nhsp:seed=1",
    ]


@pytest.fixture
def report():
    """Two engines on three projects, with a limit of 10 s."""
    runs = [
        ("p", "x", "1:20 4:10", "optimal", 5),
        ("p", "y", "2:10", "optimal", 2.5),
        ("q", "x", "0:25", "feasible", 10),
        ("q", "y", "5:20", "optimal", 6),
        ("r", "x", "1:8", "feasible", 10),
        ("r", "y", None, "unknown", 10),
    ]
    common = dict.fromkeys(LAYOUT.columns) | {"set": "s", "time_limit": 10.0}
    return Report(
        [
            common
            | {
                "instance": name,
                "engine": engine,
                "trace": trace,
                "status": status,
                "runtime": time,
            }
            | {"makespan": trace and int(trace.rpartition(":")[2]), "found_by": trace and engine}
            for name, engine, trace, status, time in runs
        ]
    )


def test_the_primal_integral(report):
    assert list(report.to_dataframe()["primal_integral"]) == pytest.approx([2.5, 2, 2, 5, 1, 10])
    assert [own["primal_integral"] for own in report.summary()] == pytest.approx([5.5 / 3, 17 / 3])


def test_wins_count_a_run_without_a_schedule_as_a_loss(report):
    assert report.wins()[0] == {
        "set": "s",
        "engine": "x",
        "against": "y",
        "wins": 1,
        "ties": 1,
        "losses": 1,
    }
    assert "Means are over the runs with a schedule" in str(report)


def test_performance_profiles(report):
    assert measures.ratios(report.rows, measures.makespan) == {
        "x": [1, 1, 1.25],
        "y": [1, 1, math.inf],
    }
    assert measures.ratios(report.rows, measures.time_to_proof) == {
        "x": [2, math.inf, math.inf],
        "y": [1, 1, math.inf],
    }
    first, second = report.plot(kind="profile").axes[0].lines
    assert [first.get_ydata()[0], first.get_ydata()[-1], second.get_ydata()[-1]] == pytest.approx(
        [200 / 3, 100, 200 / 3]
    )


def test_every_plot_and_table_copes_with_few_rows(report, tmp_path):
    for own in (report, Report(report.rows[-1:]), Report([])):
        own.plot(tmp_path / "all.svg", "all")
        lengths = [len(own.to_dataframe(kind)) for kind in ("rows", "summary", "wins", "history")]
        assert lengths == {6: [6, 2, 2, 6], 1: [1, 1, 0, 0], 0: [0, 0, 0, 0]}[len(own.rows)]
        assert str(own).startswith("Set")
    assert str(report.to_dataframe()["makespan"].dtype) == "Int64"


def test_the_plots_and_the_wins_mark_what_is_borrowed():
    report = run(single(), "tree:alone,tree:alone:start=mrs")
    figure = report.plot(kind="all")
    names = ["tree:alone", "tree:alone:start=mrs*"]
    assert [text.get_text() for text in figure.legends[0].texts] == names
    assert [text.get_text() for text in figure.axes[3].get_yticklabels()] == names
    assert "(2) tree:alone:start=mrs*" in str(report)


def test_a_file_with_two_forms_of_a_project_does_not_compare_them(tmp_path):
    for engine, policy in (("nhsp", "none"), ("mrs", "free")):
        run(single(), engine, splitting=policy, output=tmp_path / "rows.csv")
    report = read_report(tmp_path / "rows.csv")
    assert [own["wins"] + own["ties"] + own["losses"] for own in report.wins()] == [0, 0]
    assert "did not all run the same projects" in str(report)


def test_an_engine_may_have_its_own_seed():
    assert [row["seed"] for row in run(single(), "mrs,mrs:seed=4", seed=1).rows] == [1, 4]
