"""Writes a cell of a workbook. Text is never taken for a formula."""

from datetime import date, datetime
from typing import Any


def put(sheet: Any, row: int, column: int, value: object) -> Any:
    """Returns the cell."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    cell = sheet.cell(row, column)
    if isinstance(value, str):
        cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub(" ", value), "s"
    else:
        cell.value = value
    if isinstance(value, date):
        cell.number_format = "yyyy-mm-dd" + " hh:mm" * isinstance(value, datetime)
    return cell


def font(bold: bool, strike: bool = False) -> Any:
    """The workbook's own. LibreOffice shows one that has no name with serifs."""
    from openpyxl.styles import Font

    return Font("Calibri", 11, bold=bold, strike=strike)
