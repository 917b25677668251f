"""A grid with its header found and its columns named: its rows by field."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, located

from . import dates
from .columns import TASKS
from .grids import UNCALCULATED, Grid
from .header_rows import headers_of, top_of
from .headers import Kind
from .naming import named
from .ragged import RaggedRows
from .settings import Settings
from .staircase import join_steps
from .values import unit_in

_NOTHING = re.compile(
    r"[-\u2013\u2014_:]*|n/?a|none|null|nan|nat|nil|\[\]|\(\)|\{\}", re.IGNORECASE
)
_ERROR = re.compile(r"#(N/[AD]|NV|UNPARSEABLE|[\u00a1\u00bf]?[A-Z\u00da/0]{3,9}[!?])")
#: An arrow or the lines of a tree, which indent a name.
_BRANCH = re.compile(r"[\s\u2502]*[\u21b3\u2937\u2514\u251c][\u2500 ]*(?=\w)")
_PLAIN_TOTAL = re.compile(r"(sub|grand)?[ -]?totals?:?", re.IGNORECASE)
#: Fields in which a word such as "none" means itself.
_LITERAL = ("name", "person", "splitting")
_OF_TASKS = ("id", "predecessors", "successors")
#: Fields that are often not needed. A faulty cell in one is refused only when it is.
_SPARE = ("start", "end", "work", "optimistic", "likely", "pessimistic", "parent")
#: The first of these sets that shows the order of day and month settles it.
_DATE_FIELDS = (
    ("first", "last", "release", "deadline", "actual_start", "actual_finish", "fixed_start"),
    ("start", "end", "constraint_date", "back", "since", "until"),
)


class Line(NamedTuple):
    """A row's number in the file, its cells that are not empty, and the indent of its name."""

    number: int
    cells: dict[str, str]
    indent: int


@lru_cache(maxsize=4096)
def cell_text(raw: str, is_literal: bool = False) -> str:
    """On one line, where a line break has separated the items of a list. Empty if it is nothing."""
    if raw.isdecimal():  # The usual case, for speed.
        return raw
    text = re.sub(r"(?:_x000[DA]_|[\r\n])+", "\n", re.sub(r"[\u200b\ufeff]", "", raw)).strip()
    text = " ".join(text.replace("\n", " " if is_literal else "; ").split())
    if re.fullmatch(r":?-{3,}:?", text) or (not is_literal and _NOTHING.fullmatch(text)):
        return ""
    return text


def indent_of(raw: str) -> int:
    return len(raw.expandtabs(4)) - len(raw.expandtabs(4).lstrip())


class Sheet:
    """Collects `notes` on whatever is left out or changed, for its reader to give as warnings."""

    def __init__(self, grid: Grid, kind: Kind, settings: Settings) -> None:
        self.grid, self.kind, self.place = grid, kind, grid.place
        self.notes: list[str] = []
        #: For the report: what was read otherwise than it stands.
        self.mends: list[str] = []
        self._choices = settings.choices_for(kind)
        first = top_of(grid, kind, settings)
        #: The number of the header's last row; 0 if there is none.
        top, self.top = headers_of(grid, first, kind) if first else ([], 0)
        #: Of the plain numbers in a column of durations whose own header has none.
        self.unit: str | None = None
        self._body = {
            number: row
            for number, row in enumerate(grid.rows[self.top :], self.top + 1)
            if any(cell.strip() for cell in row) and row != top
        }
        self._contents: dict[int, list[str]] = {}
        width = max(map(len, (top, *self._body.values())))
        self.headers = [cell_text(cell, is_literal=True) for cell in top] + [""] * (
            width - len(top)
        )
        with located(self.place):
            whole(width * len(self._body), "the number of cells", limits.TABLE_CELLS)
            whole(len(self._body), "the number of rows", limits.ACTIVITIES)
            if kind is TASKS and self.top:
                self.mends += join_steps(self.headers, self._body, self._choices)
            self.columns, self.chosen, self.ignored, self.advice = named(
                self.headers, self.content, kind, settings
            )
        #: By column that is no field: what it is used as.
        self.extras: dict[int, str] = {}
        #: By row: what may be the true cause of a fault in it.
        self._suspicions: dict[int, str] = {}
        if self.top and not grid.title:
            rows = RaggedRows(self.place, self._body, self.headers[: len(top)], self.columns)
            self._suspicions = rows.suspicions()
            if rows.has_long_ones:
                self.mends += rows.join_links()
                self._contents.clear()
        self.lines = list(self._lines())
        orders = (dates.evident_order(self.texts(*fields)) for fields in _DATE_FIELDS)
        self._date_order = settings.date_order or next(filter(None, orders), None)

    def raw(self, number: int, column: int) -> str:
        row = self._body.get(number, ())
        return row[column] if column < len(row) else ""

    def content(self, column: int) -> list[str]:
        if column not in self._contents:
            self._contents[column] = [cell_text(self.raw(own, column)) for own in self._body]
        return self._contents[column]

    def is_blank(self, number: int) -> bool:
        return number not in self._body

    def _lines(self) -> Iterator[Line]:
        # A task may be called "NA", which otherwise stands for nothing.
        naming = [*self.columns.get("name", ()), *self.columns.get("id", ())]
        called = {self.raw(number, own).strip() for number in self._body for own in naming}
        called = {own for own in called if own.isalpha() and own.isupper() and not cell_text(own)}
        for number in self._body:
            cells = {}
            for field, columns in self.columns.items():
                texts = (
                    cell_text(raw, field in _LITERAL or (field in _OF_TASKS and raw in called))
                    for own in columns
                    for raw in [self.raw(number, own).strip()]
                )
                text = "; ".join(filter(None, texts))
                if text and not (field in _DATE_FIELDS[0] and text.casefold() == "false"):
                    cells[field] = _without_brackets(text) if self.kind.has(field, "list") else text
            name = self.raw(number, self.columns["name"][0]) if "name" in self.columns else ""
            if (branch := _BRANCH.match(name)) and "name" in cells:
                name = " " * (len(branch[0]) + 2) + name[branch.end() :]
                cells["name"] = cell_text(name, is_literal=True)
            line = Line(number, cells, indent_of(name))
            if _PLAIN_TOTAL.fullmatch(cells.get("name") or cells.get("id", "")):
                for field in [own for own, text in cells.items() if UNCALCULATED in text]:
                    del cells[field]  # A sum is not needed.
            with self.at(line):
                for field in cells.keys() - _SPARE:
                    self.text(line, field)
            if cells:
                yield line

    def text(self, line: Line, field: str) -> str:
        """A cell, unless a spreadsheet has failed to calculate it."""
        text = line.cells[field]
        if UNCALCULATED in text:
            raise InputError(
                f'the formula under "{self.header(field)}" has no stored value. '
                "Open the workbook in a spreadsheet program and save it."
            )
        if _ERROR.fullmatch(text):
            raise InputError(
                f'"{self.header(field)}" has the error {text}. Mend its formula, or empty the cell.'
            )
        return text

    def texts(self, *fields: str) -> Iterator[str]:
        return (line.cells[own] for line in self.lines for own in fields if own in line.cells)

    def has(self, field: str) -> bool:
        """Whether any row has something in a field."""
        return any(self.texts(field))

    def drop(self, *fields: str) -> None:
        """Leave fields unused, unless the user has chosen them."""
        for field in {*fields} - self.chosen.keys():
            if self.columns.pop(field, None):
                for line in self.lines:
                    line.cells.pop(field, None)

    def rename(self, field: str, new: str) -> None:
        """Use the column of one field for another."""
        self.columns[new] = self.columns.pop(field)
        for line in self.lines:
            if field in line.cells:
                line.cells[new] = line.cells.pop(field)

    def unused(self, copies: bool = False) -> list[int]:
        """The columns that hold something; without `copies`, something that no used one does."""
        used = [column for own in self.columns.values() for column in own]
        contents = [self.content(column) for column in used if not copies]
        return [
            column
            for column in sorted({*range(len(self.headers))} - {*used, *self.extras, *self.ignored})
            if any(content := self.content(column)) and content not in contents
        ]

    def title(self, column: int) -> str:
        """A column's header, or else its place as `--column` takes it."""
        return self.headers[column] or f"#{column + 1}"

    def header(self, field: str) -> str:
        columns = self.columns.get(field)
        return self.title(columns[0]) if columns else self.kind.fields[field].label

    def remarks(self, field: str) -> list[str]:
        """What the user has put in brackets after a field's name, such as a unit."""
        choices = (own for own in self._choices if own.field == field and field in self.chosen)
        return [*dict.fromkeys(remark for own in choices for remark in own.remarks)]

    def stated_unit(self, field: str) -> str | None:
        """That of a field's plain numbers, if the user gives one."""
        return unit_in(" ".join(self.remarks(field)))

    def is_settled(self, field: str) -> bool:
        """Whether the user has said which columns a field has, and not just how to read one."""
        return any(own.field == field and not own.remarks for own in self._choices)

    @contextmanager
    def at(self, line: Line) -> Iterator[None]:
        """Errors raised inside name the row."""
        try:
            yield
        except InputError as error:
            cause = " ".join(filter(None, [str(error), self._suspicions.get(line.number)]))
            raise InputError(f"{self.place}, row {line.number}: {cause}") from None

    def note(self, line: Line, message: str) -> None:
        self.notes.append(f"{self.place}, row {line.number}: {message}")

    def day(self, line: Line, field: str) -> date:
        """The date in a cell, read in the order that the table or the user has settled."""
        text = self.text(line, field)
        with located(f'"{self.header(field)}"'):
            return dates.day(text, self._date_order, self.grid.epoch)

    def span(self, text: str) -> tuple[date, date]:
        return dates.span(text, self._date_order, self.grid.epoch)


def _without_brackets(text: str) -> str:
    """Programs write lists as ['A', 'B'], and amounts as {'mason': 2}."""
    if not re.fullmatch(r"\[[^\[\]]+\]|\{[^{}]+\}", text):
        return text
    items = re.findall(r"""\s*('[^']*'|"[^"]*"|[^,]+)( ?: ?[\d.]+)?""", text[1:-1])
    return "; ".join(name.strip(" '\"") + amount.replace(" ", "") for name, amount in items)
