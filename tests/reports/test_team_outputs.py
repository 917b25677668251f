"""IDs, groups, clock times, roles and shares in every output."""

import csv
import json
from datetime import datetime

import openpyxl
import pytest

import splitplan as sp
from splitplan.reports.chart import stacked

PROJECT = sp.Project(
    [
        sp.Activity("text", [(3, {"web": 0.5})], id=10, group=["Site", "=Copy"]),
        sp.Activity("plots", [(2, {"Dev 1": 0.5})], id="$2$"),
        sp.Activity("load", [(7, {"data": 1})], ["text"], id=7),
    ],
    calendar=sp.Calendar("2027-03-01", hours="9-12, 13-17", period_minutes=60),
    people=[sp.Person("Dev 1", ["web", "data"], hours_per_day=6)],
)


@pytest.fixture(scope="module")
def result():
    return sp.solve(PROJECT)


def test_json_holds_it_all_as_format_2(result, tmp_path):
    sp.write(PROJECT, tmp_path / "project.json")
    sp.write(result, tmp_path / "result.json")
    stored = sp.read_result(tmp_path / "result.json")
    assert (sp.read(tmp_path / "project.json"), stored) == (PROJECT, result)
    for first in (stored.schedule["text"], sp.read(tmp_path / "project.json").activities[0]):
        assert (first.id, first.group) == ("10", ("Site", "=Copy"))
    assert repr(stored) == repr(result)
    data = json.loads((tmp_path / "result.json").read_text())
    assert (data["format"], data["end_time"], data["period_minutes"]) == (2, "2027-03-02T14:00", 60)


@pytest.mark.parametrize(
    "parts",
    [
        {"people": [("p", ["x", "y"])]},
        {"people": [sp.Person("p", fte=0.5)]},
        {"people": [("p", "x")], "activities": [("a", [(1, {"p": 1})])]},
        {"resources": [("x", 1)], "activities": [("a", [(1, {"x": 0.5})])]},
        {"activities": [sp.Activity("a", duration=1, id=1)]},
        {"calendar": sp.Calendar("2027-03-01", hours="9-17")},
    ],
)
def test_each_new_thing_alone_makes_format_2(parts, tmp_path):
    project = sp.Project(**{"activities": []} | parts)
    sp.write(project, tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_text())["format"] == 2
    assert sp.read(tmp_path / "p.json") == project


def test_csv_and_workbook_have_the_new_columns_last(result, tmp_path):
    sp.write(result, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        rows = {row["Activity"]: row for row in csv.DictReader(file)}
    assert rows["text"] == {
        **{"Activity": "text", "Mode": "0", "Person": "Dev 1", "Role": "web", "Start": "0"},
        **{"End": "3", "First day": "2027-03-01", "Last day": "2027-03-01", "ID": "10"},
        **{"Group": "Site > =Copy", "Start time": "2027-03-01 09:00"},
        **{"End time": "2027-03-01 12:00", "Share": "0.5"},
    }
    assert [*rows["text"]][7:9] == ["Last day", "ID"]
    sp.write(result, tmp_path / "plan.xlsx")
    header, *cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["By task"].values
    last = dict(zip(header, cells[-1], strict=True))
    assert (last["ID"], last["End time"]) == ("7", datetime(2027, 3, 2, 14))


def test_text_leads_with_the_id_and_shows_times_and_shares(result):
    header, *lines = str(result).split("\n\n")[1].splitlines()
    assert header.split()[:3] == ["ID", "Group", "Activity"]
    assert "2027-03-01 09:00  2027-03-01 12:00" in lines[1]
    assert lines[1].rstrip().endswith("Dev 1 [50%]")


def test_dataframes(result):
    added = ["first_day", "last_day", "start_time", "end_time", "id", "group"]
    assert [*result.to_dataframe()][4:] == [*result.to_dataframe("activities")][5:] == added
    first = result.to_dataframe("people").iloc[0]
    assert (first["role"], first["share"], first["end_time"].hour) == ("web", 0.5, 12)
    assert sp.verify(PROJECT, result.to_dataframe()) == []


def test_the_chart_uses_the_users_ids_and_clock_times(result):
    bars, lanes = result.plot().axes
    assert [label.get_text() for label in bars.get_yticklabels()][1:] == [
        "=Copy: text (10)",
        "load (7)",
    ]
    assert {text.get_text() for text in lanes.texts} == {"10", "7", r"\$2\$"}
    ticks = [label.get_text() for label in lanes.get_xticklabels()]
    assert (ticks[:4], ticks[7]) == (
        ["09:00\n2027-03-01", "10:00", "11:00", "13:00"],
        "09:00\n2027-03-02",
    )


def test_without_ids_the_chart_counts_tasks_as_the_user_listed_them():
    jobs = [sp.Activity("last", [(1, {"p": 1})], ["first"]), sp.Activity("first", [(1, {"p": 1})])]
    bars = sp.solve(sp.Project(jobs, people=[("p",)])).plot().axes[0]
    assert [label.get_text() for label in bars.get_yticklabels()] == ["first (2)", "last (1)"]


def test_a_persons_shares_are_stacked_in_their_lane():
    spans = [(0, 2, 0.5), (0, 4, 0.25), (2, 4, 0.75)]
    shifts = [(row, sp.Shift("p", a, b, share=k)) for row, (a, b, k) in enumerate(spans)]
    assert sorted(stacked(shifts)) == [
        (0, 0, 2, 0, 0.5),
        (1, 0, 2, 0.5, 0.25),
        (1, 2, 4, 0, 0.25),
        (2, 2, 4, 0.25, 0.75),
    ]
