"""Task lists and team lists as planners keep them."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from support.shapes import demands, shape

import splitplan as sp

START = "2027-03-01"
pytestmark = pytest.mark.filterwarnings("ignore::splitplan.InputWarning")


@pytest.mark.parametrize(
    "header",
    [
        "task_name,expected_duration,predecessor_task_ids",
        "Activity,Normal time (days),Immediate Predecessor(s)",
        "Name,No. of days,Preceding activity",
        "TaskName,Duraton,Predecesors",
        "Task,Effort,Precendence",
        "Nome da tarefa,Duração (dias),Predecessoras",
        "Nome attività,Durata,Predecessori",
        "Actividad,Tiempo estimado,Actividades precedentes",
        "Actividade,Duração,Precedentes",
        "Libellé,Durée,Antécédents",
        "Phase / activity,Duration,Predecessors",
    ],
)
def test_headers(read, header):
    assert shape(read(f"{header}\na,2,\nb,3,a")) == "a2 b3<a"


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Task,Optimistic,Most likely,Pessimistic\na,1,2,9", "a3"),
        ("Task,a,m,b\nx,2,5,8", "x5"),
        ("Task,Best case (weeks),Expected time (weeks),Worst case (weeks)\na,1,2,9", "a10"),
        ("Task,Normal time,Crash time\na,4,2", "a4"),
        ("Task,Estimated hours,Resources\na,32,P; Q", "a2"),
        ("Task,Duration,Unit\na,2,weeks\nb,16,hours", "a10 b2"),
        ("All durations in weeks\nTask,Duration\na,2", "a10"),
        ("Project duration: 12 weeks\nTask,Duration\na,2", "a2"),
        ("Task,Duration\n,(weeks)\na,2", "a10"),
        ("Task,Time (weeks),,\n,Optimistic,Most likely,Pessimistic\na,1,2,3", "a10"),
        ("Task,Optimistic,Most likely,Pessimistic,Expected time (weeks)\na,1,2,3,2", "a10"),
        ("Task,Duration (calendar days)\na,14", "a10"),
        ("Task,Duration (calendar days)\na,14 days\nb,7 working days", "a10 b7"),
        ("Task,Duration\na,PT16H0M0S\nb,24:00", "a2 b3"),
        ("Task,Start,End\na,2027-03-04,2027-03-09", "a4"),
        ("Task,Start date,Due date\na,Mon 3/1/27,Tue 3/2/27", "a2"),
        ('Task,Start,Finish\na,"March 1, 2027 8:00 AM","March 3, 2027 8:00 AM"', "a2"),
        ("Tarefa,Início,Fim\na,1 de março de 2027,3 de março de 2027", "a3"),
        ("Activity,Activity name,Duration,Predecessors\nA,dig,1,\nB,pour,2,A", "dig1 pour2<dig"),
    ],
)
def test_durations_and_what_stands_in_for_them(read, table, expected):
    assert shape(read(table)) == expected


@pytest.mark.parametrize(
    ("cell", "links"),
    [
        ("1-3", "a,b,c"),
        ("1-2-3", "a,b,c"),
        ("1/3", "a,c"),
        ("['a', 'c']", "a,c"),
        ("Task 1 & #2", "a,b"),
        ("1FS-2,5d;2", "a-2,b"),
        ("1FS+2,3FS", "a+2,c"),
        ("1SS+50%", "aSS+5"),
        ("1FS+9 edays", "a+7"),
        ("1FS-9 edays", "a-5"),
        ("1-FS=P2D;2-SS>P-1D", "a+2,bSS-1"),
        ("a (SS+2), b: FF -3", "aSS+2,bFF-3"),
        ("1II+1 dia", "aSS+1"),
        ("1.3", "a,c"),
    ],
)
def test_ways_to_write_links(read, cell, links):
    table = f'ID,Task,Duration,Predecessors\n1,a,10,\n2,b,1,\n3,c,1,\n4,d,1,"{cell}"'
    assert shape(read(table)) == f"a10 b1 c1 d1<{links}"


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Code,Days,Predecessors\nA,1,\nD,1,\nF,1,\nG,1,ADF", "A1 D1 F1 G1<A,D,F"),
        ("Task,Duration,Predecessors\na,1,\nb,1,\nc,1,a,b", "a1 b1 c1<a,b"),
        ("Task,Predecessors,Duration\na,,1\nb,,1\nc,a,b,2", "a1 b1 c2<a,b"),
        ("Task,Duration,Predecessor 1,Predecessor 2\na,1,,\nb,1,,\nc,1,a,b", "a1 b1 c1<a,b"),
        ("Task,Duration,Depends on,Link type,Lag\na,1,,,\nb,1,a,Start to Start,-2", "a1 b1<aSS-2"),
        ("Task,Duration,Predecessors,Successors\na,1,,b\nb,1,aSS,", "a1 b1<aSS"),
        ("Activity,Duration\n1-2,1\n1-3,1\n2-3,1\n3-4,1", "1-21 1-31 2-31<1-2 3-41<1-3,2-3"),
        ("Task,Duration\na,1\nb,1\n\nPredecessor,Successor,Type\na,b,FF", "a1 b1<aFF"),
        ("Task,Duration,Pred 1,Lag 1,Pred 2,Lag 2\na,1,,,,\nb,1,,,,\nc,1,a,,b,4", "a1 b1 c1<a,b+4"),
        ("Task,Duration,Predecessors\nNA,1,\nb,1,\nc,1,NA\n,,b", "NA1 b1 c1<NA,b"),
        ("WBS,Task,Duration,Predecessors\n1.1,a,1,\n1.2,b,1,\n1.3,c,1,1.2", "a1 b1 c1<b"),
        ("Activity,Duration,Predecessors\n2,1,\n1,1,2", "21 11<2"),
        ("Fase,Tarefa,Dias,Depende de\n1,a,1,\u2014 (início)\n2,b,1,Fase 1", "a1 b1<a"),
        ("Task,Days,Predecessors\nT2: a,1,\nT1: b,1,\nT3: c,1,T1", "T2: a1 T1: b1 T3: c1<T1: b"),
        ("Task,Days,Predecessors\nA dig,1,\nB pour,1,A", "A dig1 B pour1<A dig"),
        ("|Task|Days|After|\n|---|---|---|\n|a|1||\n|b|1||\n|c|1|2|", "a1 b1 c1<b"),
        ('Task,Days,After\nP 0,1,\nP 1,1,\nP 2,1,\nP 3,1,"P 0, 2"', "P 01 P 11 P 21 P 31<P 0,P 2"),
        ("Task,Days,After\nT0,1,\nT1,1,\nT2,1,\nT3,1,T1 and 2", "T01 T11 T21 T31<T1,T2"),
        ('Fase,Dias,Depende de\nF 0,1,\nF 1,1,\nF 2,1,"F 0, 1"', "11 21 31<1,2"),
        ("|Etapa|Dias|Depende de|\n|1. a|1||\n|2. b|1|Etapa 1|", "11 21<1"),
        ("|Fase|Nome|Durata|Dipendenze|\n|1|a|1||\n|2|b|1|Fase 1|", "a1 b1<a"),
        ('Task,Days,After\nA,1,\nB,1,"A, SS + 1"', "A1 B1<ASS+1"),
        ("|Task|Days|After|\n|a|1||\n|b \\| c|1||\n|d|~~5~~ 8|~~b~~ [a](#a)|", "a1 b | c1 d8<a"),
        ("Label,Task,Duration,Predecessors\nK-7,a,1,\nK-9,b,1,K-7", "a1 b1<a"),
        ("WBS,Task,Duration,Predecessors\n1,g,,\n1.1,a,1,\n1.2,b,1,2\n1.3,c,1,3", "a1 b1<a c1<b"),
        ("WBS,Task,Duration,Predecessors\n1,g,,\n1.1,a,1,\n2,b,1,1\n3,c,1,2", "a1 b1<a c1<b"),
        ("Task,Duration,Predecessors\na,1,\n,,\nb,1,1\nc,1,3", "a1 b1<a c1<b"),
    ],
)
def test_where_links_stand_and_what_their_numbers_mean(read, table, expected):
    assert shape(read(table)) == expected


@pytest.mark.parametrize(
    ("table", "groups"),
    [
        ("Task,Duration\nDesign,\na,1\nBuild,\nb,1\nTotal,2", ["Design", "Build"]),
        ("ID,Task,Duration\n1,a,1\nFit out,,\n2,b,1\nTotal days,,2", ["", "Fit out"]),
        ("Task,Duration\nPhase 1,5\na,2\nb,3\nSubtotal,5", ["Phase 1", "Phase 1"]),
        ("Task,Duration\na,1\nTotal station survey,1\n\nMade in March,", ["", ""]),
        ("Task,Duration\na,2\nCheck the total,1\nDesign total,3\nOverall,3", ["", ""]),
        ("```csv\nID,Task,Duration,Predecessors\n1,a,1,\n2,b,1,1\n,Total,2,1\n```", ["", ""]),
        ("Task,Duration\nStage lighting,5\na,2\nb,3", ["", "", ""]),
        ("Task,Days,Who\ng,5,\na,2,P\nb,3,P\nh,7,\nc,3,P\nd,4,P", ["g", "g", "h", "h"]),
        ("Task,Days,Who\na,4,\nb,2,\nc,2,P\nd,3,\ne,5,\nf,1,P\ng,4,P", [""] * 7),
        ("Task,Days,After\ng,5,\na,2,\nb,3,g\nh,7,b\nc,3,h\nd,4,c", [""] * 6),
        ("|Task|Days|\n|--|--|\n|**g**|**5**|\n|a|2|\n|b|3|\n|**Total**|**5**|", ["g", "g"]),
        ("|Task|Days|\n|g|5|\n|&nbsp;&nbsp;a|2|\n|h|4|\n| \u21b3 b|4|", ["g", "h"]),
        ("Task,Days\ng,\n  a,1\nh,3\n  b,2\n  c,2", ["g", "h", "h"]),
        ("Task,Duration (weeks)\ng,2\n  a,5 days", ["g"]),
        ("Task,Duration,Type\ng,5,Summary\na,2,Task", ["g"]),
        ("Task,Subtask,Days\ng,,5\n,a,2", ["g"]),
        ("ID,Task,Duration\nA,g,2\nA1,a,2\nB,h,4\nB1,b,4", ["g", "h"]),
        ("Activity ID,Activity name,Duration\nTower,,20\n  A1000,a,5", ["Tower"]),
        ("ID,Task,Duration,Parent\n1,g,,\n2,a,1,1\n3,b,1,", ["g", ""]),
        ("WBS,Task,Duration\n0,all,9\n1,g,2\n1.1,a,2\n2,b,1", ["all/g", "all"]),
        ("Level 1,Level 2,Level 3,Days\ng,,,\n,h,,\n,,a,1\n,b,,1", ["g/h", "g"]),
        ("Task,,Days\ng,,\n,a,1\nb,,1", ["g", ""]),
        ("WBS,,Task,Days\n1,,g,\n,1.1,a,1\n2,,b,1", ["g", ""]),
        ("ID,WBS,Task,Duration\n1,1,a,1\n2,1.1,b,1\n3,1.1,c,1", ["", "", ""]),
    ],
)
def test_headings_totals_and_groups(read, table, groups):
    assert ["/".join(own.group) for own in read(table).activities] == groups


@pytest.mark.parametrize(
    ("rows", "groups"),
    [
        ("g 1 4, a 1 2, b 3 4, h 8 9, c 8 8, d 9 9", "g g h h"),
        ("a 1 1 P, g 2 5, b 2 3 P, c 4 5 P, d 8 8 P, h 9 10, e 9 9 P, f 10 10 P", "- g g - h h"),
        (
            "all 1 9, g 1 5, i 1 2, a 1 1 P, b 2 2 P, c 3 5 P, h 8 9, d 8 8 P, e 9 9 P",
            "all/g/i all/g/i all/g all/h all/h",
        ),
        ("a 1 5, b 1 5, c 1 5, d 1 5", "- - - -"),
        ("a 1 4 Q, b 1 2 P, c 3 3 P, d 4 4 P", "- - - -"),
    ],
)
def test_rows_whose_dates_cover_the_next_ones(read, rows, groups):
    def line(name, first, last, who=""):
        return f"{name},2027-03-{first:0>2},2027-03-{last:0>2},{who}\n"

    table = "Task,Start,End,Who\n" + "".join(line(*own.split()) for own in rows.split(","))
    assert ["/".join(own.group) or "-" for own in read(table).activities] == groups.split()


def test_columns_can_be_named_by_place_and_in_a_dataframe(read):
    columns = {"Task": "#1", "Duration (weeks)": "#2", "Predecessors": ["#3", "#4"]}
    assert shape(read("a,1,,\nb,1,,\nc,2,a,b", columns=columns)) == "a5 b5 c10<a,b"
    assert shape(read("a,1,,\nWork,1,,\nStart,0,,", columns=columns)) == "a5 Work5 Start0"
    frame = pd.DataFrame({"what": ["a", "b"], "span": [1, 2], "gate": [[], ["a"]]})
    columns = {"task": "what", "duration": "span", "predecessors": "gate"}
    assert shape(sp.read(frame, columns=columns)) == "a1 b2<a"


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"columns": {"Span": "Duration"}}, '"Span" is no column that can be read.*comes first'),
        ({"columns": {"Duration": "Spam"}}, 'no column "Spam" for Duration'),
        ({"columns": {"ignore": "Cost"}}, 'has no effect: there is no column "Cost"'),
        ({"columns": {"Role": "Task"}}, "has no effect: there is no team list"),
        ({"columns": "Duration=Span"}, "columns must be such as"),
        ({"sheet": "Plan"}, "It is no workbook"),
        ({"keep_starts": True}, "no starts to keep"),
        ({"start": START, "holidays": ["2027-03-04..2027-03-02"]}, "ends before it begins"),
    ],
)
def test_bad_cures(read, more, message):
    with pytest.raises(sp.InputError, match=message):
        read("Task,Duration\na,1", **more)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("P 1, 2", '"2" could be "P 2", or the task with that ID'), ("1 (partly)", "Move the remark")],
)
def test_links_that_are_not_guessed(read, cell, message):
    with pytest.raises(sp.InputError, match=message):
        read(f'ID,Task,Duration,Predecessors\n1,P 0,1,\n2,P 1,1,\n3,P 2,1,\n4,P 3,1,"{cell}"')


def test_a_task_that_lacks_its_duration_is_no_heading(read):
    with pytest.raises(sp.InputError, match=r'row 3: "b" has no duration.*If it is a heading'):
        read("Task,Duration\na,1\nb,\nc,1")


def test_typed_starts_are_kept_on_request_and_else_the_flag_is_named(read):
    table = "Task,Duration,Start,Predecessors\na,1,2027-03-01,\nb,1,2027-03-08,\nc,1,2027-03-22,b"
    with pytest.warns(sp.InputWarning, match='"b" may be planned earlier.*--keep-starts'):
        assert [own.release for own in read(table, start=START).activities] == [0, 0, 0]
    assert [own.release for own in read(table, start=START, keep_starts=True).activities] == [
        0,
        5,
        0,
    ]


@pytest.mark.parametrize(
    ("kind", "rules"),
    [
        ("As Soon As Possible", (0, None, None)),
        ("Start No Earlier Than", (3, None, None)),
        ("MSO", (0, None, 3)),
        ("Finish On or Before", (0, 4, None)),
        ("Must Finish On", (2, 4, None)),
    ],
)
def test_constraints(read, kind, rules):
    table = f"Task,Duration,Constraint Type,Constraint Date\na,2,{kind},Thu 4 March 2027"
    (own,) = read(table, start=START).activities
    assert (own.release, own.deadline, own.fixed_start) == rules


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("P & Q", {"P": 1, "Q": 1}),
        ("P/Q[50%]", {"P": 1, "Q": 0.5}),
        ("P, Q, and R", {"P": 1, "Q": 1, "R": 1}),
        ("Health and Safety", {"Health and Safety": 1}),
        ("All", {"P": 1, "Q": 1}),
        ("P with Q?", {"P": 1, "Q": 1}),
        ("P.", {"P": 1}),
        ("{'P': 0.5, 'Q': 1}", {"P": 0.5, "Q": 1}),
        ("TBD; P", {"P": 1}),
        ("P[8h],Concrete[5 m3],Travel[$1,500.00]", {"P": 1}),
    ],
)
def test_resource_cells(read, cell, expected):
    assert demands(read(f'Task,Duration,Resources\na,1,"{cell}"\nb,1,P\nc,1,Q'))[0] == expected


@pytest.mark.parametrize(
    ("tasks", "team", "expected"),
    [
        ("Resources\na,1,2", "Role,Count\ncrew,3", {"crew": 2}),
        ("Workers\na,1,2", "Person\nP\nQ", {"crew": 2}),
        ("Resource,Crew size\na,1,mason,2", "Resource,Quantity\nmason,2", {"mason": 2}),
        ("Masons needed,Cranes\na,1,2,0", "Role,Count\nmason,2\ncrane,1", {"mason": 2}),
        ("Resources\na,1,Whole team", "Person,Role\nP,x\nQ,x\nR,y", {"x": 2, "y": 1}),
        ("Resources\na,1,P; Sand[3]", "Name,Type\nP,Work\nSand,Material", {"P": 1}),
        (
            "Resources\na,1,Masons[200%]",
            "Resource Name,Group,Max. Units\nMasons,Site,300%",
            {"Masons": 2},
        ),
    ],
)
def test_resources_with_a_team(read, tasks, team, expected):
    assert demands(read(f"Task,Duration,{tasks}", team)) == [expected]


def test_ganttprojects_second_table_has_the_people_of_its_assignments(read):
    table = "ID,Name,Duration,Resources,Assignments\n0,a,2,P;Q,4:50.00;7:100.00\n\n\n"
    table += "ID,Name,Default role\n4,P,Default:0\n7,Q,Default:0"
    assert demands(read(table)) == [{"P": 0.5, "Q": 1}]


@pytest.mark.parametrize(
    "team",
    [
        "Employee,Leave Type,Start Date,End Date,Status\nP,Annual,2027-03-02,2027-03-04,Approved\n"
        "P,Annual,2027-03-09,2027-03-09,Rejected",
        "Name,Start,End\nP,2 Mar 2027,4 Mar 2027",
        "Person,Vacation\nP,2-4 March 2027",
        "Employee,Start date,Days\nP,2027-03-02,3",
        "Employee,First day,Return date\nP,2027-03-02,2027-03-05",
        "Name,Leave 1 from,Leave 1 to,Leave 2 from,Leave 2 to\nP,,,2027-03-02,2027-03-04",
        "Person,Vacation\nP,2027-03-02..2027-03-04",
        "Person,Away from,Away to\nP,,\nQ,,\nAll,2027-03-02,2027-03-04",
    ],
)
def test_lists_of_leave(read, team):
    people = read("Task,Duration,Resources\na,1,P\nb,1,Q", team, start=START).people
    away = ((date(2027, 3, 2), date(2027, 3, 4)),)
    assert [(own.name, own.away) for own in people] == [("P", away), ("Q", away * ("All" in team))]


@pytest.mark.parametrize(
    ("team", "message"),
    [
        (
            "Name,Role,Start,End\nPat,x,2027-03-01,2027-06-30",
            "away, or when they are there.*Away from=Start",
        ),
        ("Name,Role,Gone\nPat,x,2027-03-08", '"Gone" has dates after the first day'),
        ("Name,2027-03-01,2027-03-02,2027-03-03\nPat,,V,V", "a column for each day"),
        ("Name,Capacity\nPat,8", "could be a number of people, or hours"),
        ("Name,Leave start,Leave end\nPat Doe,2027-03-02,2027-03-04", '"Pat" is no role or person'),
    ],
)
def test_leave_is_not_guessed(read, team, message):
    with pytest.raises(sp.InputError, match=message):
        read("Task,Duration,Resources\na,1,Pat", team, start=START)


def test_one_known_column_is_enough_for_a_header(read):
    project = read("Duration,Colour\n2,red", "Name,Email\nP,p@example.org")
    assert (shape(project), [own.name for own in project.people]) == ("12", ["P"])


def test_days_off_may_be_weekdays_and_dates(read):
    team = "Name,Days off\nP,Fri; 2027-03-02..2027-03-04\nQ,Mon"
    people = read("Task,Duration\na,1", team, start=START).people
    away = ((date(2027, 3, 2), date(2027, 3, 4)),)
    assert [(own.days_off, own.away) for own in people] == [(("Fri",), away), (("Mon",), ())]


def test_a_team_list_may_have_the_assignments(read):
    tasks = "ID,Task,Duration\n1,Cut and sew,1\n2,b,1"
    team = 'First name,Last name,Assigned tasks\nP,X,Cut and sew\nQ,Y,"1, 2[50%]"'
    assert demands(read(tasks, team)) == [{"P X": 1, "Q Y": 1}, {"Q Y": 0.5}]


def test_when_people_are_available(read):
    team = "Name,Available from,Available until,Working days\nP,2027-03-08,2027-03-31,Mon-Wed"
    (person,) = read("Task,Duration\na,1", team, start=START).people
    assert person.away == ((date(2027, 3, 1), date(2027, 3, 7)), (date(2027, 4, 1), date.max))
    assert person.days_off == ("Thu", "Fri")


def test_ditto_marks_shares_and_actual_dates(read):
    table = "Task,Duration,Who,Allocation %,Finish\na,1,P,,26-Feb-27 A\nb,1,same,50%,"
    project = read(table, start=START)
    assert (demands(project), project.activities[0].status) == ([{"P": 1}, {"P": 0.5}], "done")


def test_the_command_says_how_it_read_a_table(cli, tmp_path):
    (tmp_path / "t.csv").write_text("What,Span,Who\nPHASE 1,,\na,1,P\nb,2,P\nTotal,3,")
    flags = ("--column", "Duration=Span", "--column", "Task=What", "--start", START)
    outcome = cli("solve", "t.csv", *flags, "--holidays", "2027-03-02..2027-03-03,2027-03-05")
    assert outcome.err.splitlines() == [
        "read t.csv: 2 tasks, no links, 1 person, 1 group",
        '  columns: Task = "What", Duration = "Span", Resources = "Who"',
        '  no tasks, but headings or remarks: "PHASE 1"',
        '  no tasks, but totals: "Total"',
    ]
    assert "ending on 2027-03-08" in outcome.out


def test_a_long_list_without_links_gets_a_warning(read):
    with pytest.warns(sp.InputWarning, match="there are no links"):
        read("Task,Duration\n" + "".join(f"t{k},1\n" for k in range(6)))


@pytest.mark.parametrize(
    ("start", "country", "message"),
    [("2027-03-25", "GB", "Easter Monday.*GB-ENG"), ("2927-03-25", "DE-BY", "known for 2927")],
)
def test_holidays_that_may_be_missing(read, start, country, message):
    with pytest.warns(sp.InputWarning, match=message):
        sp.solve(read("Task,Duration\na,3", start=start, country=country))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.sch", b"2 1 0 0\n0 1 2 1 2 [0] [0]\n", "ProGen/max.*maximum time lags"),
        ("a.txt", b"2 1 0 0\n0 1 2 1 2 [0] [0]\n", "ProGen/max"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(99), "old Excel workbook"),
        ("a.csv", b"%PDF-1.7", "a PDF file"),
        ("a.dzn", b"n_res = 4;\nrc = [1, 2];", "MiniZinc"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(sp.InputError, match=message):
        sp.read(tmp_path / name)


def test_a_section_that_changes_the_problem_is_refused_by_its_name(tmp_path):
    text = (Path(__file__).parents[1] / "data" / "small.mm").read_text()
    (tmp_path / "a.mm").write_text(f"{text}\n****\nSETUP TIMES R 1:\n1 0 4\n")
    with pytest.raises(sp.InputError, match="the section SETUP TIMES"):
        sp.read(tmp_path / "a.mm")


def test_the_report_counts_the_tasks_that_are_not_planned(read, caplog):
    with caplog.at_level("INFO", "splitplan"):
        read("Task,Duration,Status\na,1,Done\nb,1,Cancelled\nc,1,")
    assert "3 tasks (1 done, 1 inactive), no links" in caplog.text
