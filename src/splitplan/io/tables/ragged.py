"""Rows of a CSV file with more or fewer cells than its header.

People who type such a file leave out a cell, or the quotation marks around a list of links. The
cells after that place then lie under the wrong headers.
"""

from collections.abc import Mapping

from splitplan.common.errors import InputError

from .columns import ESTIMATES, LINK_FIELDS
from .notation import readings

_LENGTHS = ("duration", "work", *ESTIMATES)


class RaggedRows:
    """`rows` are those below the `headers`, by number. `columns` are by field."""

    def __init__(
        self,
        place: str,
        rows: dict[int, list[str]],
        headers: list[str],
        columns: Mapping[str, list[int]],
    ) -> None:
        self._place, self._rows, self._headers = place, rows, headers
        self._width = len(headers)
        self._is_regular = 2 * sum(len(row) == self._width for row in rows.values()) > len(rows)
        self._links = [k for own in LINK_FIELDS for k in columns.get(own, ())]
        self._lengths = [k for own in _LENGTHS for k in columns.get(own, ())]
        self._has_ids = "id" in columns
        self._naming = [k for own in ("id", "outline", "name") for k in columns.get(own, ())]

    def suspicions(self) -> dict[int, str]:
        """By short row: a sentence for any error in it. Empty cells at the end may be left out."""
        return {
            number: f"The row has {len(row)} cells and the header {self._width}: is one missing?"
            for number, row in self._rows.items()
            if self._is_regular and 2 < len(row) < self._width
        }

    @property
    def has_long_ones(self) -> bool:
        return any(len(row) > self._width for row in self._rows.values())

    def join_links(self) -> list[str]:
        """Make one cell of each list that lacks its quotation marks. Returns lines to report."""
        long = {number: row for number, row in self._rows.items() if len(row) > self._width}
        known = self._tasks()
        joined = []
        for number, row in long.items():
            if (column := self._list_in(number, row, known)) is not None:
                end = column + len(row) - self._width + 1
                self._rows[number] = [*row[:column], ",".join(row[column:end]), *row[end:]]
                joined += [str(number)] * (end < len(row))
        rows = ", ".join(joined[:8]) + ", ..." * (len(joined) > 8)
        return [f"links without quotation marks: taken as one cell in row {rows}"] * bool(joined)

    def _tasks(self) -> set[str]:
        """What links may call them, in lower case."""
        rows = self._rows.values()
        called = {row[k].strip().casefold() for row in rows for k in self._naming if k < len(row)}
        numbers = () if self._has_ids else range(1, len(rows) + 1)
        return {*called, *map(str, numbers)} - {""}

    def _list_in(self, number: int, row: list[str], known: set[str]) -> int | None:
        """The column of links that has spread over the next cells of a long row, if one has."""
        surplus, extra = len(row) - self._width, [own for own in row[self._width :] if own.strip()]
        if self._width - 1 in self._links:
            return self._width - 1 if extra else None
        fault = f"{self._place}, row {number}: it has {len(row)} cells and the header {self._width}"
        for column in self._links if self._is_regular or extra else ():
            cells = [own.strip() for own in row[column : column + surplus + 1]]
            if not all(any(own.task.casefold() in known for own in readings(c)) for c in cells):
                continue
            if column + 1 in self._lengths and not cells[1][0].isdigit():
                return column  # A name cannot be the length that belongs there.
            if extra or self._would_fit(row, column, surplus):
                raise InputError(
                    f'{fault}, so "{",".join(cells)}" could all belong under '
                    f'"{self._headers[column]}". If so, put that in quotation marks. Otherwise '
                    "delete the cells that are too many."
                )
        if extra:
            raise InputError(
                f'{fault}, so "{extra[0]}" has no column. Delete the cells that are too many; or '
                'if a cell holds the separator, put it in quotation marks: "6,7".'
            )
        return None

    def _would_fit(self, row: list[str], column: int, surplus: int) -> bool:
        """Whether each length would still be one, if the cells after a column moved left."""
        return all(row[k + surplus].strip()[:1].isdigit() for k in self._lengths if k > column)
