"""The least late plan, where deadlines cannot be kept."""

import numpy as np
import openpyxl
import pytest
from support.exhaustive import least_cost, optimum
from support.tiny import seeds, tiny_data

import splitplan as sp
from splitplan.io.json_format import project_from

LATE = sp.Project(
    [
        sp.Activity("draw", [(3, {"Ann": 1})]),
        sp.Activity("permit", [(2, {"Ann": 1})], ["draw"], deadline=4),
    ],
    people=[sp.Person("Ann", away=["2027-03-02"])],
    calendar=sp.Calendar("2027-03-01"),
)


def test_it_is_as_little_late_as_the_exhaustive_solver_finds():
    checked = 0
    for seed in seeds(60):
        data = tiny_data(seed)
        dues = {own["name"]: 2 + (seed + k) % 3 for k, own in enumerate(data["activities"][:2])}
        for activity in data["activities"]:
            activity.pop("deadline", None)
        due = [a | {"deadline": dues.get(a["name"])} for a in data["activities"]]
        result = sp.solve(project_from(data | {"activities": due}), time_limit=60, workers=1)
        assert (result.least_late is None) == (result.schedule is not None or optimum(data) is None)
        if (plan := result.least_late) is not None:

            def lateness(activity, start, finish, parts, dues=dues):
                return np.maximum(finish - dues.get(activity["name"], 99), 0)

            assert sum(plan.late_by.values()) == least_cost(data, lateness), seed
            assert (plan.stats["least_lateness"], sp.verify(project_from(data), plan)) == (True, [])
            checked += 1
    assert checked >= 15


@pytest.mark.parametrize("engine", ["auto", "cpsat", "milp", "search", "mrs", "nhsp"])
def test_the_answer_is_in_dates_and_names(engine):
    result = sp.solve(LATE, engine)
    assert (result.status, result.schedule, result.least_late.late_by) == (
        "infeasible",
        None,
        {"permit": 2},
    )
    assert result.reason == (
        'the deadline of "permit" (2027-03-04) cannot be kept. '
        'The best schedule found ends "permit" on 2027-03-08, 2 working days late.'
    )
    assert result.least_late.stats["least_lateness"] == (engine in ("auto", "cpsat", "milp"))
    assert [step.activity for step in result.least_late.critical_chain()] == ["draw", "permit"]


def test_pins_hold_in_a_late_plan():
    visit = sp.Activity("visit", [(1, {"Ann": 1})], fixed_start=0)
    project = sp.Project([*LATE.activities, visit], people=LATE.people, calendar=LATE.calendar)
    plan = sp.solve(project).least_late
    assert (plan.schedule["visit"].start, plan.late_by) == (0, {"permit": 3})


def test_every_output_marks_it(cli, tmp_path):
    sp.write(LATE, "p.json")
    files = [
        part for suffix in ("json", "csv", "xlsx", "html", "svg") for part in ("-o", f"r.{suffix}")
    ]
    outcome = cli("solve", "p.json", *files)
    assert (outcome.code, outcome.out.splitlines()[0]) == (
        1,
        "This plan does NOT keep the deadlines:",
    )
    header, *_, last = (tmp_path / "r.csv").read_text().splitlines()
    assert (header.split(",")[-1], last.split(",")[-1]) == ("Late by", "2")
    assert "LATE, missing 1 deadline" in (tmp_path / "r.svg").read_text()
    assert "Ends on 8 March 2027, and misses 1 deadline." in (tmp_path / "r.html").read_text()
    assert (
        openpyxl.load_workbook("r.xlsx").active["A2"].value.startswith("infeasible: the deadline")
    )
    stored = sp.read_result("r.json")
    assert (stored.schedule, stored.least_late.late_by) == (None, {"permit": 2})
    assert cli("verify", "p.json", "r.json").code == 1


def test_an_engine_alone_offers_none():
    assert sp.solve(LATE, "cpsat", assist=False).least_late is None
