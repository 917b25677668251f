"""A result as CSV and as a workbook. A name is never written as a formula."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from splitplan.common.text import width_of
from splitplan.model.result import ResultData

from . import reading, rows, words
from .cells import font, put
from .gantt_sheet import MOST_ROWS, fill_gantt
from .insight import insight_for_files


def csv_file(result: ResultData) -> bytes:
    return csv_of(rows.by_stretch(result.least_late or result))


def csv_of(table: rows.Table) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_for_csv, row) for row in table)
    return text.getvalue().encode("utf-8-sig")


def _for_csv(cell: rows.Cell) -> str:
    """A spreadsheet would evaluate some text, unless an apostrophe comes first."""
    is_risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_risky else rows.cell_text(cell)


def workbook(result: ResultData) -> bytes:
    """Sheets by task and by person, the summary, the Gantt chart, and any changes."""
    import openpyxl

    book, plan = openpyxl.Workbook(), result.least_late or result
    book.remove(book.active)
    insight = insight_for_files(plan)
    lines = [
        *words.summary(result).splitlines(),
        *["", *words.summary(plan).splitlines()] * (plan is not result),
    ]
    lines += ["", words.lead(plan)] * bool(plan.schedule)
    if insight.chain:
        lines += ["", reading.chain_title(plan, insight.chain), *map(str, insight.chain)]
    sheets: dict[str, Sequence[Sequence[rows.Cell]]] = {
        "By task": rows.by_task(plan, insight),
        "By person": rows.by_person(plan),
        "Summary": [[line] for line in ["Summary", *lines]],
        "Changes": reading.changes(plan),
    }
    for title, table in sheets.items():
        if len(table) > 1:
            _fill(book.create_sheet(title), [[*row] for row in table])
    if plan.schedule and len(plan.schedule) <= MOST_ROWS:
        fill_gantt(book.create_sheet("Gantt"), plan, insight)
    if plan.late_by:  # It opens at the warning.
        book.active = book["Summary"]
        book.worksheets[0].sheet_view.tabSelected = False
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, table: rows.Table) -> None:
    from openpyxl.utils import get_column_letter

    for number, row in enumerate(table, 1):
        for column, value in enumerate(row, 1):
            cell = put(sheet, number, column, value)
            if number == 1:
                cell.font = font(bold=True)
            elif table[0][column - 1] == "Share":
                cell.number_format = "0.0%"
    for column, cells in enumerate(zip(*rows.as_text(table), strict=True), 1):
        width = min(90, 4 + max(map(width_of, cells)))
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    if len(table[0]) > 1:
        sheet.auto_filter.ref = sheet.dimensions
