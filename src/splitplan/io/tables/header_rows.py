"""The header of one table: which row it is, if any, and what the rows next to it add."""

import re

from splitplan.common import limits
from splitplan.common.errors import InputError, listing

from . import dates
from .columns import TASKS, TEAM
from .finding import header_of
from .grids import Grid
from .headers import Kind
from .naming import position
from .settings import Settings, flag
from .words import plain, unit_of, words_of


def top_of(grid: Grid, kind: Kind, settings: Settings) -> int:
    """The row number of the header; 0 if there is none."""
    header, rows = header_of(grid.rows, kind, settings), grid.rows[: limits.TITLE_ROWS]
    widths = [sum(map(bool, row)) for row in rows]
    first = next((k for k, own in enumerate(widths) if 2 * own > max(widths)), 0)
    choices = [own for own in settings.choices_for(kind) if own.kind is kind and own.header]
    places = {own.field: k for own in choices if (k := position(own.header)) is not None}
    if kind is TASKS and any(places.keys() >= {*own} for own in kind.needed):
        # The row of a task called "Start" or "Work" looks like a header, but for its numbers.
        def has_numbers(row: list[str]) -> bool:
            return any(row[k].strip()[:1].isdigit() for k in places.values() if k < len(row))

        if header.fits and not has_numbers(grid.rows[header.top]):
            return header.top + 1
        return 0 if has_numbers(grid.rows[first]) else first + 1
    if header.fits or (choices and header.ranks and min(header.ranks.values()) == 0):
        return header.top + 1
    if any(places.keys() >= {*own} for own in kind.needed):
        return 0
    # As in "Name, Email": with no better row anywhere, one known column is enough for the first.
    exact = {field for field, rank in header.ranks.items() if rank in (0, 1)}
    if header.top == first and any(exact >= {*own} for own in kind.needed):
        return first + 1
    top = header.top if len(header.ranks) > 2 else first
    cells = [own.strip()[:30] for row in grid.rows[top:][:1] for own in row]
    if kind is TEAM:
        check_no_grid(grid.place, cells)
    label = kind.fields[next(iter(kind.needed[0]))].label
    seen = f" (row {top + 1} has {listing(filter(None, cells), 12)})" * any(cells)
    if kind is TASKS and len(header.ranks) > 1 and top == header.top:
        lacking = [
            flag(own, "HEADER") for own in ("Start", "End") if own.lower() not in header.ranks
        ]
        raise InputError(
            f"{grid.place}: no column says how long the tasks take{seen}. Name one with "
            f"{flag(label, 'HEADER')}; or for lengths from dates, give {' and '.join(lacking)}. If "
            f'there is none, add a column "{label}". If there is no header, give each column by '
            f"its place, as in {flag(label, '#2')}."
        )
    raise InputError(
        f'{grid.place}: no header row with a column "{label}" was found{seen}. The columns are: '
        f"{kind.example}. Name yours with {flag(label, 'HEADER')}; or if there is no header, each "
        f"by its place, as in {flag(label, '#2')}."
    )


def check_no_grid(place: str, headers: list[str]) -> None:
    if sum(map(dates.looks_like_one, headers)) > 2:
        raise InputError(
            f"{place}: this has a column for each day, which is not read. Give a row for each "
            "absence, with the columns Person, Away from and Away to."
        )


def headers_of(grid: Grid, top: int, kind: Kind) -> tuple[list[str], int]:
    """With the number of the header's last row. A second row may have units, or sub-columns."""
    own, below = grid.rows[top - 1], [cell.strip() for row in grid.rows[top:][:1] for cell in row]
    own, below = own + [""] * (len(below) - len(own)), below + [""] * (len(own) - len(below))
    added = [new for old, new in zip(own, below, strict=True) if new and new != old.strip()]
    fields = [kind.field_of(new) for new in added]
    are_units = all(unit_of(plain(new).removeprefix("in")) for new in added) and not any(
        new in added and _names_tasks(old) for old, new in zip(own, below, strict=True)
    )
    are_parts = len(added) > 1 and all(fields) and below[0] in ("", own[0].strip())
    if kind is not TASKS or not added or not (are_units or are_parts):
        return grid.rows[top - 1], top
    joined = [
        new if new and are_parts else f"{old} ({new.strip('()[]')})" if new in added else old
        for old, new in zip(own, below, strict=True)
    ]
    return joined, top + 1


def _names_tasks(header: str) -> bool:
    """What stands under it is no unit, even if it is "Day" or "H"."""
    match = TASKS.field_of(header)
    return match is not None and match.field in ("id", "name", "outline")


def stated_unit(grid: Grid, top: int) -> str | None:
    """That of the durations, if a title or a note says so, as in "All times in weeks"."""
    notes = [row for row in grid.rows[top:][-10:] if sum(map(bool, row)) == 1]
    topic = r"(dura|dauer|dur[eé]e|\btimes?\b|estimat|tiempo|tempo)[^\d]{0,40}?"
    for cell in (
        own[:300] for row in (*grid.rows[: max(0, top - 1)][-50:], *notes) for own in row[:50]
    ):
        found = re.search(rf"{topic}(\b(in|en|em) |\()([^\W\d]+( [^\W\d]+)?)", cell, re.IGNORECASE)
        for word in words_of(found[4]) if found else ():
            if len(word) > 3 and unit_of(word):
                return unit_of(word)
    return None
