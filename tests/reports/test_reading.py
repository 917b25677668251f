"""The workbook and the terminal, for a plan that is under way."""

import json
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from rich.cells import cell_len
from support import month

import splitplan as sp
from splitplan.reports import words


def workbook(day, folder):
    sp.write(month.result(day), folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def test_the_workbook_has_durations_and_predecessors(tmp_path):
    header, *rows = workbook("01", tmp_path)["By task"].values
    row = next(dict(zip(header, own, strict=True)) for own in rows if own[0] == "Partitions")
    assert (row["Duration"], row["Predecessors"]) == (5, "Layout; Strip out")


def test_the_gantt_sheet_colours_work_pauses_and_the_baseline(tmp_path):
    header, *rows = workbook("08", tmp_path)["Gantt"].rows
    kinds = {row[0].fill.fgColor.rgb: row[1].value for row in rows if row[0].fill.fill_type}

    def days(name):
        row = next(own for own in rows if own[1].value == name)
        return {
            title.value.day: cell.value or kinds[cell.fill.fgColor.rgb]
            for title, cell in zip(header, row, strict=True)
            if isinstance(title.value, datetime) and (cell.value or cell.fill.fill_type)
        }

    work = dict.fromkeys([9, 12, 15, 16, 17], "critical chain")
    assert days("Partitions") == work | {10: "paused", 11: "paused"}
    assert days("Doors") == {16: "baseline", 17: "baseline"} | dict.fromkeys(
        [18, 19, 22], "other work"
    )
    assert days("Handover") == {29: "\u25c6", 1: "\u25bc"}


def test_the_workbook_of_a_late_plan_opens_at_the_warning(tmp_path):
    sheet = workbook("22", tmp_path).active
    assert sheet["A2"].value.startswith('infeasible: the deadline of "Handover" (2027-04-01)')


def test_the_lead_names_the_bound_as_a_date():
    project = sp.Project([sp.Activity("a", duration=5)], calendar=sp.Calendar("2027-05-10"))
    result = sp.solve(project)
    assert words.lead(replace(result, lower_bound=3)) == (
        "Ends on 14 May 2027; no plan can end before 12 May."
    )


@pytest.mark.parametrize("width", [40, 60, 80, 120])
def test_all_that_is_printed_fits_the_terminal(cli, monkeypatch, width):
    names = ["基本設計と詳細設計のレビュー" * 3, "Re\u0301sume\u0301 🚀 " * 6 + "x", "W" * 90]
    jobs = [sp.Activity(name, [(2, {"設計者": 1})], group="第一段階", id=7) for name in names]
    people = [sp.Person("担当者その一", "設計者", days_off="Tue")]
    project = sp.Project(jobs, people=people, calendar=sp.Calendar("2027-03-01"))
    sp.write(project, "p.json")
    sp.write(sp.solve(sp.Project(jobs, [("設計者", 3)], calendar=project.calendar)), "old.json")
    monkeypatch.setenv("COLUMNS", str(width))
    lines = cli("solve", "p.json", "--why", "--baseline", "old.json").out.splitlines()
    assert width - 10 < max(map(cell_len, lines)) <= width
    header, *table = lines[: lines.index("")]
    assert "".join(table).count("W") == 90
    starts = {cell_len(line[: line.index("2027-")]) for line in table if "2027-" in line[:-30]}
    assert starts <= {header.index("Start")} | {header.find("Paused")}


def test_why_is_in_the_json_too(cli):
    sp.write(month.project("01"), "p.json")
    data = json.loads(cli("solve", "p.json", "--why", "--json").out)
    assert (data["critical_chain"][-1]["activity"], data["slack"]["Handover"]) == ("Handover", 0)
    assert data["slack"]["Lighting plan"] > 0
