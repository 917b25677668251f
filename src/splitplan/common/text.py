"""Tables as plain text, which fit the terminal."""

import os
import re
import shutil
import sys
from collections.abc import Sequence
from itertools import zip_longest

_NUMBER = re.compile(r"([-+]?[\d.,]+%?[* ]?)?")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d( \d\d:\d\d)?)?")
_GAP = "  "
#: Text is wrapped down to this width before a column is left out.
_READABLE_WIDTH = 14


def is_numeric(cells: Sequence[str]) -> bool:
    """Whether a column holds nothing but numbers and blanks."""
    return all(_NUMBER.fullmatch(cell) for cell in cells)


def terminal_width() -> int | None:
    """None if the output goes to a file or a pipe, unless COLUMNS gives it a width."""
    is_terminal = hasattr(sys.stdout, "isatty") and sys.stdout.isatty()
    is_given = os.environ.get("COLUMNS", "").isdecimal()
    return shutil.get_terminal_size().columns if is_terminal or is_given else None


def width_of(text: str) -> int:
    """In a terminal's cells, of which a Chinese character takes two and an accent none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def wrapped(text: str, width: int | None) -> list[str]:
    """Its lines, broken between words where that is possible."""
    if width is None or ("\n" not in text and width_of(text) <= width):
        return [text]
    from rich.console import Console
    from rich.text import Text

    return [line.plain.rstrip() for line in Text(text).wrap(Console(), width, overflow="fold")]


def aligned(
    rows: Sequence[Sequence[str]], width: int | None = None, optional: Sequence[str] = ()
) -> str:
    """A header and rows in columns. Numbers are right-aligned.

    To fit a `width`, text is wrapped, and then the `optional` columns are left out in their order.
    """
    columns = [*zip(*rows, strict=True)]
    for title in optional if width is not None else ():
        if _total(_least_widths(columns, _READABLE_WIDTH)) > (width or 0):
            columns = [column for column in columns if column[0] != title]
    widths = [max(map(width_of, column)) for column in columns]
    for floors in (_least_widths(columns, _READABLE_WIDTH), _least_widths(columns, 6), None):
        while width is not None and _total(widths) > width:
            spare = [k for k, own in enumerate(widths) if own > (floors[k] if floors else 2)]
            if not spare:
                break
            widths[max(spare, key=widths.__getitem__)] -= 1
    to_right, lines = [is_numeric(column[1:]) for column in columns], []
    for row in zip(*columns, strict=True):
        cells = [wrapped(cell, width and own) for cell, own in zip(row, widths, strict=True)]
        for parts in zip_longest(*cells, fillvalue=""):
            lines.append(_GAP.join(map(_padded, parts, widths, to_right)).rstrip())
    return "\n".join(lines)


def _padded(text: str, width: int, to_right: bool) -> str:
    padding = " " * (width - width_of(text))
    return padding + text if to_right else text + padding


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _least_widths(columns: Sequence[Sequence[str]], of_text: int) -> list[int]:
    """Numbers, dates and the words of a header are not broken."""
    widths = []
    for title, *cells in columns:
        longest = max(map(width_of, cells), default=0)
        is_rigid = is_numeric(cells) or all(map(_DATE.fullmatch, cells))
        words = map(width_of, title.split())
        widths.append(max(longest if is_rigid else min(longest, of_text), *words, 1))
    return widths


def distinct(name: str, taken: set[str]) -> str:
    """The name, or else the first of "name (2)", "name (3)" and so on that is free. It is taken."""
    text, number = name, 1
    while text in taken:
        number += 1
        text = f"{name} ({number})"
    taken.add(text)
    return text
