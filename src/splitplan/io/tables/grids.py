"""The cells of a table as text, and those of a CSV file."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from datetime import date
from itertools import islice
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple
from unicodedata import normalize

from splitplan.common import limits
from splitplan.common.errors import InputError, InputWarning
from splitplan.common.files import decode

from . import markdown
from .dates import USUAL_EPOCH

#: Stands for a formula whose value the workbook does not hold.
UNCALCULATED = "\0formula"
Rows = list[list[str]]


class Grid(NamedTuple):
    """Row k of the file is `rows[k - 1]`. A cell's indent is leading spaces.

    The fields after `part` are what only a workbook has, or in part a Markdown table.
    """

    place: str
    title: str
    rows: Rows
    #: Which of the tables in its sheet it is, from 1.
    part: int = 1
    is_hidden: bool = False
    #: The day from which it counts dates that it holds as numbers.
    epoch: date = USUAL_EPOCH
    #: The numbers of the rows whose text is bold, and of those whose text is struck through.
    bold: Collection[int] = ()
    struck: Collection[int] = ()
    #: By row number, in Excel's grouping.
    depths: Mapping[int, int] = MappingProxyType({})
    has_summaries_above: bool = False
    #: The (row number, column index) of cells that are merged with the one above.
    continued: Collection[tuple[int, int]] = ()


def csv_grid(path: Path, data: bytes, encoding: str | None, score: Callable[[Rows], float]) -> Grid:
    """Split by the separator under which the header makes most sense."""
    try:
        text = decode(data, encoding)
    except InputError:
        if encoding is not None or not _looks_western(data):
            raise
        text = decode(data, "cp1252")
        message = (
            f"{path}: not UTF-8, so read as Windows-1252. If names look wrong, give --encoding."
        )
        warnings.warn(message, InputWarning, stacklevel=6)
    # Excel takes a first line such as "sep=;" for the separator. Markdown puts ``` around a table.
    text = re.sub(r"\Asep=.$|^```\w*$", "", normalize("NFC", text), flags=re.MULTILINE)

    def split(separator: str, most: int, strict: bool) -> Rows:
        reader = csv.reader(io.StringIO(text), delimiter=separator, strict=strict)
        try:
            return list(islice(reader, most))
        except csv.Error as error:
            if not strict:
                return []
            cause = (
                "a quotation mark is not closed; is the file cut off?"
                if "end of data" in str(error)
                else f"{error}."
            )
            raise InputError(f"line {reader.line_num}: {cause}") from None

    def sense(separator: str) -> tuple[int, int]:
        first = split(separator, limits.TITLE_ROWS, False)
        return round(score(first)), sum(len(row) > 1 for row in first)

    separator = max(",;\t|", key=sense)
    # Spaces around a quoted cell would make the quotation marks a part of it.
    edge = re.escape(separator)
    text = re.sub(rf'(^|{edge}) {{1,200}}(?="[^"])', r"\1", text, flags=re.MULTILINE)
    text = re.sub(rf'(?<=[^"]") {{1,200}}(?={edge}|$)', "", text, flags=re.MULTILINE)
    text = text.replace("\\|", "&vert;") if separator == "|" else text
    rows = split(separator, limits.TABLE_ROWS + 1, True)
    check_size(len(rows), max(map(len, rows), default=0))
    bold, struck = markdown.strip_markup(rows) if separator == "|" else ((), ())
    return Grid(str(path), "", rows, bold=bold, struck=struck)


def _looks_western(data: bytes) -> bool:
    """Accented letters stand mostly alone. Other scripts, and damaged UTF-8, give runs of bytes."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", data[:1_000_000])]
    damaged = re.search(rb"[\xc3-\xc5][\x80-\xbf]", data)
    return bool(data.strip()) and b"\0" not in data and not damaged and sum(runs) <= 2 * len(runs)


def check_size(rows: int, columns: int) -> None:
    """Refuse a table that is past the limits."""
    if rows > limits.TABLE_ROWS or columns > limits.TABLE_COLUMNS:
        raise InputError(
            f"the table is past the limit of {limits.TABLE_ROWS:,} rows "
            f"and {limits.TABLE_COLUMNS:,} columns."
        )
