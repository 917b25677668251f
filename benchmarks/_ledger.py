"""A CSV file that gets a row as each run ends, and that a later run picks up from."""

import csv
import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from splitplan._errors import InputError, located
from splitplan._io.text import check_writable, read_bytes, replace_file

Row = dict[str, Any]


class Ledger:
    """`columns` maps each name to its type. An empty cell is None. Without a path, rows are only kept."""

    def __init__(self, path: Path | None, columns: Mapping[str, Callable[[str], Any]]) -> None:
        self._path, self._columns = path, columns
        self.rows: list[Row] = []
        if path is not None:
            check_writable(path)
            kept = self._resume(path) if path.exists() else b""
            replace_file(path, kept or self._line({name: name for name in columns}))

    def _resume(self, path: Path) -> bytes:
        """Read the rows, and return the file without a last line that a kill has cut short."""
        with located(str(path)):
            data = read_bytes(path)
            whole = data[: data.rfind(b"\n") + 1]
            header, *lines = [
                *csv.reader(io.StringIO((whole or data).decode("utf-8-sig", "replace")))
            ] or [[]]
            if data and header != list(self._columns):
                raise InputError("this file has other columns than a run writes. Name a new file.")
            for number, cells in enumerate(lines, 2):
                try:
                    pairs = zip(self._columns.items(), cells, strict=True)
                    if cells:
                        self.rows.append({n: kind(c) if c else None for (n, kind), c in pairs})
                except ValueError:
                    raise InputError(f"line {number} is damaged. Delete it to go on.") from None
        return whole

    def _line(self, row: Row) -> bytes:
        cells = (
            "" if row[n] is None else " ".join(str(row[n]).splitlines()) for n in self._columns
        )
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerow(cells)
        return text.getvalue().encode(errors="replace")

    def add(self, values: Row) -> Row:
        """Record a row. Columns that it lacks are None."""
        row = {name: values.get(name) for name in self._columns}
        if self._path is not None:
            with self._path.open("ab") as file:
                file.write(self._line(row))
        self.rows.append(row)
        return row
