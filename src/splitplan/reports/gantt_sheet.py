"""The workbook's Gantt sheet: a row for each activity, and a narrow column for each period."""

from typing import Any

from splitplan.model.changes import still_ahead
from splitplan.model.moments import moment_of
from splitplan.model.result import ResultData

from . import words
from .cells import font, put
from .insight import Insight
from .outline import Row, axis_end, deadline_of, outline

#: Past so many columns, each stands for several periods. Past so many rows there is no sheet.
_MOST_COLUMNS, MOST_ROWS = 370, 5000
_COLUMNS_A_PAGE = 70
_TITLES = {"ID": 7, "Activity": 36, "Start": 17, "End": 17, "People": 24}
#: By what a cell shows: its colour, as on the page.
_COLOURS = {
    **{"critical chain": "D9541E", "other work": "3F7CB5", "late": "8E1B68"},
    **{"paused": "DCE7F2", "baseline": "D0D4D9", "group": "59616B"},
}
_MILESTONE, _DEADLINE = "\u25c6", "\u25bc"


def fill_gantt(sheet: Any, result: ResultData, insight: Insight) -> None:
    from openpyxl.styles import Alignment, PatternFill
    from openpyxl.utils import get_column_letter

    rows = outline(result)
    end = axis_end(result, rows)
    step, first = -(-end // _MOST_COLUMNS), len(_TITLES) + 1
    fills = {kind: PatternFill("solid", fgColor=colour) for kind, colour in _COLOURS.items()}
    bold, upright = font(bold=True), Alignment(text_rotation=90, horizontal="center")
    calendar, critical = words.calendar_of(result), {own.activity for own in insight.chain}
    for column, (title, width) in enumerate(_TITLES.items(), 1):
        put(sheet, 1, column, title).font = bold
        sheet.column_dimensions[get_column_letter(column)].width = width
    for column, time in enumerate(range(0, end, step), first):
        put(
            sheet, 1, column, moment_of(calendar, time, False) if calendar else time
        ).alignment = upright
        sheet.column_dimensions[get_column_letter(column)].width = 2.8
    sheet.row_dimensions[1].height = 110 if result.period_minutes else 74
    for number, row in enumerate(rows, 2):
        for column, value in enumerate(_labels(row), 1):
            put(sheet, number, column, value).alignment = Alignment(
                "left", indent=row.depth * (column == 2)
            )
        sheet.cell(number, 2).font = font(bold=row.is_group, strike=not (row.is_group or row.entry))
        for kind, start, until in _spans(result, row, critical):
            for offset in range(start // step, -(-min(until, end) // step)):
                sheet.cell(number, first + offset).fill = fills[kind]
        is_milestone = row.entry is not None and row.entry.start == row.entry.end
        signs = {
            _DEADLINE: deadline_of(result, row),
            _MILESTONE: row.entry.end if row.entry and is_milestone else None,
        }
        for sign, moment in signs.items():
            if moment is not None and moment <= end:
                put(sheet, number, first + max(0, moment - 1) // step, sign)
    key = [*fills, f"{_MILESTONE} milestone, {_DEADLINE} deadline"]
    for number, text in enumerate(
        key + [f"A column is {words.length(result, step)}."] * (step > 1), len(rows) + 3
    ):
        put(sheet, number, 2, text)
        if text in fills:
            sheet.cell(number, 1).fill = fills[text]
    sheet.freeze_panes = "C2"
    sheet.page_setup.orientation, sheet.print_title_rows = "landscape", "1:1"
    sheet.print_title_cols, sheet.sheet_properties.pageSetUpPr.fitToPage = "A:B", True
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.fitToWidth = -(-end // (step * _COLUMNS_A_PAGE))


def _labels(row: Row) -> list[Any]:
    if row.entry is None:
        return [row.mark or None, row.name, None if row.is_group else "done"]
    span = words.span(row.entry) or (row.entry.start, row.entry.end)
    return [row.mark, row.name, *span, words.people(row.entry) or None]


def _spans(result: ResultData, row: Row, critical: set[str]) -> list[tuple[str, int, int]]:
    """What is coloured, from the bottom layer up."""
    if row.entry is None:
        return [("group", *row.span)] if row.span else []
    old = result.baseline
    was = still_ahead(old[row.name]).segments if old and row.name in old else ()
    kind = "critical chain" if row.name in critical else "other work"
    kind = "late" if row.name in (result.late_by or ()) else kind
    return [
        *(("baseline", *segment) for segment in was if segment[0] < segment[1]),
        *[("paused", row.entry.start, row.entry.end)] * (row.entry.start < row.entry.end),
        *((kind, *segment) for segment in row.entry.segments if segment[0] < segment[1]),
    ]
