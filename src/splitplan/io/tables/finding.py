"""Finds the tables of a file: their header rows, where they end, and which is which."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from splitplan.common import limits
from splitplan.common.errors import InputError, listing, suggest

from .columns import ASSIGNMENTS, KINDS, LEAVE, LINKS, TASKS, TEAM
from .grids import Grid, Rows
from .headers import Kind
from .settings import Settings
from .words import plain

#: A row's score has this much more if it has the columns that a table needs.
FITS = 100


class Header(NamedTuple):
    """The row that looks most like a header: its score, its index, and its fields' ranks."""

    score: float
    top: int
    ranks: dict[str, float]

    @property
    def fits(self) -> bool:
        return self.score >= FITS


def _as_header(index: int, row: list[str], kind: Kind, settings: Settings) -> Header:
    ranks: dict[str, float] = {}
    for cell in row[:200]:
        if match := kind.field_of(cell.strip()):
            ranks[match.field] = min(match.rank, ranks.get(match.field, match.rank))
    cells = {plain(cell) for cell in row[:200] if len(cell) < 200} - {""}
    chosen = {own.field for own in settings.choices_for(kind) if plain(own.header) in cells}
    ranks |= dict.fromkeys(chosen, 0.0)
    fits = any(ranks.keys() >= {*own} for own in kind.needed) and len(ranks) > (len(row) > 1)
    score = sum(1 / (1 + rank / 4) for rank in ranks.values()) + 3 * len(chosen)
    # A line of the title may name the project's start and duration, but names no tasks.
    score += 3 * (kind is TASKS and not ranks.keys().isdisjoint(["id", "name", "outline"]))
    return Header(score + FITS * (fits or (bool(chosen) and len(ranks) > 1)), index, ranks)


def header_of(rows: Rows, kind: Kind, settings: Settings) -> Header:
    """Among the first rows that are not empty."""
    filled = ((index, row) for index, row in enumerate(rows) if any(row))
    found = (_as_header(*own, kind, settings) for own in islice(filled, limits.TITLE_ROWS))
    return max(found, key=lambda own: own.score, default=Header(0, 0, {}))


def tables_in(grid: Grid, settings: Settings) -> Iterator[Grid]:
    """A header of other columns, after an empty row and perhaps a title, opens a new table."""
    counts = [sum(bool(cell.strip()) for cell in row) for row in grid.rows]
    tops = [0]
    seen: set[tuple[str, ...]] = set()
    for index, row in enumerate(grid.rows):
        is_apart = index == 0 or not counts[index - 1]
        has_title = (
            not is_apart and counts[index - 1] == 1 and (index == 1 or not counts[index - 2])
        )
        if counts[index] < 2 or (seen and not (is_apart or has_title)):
            continue
        if not seen and sum(map(bool, counts[: index + 1])) > limits.TITLE_ROWS:
            break
        cells = tuple(plain(cell) for cell in row[:200] if cell.strip())
        if cells in seen or (seen and any(re.match(r"\d", own) for own in cells)):
            continue
        headers = (_as_header(index, row, kind, settings) for kind in KINDS)
        if any(own.fits and len(own.ranks) > 1 for own in headers):
            tops += [index - has_title] * bool(seen)
            seen.add(cells)
    for number, (top, end) in enumerate(pairwise([*tops, len(grid.rows)]), 1):
        rows: Rows = [[] for _ in range(top)] + grid.rows[top:end]
        yield grid._replace(rows=rows, part=number)


class Tables(NamedTuple):
    """The task list, and the tables that go with it."""

    tasks: Grid
    team: list[Grid]
    links: list[Grid]
    assignments: list[Grid]
    unread: list[Grid]


def sorted_out(place: str, grids: Sequence[Grid], settings: Settings) -> Tables:
    """The sheets that belong to another task list cannot be told, so all others count."""
    grids = [own for grid in grids for own in tables_in(grid, settings)]
    tables = Tables(pick(place, grids, TASKS, settings), [], [], [], [])
    for grid in grids:
        if grid is not tables.tasks and not _is_left_out(grid, tables.tasks, settings):
            kind = _kind_of(grid, grid.title == tables.tasks.title, settings)
            lists = {TEAM: tables.team, LINKS: tables.links, ASSIGNMENTS: tables.assignments}
            (lists[kind] if kind else tables.unread).append(grid)
    return tables


def _is_left_out(grid: Grid, tasks: Grid, settings: Settings) -> bool:
    """A column that is ignored may be called as a sheet is."""
    if not settings.ignores(grid.title):
        return False
    return grid.title not in (tasks.title, *tasks.rows[header_of(tasks.rows, TASKS, settings).top])


def _kind_of(grid: Grid, is_beside_tasks: bool, settings: Settings) -> Kind | None:
    if grid.is_hidden and not TEAM.is_titled(grid.title):
        return None
    headers = {kind: header_of(grid.rows, kind, settings) for kind in KINDS}
    if titled := [kind for kind in KINDS[1:] if kind.is_titled(grid.title) and not is_beside_tasks]:
        return titled[0] if titled[0] is TEAM or headers[titled[0]].fits else None
    if is_leave(grid, settings):
        return TEAM
    if not headers[TASKS].fits:
        for kind in (LINKS, ASSIGNMENTS):
            if headers[kind].fits and min(headers[kind].ranks.values()) < 1:
                return kind
    return TEAM if is_beside_tasks and headers[TEAM].fits and not headers[TASKS].fits else None


def is_leave(grid: Grid, settings: Settings) -> bool:
    """Whether it names people with dates, and its title or a header speaks of leave."""
    header = header_of(grid.rows, TEAM, settings)
    texts = [grid.title, *grid.rows[header.top]]
    has_dates = not header.ranks.keys().isdisjoint(["first", "start"])
    # A sheet of holidays with a column "Name" lists feasts, and not people.
    is_personal = header.ranks.get("person") != 1 or not re.search("holiday", grid.title, re.I)
    is_named = header.ranks.get("first") == 0 or any(map(LEAVE.search, texts))
    return header.fits and has_dates and is_named and is_personal


def name_of(grid: Grid) -> str:
    """What `--sheet` calls it."""
    return (
        f"{grid.title} table {grid.part}".strip() if grid.part > 1 or not grid.title else grid.title
    )


def pick(place: str, grids: Sequence[Grid], kind: Kind, settings: Settings) -> Grid:
    """The table that the user names, or that has the expected title, or else the expected columns.

    A hidden sheet is taken only if no other will do.
    """
    if not grids:
        raise InputError(f"{place}: the workbook is empty.")
    if kind is TASKS and settings.sheet is not None:
        grids = _named(place, grids, settings.sheet)
    headers = [(grid, header_of(grid.rows, kind, settings)) for grid in grids]

    def merit(grid: Grid, header: Header) -> tuple[bool, ...]:
        is_titled = kind.is_titled(grid.title)
        is_other = any(own.is_titled(grid.title) for own in KINDS if own is not kind)
        is_plain = header.ranks.get("duration" if kind is TASKS else "person") in (0, 1)
        has_names = not header.ranks.keys().isdisjoint(["id", "name", "outline", "person", "role"])
        can_do = header.fits or (is_titled and grid.part == 1)
        return can_do, not grid.is_hidden, is_titled, header.fits, not is_other, has_names, is_plain

    best = max(merit(*own) for own in headers)
    fitting = [own for own in headers if merit(*own) == best]
    if len(fitting) > 1 and fitting[0][1].fits:
        names = [name_of(grid) for grid, _ in fitting]
        cure = f'Choose one, as in --sheet "{names[0]}".' if kind is TASKS else 'Name one "Team".'
        raise InputError(f"{place}: {listing(names)} could each be the {kind.name}. {cure}")
    return max(fitting, key=lambda own: own[1].score)[0]


def _named(place: str, grids: Sequence[Grid], name: str) -> list[Grid]:
    found = [own for own in grids if name_of(own).strip().casefold() == name.strip().casefold()]
    if not found:
        hint = suggest(name, map(name_of, grids)) if grids[0].title else "It is no workbook."
        raise InputError(f'{place}: there is no sheet "{name}" with anything in it. {hint}')
    return found
