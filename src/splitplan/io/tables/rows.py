"""Classifies the rows of a task list: totals, headings, and rows that continue the one above."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from splitplan.common.errors import InputError

from . import values
from .sheet import Line, Sheet, cell_text
from .words import YES, plain, state_in, unit_of, words_of

_TOTALS = frozenset(
    words_of("total totals subtotal totale totales totaux sum summe gesamt soma suma")
)
_PHASES = frozenset(words_of("phase stage section part fase etapa etape tappa abschnitt sprint wp"))
_OF_TOTALS = _PHASES | frozenset(
    words_of(
        "grand sub of for all the project duration time effort work cost estimated estimate tasks "
        "working general geral del do de proyecto projeto progetto projet duracion duracao durata"
    )
)
_TOTAL = re.compile(
    r"^(total (for|of)|sub ?total|gesamt(dauer|zeit|aufwand|summe)?$)|"
    r"^(overall|critical path|project|overall project) (duration|length)$|^(overall|critical path)$"
)
#: A row with any of these is a task, or a summary of tasks.
_OF_WORK = ("duration", "work", "likely", "remaining", "predecessors", "successors", "resources")
_LISTS = ("predecessors", "successors", "resources")


def without_totals(sheet: Sheet) -> tuple[list[Line], list[str]]:
    """The lines of tasks and headings, and the names of the totals.

    A line has joined the one above if merged cells tie them, or if it only lists links or people.
    """
    lines: list[Line] = []
    totals = []
    linked = {own.casefold() for text in sheet.texts(*_LISTS[:2]) for own in values.listed(text)}
    names = {plain(name) for name in sheet.texts("name")}
    for line in sheet.lines:
        if lines and _continues(sheet, line):
            above = lines[-1].cells
            for field in line.cells.keys() & _LISTS:
                above[field] = "; ".join(
                    dict.fromkeys(filter(None, [above.get(field), line.cells[field]]))
                )
        elif _is_total(sheet, line, lines, linked, names):
            totals.append(line.cells.get("name", f"row {line.number}"))
        else:
            lines.append(line)
    return lines, totals


def _continues(sheet: Sheet, line: Line) -> bool:
    def is_merged(field: str) -> bool:
        return (
            field in sheet.columns
            and (line.number, sheet.columns[field][0]) in sheet.grid.continued
        )

    own = (field for field in ("id", "name", "duration", "work") if field in line.cells)
    is_only_lists = bool(line.cells) and line.cells.keys() <= {*_LISTS}
    return is_only_lists or (is_merged("name") and all(map(is_merged, own)))


def _is_total(
    sheet: Sheet, line: Line, above: list[Line], linked: set[str], names: set[str]
) -> bool:
    labels = [line.cells[own] for own in ("name", "id", "outline") if own in line.cells]
    if any(own.casefold() in linked for own in labels):
        return False
    if not labels:
        labels = [cell_text(sheet.raw(line.number, k)) for k in range(len(sheet.headers))]
    elif [*map(plain, labels)] == ["total"] and line is sheet.lines[-1] and sheet.has("id"):
        return True  # It may add up every column of numbers, also that of the links.
    elif "predecessors" in line.cells or not line.cells.get("resources", "0")[0].isdigit():
        return False
    for words in map(words_of, labels[:1] + labels[1:] * ("name" not in line.cells)):
        rest = [own for own in words if own not in _TOTALS]
        is_bare = all(own in _OF_TOTALS or own.isdigit() or unit_of(own) for own in rest)
        text = " ".join(words)
        if (len(rest) < len(words) and (is_bare or "".join(rest) in names)) or _TOTAL.search(text):
            return True
        if words[1:] and words[-1] in _TOTALS:  # "Design total", or "Check the total"?
            lengths = (rough_length(own) or 0 for own in above[::-1][:1000])
            return rough_length(line) in [*accumulate(lengths)][1:]
    return False


def is_bare(sheet: Sheet, line: Line) -> bool:
    """Whether a row has a name and nothing that a task would have."""
    cells = line.cells
    has_dates = "start" in cells and "end" in cells and not sheet.has("duration")
    is_milestone = plain(cells.get("milestone", "")) in YES
    is_closed = state_in(cells.get("status", "")) in ("done", "inactive")
    return cells.keys().isdisjoint(_OF_WORK) and not (has_dates or is_milestone or is_closed)


def rough_length(line: Line, field: str = "duration") -> Fraction | None:
    """A row's duration in days, for telling summaries from tasks. None if it has none."""
    try:
        return values.days(line.cells.get(field, ""), values.Units(5, 480))
    except InputError:
        return None


def is_long_enough(summary: Line, member: Line) -> bool:
    """Whether the first row has no duration, or none that is shorter than the second's."""
    own = rough_length(summary)
    return own is None or own >= (rough_length(member) or 0)


def _is_a_phase(words: list[str]) -> bool:
    """Such as "Phase 2", "Part II: roof" or "Design phase", but not "Stage lighting"."""
    is_numbered = len(words) > 1 and re.fullmatch(r"\d+|[ivx]+|[a-h]|one|two|three", words[1])
    return bool(words) and (
        words[-1] in ("phase", "fase") or (words[0] in _PHASES and bool(is_numbered))
    )


def _marked_as_summaries(sheet: Sheet, lines: Sequence[Line]) -> set[int]:
    """The numbers of the rows that a column Summary or Type calls so."""
    marked = set()
    for column in sheet.unused():
        title = plain(sheet.headers[column])
        words = YES if title in ("summary", "issummary") else ("summary", "heading", "group")
        if title.endswith(("summary", "type")):
            found = {own.number for own in lines if plain(sheet.raw(own.number, column)) in words}
            sheet.extras |= {column: "Summary"} if 0 < len(found) < len(lines) else {}
            marked |= found
    return marked if len(marked) < len(lines) else set()


class Headings:
    """Tells a heading from a task whose duration was forgotten."""

    def __init__(self, sheet: Sheet, lines: Sequence[Line]) -> None:
        self._sheet = sheet
        self._bare = {line.number for line in lines if is_bare(sheet, line)}
        self._marked = _marked_as_summaries(sheet, lines)
        tasks = [line for line in lines if line.number not in self._bare]
        self._have_ids = all("id" in own.cells or "outline" in own.cells for own in tasks)
        self._shout = sum(own.cells.get("name", "").isupper() for own in tasks) > len(tasks) / 2
        self._are_bold = sum(own.number in sheet.grid.bold for own in tasks) > len(tasks) / 2
        #: A list that opens with one heading, and has more, is laid out that way.
        self._is_a_pattern = len(self._bare) > 1 and lines[0].number in self._bare

    def stands_out(self, line: Line) -> bool:
        """By its words or by its type."""
        name = line.cells.get("name", "")
        return (
            _is_a_phase(words_of(name))
            or name.endswith(":")
            or (name.isupper() and len(name) > 4 and not self._shout)
            or (line.number in self._sheet.grid.bold and not self._are_bold)
        )

    def has(self, line: Line) -> bool:
        if line.number not in self._bare:
            return line.number in self._marked
        cells = line.cells
        is_numbered = "name" in cells and ("id" in cells or "outline" in cells)
        return (
            self.stands_out(line)
            or self._is_a_pattern
            or (self._have_ids and self._sheet.has("name") and not is_numbered)
            or (line.number > self._sheet.top + 1 and self._sheet.is_blank(line.number - 1))
            or bool(
                re.match(
                    r"[#*=`]|-- |(notes?|source|legend)\b ?:", next(iter(cells.values()), "#"), re.I
                )
            )
        )
