"""What the numbers in a list's links mean: IDs, outline codes, or rows counted in some way.

Each numbering that the list could have is tried. Those under which a link leads nowhere, or from a
task to itself, are out. If two are left and give different links, the user has to choose.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from splitplan.common.errors import InputError

from .columns import LINK_FIELDS
from .naming import FILLED_ROWS, NAME_CODES, NUMBERINGS, ROWS, SHEET_ROWS, TASK_ROWS
from .outline import Outline, Task, key_of
from .references import Found, Resolver
from .settings import flag
from .sheet import Line, Sheet, cell_text

_NAME_CODE = re.compile(r"([A-Z]|[A-Za-z]{0,3}-?\d{1,4}(?:\.\d{1,4})*)(?:[.:)] ?| )\D")
MEANINGS = {
    ROWS: "row numbers that count blank rows too",
    FILLED_ROWS: "row numbers that skip blank rows",
    TASK_ROWS: "row numbers that skip headings and blank rows",
    SHEET_ROWS: "the row numbers of the sheet",
    NAME_CODES: "the codes with which the names begin",
}


class Cell(NamedTuple):
    """The links in one field of a task, with the row that has them."""

    task: Task
    field: str
    line: Line
    links: list[Found]


class Reading(NamedTuple):
    #: What `--column ID=` takes for this numbering: a header, or one of NUMBERINGS.
    numbering: str
    cells: list[Cell]
    resolver: Resolver


def read_links(outline: Outline) -> Reading:
    sheet, faults = outline.sheet, []
    for tier in _tiers(outline):
        readings: list[Reading] = []
        fitting: list[Mapping[str, Task]] = []
        for name, numbers in tier:
            if numbers not in fitting:
                try:
                    readings.append(_read(outline, name, numbers))
                    fitting.append(numbers)
                except InputError as error:
                    faults += [error] * (not readings)
        if not readings:
            continue
        first = readings[0]
        if (
            faults
            and outline.id_field == "id"
            and first.numbering in NUMBERINGS
            and not _has_codes(outline)
        ):
            cure = flag("ID", first.numbering)
            raise InputError(f"{faults[0]} If the links are row numbers, give {cure}.")
        other = next((own for own in readings if own.cells != first.cells), None)
        if other is not None and not _links_top_levels(outline, first):
            raise _ambiguity(outline, first, other)
        if faults and (outline.id_field or first.numbering not in (FILLED_ROWS, TASK_ROWS)):
            sheet.notes.append(f"{sheet.place}: the links make sense only as {meaning(first)}.")
        return first
    raise faults[0]


def meaning(reading: Reading) -> str:
    return MEANINGS.get(reading.numbering) or f'the IDs under "{reading.numbering}"'


def _has_codes(outline: Outline) -> bool:
    return any("." in key for key in outline.by_id)


def _tiers(outline: Outline) -> Iterator[list[tuple[str, Mapping[str, Task]]]]:
    """A tier is tried only if no numbering of those before it will do."""
    sheet, tasks = outline.sheet, outline.tasks

    def counted(name: str) -> tuple[str, Mapping[str, Task]]:
        if name == NAME_CODES:
            return name, _by_name_code(outline)
        if name in (ROWS, SHEET_ROWS):
            offset = sheet.top * (name == ROWS)
            return name, {str(line.number - offset): own for own in tasks for line in own.lines}
        lines = [(line.number, own) for own in tasks for line in own.lines]
        lines = [
            pair
            for pair in sorted(lines, key=lambda pair: pair[0])
            if name == FILLED_ROWS or not pair[1].is_heading
        ]
        return name, {str(count): own for count, (_, own) in enumerate(lines, 1)}

    choice = sheet.chosen.get("id")
    if choice and choice.header in NUMBERINGS and not sheet.headers.count(choice.header):
        yield [counted(choice.header)]
        return
    own = [(sheet.header(outline.id_field), outline.by_id)] if outline.id_field else []
    if choice and choice.header:
        yield [*own]
        return
    has_numbers = any(re.search(r"\d", text) for text in sheet.texts(*LINK_FIELDS))
    rows = [*map(counted, (FILLED_ROWS, ROWS, TASK_ROWS) if has_numbers else (FILLED_ROWS,))]
    others = (
        [*unused_ids(outline)] if sheet.has(LINK_FIELDS[0]) or sheet.has(LINK_FIELDS[1]) else []
    )
    if outline.id_field == "id":
        yield [*own]
        yield [*others, *rows]
    elif not own and all(task.name.isdecimal() for task in outline.working):
        yield [(sheet.header("name"), {key_of(task.name): task for task in tasks})]
        yield rows
        yield [*others, *[(NAME_CODES, codes) for codes in [_by_name_code(outline)] if codes]]
    elif not own and (codes := _by_name_code(outline)):
        if not any(code[0].isdigit() for code in codes):
            yield [(NAME_CODES, codes)]
        yield [*rows, *others, (NAME_CODES, codes)]
    else:
        yield [*own, *rows, *others]
    yield [counted(SHEET_ROWS)]


def _first_column(sheet: Sheet) -> int:
    """That has anything. A Markdown table opens with an empty one."""
    return next((k for k in range(len(sheet.headers)) if any(sheet.content(k))), 0)


def _naming_column(outline: Outline) -> int:
    return outline.sheet.columns.get("name", [_first_column(outline.sheet)])[0]


def _by_name_code(outline: Outline) -> dict[str, Task]:
    """If every name opens with a code of its own, as "A Survey", "T1: Dig" and "2.1 Pour" do."""
    sheet, column = outline.sheet, _naming_column(outline)
    names = ((cell_text(sheet.raw(own.lines[0].number, column)), own) for own in outline.tasks)
    found = ((_NAME_CODE.match(name), task) for name, task in names)
    coded = [(key_of(match[1]), task) for match, task in found if match]
    codes = dict(coded)
    return codes if len(codes) == len(coded) and {*outline.working} <= {*codes.values()} else {}


def unused_ids(outline: Outline) -> Iterator[tuple[str, Mapping[str, Task]]]:
    """Columns with another value for each task. Of plain numbers, only the first column counts."""
    sheet, working = outline.sheet, outline.working
    columns = sheet.unused()[:30] + sheet.columns.get("outline", []) * (outline.id_field == "id")
    first = _first_column(sheet)
    for column in columns:
        keys = {
            task: key_of(cell_text(sheet.raw(task.lines[0].number, column)))
            for task in outline.tasks
        }
        own = {keys[task] for task in working} - {""}
        if len(own) == len(working) and (column == first or not all(map(str.isdecimal, own))):
            yield sheet.title(column), {key: task for task, key in keys.items() if key}


def _read(outline: Outline, name: str, numbers: Mapping[str, Task]) -> Reading:
    header = outline.sheet.title(_naming_column(outline)) if name == NAME_CODES else name
    sheet, resolver, cells = outline.sheet, Resolver(outline, numbers, header), []
    for task in outline.tasks:
        for field in LINK_FIELDS:
            first = None
            for line in (own for own in task.lines if field in own.cells):
                with sheet.at(line):
                    links = resolver.cell(line.cells[field], task)
                    if first is not None and {*links} != {*first}:
                        raise InputError(
                            f'"{sheet.header(field)}" differs from that in an earlier row of '
                            f'"{task.name}". The modes of a task share it.'
                        )
                    for link in links:
                        check_apart(task, link.task)
                if first is None:
                    cells.append(Cell(task, field, line, first := links))
    return Reading(name, cells, resolver)


def check_apart(task: Task, other: Task) -> None:
    if other is task:
        raise InputError(f'"{task.name}" is linked to itself. Remove the link.')
    if other in task.ancestors or task in other.ancestors:
        raise InputError(
            f'"{task.name}" is linked to "{other.name}", and one is a part of the other. '
            "Remove the link."
        )
    if not other.members():
        raise InputError(f'"{other.name}" has no duration. Give it one; a milestone has 0.')


def _links_top_levels(outline: Outline, reading: Reading) -> bool:
    """Whether outline codes link only whole phases, each to an earlier one."""
    places = {task: place for place, task in enumerate(outline.tasks)}
    return (
        outline.id_field == "outline"
        and reading.numbering == outline.sheet.header("outline")
        and all(
            "." not in key_of(cell.task.id)
            and (places[link.task] < places[cell.task]) == (cell.field == LINK_FIELDS[0])
            for cell in reading.cells
            for link in cell.links
        )
    )


def _ambiguity(outline: Outline, one: Reading, other: Reading) -> InputError:
    ours, theirs = next(
        pair for pair in zip(one.cells, other.cells, strict=True) if pair[0] != pair[1]
    )
    first, second = (
        " and ".join(f'"{link.task.name}"' for link in cell.links) or "none"
        for cell in (ours, theirs)
    )
    return InputError(
        f'{outline.sheet.place}, row {ours.line.number}: "{ours.line.cells[ours.field]}" is '
        f"{first} if the links are {meaning(one)}, but {second} if they are {meaning(other)}. "
        f"Give {flag('ID', one.numbering)} for the first, or {flag('ID', other.numbering)}."
    )
