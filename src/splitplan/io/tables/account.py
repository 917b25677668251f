"""Says how a table was read: which column is what, and what it came to."""

from splitplan.common.errors import counted, listing
from splitplan.model import Project

from ..notes import contents, report
from .numbering import MEANINGS, Reading
from .outline import Outline
from .sheet import Sheet
from .words import elapsed_unit_of, plain


def _columns(sheet: Sheet) -> str:
    named = dict.fromkeys(range(len(sheet.headers)), "")
    for field, columns in sheet.columns.items():
        label, remark = sheet.kind.fields[field].label, ", ".join(sheet.remarks(field))
        named |= dict.fromkeys(columns, label + f" ({remark})" * bool(remark))
    return "columns: " + ", ".join(
        label
        if plain(label) == plain(sheet.title(column))
        else f'{label} = "{sheet.title(column)}"'
        for column, label in (named | sheet.extras).items()
        if label
    )


def report_tasks(outline: Outline, reading: Reading, project: Project, by_dates: bool) -> None:
    sheet = outline.sheet
    groups = sum(bool(task.children) for task in outline.tasks)
    lines = [contents(project) + f", {counted(groups, 'group')}" * bool(groups), _columns(sheet)]
    lines += sheet.mends
    if sheet.has("likely"):
        lines.append("durations: (optimistic + 4 x most likely + pessimistic) / 6")
    if sheet.unit not in (None, "day"):
        elapsed = elapsed_unit_of(sheet.unit or "")
        unit = f"calendar {elapsed}" if elapsed else sheet.unit
        lines.append(f"durations: plain numbers are {unit}s")
    if by_dates:
        last = "without" if "exclusive" in sheet.remarks("end") else "with"
        lines.append(f"durations: the working time from start to end, {last} the last day")
    has_numbers = any(own[:1].isdigit() for own in sheet.texts("predecessors", "successors"))
    if has_numbers and reading.numbering in MEANINGS:
        lines.append(f"links: {MEANINGS[reading.numbering]}")
    if headings := [task.name for task in outline.tasks if task.is_heading]:
        lines.append(f"no tasks, but headings or remarks: {listing(headings, 4)}")
    if outline.totals:
        lines.append(f"no tasks, but totals: {listing(outline.totals, 4)}")
    report(sheet.place, lines)


def report_other(sheet: Sheet) -> None:
    report(
        sheet.place, [f"a {sheet.kind.name} of {counted(len(sheet.lines), 'row')}", _columns(sheet)]
    )
