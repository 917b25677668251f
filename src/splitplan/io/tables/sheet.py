"""A grid with its header found, and its rows by field."""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from datetime import date
from typing import NamedTuple

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, listing, located, suggest

from . import values
from .columns import Kind
from .grids import UNCALCULATED, Grid, Rows

_NOTHING = ("", "-", "--", "\u2013", "\u2014", "n/a", "na", "none", "null", "nan")
#: Fields in which such a word means itself.
_LITERAL = ("name", "person", "splitting")
_DATE_FIELDS = (
    "first",
    "last",
    "release",
    "deadline",
    "actual_start",
    "actual_finish",
    "fixed_start",
)


class Line(NamedTuple):
    """A row's number in the file, its cells that are not empty, and the indent of its name."""

    number: int
    cells: dict[str, str]
    indent: int


def _score(row: list[str], kind: Kind) -> int:
    fields = {match[0] for cell in row[:200] if len(cell) < 80 and (match := kind.field_of(cell))}
    return len(fields) + 10 * (not fields.isdisjoint(kind.needed) and len(fields) > (len(row) > 1))


def header_score(rows: Rows, kind: Kind) -> int:
    """How much the best of the first rows looks like a header: 10 or more if it will do."""
    return max((_score(row, kind) for row in rows[: limits.TITLE_ROWS]), default=0)


class Sheet:
    """Collects `notes` on whatever is left out or changed, for its reader to give as warnings."""

    def __init__(self, grid: Grid, kind: Kind, date_order: str | None) -> None:
        self.place = grid.place
        self.notes: list[str] = []
        self._advice: list[str] = []
        scores = [_score(row, kind) for row in grid.rows[: limits.TITLE_ROWS]] or [0]
        top = scores.index(max(scores))
        if scores[top] < 10:
            seen = listing(
                cell.strip()[:30] for row in grid.rows[top:][:1] for cell in row if cell.strip()
            )
            raise InputError(
                f'{self.place}: no header row with a column "{kind.needed[0].title()}" was found'
                f"{f' (row {top + 1} has {seen})' if seen else ''}. "
                f"The columns are: {kind.example}."
            )
        self._header = [cell.strip() for cell in grid.rows[top]]
        self._body = [
            (number, row)
            for number, row in enumerate(grid.rows[top + 1 :], top + 2)
            if any(cell.strip() for cell in row) and row != grid.rows[top]
        ]
        width = max(len(row) for row in (self._header, *(row for _, row in self._body)))
        with located(self.place):
            whole(width * len(self._body), "the number of cells", limits.TABLE_CELLS)
            whole(len(self._body), "the number of rows", limits.ACTIVITIES)
        self._columns = self._choose_columns(kind)
        self._note_unused(kind, bool(grid.title))
        self.lines = list(self._lines())
        dates = (line.cells[f] for line in self.lines for f in _DATE_FIELDS if f in line.cells)
        self._date_order = date_order or values.evident_order(dates)

    def _content(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for _, row in self._body]

    def _choose_columns(self, kind: Kind) -> dict[str, int]:
        """Of several columns for one field, empty ones and copies do not count."""
        matches: dict[str, list[tuple[bool, int, int]]] = {}
        for column, header in enumerate(self._header):
            if match := kind.field_of(header):
                shape = kind.shapes.get(match[0])
                if match[1] and shape and not any(map(shape[0].search, self._content(column))):
                    self._advice += [shape[1]] * any(self._content(column))
                    continue
                matches.setdefault(match[0], []).append(
                    (not any(self._content(column)), match[1], column)
                )
        chosen = {}
        for field, found in matches.items():
            (empty, rank, first), *others = sorted(found)
            for *tier, other in others:
                if tier == [empty, rank] and self._content(other) != self._content(first):
                    raise InputError(
                        f'{self.place}: the columns "{self._header[first]}" and '
                        f'"{self._header[other]}" could both be the {field.replace("_", " ")}, '
                        "and they differ. Rename or delete one."
                    )
            chosen[field] = first
        return chosen

    def _note_unused(self, kind: Kind, from_workbook: bool) -> None:
        for number, row in self._body:
            if extra := [cell for cell in row[len(self._header) :] if cell.strip()]:
                if not from_workbook:
                    raise InputError(
                        f'{self.place}, row {number}: "{extra[0]}" has no column. '
                        'If a cell holds the separator, put it in quotation marks: "6,7".'
                    )
                self._header += [""] * (len(row) - len(self._header))
        used = [self._content(column) for column in self._columns.values()]
        unused = [
            header or f"column {column + 1}"
            for column, header in enumerate(self._header)
            if any(content := self._content(column)) and content not in used
        ]
        if unused:
            missing = [field for field in kind.headers if field not in self._columns]
            hints = [
                hint
                for name in unused
                if (hint := suggest(name, missing, cutoff=0.8)).endswith("?")
            ]
            self.notes.append(
                f"{self.place}: these columns are not used, and do not affect the schedule: "
                + " ".join([f"{listing(unused, most=12)}.", *(self._advice or hints[:1])])
            )

    def _lines(self) -> Iterator[Line]:
        for number, row in self._body:
            cells, indent = {}, 0
            for field, column in self._columns.items():
                raw = row[column] if column < len(row) else ""
                if raw == UNCALCULATED:
                    raise InputError(
                        f'{self.place}, row {number}: the formula under "{self._header[column]}" '
                        "has no stored value. "
                        "Open the workbook in a spreadsheet program and save it."
                    )
                text = " ".join(
                    re.sub(r"[\u200b\ufeff]", "", raw)
                    .replace("\n", "; " if field not in _LITERAL else " ")
                    .split()
                )
                if text and (field in _LITERAL or text.casefold() not in _NOTHING):
                    cells[field] = text
                if field == "name":
                    indent = len(raw.expandtabs(4)) - len(raw.expandtabs(4).lstrip())
            if cells:
                yield Line(number, cells, indent)

    def has(self, field: str) -> bool:
        """Whether any row has something in a field."""
        return any(field in line.cells for line in self.lines)

    def header(self, field: str) -> str:
        return self._header[self._columns[field]]

    def at(self, line: Line) -> AbstractContextManager[None]:
        """Errors raised inside name the row."""
        return located(f"{self.place}, row {line.number}")

    def note(self, line: Line, message: str) -> None:
        self.notes.append(f"{self.place}, row {line.number}: {message}")

    def day(self, line: Line, field: str) -> date:
        """The date in a cell, read in the order that the table or the user has settled."""
        with located(f'"{self.header(field)}"'):
            return values.day(line.cells[field], self._date_order)
