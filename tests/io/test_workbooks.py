"""What a workbook has that a CSV file has not."""

import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import splitplan as sp

HEADER = ["ID", "Task", "Duration", "Predecessors", "Resources"]
pytestmark = pytest.mark.filterwarnings("ignore::splitplan.InputWarning")


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return made


@pytest.fixture
def read(tmp_path):
    def read(made, old=b"", new=b"", **more):
        """`old` is replaced by `new` in the sheets' XML."""
        made.save(tmp_path / "saved.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "saved.xlsx") as source,
            zipfile.ZipFile(tmp_path / "b.xlsx", "w") as target,
        ):
            for name in source.namelist():
                target.writestr(name, source.read(name).replace(old, new))
        return sp.read(tmp_path / "b.xlsx", **more)

    return read


def modes(project):
    return {
        own.name: (own.modes[0].duration, dict(own.modes[0].demands)) for own in project.activities
    }


def ms_project(*assignments):
    return book(
        Task_Table=[
            ["ID", "Name", "Duration"],
            [1, "Test", "1 day"],
            [2, "Fix", "2 days"],
            [3, "Test", "3 days"],
        ],
        Resource_Table=[
            ["ID", "Name", "Type", "Max Units"],
            [1, "P", "Work", "100%"],
            [2, "Crew", "Work", "200%"],
            [3, "Oil", "Material"],
        ],
        Assignment_Table=[["Task Name", "Resource Name", "Work", "Units"], *assignments],
    )


def test_ms_projects_three_sheets(read):
    made = ms_project(
        ["Fix", "Crew", "32h", "200%"], ["Fix", "Oil", "2 l", "2 l"], ["Test", "P", "12h", "50%"]
    )
    assert modes(read(made)) == {
        "Test (1)": (1, {}),
        "Fix": (2, {"Crew": 2}),
        "Test (3)": (3, {"P": 0.5}),
    }
    with pytest.raises(
        sp.InputError, match=r'Assignment_Table", row 2: "Test" could be one of several'
    ):
        read(ms_project(["Test", "P", "8h", "100%"]))


def test_merged_cells_belong_to_each_of_their_rows(read):
    made = book(
        Tasks=[
            HEADER,
            [1, "a", 2, None, "P"],
            [2, "b", 3],
            [3, "c", 4, None, "Q"],
            [None, None, None, None, "R"],
        ]
    )
    for cells in ("E2:E3", "A4:A5", "B4:B5", "C4:C5"):
        made.active.merge_cells(cells)
    assert modes(read(made)) == {"a": (2, {"P": 1}), "b": (3, {"P": 1}), "c": (4, {"Q": 1, "R": 1})}


@pytest.mark.parametrize(("stored", "duration"), [(b"0", None), (b"5", 5)])
def test_stored_values_of_formulas(read, stored, duration):
    made = book(Tasks=[HEADER, [1, "a", 77]])
    change = b"<v>77</v>", b"<f>2+3</f><v>%s</v>" % stored
    if duration:
        assert modes(read(made, *change)) == {"a": (duration, {})}
    else:
        with pytest.raises(sp.InputError, match='formula under "Duration" has no stored value'):
            read(made, *change)


def test_an_error_is_refused_only_where_it_is_needed(read):
    assert modes(read(book(Tasks=[[*HEADER, "Start"], [1, "a", 1, None, "P", "#REF!"]]))) == {
        "a": (1, {"P": 1})
    }
    with pytest.raises(sp.InputError, match='row 2: "Resources" has the error #N/A'):
        read(book(Tasks=[HEADER, [1, "a", 1, None, "#N/A"]]))


@pytest.mark.parametrize(
    ("value", "layout", "days"),
    [
        (2, '0 "weeks"', 10),
        (16, r"0\h", 2),
        (3, '0.0" day(s)"', 3),
        (timedelta(hours=32), "[h]:mm", 4),
    ],
)
def test_units_in_number_formats(read, value, layout, days):
    made = book(Tasks=[HEADER, [1, "a", value]])
    made.active["C2"].number_format = layout
    assert modes(read(made)) == {"a": (days, {})}


def test_escaped_line_breaks(read):
    made = book(
        Tasks=[["Task_x000D_\nname", "Duration", "Resources"], ["a_x000D_\nb", 1, "P_x000D_\nQ"]]
    )
    assert modes(read(made)) == {"a b": (1, {"P": 1, "Q": 1})}


@pytest.mark.parametrize("cell", [datetime(2027, 3, 3), (date(2027, 3, 3) - date(1904, 1, 1)).days])
def test_the_epoch_of_1904(read, cell):
    made = book(Tasks=[["Task", "Duration", "Release"], ["a", 1, cell]])
    made.epoch = CALENDAR_MAC_1904
    assert read(made, start="2027-03-01").activities[0].release == 2


def test_sheets_that_are_hidden_or_could_each_be_meant(read):
    made = book(
        Tasks=[HEADER, [1, "old", 1]], Plan=[HEADER, [1, "new", 1]], Risk=[HEADER, [1, "risk", 1]]
    )
    made["Tasks"].sheet_state, made.active = "hidden", 1
    with pytest.raises(sp.InputError, match=r'"Plan", "Risk" could each be the task list.*--sheet'):
        read(made)
    assert [*modes(read(made, sheet="tasks"))] == ["old"]
    made.remove(made["Risk"])
    with pytest.warns(sp.InputWarning, match='the hidden sheet "Tasks" was not read'):
        assert [*modes(read(made))] == ["new"]


def test_a_sheet_of_holidays(read):
    days = [["Name", "From", "To"], ["Works outing", date(2027, 3, 2), date(2027, 3, 3)]]
    calendar = read(book(Tasks=[HEADER, [1, "a", 1]], Holidays=days), start="2027-03-01").calendar
    assert calendar.holidays == (date(2027, 3, 2), date(2027, 3, 3))


def test_a_sheet_of_leave_beside_the_team(read):
    made = book(
        Plan=[HEADER, [1, "a", 1, None, "dev"]],
        Team=[["Name", "Role"], ["P", "dev"]],
        Vacations=[["Name", "From", "To"], ["P", date(2027, 3, 1), date(2027, 3, 2)]],
    )
    assert read(made, start="2027-03-01").people == (
        sp.Person("P", "dev", [("2027-03-01", "2027-03-02")]),
    )


@pytest.mark.parametrize(("duration", "names"), [(None, "bc"), (5, "bc"), (1, "abc"), (4, None)])
def test_grouped_rows_are_a_summarys_if_it_could_be_one(read, duration, names):
    made = book(Tasks=[["Task", "Duration"], ["a", duration], ["b", 2], ["c", 3]])
    made.active.row_dimensions.group(3, 4)
    if names is None:
        with pytest.raises(sp.InputError, match='--column "Outline level=grouping"'):
            read(made)
        assert [*modes(read(made, columns={"Outline level": None}))] == [*"abc"]
        assert [*modes(read(made, columns={"Outline level": "grouping"}))] == [*"bc"]
    else:
        assert [*modes(read(made))] == [*names]


def test_ids_and_links_that_excel_has_made_numbers_or_dates(read):
    rows = [[float(f"1.{k}"), f"t{k}", 1] for k in range(1, 12)]
    assert [own.id for own in read(book(Tasks=[HEADER, *rows])).activities][8:] == [
        "1.9",
        "1.10",
        "1.11",
    ]
    with pytest.raises(sp.InputError, match=r'"1.1" could be "t1" or 1.10'):
        read(book(Tasks=[HEADER, *rows, [2, "z", 1, 1.1]]))
    for row in ([2, "b", 1, date(2027, 1, 3)], [date(2027, 1, 2), "b", 1]):
        with pytest.raises(sp.InputError, match="is a date, which Excel makes of such as"):
            read(book(Tasks=[HEADER, [1, "a", 1], row]))


def test_rows_that_are_struck_through(read):
    made = book(Tasks=[["Task", "Duration", "Status"], ["a", 1, "Done"], ["b", 1], ["c", 1]])
    made["Tasks"]["A2"].font = made["Tasks"]["A3"].font = Font(strike=True)
    with pytest.raises(sp.InputError, match=r"row 3: .*struck through.*Active=unstruck"):
        read(made)
    for choice, states in (("unstruck", ["done", "inactive", None]), (None, ["done", None, None])):
        assert [a.status for a in read(made, columns={"Active": choice}).activities] == states


def test_a_sheet_of_leave_is_not_passed_over(read, tmp_path):
    leave = [["Wer", "Ab", "Letzter Tag"], ["P", date(2027, 3, 2), date(2027, 3, 3)]]
    made = book(Tasks=[HEADER, [1, "a", 1, None, "P"]], Urlaub=leave)
    with pytest.raises(sp.InputError, match=r'"Urlaub": this looks like time off.*ignore=Urlaub'):
        read(made, start="2027-03-01")
    assert read(made, start="2027-03-01", columns={"ignore": "Urlaub"}).people[0].away == ()
    named = {"Person": "Wer", "Away from": "Ab", "Away to": "Letzter Tag"}
    assert read(made, start="2027-03-01", columns=named).people[0].away == ((*leave[1][1:],),)
    book(Team=[["Name"], ["P"]], Urlaub=leave).save(tmp_path / "team.xlsx")
    with pytest.raises(sp.InputError, match=r'team.xlsx, sheet "Urlaub": this looks like time'):
        read(made, start="2027-03-01", team=tmp_path / "team.xlsx")


def test_a_total_need_not_be_calculated(read):
    made = book(Tasks=[HEADER, [1, "a", 1], [2, "b", 2], [None, "Total", "=SUM(C2:C3)"]])
    assert [*modes(read(made))] == ["a", "b"]


def test_text_that_is_struck_through_in_part_is_read_as_corrected(read):
    made = book(Tasks=[HEADER, [1, "a", 1]])
    made["Tasks"]["E2"] = CellRichText(TextBlock(InlineFont(strike=True), "P"), " Q")
    assert modes(read(made)) == {"a": (1, {"Q": 1})}


@pytest.mark.parametrize(("name", "holidays", "absences"), [("P", 0, 1), ("Carnival", 2, 0)])
def test_holidays_are_personal_where_they_name_people(read, name, holidays, absences):
    days = [["Name", "From", "To"], [name, date(2027, 3, 2), date(2027, 3, 3)]]
    project = read(book(Tasks=[HEADER, [1, "a", 1, None, "P"]], Holidays=days), start="2027-03-01")
    assert (len(project.calendar.holidays), len(project.people[0].away)) == (holidays, absences)


def test_each_sheet_of_leave_may_have_its_own_headers(read):
    made = book(
        Tasks=[HEADER, [1, "a", 1, None, "P"]],
        Leave=[["Employee", "From", "To"], ["P", date(2027, 3, 2), date(2027, 3, 3)]],
        Sickness=[["Wer", "Ab"], ["P", date(2027, 3, 9)]],
    )
    project = read(made, start="2027-03-01", columns={"Person": "Wer", "Away from": "Ab"})
    assert [first.day for first, _ in project.people[0].away] == [2, 9]
