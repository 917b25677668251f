"""The sheets of an XLSX workbook as grids: each cell as the text that its user sees."""

import io
import re
import zipfile
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from unicodedata import normalize

from splitplan.common import limits
from splitplan.common.errors import InputError

from .dates import date_text
from .grids import UNCALCULATED, Grid, Rows, check_size
from .words import elapsed_unit_of, unit_of
from .workbook_layout import Layout, corrected_texts, layouts_of, wants_calculation


def workbook_grids(path: Path, data: bytes) -> list[Grid]:
    """The sheets that are not empty."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise InputError(f"unpacked, it is past the limit of {limits.WORKBOOK_BYTES:,} bytes.")
        values, formulas = (
            openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=only, keep_links=False
            )
            for only in (True, False)
        )
        layouts, is_stale = layouts_of(archive), wants_calculation(archive)
        corrected = corrected_texts(archive)
        grids = [
            _grid(path, sheet, twin, layouts[sheet.title], is_stale, corrected)
            for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True)
        ]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise InputError(
            f"this is not a whole XLSX workbook ({type(error).__name__}). "
            "Save it again as .xlsx or .csv, without a password."
        ) from None
    return [grid for grid in grids if any(map(any, grid.rows))]


def _grid(
    path: Path, sheet: Any, twin: Any, layout: Layout, is_stale: bool, corrected: dict[str, str]
) -> Grid:
    for own in (sheet, twin):
        own.reset_dimensions()  # Programs write wrong ones.
    rows: Rows = []
    bold, struck, results, cells = set(), set(), {}, 0
    for row, written in zip(sheet.iter_rows(), twin.iter_rows(), strict=False):
        cells += len(row)
        _check_cells(sheet.title, cells)
        check_size(len(rows), len(row))
        rows.append([*map(_text, row, written)])
        for column, (cell, source) in enumerate(zip(row, written, strict=False)):
            if corrected.get(cell.value):
                rows[-1][column] = rows[-1][column].replace(cell.value, corrected[cell.value])
            if source.data_type == "f":
                results[len(rows) - 1, column] = cell.value
        texts = [cell for cell in row[:6] if isinstance(cell.value, str)]
        if any(own.font.b for own in texts):
            bold.add(len(rows))
        if any(_is_struck(own, corrected) for own in texts):
            struck.add(len(rows))
    # Libraries that cannot calculate store 0 for every formula, and ask Excel to do it.
    if is_stale and not any(results.values()):
        for (index, column), value in results.items():
            rows[index][column] = UNCALCULATED if value == 0 else rows[index][column]
    return Grid(
        f'{path}, sheet "{sheet.title}"',
        sheet.title,
        rows,
        is_hidden=sheet.sheet_state != "visible",
        epoch=sheet.parent.epoch.date(),
        bold=bold,
        struck=struck,
        depths=layout.depths,
        has_summaries_above=layout.has_summaries_above,
        continued=_fill_merged(sheet.title, rows, layout),
    )


def _is_struck(cell: Any, corrected: dict[str, str]) -> bool:
    """Whether all of its text is. Where parts have their own type, the cell's does not count."""
    return not corrected[cell.value] if cell.value in corrected else bool(cell.font.strike)


def _check_cells(title: str, count: int) -> None:
    if count > limits.TABLE_CELLS:
        raise InputError(f'sheet "{title}" is past the limit of {limits.TABLE_CELLS:,} cells.')


def _fill_merged(title: str, rows: Rows, layout: Layout) -> set[tuple[int, int]]:
    """A merged cell's value belongs to each of its rows, and stays in its first column."""
    continued, cells = set(), 0
    for column, first, last in layout.merged:
        if first <= len(rows) and column < len(rows[first - 1]):
            for number in range(first + 1, min(last, len(rows)) + 1):
                row = rows[number - 1]
                _check_cells(title, cells := cells + max(1, column - len(row)))
                row += [""] * (column + 1 - len(row))
                row[column] = rows[first - 1][column]
                continued.add((number, column))
    return continued


def _text(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that gives empty text has the type of text.
        return UNCALCULATED if written.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, date):
        return date_text(value)
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value / timedelta(minutes=1)), 60))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number_text(value, cell.number_format or "")
    return "  " * int(cell.alignment.indent or 0) + normalize("NFC", str(value))


def _number_text(value: float, layout: str) -> str:
    """With the unit or the percent sign that its format shows."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    if layout == "General":
        return text
    literal = r'"([^"]*)"|\\(.)'
    layout = layout.split(";")[-1 if layout.startswith("[=") else 0]
    word = "".join(map("".join, re.findall(literal, layout))).strip(" .?").replace("(s)", "")
    if unit_of(word) or elapsed_unit_of(word):
        return f"{text} {word}"
    return f"{100 * value:.10g}%" if "%" in re.sub(literal, "", layout) else text
