"""Splits against makespan."""

import json

import pytest
from support.exhaustive import optimum
from support.projects import busy, single
from support.tiny import seeds, tiny_data

import splitplan as sp
from splitplan.io.json_format import project_from


def test_the_points_are_those_of_the_exhaustive_solver():
    longer = 0
    for seed in seeds(60):
        data = tiny_data(seed)
        data["resources"][0]["vacations"] = [{"start": t, "end": t + 1} for t in (1, 3, 5, 8)]
        shortest, expected = optimum(data), []
        for budget in range(20):
            if shortest is None or (expected and expected[-1][1] == shortest):
                break
            own = optimum(data, budget)
            expected += [(budget, own)] * (
                own is not None and (not expected or own < expected[-1][1])
            )
        points = sp.split_tradeoff(project_from(data), 120, workers=1)
        assert ([(p.splits, p.makespan) for p in points], points.is_proved) == (expected, True), (
            seed
        )
        assert all(p.status == "optimal" and not sp.verify(p.project, p) for p in points), seed
        longer += len(expected) > 2
    assert longer >= 3


def test_without_time_it_claims_nothing():
    lines = []
    points = sp.split_tradeoff(busy(60), 1, progress=lines.append)
    assert (points.is_proved, points[0].splits) == (False, 0)
    assert all(point.lower_bound < point.makespan for point in points)
    assert "better ones may turn up" in str(points)
    assert lines[0].endswith("any number of splits")


def test_table_plot_and_files(cli, tmp_path):
    points = sp.split_tradeoff(single())
    assert points.to_dataframe().values.tolist() == [[0, 7, 7, "optimal"], [1, 5, 5, "optimal"]]
    assert points.plot().axes[0].lines[0].get_xydata().tolist() == [[0, 7], [1, 5]]
    sp.write(single(), "p.json")
    outcome = cli("tradeoff", "p.json", "-o", "t.csv", "-o", "t.png", "-o", "t.json")
    assert (outcome.code, outcome.out.strip()) == (0, str(points))
    assert (tmp_path / "t.csv").read_text().splitlines()[1:] == ["0,7,7,optimal", "1,5,5,optimal"]
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")
    assert [p["splits"] for p in json.loads((tmp_path / "t.json").read_text())["points"]] == [0, 1]


def test_no_schedule_and_bad_arguments(cli):
    sp.write(single(deadline=1), "p.json")
    outcome = cli("tradeoff", "p.json", "-o", "t.png")
    assert (outcome.code, 'the deadline of "task"' in outcome.out) == (1, True)
    with pytest.raises(sp.UnsupportedError):
        sp.split_tradeoff(single(), engine="nhsp")
    with pytest.raises(sp.InputError, match="unknown key 'gap'"):
        sp.split_tradeoff(single(), gap=0.1)
