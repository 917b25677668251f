"""A table that could mean two things is stopped, with the flags that settle it."""

import re
import shlex

import pytest
from support.shapes import demands, shape

import splitplan as sp

START = "2027-03-01"
pytestmark = pytest.mark.filterwarnings("ignore::splitplan.InputWarning")

#: A table, and by what the message offers the plan that this gives.
DOUBTS = [
    (
        "Task,Duration,Predecessors\na,1,\n,,\nb,1,1\nc,1,1\nd,1,3",
        {"ID=filled-rows": "a1 b1<a c1<a d1<c", "ID=rows": "a1 b1<a c1<a d1<b"},
    ),
    (
        "WBS,Task,Duration,Predecessors\n1,a,1,\n2,g,,\n2.1,b,1,\n2.2,c,1,3\n3,d,1,",
        {"ID=WBS": "a1 b1 c1<d d1", "ID=filled-rows": "a1 b1 c1<b d1"},
    ),
    ("ID,Task,Duration,Predecessors\n10,a,1,\n20,b,1,1", {"ID=filled-rows": "a1 b1<a"}),
    (
        "Task,Duration,Gate\na,1,\nb,1,a",
        {"Predecessors=Gate": "a1 b1<a", "Successors=Gate": "a1<b b1", "ignore=Gate": "a1 b1"},
    ),
    (
        "Task,Duration,Parent\na,2,\nb,1,a",
        {"Parent=Parent": "b1", "Predecessors=Parent": "a2 b1<a"},
    ),
    (
        "Task,Start,End,Predecessors\na,2027-03-01,2027-03-03,\nb,2027-03-03,2027-03-04,a",
        {"End (inclusive)=End": "a3 b2<a", "End (exclusive)=End": "a2 b1<a"},
    ),
    ("Task,Start week,End week\na,1,2", {"End (inclusive)=End week": "a10"}),
    (
        "Task,Start,End,Baseline duration\na,2027-03-01,2027-03-03,9",
        {"Duration=Baseline duration": "a9"},
    ),
    ("Summary,Original estimate\na,57600", {"Duration (seconds)=Original estimate": "a2"}),
    (
        "Task,Duration (weeks),Predecessors\na,1,\nb,1,aFS+2",
        {
            "Predecessors (days)=Predecessors": "a5 b5<a+2",
            "Predecessors (weeks)=Predecessors": "a5 b5<a+10",
        },
    ),
    (
        "Task,Duration,Resources\na,1,2",
        {"ignore=Resources": "a1", "Resources (names)=Resources": "a1"},
    ),
    ("Task,Duration,Person in charge\na,1,P", {"Resources=Person in charge": "a1"}),
    (
        'Task,Duration,Who\na,1,"A, X"\nb,1,"A, Y"\nc,1,"B, X"',
        {"Resources (names)=Who": "a1 b1 c1", "Resources (lists)=Who": "a1 b1 c1"},
    ),
    ("Task,Man-days,Workers\na,12,3", {"Resources=": "a4"}),
    ("Task,Duration,Masons\na,1,2", {"Resources=": "a1"}),
    (
        "Task,Duration,After\nA,1,\nB,1,\nC,1,\nD,1,A-C",
        {
            "Predecessors (ranges)=After": "A1 B1 C1 D1<A,B,C",
            "Predecessors (lists)=After": "A1 B1 C1 D1<A,C",
        },
    ),
    (
        "ID,Task,Duration,After\n1,a,1,\n2,b,1,\n3,c,1,1-2\n4,d,1,1-3",
        {"Predecessors (lists)=After": "a1 b1 c1<a,b d1<a,c"},
    ),
    ("Task,Duration,Previous phase\na,1,\nb,1,a", {"Predecessors=Previous phase": "a1 b1<a"}),
    (
        "Task,Duration\na,2\n  b,4\n  c,1",
        {"Outline level=indent": "b4 c1", "Outline level=": "a2 b4 c1"},
    ),
    ("ID,Task,Work\nC,a,5\nD1,  b,2\nD2,  c,1", {"Outline level=": "a5 b2 c1"}),
    (
        "Task,Duration\ng,5\na,2\nb,3\nh,7\nc,3\nd,4",
        {"Outline level=phase-rows": "a2 b3 c3 d4", "Outline level=": "g5 a2 b3 h7 c3 d4"},
    ),
    (
        "Task,Duration\nPhase 1,3\na,2\nb,3\nPhase 2,6\nc,3\nd,4",
        {"Outline level=phase-rows": "a2 b3 c3 d4"},
    ),
    (
        "Task,Duration,Predecessors\nPhase 1,5,\na,2,\nb,3,\nPhase 2,7,1\nc,3,\nd,4,",
        {"Outline level=phase-rows": "a2 b3 c3<a,b d4<a,b"},
    ),
    (
        "Task,Start,End\nall,2027-03-01,2027-03-04\na,2027-03-01,2027-03-01\n"
        "b,2027-03-02,2027-03-03\nc,2027-03-04,2027-03-04",
        {"Outline level=phase-rows": "a1 b2 c1", "Outline level=": "all4 a1 b2 c1"},
    ),
    (
        "Task,Duration,Predecessors\n1. a,1,\n3. b,1,\n2. c,1,\n4. d,1,3",
        {"ID=name-codes": "1. a1 3. b1 2. c1 4. d1<3. b"},
    ),
    (
        "Task,Days,Who\nPHASE 1,5,P\na,2,P\nb,3,Q\nPHASE 2,9,Q\nc,4,P\nd,5,Q",
        {"Outline level=phase-rows": "a2 b3 c4 d5"},
    ),
    (
        "Task,Start,End,Who\nall,2027-03-01,2027-03-03,P/Q\na,2027-03-01,2027-03-01,P\n"
        "b,2027-03-02,2027-03-02,Q\nc,2027-03-03,2027-03-03,P",
        {"Outline level=phase-rows": "a1 b1 c1"},
    ),
    (
        'Task,Days,"Vorgänger, AOB"\nA x,1,\nB y,1,"A, AA"',
        {"Predecessors=Vorgänger, AOB": "A x1 B y1<A xSS"},
    ),
    ("|Task|Days|\n|--|--|\n|~~a~~|2|\n|b|3|", {"Active=": "a2 b3"}),
    ("Task,Duration,Data scientists\na,1,2", {"Resources=": "a1"}),
    ("Task,Duration\na,1\nb,\nc,1", {"Milestone=blank": "a1 b0 c1"}),
    ("Task,Start,End\na,2027-03-01,2027-03-02\nb,,2027-03-02", {"Milestone=blank": "a2 b0"}),
]
#: The same, with what the last task then needs.
DOUBTS_OF_PEOPLE = [
    (
        "Task,Duration,Owner\ng,,P\n  a,1,Q\n  b,1,",
        {"Resources (inherited)=Owner": {"P": 1}, "Resources (own)=Owner": {}},
    ),
    (
        "Task,Duration,Who\na,1,P\nb,1,Q\nc,1,Team",
        {"Resources (everybody)=Who": {"P": 1, "Q": 1}, "Resources (names)=Who": {"Team": 1}},
    ),
    (
        "Task,Duration,Who\na,1,P; Q\nb,1,R\nc,1,Both",
        {"Resources (everybody)=Who": {"P": 1, "Q": 1, "R": 1}},
    ),
    (
        "Task,Duration,Who\na,1,P\nb,1,P (lead); Q",
        {
            "Resources (remarks)=Who": {"P": 1, "Q": 1},
            "Resources (names)=Who": {"P (lead)": 1, "Q": 1},
        },
    ),
    ("Task,Duration,Resource type\na,1,welder", {"Resources=Resource type": {"welder": 1}}),
    ("Task,Duration,Who,Equipment\na,1,P,crane", {"ignore=Equipment": {"P": 1}}),
]


def offered(read, *tables, **more):
    """What the message has after each --column."""
    with pytest.raises(sp.InputError) as stop:
        read(*tables, **more)
    flags = re.findall(r'--column ("[^"]*"|\S+)', str(stop.value))
    return [shlex.split(own)[0].rstrip(".,") for own in flags]


def columns(*flags):
    return dict(own.split("=") for own in flags)


@pytest.mark.parametrize(("table", "cures"), DOUBTS)
def test_a_doubt_stops_the_reading_and_each_flag_that_it_names_settles_it(read, table, cures):
    assert {*cures} <= {*offered(read, table)}
    assert {own: shape(read(table, columns=columns(own))) for own in cures} == cures


@pytest.mark.parametrize(("table", "cures"), DOUBTS_OF_PEOPLE)
def test_so_does_a_doubt_about_people(read, table, cures):
    assert {*cures} <= {*offered(read, table)}
    assert {own: demands(read(table, columns=columns(own)))[-1] for own in cures} == cures


def test_equipment_and_people_can_both_be_resources(read):
    table = "Task,Duration,Who,Equipment\na,1,P,crane"
    project = read(table, columns={"Resources": ["Who", "Equipment"]})
    assert demands(project) == [{"P": 1, "crane": 1}]


@pytest.mark.parametrize(
    "flags",
    [
        ["Resources (everybody, inherited)=Who"],
        ["Resources (everybody)=Who", "Resources (inherited)=Who"],
    ],
)
def test_a_column_can_have_several_remarks(read, flags):
    table = "Task,Duration,Who\ng,,P\n  a,1,\nb,1,Q\nc,1,Team"
    assert demands(read(table, columns=columns(*flags))) == [{"P": 1}, {"Q": 1}, {"P": 1, "Q": 1}]


def test_a_slip_in_a_remark_is_refused(read):
    with pytest.raises(sp.InputError, match=r'"inherit" is not known\. Did you mean "inherited"'):
        read("Task,Duration,Who\na,1,P", columns=columns("Resources (inherit)=Who"))


def test_a_remark_on_one_column_does_not_hide_the_doubt_about_another(read):
    table = "Task,Duration,Who,Equipment\na,1,P,crane"
    assert "ignore=Equipment" in offered(read, table, columns=columns("Resources (names)=Who"))


def test_a_column_of_the_team_that_names_tasks_is_not_passed_over(read):
    tasks, team = "Task,Duration\na,1\nb,1", "Person,Works on\nP,a; b\nQ,b:50"
    assert offered(read, tasks, team) == ["Assigned tasks=Works on", "ignore=Works on"]
    project = read(tasks, team, columns=columns("Assigned tasks=Works on"))
    assert demands(project) == [{"P": 1}, {"P": 1, "Q": 0.5}]


def test_a_second_pair_of_dates_beside_leave_is_not_passed_over(read):
    tasks = "Task,Duration\na,1"
    team = "Name,Start,End,Leave from,Leave to\nP,2027-03-01,2027-03-05,2027-03-10,2027-03-11"
    assert "Available to=End" in offered(read, tasks, team, start=START)
    both = {"Away from": ["Start", "Leave from"], "Away to": ["End", "Leave to"]}
    (person,) = read(tasks, team, start=START, columns=both).people
    assert [(first.day, last.day) for first, last in person.away] == [(1, 5), (10, 11)]


WITH_WEEKENDS = "Task,Days,Start,End\na,12,2027-03-01,2027-03-12\nb,{}"


def test_durations_that_count_weekends(read):
    table = WITH_WEEKENDS.format("19,2027-03-15,2027-04-02")
    cures = {"Duration (calendar days)=Days": "a10 b15", "Duration (working days)=Days": "a12 b19"}
    assert offered(read, table, start=START) == [*cures]
    assert {own: shape(read(table, start=START, columns=columns(own))) for own in cures} == cures
    assert shape(read(table, start=START, week="Mon-Sun")) == "a12 b19"


def test_those_of_a_list_for_a_longer_week_are_days_of_work_unless_its_dates_are_kept(read):
    table = WITH_WEEKENDS.format("9,2027-03-13,2027-03-21")
    with pytest.warns(sp.InputWarning, match="count weekends too.*They are kept"):
        assert shape(read(table, start=START)) == "a12 b9"
    assert "Duration (working days)=Days" in offered(read, table, start=START, keep_starts=True)


@pytest.mark.parametrize(
    ("rows", "team", "expected"),
    [
        ("a,1,P\nb,1,Q\nc,1,Both", None, {"P": 1, "Q": 1}),
        ("a,1,Team\nb,1,Team", None, {"Team": 1}),
        ("a,1,P\nb,1,Team", "Person\nP\nTeam", {"Team": 1}),
        ("a,1,Engineer\nb,1,Engineer (senior)", None, {"Engineer (senior)": 1}),
        ("g,,P\n  a,1,Q\n  b,1,R\n  cure,1,", None, {}),
    ],
)
def test_what_leaves_no_doubt_about_people(read, rows, team, expected):
    assert demands(read(f"Task,Duration,Who\n{rows}", team))[-1] == expected


@pytest.mark.parametrize(
    "column",
    [
        "Priority\na,1,2\nb,1,1\nc,1,2",
        "Size\na,1,1\nb,1,1\nc,1,2",
        "Colour\na,1,red\nb,1,\nc,1,a b z",
        "Resource cost\na,1,5\nb,1,\nc,1,",
    ],
)
def test_other_columns_do_not_stop_it(read, column):
    assert shape(read(f"Task,Duration,{column}")) == "a1 b1 c1"


@pytest.mark.parametrize(
    ("named", "missed"),
    [({}, "#3"), ({"Task": "#1"}, "#3"), ({"Task": "#1", "Predecessors": "#3"}, "#4")],
)
def test_links_without_a_header_are_not_passed_over(read, named, missed):
    table = "A,4,,\nB,5,,\nC,5,A,\nD,6,B,C"
    assert f"Predecessors={missed}" in offered(read, table, columns={"Duration": "#2", **named})


def test_a_team_that_no_task_needs_gets_a_warning(read):
    with pytest.warns(sp.InputWarning, match="no task needs anybody"):
        read("Task,Duration,Kind\na,1,web", "Person\nP")
