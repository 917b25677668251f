"""GanttProject's files, and those that come through MPXJ."""

from datetime import date

import pytest
from support.mpxj_view import needs_java
from support.shared import ROOT, shared

import splitplan as sp
from splitplan.io.msproject import conversion, primavera
from splitplan.io.msproject.remarks import Remarks

pytestmark = pytest.mark.filterwarnings("error::splitplan.InputWarning")


@pytest.fixture
def shed(tmp_path):
    """Reads the sample GanttProject file, with a piece of text replaced."""

    def read(old="", new="", name="plan.gan"):
        text = (ROOT / "tests/data/plan.gan").read_text()
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new))
        return sp.read(tmp_path / name)

    return read


def test_ganttproject_needs_no_mpxj(shed, monkeypatch):
    monkeypatch.setattr(conversion, "find_spec", lambda name: None)
    project = shed()
    assert [
        (a.name, a.group, a.modes[0].duration, a.modes[0].demands, a.release, a.predecessors)
        for a in project.activities
    ] == [
        ("Floor", ("Build",), 2, {"Joiner": 0.5}, 0, ()),
        ("Walls", ("Build",), 3, {}, 0, (sp.Link("Floor", "SS", 1),)),
        ("Paint", (), 1, {"Painter": 1}, 5, (sp.Link("Floor"), sp.Link("Walls"))),
        ("Done", (), 0, {}, 0, (sp.Link("Paint"),)),
    ]
    assert project.calendar.holidays[:2] == (date(2027, 3, 2), date(2028, 3, 2))
    # The end of a vacation is the first day back.
    assert project.people[1].away == ((date(2027, 3, 9), date(2027, 3, 10)),)
    assert sp.solve(project).end_date == date(2027, 3, 11)
    assert shed(name="plan.xml") == project


def test_ganttproject_weekends_that_are_only_shown_are_worked(shed):
    assert len(shed('value="false"', 'value="true"').calendar.week) == 7


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('duration="3"', 'duration="x"', 'task "Walls": .*duration'),
        ('start="2027-03-03"', 'start="2027-02-30"', 'task "Walls": "start" must be a date'),
        ('type="1"', 'type="7"', 'task "Floor", a link: .*type'),
        ('end="2027-03-11"', "", 'vacation 1: "end" must be a date'),
        ("tasks>", "jobs>", "not GanttProject's"),
        ("</project>", "", "cut off"),
    ],
)
def test_bad_ganttproject_files(shed, old, new, message):
    with pytest.raises(sp.InputError, match=f"plan.gan: .*{message}"):
        shed(old, new)


def xer(**tables):
    """Each table is its fields and then its rows, with bars between the cells."""
    lines = ["ERMHDR|8.2.0|2027-03-01|Project|admin|admin|db|Project Management|USD"]
    for name, (fields, *rows) in tables.items():
        lines += [f"%T|{name}", f"%F|{fields}", *(f"%R|{own}" for own in rows)]
    return "\r\n".join([*lines, "%E", ""]).replace("|", "\t")


MORNING = "2027-03-01 08:00"
PRIMAVERA = xer(
    PROJECT=[
        "proj_id|proj_short_name|export_flag|plan_start_date|last_recalc_date",
        f"1|ROAD|Y|{MORNING}|{MORNING}",
        f"2|BRIDGE|Y|{MORNING}|{MORNING}",
    ],
    TASK=[
        "task_id|proj_id|task_code|task_name|task_type|status_code|target_drtn_hr_cnt|"
        "remain_drtn_hr_cnt|cstr_type|cstr_date|cstr_type2|cstr_date2|target_start_date",
        "11|1|A1|Dig|TT_Task|TK_NotStart|16|16|CS_MSOA|2027-03-03 08:00|CS_MEOB|2027-03-05 17:00|"
        "2027-03-03 08:00",
        f"12|1|A2|Supervise|TT_LOE|TK_NotStart|80|80|||||{MORNING}",
        "13|1|A3|Pave|TT_Task|TK_NotStart|8|8|||||2027-03-05 08:00",
        f"21|2|B1|Piers|TT_Task|TK_NotStart|24|24|||||{MORNING}",
    ],
    TASKPRED=[
        "task_pred_id|task_id|pred_task_id|proj_id|pred_proj_id|pred_type|lag_hr_cnt",
        "1|13|11|1|1|PR_FS|0",
        "2|13|12|1|1|PR_FF|0",
        "3|21|13|2|1|PR_FS|0",
    ],
)


@needs_java
def test_primavera_with_two_projects_a_level_of_effort_and_a_second_constraint(tmp_path):
    (path := tmp_path / "p.xer").write_text(PRIMAVERA)
    with pytest.warns(sp.InputWarning) as caught:
        result = sp.solve(sp.read(path))
    said = " ".join(str(own.message) for own in caught)
    assert '"ROAD" is read. Give --sheet for one of the others, "BRIDGE"' in said
    assert 'left out as inactive: "Supervise"' in said
    assert {own.name: (own.start, own.end) for own in result.schedule} == {
        "Dig": (2, 4),
        "Pave": (4, 5),
    }
    assert result.project.activities[0].deadline == 5
    with pytest.warns(sp.InputWarning, match='links from other projects .*"Piers"'):
        assert [own.name for own in sp.read(path, sheet="bridge").activities] == ["Piers"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.xer", PRIMAVERA[:-30], "lacks its last line"),
        ("p.mpp", "", "is empty"),
        ("p.mpp", "<!DOCTYPE html><html>Sign in</html>", "web page.*download that again"),
    ],
)
def test_files_that_are_not_whole(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(sp.InputError, match=f"{name}: .*{message}"):
        sp.read(tmp_path / name)


@needs_java
def test_other_programs_files_come_through_mpxj():
    own, xml = (
        sp.read(shared(f"msproject/{name}"))
        for name in ("mpp14relations.mpp", "mspdirelations.xml")
    )
    assert (own.activities, sp.solve(own).end_date) == (xml.activities, date(2006, 9, 25))
    with pytest.warns(sp.InputWarning, match="under way"):
        assert len(sp.read(shared("msproject/SuccessorCalendar.xer")).activities) == 1


@needs_java
def test_a_damaged_file(tmp_path):
    (tmp_path / "p.mpp").write_bytes(b"nothing of the kind")
    with pytest.raises(sp.InputError, match=r"p.mpp: MPXJ cannot read it"):
        sp.read(tmp_path / "p.mpp")


def test_without_mpxj_or_java_the_message_says_what_to_install(tmp_path, monkeypatch):
    (tmp_path / "p.xer").write_text(PRIMAVERA)
    (tmp_path / "sitecustomize.py").write_text("import jpype; jpype.startJVM = None")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(sp.InputError, match="needs Java"):
        sp.read(tmp_path / "p.xer")
    monkeypatch.setattr(conversion, "find_spec", lambda name: None)
    with pytest.raises(sp.InputError, match=r'pip install "splitplan\[mpxj\]"'):
        sp.read(tmp_path / "p.xer")


def test_an_xer_table_that_lacks_its_fields_has_no_links():
    remarks = Remarks()
    text = xer(TASK=["task_type", "TT_Task"], TASKPRED=["pred_task_id", "7"])
    primavera.note_links_to_other_projects(text.encode(), "ROAD", remarks)
    assert [*remarks.notes("p.xer")] == []
