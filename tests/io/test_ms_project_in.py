"""MS Project XML."""

import re
import warnings
from datetime import date, datetime, timedelta
from xml.etree import ElementTree

import pytest
from support.ms_project import calendar, element, link, plan, task
from support.shared import shared

import splitplan as sp
from splitplan.io.msproject.document import parsed
from splitplan.io.msproject.recurrence import days_of, time_period
from splitplan.model.calendar import periods_until

pytestmark = pytest.mark.filterwarnings(
    "error::splitplan.InputWarning", "ignore:.*(had no pause|no work in this schedule)"
)


@pytest.fixture
def read(tmp_path):
    def read(text, **more):
        (tmp_path / "plan.xml").write_bytes(text.encode() if isinstance(text, str) else text)
        return sp.read(tmp_path / "plan.xml", **more)

    return read


def resource(uid, name, *more, **fields):
    return element("Resource", *more, UID=uid, Name=name, **fields)


def assignment(task, resource, **fields):
    return element("Assignment", TaskUID=task, ResourceUID=resource, **fields)


def period(first, last):
    return element("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, ("FS", 0)),
        ({"Type": 0, "LinkLag": 4800, "LagFormat": 7}, ("FF", 1)),
        ({"Type": 2, "LinkLag": -9600, "LagFormat": 39}, ("SF", -2)),
        ({"Type": 3, "LinkLag": 50, "LagFormat": 19}, ("SS", 2)),
    ],
)
def test_links_go_by_uid(read, fields, expected):
    project = read(plan(task(7, "a", 32, ID=1), task(1, "b", 8, link(7, **fields), ID=2)))
    assert project.activities[1].predecessors == (sp.Link("a", *expected),)
    assert [own.id for own in project.activities] == ["1", "2"]


def test_the_period_is_the_longest_that_is_exact_unless_one_is_given(read):
    text = plan(task(1, "a", 12), task(2, "b", 2))
    assert read(text).calendar.period_minutes == 120
    with pytest.warns(sp.InputWarning, match="rounding 2 lengths"):
        assert [a.modes[0].duration for a in read(text, period="1d").activities] == [2, 1]


def test_the_outline_and_the_links_of_summaries(read):
    project = read(
        plan(
            task(0, "the project", 99, OutlineLevel=0),
            task(1, "Build", 16, Deadline="2027-03-05T17:00:00"),
            task(2, "late", 8, link(3), OutlineLevel=2, Start="2027-03-02T08:00:00"),
            task(3, "early", 8, OutlineLevel=2, Start="2027-03-01T08:00:00"),
            element("Task", UID=4, IsNull=1),
            task(5, "after", 8, link(1)),
            task(6, "beside", 8, link(1, Type=3)),
        )
    )
    assert [
        (a.name, a.group, a.deadline, [p.activity for p in a.predecessors])
        for a in project.activities
    ] == [
        ("late", ("Build",), 5, ["early"]),
        ("early", ("Build",), 5, []),
        ("after", (), None, ["late", "early"]),
        ("beside", (), None, ["early"]),
    ]


@pytest.mark.parametrize(
    ("kind", "moment", "rules"),
    [
        (2, "04T08", (0, None, 3)),
        (3, "04T17", (2, 4, None)),
        (4, "03T17", (3, None, None)),
        (5, "04T08", (0, 5, None)),
        (6, "04T17", (2, None, None)),
        (7, "05T08", (0, 4, None)),
    ],
)
def test_constraints(read, kind, moment, rules):
    when = f"2027-03-{moment}:00:00"
    (own,) = read(plan(task(1, "a", 16, ConstraintType=kind, ConstraintDate=when))).activities
    assert (own.release, own.deadline, own.fixed_start) == rules


def test_manual_tasks_and_kept_starts_are_not_earlier(read):
    later = {"Start": "2027-03-04T08:00:00"}
    assert read(plan(task(1, "a", 8, Manual=1, **later))).activities[0].release == 3
    assert read(plan(task(1, "a", 8, **later)), keep_starts=True).activities[0].release == 3


def test_the_calendar_with_a_short_day_and_exceptions(read):
    friday = element(
        "WeekDay",
        element("WorkingTimes", element("WorkingTime", FromTime="08:00:00", ToTime="12:00:00")),
        DayType=6,
        DayWorking=1,
    )
    mondays = element(
        "Exception",
        period("2027-03-01", "2027-03-31"),
        Type=6,
        DaysOfWeek=2,
        Period=2,
        DayWorking=0,
    )
    worked = element("Exception", period("2027-03-15", "2027-03-15"), Type=1, DayWorking=1)
    own = calendar(1, element("WeekDays", friday), element("Exceptions", worked, mondays))
    found = read(plan(task(1, "a", 8), calendars=[own]), holidays=["2027-04-01"]).calendar
    assert (found.hours[-1], found.period_minutes) == ("Fri 08:00-12:00", 240)
    assert found.holidays == (date(2027, 3, 1), date(2027, 3, 29), date(2027, 4, 1))


def test_recurring_exceptions_fall_where_ms_project_has_listed_them():
    root = parsed(
        shared("msproject/calendar-recurring-exceptions-project2016-mspdi.xml").read_bytes()
    )
    listed = [
        time_period(own)
        for own in root.all("*/Calendar/WeekDays/WeekDay")
        if own.text("DayType") == "0"
    ]
    theirs = {a + timedelta(k) for a, b in listed for k in range((b - a).days + 1)}
    exceptions = root.all("*/Calendar/Exceptions/Exception")
    assert {day for own in exceptions for day in days_of(own, date.min, date.max)} == theirs
    assert len(theirs) > 80


def test_resources_with_units_leave_and_availability(read):
    leave = element(
        "Exceptions", element("Exception", period("2027-03-02", "2027-03-03"), DayWorking=0)
    )
    own = calendar(
        2,
        element("WeekDays", element("WeekDay", DayType=6, DayWorking=0)),
        leave,
        BaseCalendarUID=1,
    )
    resources = [
        resource(1, "Masons", MaxUnits=2.5),
        resource(2, "Lead", CalendarUID=2),
        resource(3, "Hire", AvailableFrom="2027-03-08T00:00:00", AvailableTo="2027-03-31T23:59:00"),
    ]
    assigned = [
        assignment(1, 1, Units=2),
        assignment(1, 2, Units=0.25),
        assignment(2, 3),
        assignment(2, -65535),
    ]
    project = read(
        plan(
            task(1, "a", 16),
            task(2, "b", 8),
            calendars=[calendar(1), own],
            resources=resources,
            assignments=assigned,
        )
    )
    assert [(p.role, p.max_units) for p in project.people[:3]] == [
        ("Masons", k) for k in (1, 1, 0.5)
    ]
    assert project.people[3] == sp.Person(
        "Lead", away=[("2027-03-02", "2027-03-03")], days_off="Fri"
    )
    assert [a.modes[0].demands for a in project.activities] == [
        {"Masons": 2, "Lead": 0.25},
        {"Hire": 1},
    ]
    result = sp.solve(project)
    assert (result.status, result.end_date) == ("optimal", date(2027, 3, 8))


def test_a_resource_for_several_people_is_written_as_one_again(read, tmp_path):
    text = plan(
        task(1, "a", 8),
        resources=[resource(9, "Masons", MaxUnits=3)],
        assignments=[assignment(1, 9, Units=2)],
    )
    first = read(text)
    sp.write(sp.solve(first), tmp_path / "out.xml")
    again = sp.read(tmp_path / "out.xml")
    assert (again.people, again.activities, again.uids["resource Masons"]) == (
        first.people,
        first.activities,
        9,
    )


def test_progress_is_planned_from_the_status_date(read):
    done = {
        "PercentComplete": 100,
        "ActualStart": "2027-03-01T08:00:00",
        "ActualFinish": "2027-03-02T17:00:00",
    }
    tasks = [
        task(1, "done", 16, **done),
        task(2, "begun", 40, PercentComplete=40, RemainingDuration="PT24H0M0S"),
        task(3, "next", 8, link(1, LinkLag=24000)),
        task(4, "off", 8, Active=0),
    ]
    text = plan(*tasks, StatusDate="2027-03-05T17:00:00")
    with pytest.warns(sp.InputWarning, match="planned from its status date, 2027-03-05 17:00"):
        result = sp.solve(read(text))
    assert {e.name: e.segments for e in result.schedule} == {"begun": ((0, 3),), "next": ((2, 3),)}
    assert (result.start_date, read(text, start="2027-03-10").calendar.start.day) == (
        date(2027, 3, 8),
        10,
    )


@pytest.mark.parametrize(("percent", "first"), [(50, 3), (100, 5)])
def test_without_a_status_date_the_rest_follows_the_work_that_is_done(read, percent, first):
    dates = {"Start": "2027-03-01T08:00:00", "Finish": "2027-03-04T17:00:00"}
    text = plan(task(1, "a", 32, PercentComplete=percent, **dates), task(2, "b", 8, link(1)))
    with pytest.warns(sp.InputWarning, match="its last actual date"):
        result = sp.solve(read(text))
    assert (result.start_date.day, result.end_date.day) == (first, 5)


def test_a_number_with_every_digit_of_its_binary_form(read):
    units = "0.299999999999999988897769753748434595763683319091796875"
    nobody = resource(0, "Unassigned", MaxUnits="0.01000000000000000020816681711721685")
    project = read(
        plan(
            task(1, "a", 8),
            resources=[nobody, resource(1, "R")],
            assignments=[assignment(1, 1, Units=units)],
        )
    )
    assert project.activities[0].modes[0].demands == {"R": 0.3}
    assert [own.name for own in project.people] == ["R"]


def test_somebody_who_leaves_too_soon_is_named(read):
    leaving = resource(1, "R", AvailableTo="2027-03-02T23:59:00")
    project = read(plan(task(1, "a", 40), resources=[leaving], assignments=[assignment(1, 1)]))
    assert '"R" is no longer available from 2027-03-03' in sp.solve(project, "nhsp").reason


def test_a_plan_is_known_by_its_content_whatever_its_extension(tmp_path):
    text = plan(task(1, "a", 8)).replace(">", ' xmlns="http://schemas.microsoft.com/project">', 1)
    (tmp_path / "plan.mpp").write_text(text)
    assert sp.read(tmp_path / "plan.mpp").activities[0].name == "a"


NIGHT = element("WeekDays", element("WeekDay", DayType=7, DayWorking=1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (plan(task(1, "a", 48, DurationFormat=8)), 'elapsed time.*"a"'),
        (plan(task(1, "a", 8, ConstraintType=1)), "as late as possible"),
        (plan(task(1, "a", 8, link(9))), "not in the file are left out"),
        (plan(task(1, "a", 8, Priority=1000)), 'Do not level.*"a"'),
        (plan(task(1, "a", 8), ScheduleFromStart=0), "back from its finish"),
        (plan(task(1, "a", 8, Finish="2027-03-09T17:00:00")), 'other dates than the file has.*"a"'),
        (
            plan(
                task(1, "a", 8),
                task(2, "b", 8),
                task(3, "c", 8, CalendarUID=2),
                calendars=[calendar(2, NIGHT)],
            ),
            'calendars of their own.*"c"',
        ),
        *(
            (
                plan(
                    task(1, "a", 8),
                    resources=[resource(1, "R", **own)],
                    assignments=[assignment(1, 1, **use)],
                ),
                message,
            )
            for own, use, message in [
                ({"Type": 0}, {}, "materials and costs"),
                ({}, {"Units": 2}, "more of a resource than there is"),
                ({}, {"Work": "PT2H0M0S"}, "only a part of a task"),
            ]
        ),
    ],
)
def test_what_is_not_modelled_is_named(read, text, message):
    with pytest.warns(sp.InputWarning, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE p [<!ENTITY a "b">]><Project>&a;</Project>', "DOCTYPE or entities"),
        ("<Project>" + "<a>" * 60, "limit of 50 levels"),
        (plan(task(1, "a", 8))[:-20], r"not well-formed XML.*line 1.*cut off"),
        ("<svg/>", "its root is <svg>"),
        ("<Project/>", "no start date.*--start"),
        (
            plan(element("Task", UID=1, Name="a", Duration="3 days")),
            r'task "a" \(UID 1\): <Duration> must be',
        ),
        (plan(task(1, "a", 8), task(1, "b", 8)), "several tasks have the UID 1"),
        (plan(task(1, "a", 8, link(2)), task(2, "b", 8, link(1))), 'cycle: "a" -> "b"'),
        (
            plan(
                task(1, "a", 8),
                calendars=[calendar(1, BaseCalendarUID=2), calendar(2, BaseCalendarUID=1)],
            ),
            "based on itself",
        ),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(sp.InputError, match=f"plan.xml: .*{message}"):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_encodings(read, encoding):
    head = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    assert read((head + plan(task(1, "Façade", 8))).encode(encoding)).activities[0].name == "Façade"


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("mspdiduration.xml", {"Task 1", "Task 6"}),
        ("mspdinulltasks.xml", set()),
        ("mspdirelations.xml", set()),
        ("mspdisplittask.xml", {"Split Task 1", "Split Task 2"}),
        ("sample.xml", set()),
        ("task-links-project2019-mspdi.xml", set()),
    ],
)
def test_stored_dates_are_reproduced_or_the_difference_is_named(name, named):
    path = shared(f"msproject/{name}")
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = sp.solve(project := sp.read(path))
    said = "".join(str(own.message) for own in caught if "other dates" in str(own.message))
    stored = {
        own.findtext("{*}ID"): tuple(
            periods_until(project.calendar, datetime.fromisoformat(own.findtext(f"{{*}}{tag}")))
            for tag in ("Start", "Finish")
        )
        for own in ElementTree.parse(path).iterfind("{*}Tasks/*")
    }
    differing = {own.name for own in result.schedule if (own.start, own.end) != stored[own.id]}
    assert differing == set(re.findall('"(.*?)"', said)) == named
