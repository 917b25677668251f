"""The scripts in examples/ run as their docstrings say, and print what the manual promises."""

import csv
import subprocess
import sys

from support.shared import ROOT


def run(name, folder):
    command = [sys.executable, "-W", "error::RuntimeWarning", ROOT / "examples" / name]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def test_compare_engines(tmp_path):
    assert "Wins and losses on projects" in run("compare_engines.py", tmp_path)
    with (tmp_path / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 20
    assert all(row["makespan"] for row in rows)
    assert sum(row["found_by"] == "best_of_random_orders" for row in rows) == 4
    assert (tmp_path / "comparison.png").read_bytes().startswith(b"\x89PNG")


def test_warm_start_and_export(tmp_path):
    lines = run("warm_start_and_export.py", tmp_path).splitlines()
    assert [line.split("-> ")[1] for line in lines[:3]] == ["16, optimal"] * 3
    assert lines[-1] == "HiGHS by itself: 17"


def test_own_constraint(tmp_path):
    bench, early, lag = run("own_constraint.py", tmp_path).splitlines()
    assert "optimal: makespan 18" in bench
    assert "optimal: objective" in early
    assert "makespan 18" in early
    assert "optimal: makespan 16" in lag
    assert lag.endswith(("waiting 0", "waiting 1"))
