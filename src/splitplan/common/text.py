"""Tables as plain text."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"([-+]?[\d.,]+%?[* ]?)?")


def is_numeric(cells: Sequence[str]) -> bool:
    """Whether a column holds nothing but numbers and blanks."""
    return all(_NUMBER.fullmatch(cell) for cell in cells)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """A header and rows in columns. Numbers are right-aligned."""
    columns = []
    for column in zip(*rows, strict=True):
        width = max(map(len, column))
        pad = str.rjust if is_numeric(column[1:]) else str.ljust
        columns.append([pad(cell, width) for cell in column])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def distinct(name: str, taken: set[str]) -> str:
    """The name, or else the first of "name (2)", "name (3)" and so on that is free. It is taken."""
    text, number = name, 1
    while text in taken:
        number += 1
        text = f"{name} ({number})"
    taken.add(text)
    return text
