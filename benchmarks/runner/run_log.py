"""A CSV file that gets a row as each run ends, and that a later run picks up from."""

import csv
import hashlib
import io
import re
from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import closing, suppress
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from splitplan.common.digest import source_digest
from splitplan.common.errors import InputError, located
from splitplan.common.files import check_writable, read_bytes, replace_file
from splitplan.solver.batches import Failure, Where, run_all

Row = dict[str, Any]
_Input = TypeVar("_Input")
#: Text that a spreadsheet would take for a formula. It is stored after an apostrophe.
_RISKY = re.compile(r"'*[-=+@]")


class Layout(NamedTuple):
    """The columns of a file, with the type of each. They include "version" and "error"."""

    columns: Mapping[str, type]
    #: Columns are only ever added at the end. The first release's files have this many.
    first_width: int


@cache
def code_version() -> str:
    """Tells one version of our source, and of the libraries that bear on results, from another."""
    versions = [source_digest()]
    for library in ("highspy", "numba", "numpy", "ortools", "pulp", "pyjobshop"):
        with suppress(PackageNotFoundError):
            versions.append(f"{library} {version(library)}")
    # With a letter in front, no spreadsheet takes it for a number.
    return "v" + hashlib.sha256(" ".join(versions).encode()).hexdigest()[:10]


def read_rows(path: Path, layout: Layout) -> list[Row]:
    """The rows of a file of any release, but for a last line that a kill has cut short."""
    columns, rows = layout.columns, []
    with located(str(path)):
        data = read_bytes(path)
        text = (data[: data.rfind(b"\n") + 1] or data).decode("utf-8-sig", "replace")
        try:
            header, *lines = [*csv.reader(io.StringIO(text))] or [[]]
        except csv.Error as error:
            raise InputError(f"this is no CSV file that a run has written: {error}.") from None
        if data and header != list(columns)[: max(len(header), layout.first_width)]:
            raise InputError("this file has other columns than a run writes. Name a new file.")
        for number, cells in enumerate(lines, 2):
            try:
                if cells:
                    given = dict(zip(header, cells, strict=True))
                    rows.append({n: _parsed(given.get(n), kind) for n, kind in columns.items()})
            except (KeyError, ValueError):
                raise InputError(f"line {number} is damaged. Delete it to go on.") from None
    return rows


def _parsed(cell: str | None, kind: type) -> Any:
    if not cell:
        return None
    if kind is bool:
        return {"true": True, "false": False}[cell.lower()]
    return cell.removeprefix("'") if kind is str and _RISKY.match(cell) else kind(cell)


def _cell(value: Any) -> str:
    text = "" if value is None else " ".join(str(value).splitlines())
    return f"'{text}" if isinstance(value, str) and _RISKY.match(text) else text


def _stamped(function: Callable[[_Input], list[Row]], argument: _Input) -> list[Row]:
    """Runs in a worker, whose install may not be the caller's."""
    return [row | {"version": code_version()} for row in function(argument)]


class RunLog:
    """Rows are only ever added to the file. The path is optional."""

    def __init__(self, path: Path | None, layout: Layout) -> None:
        self._path, self._columns = path, layout.columns
        self._rows: list[Row] = []
        if path is not None:
            check_writable(path)
            self._rows = read_rows(path, layout) if path.exists() else []
            # An earlier release's file gains the new columns, which are empty in its rows.
            header = {name: name for name in self._columns}
            replace_file(path, b"".join(map(self._line, [header, *self._rows])))

    def _line(self, row: Row) -> bytes:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerow(_cell(row[name]) for name in self._columns)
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
        always_run: Container[int] = (),
    ) -> tuple[list[Row], bool]:
        """Get the rows of each input, which its `keys` identify: from the file, or from `function`.

        A row of the file counts only if this version of the code made it, without an error, and
        its input's index is not in `always_run`. Also returns whether all rows were got, which
        Ctrl-C can prevent.
        """
        names = list(keys[0][0]) if keys else []
        earlier = {
            tuple(row[name] for name in names): row
            for row in self._rows
            if row["version"] == code_version() and not row["error"]
        }
        found = [
            [None if index in always_run else earlier.get(tuple(key.values())) for key in own]
            for index, own in enumerate(keys)
        ]
        pending = [index for index, rows in enumerate(found) if None in rows]
        report = progress or (lambda done, total: None)
        report(len(keys) - len(pending), len(keys))
        batch = run_all(partial(_stamped, function), [inputs[k] for k in pending], threads, where)
        with suppress(KeyboardInterrupt), closing(batch):
            for done, (position, outcome) in enumerate(batch, len(keys) - len(pending) + 1):
                own = keys[pending[position]]
                if isinstance(outcome, Failure):
                    failed = {
                        "status": "error",
                        "error": outcome.message,
                        "version": code_version(),
                    }
                    outcome = [failed] * len(own)
                found[pending[position]] = [
                    *self._add([k | o for k, o in zip(own, outcome, strict=True)])
                ]
                report(done, len(keys))
        whole = [rows for rows in found if None not in rows]
        return [row for rows in whole for row in rows if row], len(whole) == len(found)
