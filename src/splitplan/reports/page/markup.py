"""Pieces of HTML. Every text passes through `escape` here, or where it is put into a tag."""

from collections.abc import Sequence
from html import escape

from splitplan.common.text import is_numeric


def table(rows: Sequence[Sequence[str]]) -> str:
    """A header and rows. Columns of numbers are right-aligned."""
    sides = ["right" if is_numeric(column[1:]) else "left" for column in zip(*rows, strict=True)]

    def line(tag: str, row: Sequence[str]) -> str:
        cells = zip(row, sides, strict=True)
        return "".join(
            f'<{tag} style="text-align:{side}">{escape(own)}</{tag}>' for own, side in cells
        )

    body = "".join(f"<tr>{line('td', row)}</tr>\n" for row in rows[1:])
    head = f"<thead><tr>{line('th', rows[0])}</tr></thead>"
    return f'<div class="list"><table>{head}\n{body}</table></div>'


def lane(classes: str, label: str, track: str) -> str:
    """A row of the chart, from two pieces of HTML."""
    parts = f'<div class="label">{label}</div><div class="track">{track}</div>'
    return f'<div class="row {classes}">{parts}</div>\n'


def box(
    classes: str, start: float, end: float | None = None, text: str = "", style: str = ""
) -> str:
    """Something on the time axis, from a start to an end or at one time."""
    span = f"--a:{start}" + ("" if end is None else f";--b:{end}")
    return f'<i class="{classes}" style="{span}{style}">{escape(text)}</i>'
