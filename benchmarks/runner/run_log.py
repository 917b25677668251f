"""A CSV file that gets a row as each run ends, and that a later run picks up from."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, TypeVar

from splitplan.common.errors import InputError, located
from splitplan.common.files import check_writable, read_bytes, replace_file
from splitplan.solver.batches import Failure, Where, run_all

Row = dict[str, Any]
_Input = TypeVar("_Input")


class RunLog:
    """`columns` maps each name to its type. An empty cell is None. The path is optional."""

    def __init__(self, path: Path | None, columns: Mapping[str, Callable[[str], Any]]) -> None:
        self._path, self._columns = path, columns
        self._rows: list[Row] = []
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
                        self._rows.append({n: kind(c) if c else None for (n, kind), c in pairs})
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

    def _add(self, values: list[Row]) -> list[Row]:
        """Record some rows in one write. Columns that they lack are None."""
        rows = [{name: own.get(name) for name in self._columns} for own in values]
        if self._path is not None:
            with self._path.open("ab") as file:
                file.write(b"".join(map(self._line, rows)))
        return rows

    def fill(
        self,
        keys: Sequence[list[Row]],
        function: Callable[[_Input], list[Row]],
        inputs: Sequence[_Input],
        threads: int,
        where: Where,
        progress: Callable[[int, int], object] | None,
    ) -> tuple[list[Row], bool]:
        """Get the rows of each input, which its `keys` identify: from the file, or from `function`.

        Also returns whether all were got, which Ctrl-C can prevent.
        """
        names = list(keys[0][0]) if keys else []
        earlier = {tuple(row[name] for name in names): row for row in self._rows}
        found = [[earlier.get(tuple(key.values())) for key in own] for own in keys]
        pending = [index for index, rows in enumerate(found) if None in rows]
        report = progress or (lambda done, total: None)
        report(len(keys) - len(pending), len(keys))
        batch = run_all(function, [inputs[index] for index in pending], threads, where)
        with suppress(KeyboardInterrupt), closing(batch):
            for done, (position, outcome) in enumerate(batch, len(keys) - len(pending) + 1):
                own = keys[pending[position]]
                if isinstance(outcome, Failure):
                    outcome = [{"status": "error", "error": outcome.message}] * len(own)
                found[pending[position]] = [
                    *self._add([k | o for k, o in zip(own, outcome, strict=True)])
                ]
                report(done, len(keys))
        whole = [rows for rows in found if None not in rows]
        return [row for rows in whole for row in rows if row], len(whole) == len(found)
