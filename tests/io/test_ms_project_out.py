"""Levelled plans as MS Project XML, read back by MPXJ and by ourselves."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import pytest
from support import month
from support.mpxj_view import needs_java, viewed
from support.shared import ROOT, shared
from support.teams import random_team_project
from support.tiny import seeds, tiny_data, with_progress

import splitplan as sp
from splitplan.io.json_format import project_from
from splitplan.model.calendar import clock_times

pytestmark = pytest.mark.filterwarnings("ignore::splitplan.InputWarning")
EXAMPLES, MONDAY = ROOT / "examples", sp.Calendar("2027-03-01", holidays=["2027-03-03"])


def results():
    yield sp.solve(sp.read(EXAMPLES / "tasks.csv", team=EXAMPLES / "team.csv", start="2027-03-01"))
    team = EXAMPLES / "launch-team.csv"
    yield sp.solve(sp.read(EXAMPLES / "launch.csv", team=team, start="2027-03-01", period="auto"))
    for seed in seeds(60):
        yield sp.solve(sp.Project(**random_team_project(seed)), "nhsp")
        calendar = replace(MONDAY, period_minutes=[None, 120, 240][seed % 3])
        yield sp.solve(replace(project_from(tiny_data(seed)), calendar=calendar), "nhsp")


def periods_within(calendar, end, first, last):
    first, last = datetime.fromisoformat(first), datetime.fromisoformat(last)
    times = (clock_times(calendar, period) for period in range(end))
    return [k for k, (start, finish) in enumerate(times) if first <= start and finish <= last]


@needs_java
def test_mpxj_reads_the_same_dates_people_and_splits(tmp_path):
    plans = [own for own in results() if own.schedule]
    paths = [tmp_path / f"{k}.xml" for k in range(len(plans))]
    for result, path in zip(plans, paths, strict=True):
        sp.write(result, path)
    assert sum(own.splits for own in plans) > 15
    for result, view, path in zip(plans, viewed(*paths), paths, strict=True):
        calendar, end = result.project.calendar, result.makespan
        tasks = {own["name"]: own for own in view["tasks"].values()}
        for entry in (own for own in result.schedule if own.start < own.end):
            task, case = tasks[entry.name], (path.name, entry.name)
            times = clock_times(calendar, entry.start)[0], clock_times(calendar, entry.end - 1)[1]
            assert tuple(map(datetime.fromisoformat, (task["start"], task["finish"]))) == times, (
                case
            )
            assert task["parent"] == (entry.group[-1] if entry.group else None), case
            worked = {t for own in task["splits"] for t in periods_within(calendar, end, *own)}
            assert worked == {t for own in entry.segments for t in range(*own)}, case
            ours, theirs = Counter(), Counter()
            for shift in entry.people:
                ours.update(
                    dict.fromkeys(
                        ((shift.person, t) for t in range(shift.start, shift.end)), shift.share
                    )
                )
            for assignment in task["assignments"] if entry.people else ():
                for first, last, minutes in (own for own in assignment["work"] if own[2]):
                    periods = periods_within(calendar, end, first, last)
                    share = minutes / len(periods) / (calendar.period_minutes or 480)
                    theirs.update({(assignment["resource"], t): share for t in periods})
            assert dict(theirs) == pytest.approx(dict(ours)), case


@needs_java
def test_mpxj_reads_links_holidays_and_progress(tmp_path):
    project = month.project("08")
    lagged = replace(project.activities[2], predecessors=[sp.Link("Layout", "FF", 2)])
    activities = [lagged if own.name == lagged.name else own for own in project.activities]
    calendar = replace(project.calendar, country="DE")
    sp.write(
        sp.solve(replace(project, activities=activities, calendar=calendar)), tmp_path / "p.xml"
    )
    (view,) = viewed(tmp_path / "p.xml")
    tasks = {own["name"]: own for own in view["tasks"].values()}
    assert tasks["Lighting plan"]["links"] == [["Layout", "FF", 960]]
    assert {"2027-03-26", "2027-03-29"} <= {*view["closed"]}
    layout = tasks["Layout"]
    assert (layout["start"], layout["finish"]) == ("2027-03-03T08:00", "2027-03-08T17:00")
    assert (tasks["Survey"]["percent"], layout["percent"]) == (100, 75)


@pytest.mark.parametrize("day", ["01", "08"])
def test_a_plan_that_is_read_again_has_the_same_dates(tmp_path, day):
    first = month.result(day)
    sp.write(first, tmp_path / "plan.xml")
    again = sp.solve(sp.read(tmp_path / "plan.xml"))
    assert again.project.calendar == first.project.calendar
    assert {e.name: (e.dates, e.group, {s.person for s in e.people}) for e in again.schedule} == {
        e.name: (e.dates, e.group, {s.person for s in e.people}) for e in first.schedule
    }


def test_any_plan_with_progress_can_be_written_and_read(tmp_path):
    for seed in seeds(60):
        project = replace(project_from(with_progress(tiny_data(seed), seed)), calendar=MONDAY)
        if (result := sp.solve(project, "nhsp")).schedule is not None:
            sp.write(result, tmp_path / "plan.xml")
            again = sp.read(tmp_path / "plan.xml", start=MONDAY.start)
            assert [a.name for a in again.activities] == [a.name for a in project.activities], seed


def entries(path, kind):
    """By UID: the name, or for an assignment its task and resource."""
    return {
        own.findtext("{*}UID"): own.findtext("{*}Name")
        or (own.findtext("{*}TaskUID"), own.findtext("{*}ResourceUID"))
        for own in ElementTree.parse(path).iterfind(f"{{*}}{kind}s/*")
        if own.findtext("{*}UID") != "0" or kind == "Assignment"
    }


@pytest.mark.parametrize("name", ["sample.xml", "task-links-project2019-mspdi.xml"])
def test_uids_and_names_are_kept_also_through_json(cli, name):
    source = shared(f"msproject/{name}")
    assert (
        cli("convert", source, "p.json").code == cli("solve", "p.json", "-o", "out.xml").code == 0
    )
    for kind in ("Task", "Resource", "Assignment"):
        assert entries("out.xml", kind) == entries(source, kind)


def test_children_are_in_the_order_in_which_ms_project_writes_them(tmp_path):
    def pairs(path):
        for element in ElementTree.parse(path).iter():
            tags = [*dict.fromkeys(own.tag for own in element)]
            yield from ((element.tag, a, b) for k, a in enumerate(tags) for b in tags[k + 1 :])

    theirs = {own for path in shared("msproject").glob("*-mspdi.xml") for own in pairs(path)}
    sp.write(month.result("08"), tmp_path / "plan.xml")
    ours = {*pairs(tmp_path / "plan.xml")}
    assert len(ours & theirs) > 300
    assert [own for own in ours if (own[0], own[2], own[1]) in theirs] == []


def test_names_stay_text_and_resources_lose_what_ms_project_forbids(tmp_path):
    name = '<a href="x">&amp; ]]>'
    project = sp.Project(
        [sp.Activity(name, [(1, {"Doe, J [ext]": 1})])],
        people=[sp.Person("Doe, J [ext]")],
        calendar=MONDAY,
    )
    sp.write(sp.solve(project), tmp_path / "p.xml")
    again = sp.read(tmp_path / "p.xml")
    assert (again.activities[0].name, again.people[0].name) == (name, "Doe J (ext)")


def test_a_late_plan_has_the_deadline_that_it_misses(tmp_path):
    sp.write(month.result("22"), tmp_path / "late.xml")
    assert "<Deadline>2027-04-01T17:00:00<" in (tmp_path / "late.xml").read_text()


def test_a_plan_without_dates_is_refused_before_it_is_solved(cli):
    outcome = cli("solve", EXAMPLES / "prototype.json", "-o", "plan.xml")
    assert (outcome.code, outcome.out) == (2, "")
    assert "plan.xml: MS Project XML needs dates" in outcome.err


def test_progress_that_would_not_fit_before_the_first_day_is_kept_whole(tmp_path):
    task = sp.Activity("a", duration=10, percent_complete=60, actual_start=-1)
    sp.write(sp.solve(sp.Project([task], calendar=MONDAY)), tmp_path / "p.xml")
    (again,) = sp.read(tmp_path / "p.xml").activities
    assert (again.modes[0].duration, again.percent_complete, again.remaining) == (10, 60, 4)


def test_a_milestone_that_waits_for_a_day_is_written_on_that_day(tmp_path):
    sp.write(
        sp.solve(sp.Project([sp.Activity("a", duration=0, release=4)], calendar=MONDAY)),
        tmp_path / "p.xml",
    )
    assert "<Start>2027-03-08T08:00:00<" in (tmp_path / "p.xml").read_text()


def test_a_handover_is_read_again_as_work_for_either(tmp_path):
    people = [
        sp.Person("A", "dev", [("2027-03-04", "2027-03-12")]),
        sp.Person("B", "dev", [("2027-03-01", "2027-03-02")]),
    ]
    first = sp.solve(
        sp.Project([sp.Activity("a", [(4, {"dev": 1})])], people=people, calendar=MONDAY)
    )
    sp.write(first, tmp_path / "p.xml")
    again = sp.solve(sp.read(tmp_path / "p.xml"))
    assert [(s.person, s.dates) for s in again.schedule["a"].people] == [
        (s.person, s.dates) for s in first.schedule["a"].people
    ]
    assert len(first.schedule["a"].people) == 2


def test_a_milestone_keeps_its_people(tmp_path):
    project = sp.Project(
        [sp.Activity("a", [(0, {"A": 1})])], people=[sp.Person("A")], calendar=MONDAY
    )
    sp.write(sp.solve(project), tmp_path / "p.xml")
    assert [*entries(tmp_path / "p.xml", "Assignment").values()] == [("1", "1")]


def test_part_time_that_the_calendars_lack_is_named(tmp_path):
    people = [sp.Person("A", fte=0.5), sp.Person("B", days_off="Fri")]
    result = sp.solve(
        sp.Project([sp.Activity("a", [(2, {"A": 1})])], people=people, calendar=MONDAY)
    )
    with pytest.warns(sp.InputWarning, match='part time of "A" is in the dates'):
        sp.write(result, tmp_path / "p.xml")
