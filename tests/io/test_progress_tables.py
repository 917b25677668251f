"""Progress and pins in a task list."""

import openpyxl
import pytest

import splitplan as sp
from splitplan.model.progress import state_of

START = {"start": "2027-03-08"}


def left(project):
    """By task: its state, and the durations that remain."""
    return [(state_of(a), *(m.duration for m in project.modes_of(a))) for a in project.activities]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("% Complete", ["100%", "50 %", "0%"]),
        ("Percent complete", ["100", "50", ""]),
        ("Progress", ["1", "0.5", "0"]),
        ("% abgeschlossen", ["100", '"50,0"', "-"]),
        ("Remaining", ["0", "2d", "4 days"]),
        ("Remaining Duration (hours)", ["0", "16", "32"]),
    ],
)
def test_ways_to_say_done_half_done_and_not_begun(read, header, cells):
    rows = "".join(f"t{k},4,{cell}\n" for k, cell in enumerate(cells))
    assert left(read(f"Task,Duration,{header}\n{rows}")) == [
        ("done", 4),
        ("started", 2),
        ("planned", 4),
    ]


def test_a_workbook_holds_fractions(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Task", "Duration", "% Complete"], ["a", 4, 1], ["b", 4, 0.25]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert left(sp.read(tmp_path / "t.xlsx")) == [("done", 4), ("started", 3)]


def test_status_active_and_summaries(read):
    project = read(
        "ID,Task,Duration,Status,Active\n1,a,2,Completed,Yes\n2,b,2,In Progress,\n3,c,2,On hold,\n"
        "4,d,2,Cancelled,\n5,off,,,No\n5.1,e,2,Started,Yes\n"
        "6,past,,Done,\n6.1,f,2,,\n6.2,g,2,To do,\n"
    )
    states = "done started planned inactive inactive done planned"
    assert [own[0] for own in left(project)] == states.split()


@pytest.mark.parametrize(
    ("text", "warning", "state"),
    [
        ("Status\na,4,Donne", "row 2: the status 'Donne' is not known.*\"Done\"", ("planned", 4)),
        ("Status,% Complete\na,4,Done,80%", "is marked as done", ("done", 4)),
        ("% Complete\na,4,1", "read as 100%", ("done", 4)),
        ("Remaining\na,4,6", "has not started, and takes what remains", ("planned", 6)),
        ("Progress\na,4,going well", '"Progress". Give progress as in 50%', ("planned", 4)),
        ("Status\na,,Done", "is not planned, so its duration", ("done", 0)),
    ],
)
def test_what_is_in_doubt_is_said(read, text, warning, state):
    with pytest.warns(sp.InputWarning, match=warning):
        assert left(read(f"Task,Duration,{text}\n")) == [state]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("% Complete\na,4,150%", "from 0% to 100%"),
        ("% Complete\na,4,half", "from 0% to 100%"),
        ("Active\na,4,perhaps", "is yes or no"),
        ("Fixed start\na,4,2027-03-05", "before the first day"),
        ("Fixed start\na,4,2027-03-13", "no working day"),
        ("Started by\na,4,Bob", '"Bob" is no person'),
    ],
)
def test_errors_name_the_row(read, text, message):
    with pytest.raises(sp.InputError, match=f"tasks.csv, row 2: .*{message}"):
        read(f"Task,Duration,{text}\n", **START)


def test_the_mode_is_that_of_the_row_with_progress_or_of_who_started(read):
    project = read(
        "ID,Task,Duration,Resources,% Complete,Started by\n"
        "1,a,2,Ann,,\n1,a,6,Bob,50%,\n2,b,4,Ann or Bob,50%,bob\n"
    )
    schedule = sp.solve(project).schedule
    assert ([entry.mode for entry in schedule], schedule.makespan) == ([1, 1], 5)
    with pytest.warns(sp.InputWarning, match='nothing says in which mode "b" started'):
        sp.solve(read("Task,Duration,Resources,% Complete\nb,4,Ann or Bob,50%\n"))


def test_fixed_starts_hold_their_date_and_time(read):
    text = "Task,Duration,Fixed start\na,1,2027-03-10\ngate,0,2027-03-10\nb,1,3\n"
    dates = [str(entry.dates[0][0]) for entry in sp.solve(read(text, **START)).schedule]
    assert dates == ["2027-03-10", "2027-03-10", "2027-03-11"]
    timed = "Task,Duration,Fixed start\na,4h,2027-03-10 14:00\n"
    assert str(sp.solve(read(timed, period="auto", **START)).start_time) == "2027-03-10 14:00:00"
    with pytest.raises(sp.InputError, match="no period begins"):
        read(timed, period="4h", **START)


def test_a_lag_counts_from_the_actual_finish_and_else_that_is_said(read):
    text = (
        "ID,Task,Duration,Predecessors,Status,Actual finish\n1,pour,1,,Done,{}\n2,build,1,1+5d,,\n"
    )
    assert sp.solve(read(text.format("2027-03-03"), **START)).schedule["build"].start == 3
    with pytest.warns(sp.InputWarning, match='lags after "pour" count from the first day'):
        assert sp.solve(read(text.format(""), **START)).schedule["build"].start == 5


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Actual finish\na,2,,2027-04-30", "after the first day to plan"),
        (
            "Actual start,Actual finish\na,2,,2027-02-20,2027-02-10",
            "finish before its actual start",
        ),
        ("Status\na,2,,On hold", "planned like any other"),
        ("% Complete\na,2,,0.5\nb,2,,100", "0.5 is read as 0.5%"),
        ("Deadline\na,2,,2027-02-01", "lacks 19 working days"),
        ("Started by\nb,1,Q,\na,2,P,Q", 'started by "Q", but asks for others'),
    ],
)
def test_progress_that_is_probably_a_slip(read, table, message):
    with pytest.warns(sp.InputWarning, match=message):
        sp.solve(read(f"Task,Duration,Resources,{table}", start="2027-03-01"))


@pytest.mark.parametrize(("percent", "left"), [(32, 3), (33, 2), (34, 2), (66, 1), (67, 1)])
def test_a_third_is_33_percent(read, percent, left):
    assert sp.solve(read(f"Task,Duration,% Complete\na,3,{percent}%")).makespan == left


def test_progress_under_a_programmers_header(read):
    assert read("task,days,completion_pct\na,10,70").activities[0].percent_complete == 70
