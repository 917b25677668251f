import csv
import importlib.util
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support.projects import busy, single
from support.shared import EXAMPLE

import splitplan as sp
from splitplan.benchmarks import benchmark
from splitplan.benchmarks.peers import adapter


@pytest.fixture
def folder(tmp_path):
    """Three projects, of which the reference knows one optimum and has one too long."""
    folder = tmp_path / "set"
    folder.mkdir()
    for name, project in {"a": single(), "b": single(vacations=()), "c": sp.read(EXAMPLE)}.items():
        sp.write(project, folder / f"{name}.json")
    (folder / "reference.csv").write_text(
        "instance,lower,upper\na.json,5,5\nb.json,3,3\nc.json,,20\n"
    )
    return folder


def run(*arguments, **more):
    with ThreadPoolExecutor(1) as executor:
        return benchmark(*arguments, executor=executor, **more)


def test_rows_and_summary(folder):
    report = run(folder, ["cpsat:cold:encoding=units", "nhsp:rule=gns"])
    exact = [row for row in report.rows if row["engine"].startswith("cpsat")]
    assert [(r["makespan"], r["lower_bound"], r["status"]) for r in exact] == [
        (m, m, "optimal") for m in (5, 3, 16)
    ]
    assert [row["vs_reference"] for row in exact] == [0, 0, -0.2]
    assert (exact[0]["critical_path"], exact[0]["vs_critical_path"], exact[0]["splits"]) == (
        3,
        0.666667,
        1,
    )
    assert all(0 < row["time_to_best"] <= row["runtime"] + 1e-4 for row in report.rows)
    assert report.summary()[0]["vs_reference"] == pytest.approx(-0.2 / 3)
    assert "-6.67%" in str(report)
    assert len(report.plot().axes[0].lines) == 2


def test_a_reference_is_not_used_for_another_problem(folder):
    assert {row["reference"] for row in run(folder, "nhsp", splitting="none").rows} == {None}


def test_samples_are_fixed_by_their_seed(folder):
    def names(**more):
        return [row["instance"] for row in run(folder, "nhsp", **more).rows]

    assert names(above_critical_path=True) == ["a.json", "c.json"]
    assert names(sample=2, sample_seed=1) == names(sample=2, sample_seed=1)
    assert len({tuple(names(sample=2, sample_seed=seed)) for seed in range(8)}) > 1


def test_a_bad_file_or_a_refusal_costs_its_row(folder):
    (folder / "bad.json").write_text("{")
    rows = {row["instance"]: row for row in run(folder, "delay").rows}
    assert "cut off" in rows["bad.json"]["error"]
    assert "vacations" in rows["a.json"]["error"]
    assert rows["b.json"]["makespan"] == 3


def test_a_run_resumes_from_its_rows_but_not_from_those_of_a_changed_project(folder, tmp_path):
    output = tmp_path / "rows.csv"
    first = run(folder, "nhsp", output=output)
    output.write_bytes(output.read_bytes()[:-20])
    sp.write(single(duration=4), folder / "a.json")
    seen = []
    again = run(folder, "nhsp", output=output, progress=lambda *counts: seen.append(counts))
    assert seen == [(1, 3), (2, 3), (3, 3)]
    assert again.rows[1] == first.rows[1]
    assert [row["makespan"] for row in csv.DictReader(output.open())] == [
        "5",
        "3",
        "6",
        str(first.rows[2]["makespan"]),
    ]


def test_another_file_is_never_overwritten(folder):
    with pytest.raises(sp.InputError, match="other columns"):
        run(folder, output=folder / "reference.csv")
    assert "a.json,5,5" in (folder / "reference.csv").read_text()


def test_the_command(cli, folder):
    code, out, err = cli(
        "benchmark", folder, "--engines", "auto", "mrs:method=dm", "--plot", "time.svg", "--jobs", 1
    )
    assert code == 0
    assert [line.split()[1] for line in out.splitlines()[1:3]] == ["auto", "mrs:method=dm"]
    assert "6 of 6 runs done" in err
    assert Path("time.svg").exists()
    assert cli("benchmark", folder, "--engines", "mrs:metod=dm").code == 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_batch_keeps_its_rows(folder, tmp_path, stop):
    sp.write(busy(80), folder / "d.json")
    output = tmp_path / "rows.csv"
    command = [
        sys.executable,
        "-m",
        "splitplan",
        "benchmark",
        folder,
        "--engines",
        "search:schedules=100000,search",
    ]
    command += ["--time-limit", "600", "--jobs", "1", "-o", output]
    (folder / "c.json").unlink()
    process = subprocess.Popen(
        command, start_new_session=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    try:
        while process.poll() is None and (
            not output.exists() or output.read_text().count("\n") < 6
        ):
            time.sleep(0.05)
        os.killpg(process.pid, stop)
        _, err = process.communicate(timeout=60)
    finally:
        process.kill()
    assert len(list(csv.DictReader(output.open()))) == 5
    assert "Traceback" not in err
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)


def test_pyjobshop_runs_beside_our_engines_and_passes_the_verifier(tmp_path):
    if importlib.util.find_spec("pyjobshop") is None:
        pytest.skip("PyJobShop is not installed")
    modes = [(2, {"r": 2, "cash": 2}), (3, {"r": 1, "machine": 1})]
    activities = [
        sp.Activity("a", modes),
        sp.Activity("b", modes, [("a", "SS", 1)]),
        sp.Activity("c", modes, ["a"]),
    ]
    resources = [("r", 2, [(3, 4)]), ("cash", 3, (), False), ("machine", 1, [(5, 6)])]
    project = sp.Project(activities, resources, splitting="none")
    sp.write(project, tmp_path / "p.json")
    ours, theirs = run(tmp_path / "p.json", "cpsat,pyjobshop").rows
    assert (theirs["status"], theirs["makespan"]) == ("optimal", ours["makespan"])
    assert theirs["time_to_best"] is not None


def test_discrete_optimization_from_its_own_environment(folder):
    python = os.environ.get("SPLITPLAN_PEER_PYTHON")
    if python is None:
        pytest.skip("SPLITPLAN_PEER_PYTHON names no environment with discrete-optimization")
    assert [
        row["makespan"] for row in run(folder, f"discrete-optimization:python={python}").rows
    ] == [5, 3, 16]


def test_a_peer_that_is_not_installed_is_named_at_once(folder):
    with pytest.raises(sp.InputError, match="python=PATH"):
        benchmark(folder, "discrete-optimization")


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in peer is a shell script")
def test_a_peer_that_hangs_is_stopped(tmp_path, monkeypatch):
    python = tmp_path / "python"
    python.write_text("#!/bin/sh\nexec sleep 600\n")
    python.chmod(0o755)
    monkeypatch.setattr(adapter, "EXTRA_SECONDS", 0.2)
    with pytest.raises(sp.InputError, match="no answer"):
        adapter.check_installed("pyjobshop", str(python))
    with pytest.raises(RuntimeError, match="no answer"):
        adapter.solve_with_peer("pyjobshop", str(python), sp.Project([]), {"time_limit": 0.1}, 1)
