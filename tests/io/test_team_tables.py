"""Several roles, names, choices, shares, part time and hours, as tables say them."""

import warnings
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import splitplan as sp

HEADER = "ID,Task,Duration,Predecessors,Resources\n"
START = "2027-03-01"
TEAM = "Person,Role\nA,web\nB,web\nC,data\nC,web\nD,ops"
pytestmark = pytest.mark.filterwarnings("error::splitplan.InputWarning")


def ways(project):
    return [dict(mode.demands) for mode in project.activities[0].modes]


def durations(project):
    return [activity.modes[0].duration for activity in project.activities]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("a", [{"A": 1}]),
        ("D", [{"ops": 1}]),
        ("A; web", [{"A": 1, "web": 1}]),
        ("web[50%]", [{"web": 0.5}]),
        ("web[12.5%], web[150%]", [{"web": 1.625}]),
        ("A 50%; 25% web", [{"A": 0.5, "web": 0.25}]),
        ("web[33.33%]", [{"web": 0.333}]),
        ("A or B", [{"A": 1}, {"B": 1}]),
        ("A or B or data; ops", [{"A": 1, "ops": 1}, {"B": 1, "ops": 1}, {"data": 1, "ops": 1}]),
        ("(A or B)[50%]", [{"A": 0.5}, {"B": 0.5}]),
        ("A[50%] or B", [{"A": 0.5}, {"B": 1}]),
        ("data x1 or web x2", [{"data": 1}, {"web": 2}]),
        ("A or B; A or B", [{"A": 2}, {"A": 1, "B": 1}, {"B": 2}]),
    ],
)
def test_a_resources_cell(read, cell, expected):
    assert ways(read(f'{HEADER}1,a,2,,"{cell}"', TEAM)) == expected


def test_fixed_work_at_a_share_or_by_one_of_several(read):
    project = read("Task,Work,Resources\na,4,A[50%] or B", TEAM)
    assert project.activities[0].modes == (sp.Mode(8, {"A": 0.5}), sp.Mode(4, {"B": 1}))


@pytest.mark.parametrize(
    ("cell", "asked", "roles"),
    [
        ("web; data", "web", ("web", "data")),
        ("web, data", "data", ("web", "data")),
        ("web / data", "web", ("web", "data")),
        ("R&D; web", "R&D", ("R&D", "web")),
        ("UX/UI designer", "p", ("UX/UI designer",)),
        ("Engineer, senior", "Engineer, senior", ("Engineer, senior",)),
        ("Engineer, senior", "Engineer, senior[50%]; p[50%]", ("Engineer, senior",)),
    ],
)
def test_several_roles_in_a_cell_and_titles_that_look_so(read, cell, asked, roles):
    project = read(f'{HEADER}1,a,2,,"{asked}"', f'Person,Role\np,"{cell}"')
    assert project.people[0].roles == roles


def test_a_cell_that_could_be_one_role_or_two_is_reported(read):
    with pytest.warns(sp.InputWarning, match='row 3: "web, data" is one role.*not also "web"'):
        read(f'{HEADER}1,a,2,,"web, data"', 'Person,Role\np,web\nq,"web, data"')


@pytest.mark.parametrize(
    ("header", "cell", "terms"),
    [
        ("FTE", "50%", {"fte": 0.5}),
        ("FTE", "0.375", {"fte": 0.375}),
        ("FTE (%)", "80", {"fte": 0.8}),
        ("Part time", '"0,6"', {"fte": 0.6}),
        ("Hours per day", "6", {"hours_per_day": 6}),
        ("Hours/day", "7:30", {"hours_per_day": 7.5}),
        ("Hours per week", "20", {"fte": 0.5}),
        ("Max. Units", "50%", {"max_units": 0.5}),
        ("Hours", "8am-12pm", {"hours": "08:00-12:00"}),
    ],
)
def test_a_persons_working_time(read, header, cell, terms):
    project = read(f"{HEADER}1,a,1,,", f"Person,Role,{header}\np,x,{cell}", start=START)
    assert project.people == (sp.Person("p", "x", **terms),)


@pytest.mark.parametrize(("header", "cell"), [("Hours", "40"), ("Part time", "yes")])
def test_a_column_that_only_looks_like_working_time_is_reported_as_unused(read, header, cell):
    with pytest.warns(sp.InputWarning, match=f'not used.*"{header}"'):
        assert read(f"{HEADER}1,a,1,,", f"Person,{header}\np,{cell}").people == (sp.Person("p"),)


def test_more_than_a_whole_is_several_people(read):
    project = read(f"{HEADER}1,a,1,,Masons[250%]", "Resource Name,Max Units\nMasons,250%")
    assert [(p.role, p.max_units) for p in project.people] == [("Masons", k) for k in (1, 1, 0.5)]
    project = read(f"{HEADER}1,a,1,,dev", "Role,FTE\ndev,1.5")
    assert [(p.name, p.fte) for p in project.people] == [("dev 1", 1), ("dev 2", 0.5)]


@pytest.mark.parametrize(
    ("lengths", "more", "minutes", "periods"),
    [
        (["2", "1w"], {}, None, [2, 5]),
        (["0.5", "12h"], {}, 240, [1, 3]),
        (["2h", "3h"], {}, 60, [2, 3]),
        (["90 min", "1d"], {}, 30, [3, 16]),
        (["1d", "2.5h"], {"hours": "09:00-12:30, 13:00-17:00"}, 150, [3, 1]),
        (["1d", "1w"], {"hours": "8-12, 13-17; Fri 8-12"}, 240, [2, 9]),
    ],
)
def test_auto_takes_the_longest_exact_period(read, lengths, more, minutes, periods):
    rows = "".join(f"{k},t{k},{text},,\n" for k, text in enumerate(lengths, 1))
    project = read(HEADER + rows, start=START, period="auto", **more)
    assert (project.calendar.period_minutes, durations(project)) == (minutes, periods)


@pytest.mark.parametrize(
    ("tasks", "team", "minutes"),
    [
        (f"{HEADER}1,a,1,,\n2,b,1,1FS+2h,", None, 120),
        ("Task,Duration,Release\na,1,2027-03-02 14:00", None, 60),
        (f"{HEADER}1,a,1,,", "Person,Hours\np,08:30-17:00", 30),
        (f"{HEADER}1,a,1,,", "Person,Hours per day\np,6", 120),
        (f"{HEADER}1,a,1,,", "Person,FTE\np,50%", 240),
        (f"{HEADER}1,a,1,,", "Person,FTE\np,80%", None),
    ],
)
def test_auto_also_heeds_lags_clock_times_and_people(read, tasks, team, minutes):
    assert read(tasks, team, start=START, period="auto").calendar.period_minutes == minutes


@pytest.mark.parametrize(
    ("rows", "minutes"), [("1,a,10 min,,", 15), ("1,a,15 min,,\n2,b,5000d,,", 60)]
)
def test_auto_stops_at_a_quarter_hour_or_at_what_the_size_allows(read, rows, minutes):
    with pytest.warns(sp.InputWarning, match="rounding 1 length up to whole periods of"):
        assert read(HEADER + rows, start=START, period="auto").calendar.period_minutes == minutes


def test_whole_days_are_the_default_and_one_warning_has_the_total(read):
    with pytest.warns(sp.InputWarning) as caught:
        project = read("Task,Duration (hours)\na,2\nb,1\nc,3\nd,1\ne,1", start=START)
    assert durations(project) == [1] * 5
    (warning,) = caught
    assert "5 lengths up to whole days adds 4 days to their total of 1 day" in str(warning.message)
    assert "--period" in str(warning.message)
    assert warning.filename.endswith("conftest.py")


def test_without_a_start_auto_says_what_a_period_is(read):
    with pytest.warns(sp.InputWarning, match="a period is 2h"):
        assert durations(read(f"{HEADER}1,a,6h,,", period="auto")) == [3]


def test_releases_and_deadlines_keep_their_clock_times_in_every_kind_of_table(read, tmp_path):
    header = ["Task", "Duration", "Release", "Deadline"]
    rows = [
        ["a", "1h", datetime(2027, 3, 1, 12, 30), datetime(2027, 3, 2, 9, 30)],
        ["b", "1h", datetime(2027, 3, 2), datetime(2027, 3, 2)],
    ]
    book = openpyxl.Workbook()
    for row in (header, *rows):
        book.active.append(row)
    book.save(tmp_path / "tasks.xlsx")
    frame, settings = pd.DataFrame(rows, columns=header), {"start": START, "period": "1h"}
    for project in (
        sp.read(frame, **settings),
        sp.read(tmp_path / "tasks.xlsx", **settings),
        read(frame.to_csv(index=False), **settings),
    ):
        assert [(a.release, a.deadline) for a in project.activities] == [(4, 9), (8, 16)]


def test_activities_keep_their_id_and_their_place_in_the_outline(read):
    project = read(f"{HEADER}1,Shell,,,\n1.1,Walls,,,\n1.1.1,Frame,2,,\n10,Paint,1,1,")
    assert [(a.id, a.group) for a in project.activities] == [
        ("1.1.1", ("Shell", "Walls")),
        ("10", ()),
    ]
    assert read("Task,Duration\na,1").activities[0].id is None
    assert read("Task,Duration\nAll,\n  a,1").activities[0].id == "2"


@pytest.mark.parametrize(
    ("cell", "team", "more", "message"),
    [
        ("A or B[50%]", TEAM, {}, "row 2.*could be for one of them, or for each"),
        ('"A, B or C"', TEAM, {}, "row 2.*could mean one of them all"),
        ("A[0.05%]", TEAM, {}, "is 0.0005, but the least"),
        ("p", None, {"period": "hour"}, "such as 1d, 4h"),
        ("A or Z", TEAM, {}, '"Z" is no role or person'),
        ("A x2", TEAM, {}, 'needs 2 of "A", but the team has only 1'),
        ("p", "Person,Max Units\np,50%", {}, r'only 50%. Ask for a share, as in "p\[50%\]".*FTE'),
        ("p", "Person,FTE\np,50", {}, 'team.csv, row 2: "FTE": "50" could be percent'),
        ("p", "Person,FTE\np,half", {}, "no part of a person"),
        ("p", "Person,FTE\np,0", {}, "row 2.*could never work"),
        ("p", "Person,FTE\np,1.5", {}, "more than one person has"),
        ("x", "Person,Role,FTE\np,x,50%\np,y,60%", {}, "row 3.*another fte"),
        ("p", "Person,Hours\np,8-12", {}, "own hours need the project's start"),
        ("p", "Person,Hours\np,9-5", {"start": START}, "row 2.*24-hour clock"),
        (
            "p",
            "Person,Hours\np,7-15",
            {"start": START},
            'team.csv: person "p".*not within.*--hours',
        ),
        ("p", "Person,Hours\np,9-12", {"start": START, "period": "4h"}, "shorter than 4h"),
        ("p", None, {"period": "3h"}, "does not divide the working day of 8h"),
        ("p", None, {"period": "2d"}, "at most a day"),
        ("p", None, {"period": "4"}, "such as 1d, 4h"),
        ("p", None, {"hours": "9-17"}, "need a start date"),
    ],
)
def test_what_is_refused(read, cell, team, more, message):
    with pytest.raises(sp.InputError, match=message):
        read(f"{HEADER}1,a,1,,{cell}", team, **more)


def test_choices_in_a_mode_group_are_made_alike_or_refused(read):
    tasks = "Task,Duration,Resources,Mode group\na,2,A or B,g\nb,2,{},g"
    with warnings.catch_warnings(action="ignore"):
        assert sp.solve(read(tasks.format("A or B"), TEAM)).makespan == 4
    with pytest.raises(sp.InputError, match=r"row 3.*equally many choices"):
        read(tasks.format("A"), TEAM)


def test_the_period_of_a_json_project_is_not_changed(read, tmp_path):
    sp.write(read(f"{HEADER}1,a,2h,,", start=START, period="1h"), tmp_path / "p.json")
    for period in ("auto", "60min", None):
        moved = sp.read(tmp_path / "p.json", start="2027-04-01", period=period)
        assert moved.calendar.period_minutes == 60
    with pytest.raises(sp.InputError, match="count periods of 1h, and are not converted"):
        sp.read(tmp_path / "p.json", period="1d")


@pytest.mark.parametrize(
    ("tasks", "team", "more", "message"),
    [
        (f"{HEADER}1,a,16h,,", None, {"hours": "8-16; Fri 8-12"}, "short working days count as"),
        ("Task,Duration,Release\na,1,2027-03-02 14:00", None, {}, "clock times .* are not used"),
        ("Task,Work,Resources\na,4,web[200%]", TEAM, {}, "row 2.*solver chooses how many"),
        (f"{HEADER}1,a,1,,", "Person,Hours\np,20", {}, 'write "Hours per day" or'),
    ],
)
def test_what_is_lost_is_reported(read, tasks, team, more, message):
    with pytest.warns(sp.InputWarning, match=message):
        read(tasks, team, start=START, **more)


def test_a_choice_among_names_with_commas(read):
    project = read(f'{HEADER}1,a,1,,"A, B or C, D"', 'Person\n"A, B"\n"C, D"')
    assert ways(project) == [{"A, B": 1}, {"C, D": 1}]


def test_skills_are_roles_only_if_no_other_column_is(read):
    assert read(f"{HEADER}1,a,1,,x", "Person,Skills\np,x; y").people[0].roles == ("x", "y")
    with pytest.warns(sp.InputWarning, match='not used.*"Skills"'):
        project = read(f"{HEADER}1,a,1,,dev", "Person,Position,Skills\np,dev,x; y")
    assert project.people[0].roles == ("dev",)
