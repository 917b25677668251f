"""Task lists and team lists."""

import csv
import io
import warnings
import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
from support.shared import ROOT, shared

import splitplan as sp

TASKS, TEAM = ROOT / "examples" / "tasks.csv", ROOT / "examples" / "team.csv"
HEADER = "ID,Task,Duration,Predecessors,Resources\n"
pytestmark = pytest.mark.filterwarnings("error::splitplan.InputWarning")


def links(project):
    return {
        a.name: [(p.activity, p.type, p.lag) for p in a.predecessors] for a in project.activities
    }


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("5", 5),
        ("5.0", 5),
        ("3d", 3),
        ("2 weeks", 10),
        ("1w 2d", 7),
        ("16 hrs", 2),
        ("4 days?", 4),
        ("1,4 Wochen", 7),
    ],
)
def test_durations(read, text, days):
    assert read(f'{HEADER}1,a,"{text}",,').activities[0].modes[0].duration == days


def test_a_fraction_is_rounded_up_with_a_warning(read):
    with pytest.warns(
        sp.InputWarning, match=r'adds 0.3 days to their total of 16.7.*"16,7 días" in row 2'
    ):
        assert read(f'{HEADER}1,a,"16,7 días",,').activities[0].modes[0].duration == 17


def test_the_unit_in_a_header_and_the_length_of_the_week(read):
    project = read("Task,Duration (weeks)\na,2\nb,3d", start="2027-01-04", week="Mon-Sat")
    assert [activity.modes[0].duration for activity in project.activities] == [12, 3]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("6,7", [("a", "FS", 0), ("b", "FS", 0)]),
        ("7;6", [("b", "FS", 0), ("a", "FS", 0)]),
        ("6 and 7.0", [("a", "FS", 0), ("b", "FS", 0)]),
        ("6fs", [("a", "FS", 0)]),
        ("7SS+2d", [("b", "SS", 2)]),
        ("7 FF - 1 week", [("b", "FF", -5)]),
        ("A", [("a", "FS", 0)]),
        ("-", []),
    ],
)
def test_predecessors(read, text, expected):
    assert links(read(f'{HEADER}6,a,1,,\n7,b,1,,\n8,c,1,"{text}",'))["c"] == expected


def test_without_ids_predecessors_are_row_numbers(read):
    project = read("Title of the plan\n\nTask,Duration,Depends on\na,1,\n\nb,1,1\nc,1,2\n")
    assert links(project) == {"a": [], "b": [("a", "FS", 0)], "c": [("b", "FS", 0)]}


@pytest.mark.parametrize(
    "text", ["Carpenters x2", "Carpenters[200%]", "2 x carpenters", "carpenter (2)"]
)
def test_resources(read, text):
    project = read(
        f"{HEADER}1,a,1,,{text}; P 3", "Person,Role\nP 1,Carpenters\nP 2,carpenters\nP 3,"
    )
    assert project.activities[0].modes[0].demands == {"Carpenters": 2, "P 3": 1}


def test_rows_with_one_id_are_modes_and_without_a_team_each_resource_is_a_person(read):
    project = read(f"{HEADER}1,a,2,,Ex\n2,b,1,1,ex\n1,,3,,Why")
    assert project.activities[0].modes == (sp.Mode(2, {"Ex": 1}), sp.Mode(3, {"Why": 1}))
    assert project.people == (sp.Person("Ex"), sp.Person("Why"))


def test_columns_for_the_rules(read):
    text = (
        "Task,Duration,Work,Resources,Splitting,Max splits,Min chunk,Restart,"
        "Mode group,Release,Deadline\n"
        "a,6,,x,free,1,2d,1,g,2027-01-06,2027-01-15\nb,,4,x,None,,,,,3,\n"
    )
    rules = {
        "max_splits": 1,
        "min_chunk": 2,
        "restart": 1,
        "mode_group": "g",
        "release": 2,
        "deadline": 10,
    }
    assert read(text, start="2027-01-04").activities == (
        sp.Activity("a", [(6, {"x": 1})], splitting="free", **rules),
        sp.Activity("b", work=("x", 4), splitting="none", release=3),
    )


@pytest.mark.parametrize(
    "text",
    [
        "ID,Task,Duration,Predecessors\n1,first,1,\n2,group,9,1\n2.1,a,1,\n2.2,inner,,\n2.2.1,b,1,\n3,last,1,2",
        "Task,Duration,Predecessors\nfirst,1,\ngroup,9,1\n  a,1,\n  inner,,\n    b,1,\nlast,1,2",
        "Task,Outline level,Duration,Predecessors\nfirst,1,1,\ngroup,1,9,1\n"
        "a,2,1,\ninner,2,,\nb,3,1,\nlast,1,1,2",
    ],
)
def test_links_of_summary_rows_apply_to_their_members(read, text):
    after_first = [("first", "FS", 0)]
    last = [("a", "FS", 0), ("b", "FS", 0)]
    assert links(read(text)) == {"first": [], "a": after_first, "b": after_first, "last": last}


def test_a_stray_space_makes_no_summary_and_equal_names_are_told_apart(read):
    assert list(links(read("Task,Duration\na,1\n b,1\na,2"))) == ["a (1)", "b", "a (3)"]


def rewritten(path, separator=",", change=lambda rows: rows):
    text = io.StringIO()
    rows = change(list(csv.reader(path.read_text().replace("Facade", "Façade").splitlines())))
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_untidy_file_gives_the_same_project_as_a_clean_one(read, separator, encoding):
    def untidy(rows):
        header = ["no.", "ACTIVITY NAME", " duration ", "Depends on", "Resource Names"]
        return [["Plan for 2027, v2"], [], header, *rows[1:4], [""] * 5, *rows[4:], []]

    clean = read(rewritten(TASKS), TEAM.read_text(), start="2027-03-01")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = rewritten(TASKS, separator, untidy).encode(encoding)
        assert read(data, rewritten(TEAM, separator), start="2027-03-01") == clean
    assert ["Windows-1252" in str(w.message) for w in caught] == [True] * (encoding == "cp1252")


@pytest.mark.parametrize(
    "name, encoding", [("Фундамент", "cp1251"), ("基礎工事", "shift_jis"), ("地基施工", "gbk")]
)
def test_text_in_another_script_is_refused_until_its_encoding_is_given(read, name, encoding):
    data = f"Task,Duration\n{name},2\n".encode(encoding)
    with pytest.raises(sp.InputError, match=r"line 2.*--encoding"):
        read(data)
    assert read(data, encoding=encoding).activities[0].name == name


def test_damaged_utf_8_is_not_taken_for_another_encoding(read):
    with pytest.raises(sp.InputError, match=r"line 3.*UTF-8"):
        read("Task,Duration\nCafé,2\n".encode() + b"Th\xe9,1\n")


def test_an_accent_is_the_same_whether_composed_or_not(read):
    project = read("Task,Duration,Resources\na,1,Zo\u00eb\nb,1,Zoe\u0308\n")
    assert [resource.name for resource in project.resources] == ["Zo\u00eb"]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_both_sheets_and_typed_cells(tmp_path):
    def typed(text):
        return (
            int(text)
            if text.isdigit()
            else datetime.fromisoformat(text)
            if text[:4] == "2027"
            else text
        )

    sheets = {
        t: [[*map(typed, row)] for row in csv.reader(p.open())]
        for t, p in (("Team", TEAM), ("Tasks", TASKS))
    }
    path = workbook(tmp_path / "tasks.XLSX", **sheets)
    assert sp.read(path, start="2027-03-01") == sp.read(TASKS, team=TEAM, start="2027-03-01")


def test_bad_workbooks(tmp_path):
    with pytest.raises(sp.InputError, match=r'sheet "Tasks", row 2: the formula under "Duration"'):
        sp.read(workbook(tmp_path / "a.xlsx", Tasks=[["Task", "Duration"], ["a", "=1+1"]]))
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "a.xlsx").read_bytes()[:900])
    with pytest.raises(sp.InputError, match="not a whole XLSX workbook"):
        sp.read(tmp_path / "cut.xlsx")
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(101_000_000))
    with pytest.raises(sp.InputError, match="unpacked, it is past the limit"):
        sp.read(tmp_path / "big.xlsx")


@pytest.mark.parametrize(
    ("first", "last", "more"),
    [
        ("11.01.2027", "13.01.2027", {}),
        ("1/11/2027", "1/13/27", {}),
        ("11/01/2027", "13/01/2027", {}),
        ("Mon 11 Jan 2027", "January 13th 2027", {}),
        ("2027/1/11 00:00:00", "46400", {}),
        ("11/01/2027", "2027-01-13", {"date_order": "dmy"}),
    ],
)
def test_dates(read, first, last, more):
    project = read(
        f"{HEADER}1,a,1,,", f"Name,From,To\np,{first},{last}", start="2027-01-04", **more
    )
    assert project.people[0].away == ((date(2027, 1, 11), date(2027, 1, 13)),)


@pytest.mark.parametrize(
    ("tasks", "team", "message"),
    [
        (
            f"{HEADER}1,a,1,,",
            "Name,From,To\np,03/02/2027,04/02/2027",
            r'team.csv, row 2: "From": "03/02/2027".*--date-order',
        ),
        (f"{HEADER}1,a,1,,", "Name,Days off\np,Fri", "--start"),
        (
            f"{HEADER}1,Hood,1,,senior x3",
            "Name,Role\np,senior",
            'row 2: "Hood" needs 3 of "senior", but the team has only 1',
        ),
        (f"{HEADER}1,a,1,,seniro", "Name,Role\np,senior", 'Did you mean "senior"'),
        (
            "Task,Duration,Predecessor,Predecessors\na,1,,\nb,1,1,\nc,1,1,2",
            None,
            '"Predecessor" and "Predecessors".*--column Predecessors=Predecessor',
        ),
        ("Task,Cost\na,1", None, 'a column "Duration".*--column Duration=HEADER'),
        (f"{HEADER}1,a,,,", None, 'row 2: "a" has no duration'),
        (f"{HEADER}1,a,-2,,", None, "must not be negative"),
        (f"{HEADER}1,a,soon,,", None, "no length of time"),
        (f"{HEADER}1,a,3 moons,,", None, 'unit "moons"'),
        (f"{HEADER}1,a,1.500,,", None, "could be about 1 or 1500"),
        (f"{HEADER}1,a,1,9,", None, '"9" is no task'),
        (f"{HEADER}1,a,1,,\n2,b,1,1-7,", None, '"1-7" is no task'),
        (f"{HEADER}1,a,1,,\n1,b,1,,", None, "row 3.*modes of one task"),
        (f"{HEADER}1,a,1,,\n2,b,1,,\n3,c,1,1,\n3,c,2,2,", None, "row 5.*differs"),
        (f"{HEADER}1,a,1,2,\n2,b,1,1,", None, 'cycle: "a" -> "b" -> "a"'),
        (f"{HEADER}1,a,1,,\n2,b,1,,\n3,c,1,1,2,x", None, 'row 4.*"1,2" could all belong'),
        (f"{HEADER}1,a,1,,x,y", None, 'row 2.*"y" has no column'),
        (f"{HEADER}1,a,1,,\n2,b,1,,\n3,c,1,x", None, "row 4.*4 cells and the header 5"),
        ("ID,Task,Predecessors,Start\n1,a,,2027-03-01", None, "how long.*--column End=HEADER"),
        (f'{HEADER}1,a,1,"2', None, "cut off"),
        (HEADER, None, "no task"),
    ],
)
def test_bad_tables_name_the_place_and_the_cure(read, tasks, team, message):
    with pytest.raises(sp.InputError, match=message):
        read(tasks, team)


def test_columns_that_are_not_used_are_named(read):
    with pytest.warns(
        sp.InputWarning, match='not used.*"Splitings", "Cost". Did you mean "Splitting"'
    ):
        read("Task,Duration,Splitings,Cost\na,1,,50\nb,1,free,0")


def test_the_supervisors_plan_takes_18_working_days(cli):
    plans = shared("plans")
    files = ("-o", "plan.html", "-o", "plan.xlsx")
    code, out, err = cli(
        "solve", plans / "tasks.csv", "--team", plans / "team.csv", "--start", "2027-01-04", *files
    )
    assert (code, "warning" in err) == (0, False)
    assert "optimal: 18 working days, ending on 2027-01-27" in out
    assert "2027-01-27" in Path("plan.html").read_text()


@pytest.mark.parametrize(
    ("name", "working"),
    [("found-ccpm.csv", 16), ("found-wbs.csv", 33), ("found-handbook.xlsx", 30)],
)
def test_files_as_people_keep_them(name, working):
    with pytest.warns(sp.InputWarning) as notes:
        project = sp.read(shared(f"plans/{name}"))
    assert any("Date" in str(note.message) for note in notes)
    assert len(project.activities) == working
    assert sp.solve(project).status == "optimal"
