"""The links of a task list, from its cells, its arrows and any list of links beside it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from splitplan.common import limits
from splitplan.common.checks import shown, whole
from splitplan.common.errors import InputError, located
from splitplan.model import Link

from . import values
from .columns import LINK_FIELDS
from .durations import Durations
from .lengths import Lengths
from .notation import link_items, link_type
from .numbering import Cell, Reading, check_apart
from .outline import Outline, Task
from .references import Found
from .settings import flag
from .sheet import Line, Sheet


class Tie(NamedTuple):
    """A link between two tasks or summaries, with its lag in periods and the row that has it."""

    before: Task
    after: Task
    type: str
    lag: int
    line: Line


class Links:
    def __init__(self, outline: Outline, durations: Durations, lengths: Lengths) -> None:
        self._outline, self._sheet = outline, outline.sheet
        self._durations, self._lengths = durations, lengths

    def ties(self, reading: Reading, lists: Sequence[Sheet]) -> list[Tie]:
        sheet = self._sheet
        self._check_ranges(reading)
        ties = [tie for cell in reading.cells for tie in self._of_cell(cell)]
        # A list with both columns may give a link's type and lag in only one of them.
        rows = {tie[:2]: tie.line for tie in ties if tie[2:4] != ("FS", 0)}
        ties = [
            own for own in ties if own[2:4] != ("FS", 0) or rows.get(own[:2], own.line) is own.line
        ]
        if not ties:
            sheet.drop("lag", "link_type")
        return (ties or [*self._of_arrows()]) + [
            tie for own in lists for tie in self._of_list(own, reading)
        ]

    def _check_ranges(self, reading: Reading) -> None:
        """ "2-5" is a range, unless the list seems to have dashes where others have commas."""
        sheet, text = self._sheet, reading.resolver.range
        if not text or any("ranges" in sheet.remarks(own) for own in LINK_FIELDS):
            return
        field = next(
            (own for own in LINK_FIELDS if any(text in t for t in sheet.texts(own))), LINK_FIELDS[0]
        )
        ranges, lists = (
            flag(f"{sheet.kind.fields[field].label} ({own})", sheet.header(field))
            for own in ("ranges", "lists")
        )
        has_lists = any(len(link_items(own)) > 1 for own in sheet.texts(*LINK_FIELDS))
        if re.search("[-\u2013]", text) and reading.resolver.pair and not has_lists:
            raise InputError(
                f'{sheet.place}: "{text}" could be a range of tasks, or just those two. Give '
                f"{ranges} or {lists}."
            )
        sheet.notes.append(
            f'{sheet.place}: a link such as "{text}" is read as a range of tasks. If it is just '
            f"those two, give {lists}."
        )

    def _of_cell(self, cell: Cell) -> Iterator[Tie]:
        sheet, line = self._sheet, cell.line
        with sheet.at(line):
            links = cell.links
            if cell.field == LINK_FIELDS[0] or not sheet.has(LINK_FIELDS[0]):
                links = _with_columns(sheet, line, links)
            for link in links:
                pair = (
                    (link.task, cell.task)
                    if cell.field == LINK_FIELDS[0]
                    else (cell.task, link.task)
                )
                source = "lag" if "lag" in line.cells else cell.field
                unit = self._durations.unit(source)
                yield Tie(
                    *pair, link.type or "FS", self._lag(link.lag, pair[0], line, unit, source), line
                )

    def _of_list(self, sheet: Sheet, reading: Reading) -> Iterator[Tie]:
        for line in sheet.lines:
            with sheet.at(line):
                if "from" not in line.cells or "to" not in line.cells:
                    continue
                tasks = reading.resolver.cell(line.cells["to"], self._outline.tasks[0])
                for after in (own.task for own in tasks):
                    links = reading.resolver.cell(line.cells["from"], after)
                    for link in _with_columns(sheet, line, links):
                        check_apart(after, link.task)
                        unit = values.unit_in(sheet.header("lag")) or "day"
                        lag = self._lag(link.lag, link.task, line, unit, "lag")
                        yield Tie(link.task, after, link.type or "FS", lag, line)

    def _of_arrows(self) -> Iterator[Tie]:
        """Activity on arrow: a task such as 2-4 follows all that end in node 2."""
        sheet, nodes = self._sheet, {}
        for task in self._outline.working:
            cells = task.lines[0].cells
            arrows = (
                re.fullmatch(r"\(?(\d+) ?(?:-+>?|\u2013|\u2192) ?(\d+)\)?", own)
                for own in (task.id, task.name)
            )
            if "tail" in cells and "head" in cells:
                nodes[task] = cells["tail"], cells["head"]
            elif arrow := next(filter(None, arrows), None):
                nodes[task] = arrow[1], arrow[2]
            else:
                sheet.drop("tail", "head")
                return
        # Codes such as 1-1, 1-2, 2-1 are an outline, and would lead back to their own node.
        if not sheet.has("tail") and any(int(tail) >= int(head) for tail, head in nodes.values()):
            return
        ending = defaultdict(list)
        for task, (_, head) in nodes.items():
            ending[head].append(task)
        with located(sheet.place):
            whole(
                sum(len(ending[tail]) for tail, _ in nodes.values()),
                "the number of links",
                limits.LINKS,
            )
        for task, (tail, _) in nodes.items():
            yield from (Tie(before, task, "FS", 0, task.lines[0]) for before in ending[tail])

    def _lag(self, text: str, before: Task, line: Line, unit: str | None, field: str) -> int:
        sign, amount = -1 if text.startswith("-") else 1, text.lstrip("+- ")
        if not amount:
            return 0
        if amount.endswith("%"):
            days = sign * values.part(amount, in_percent=True) * self._duration_of(before, text)
        else:
            if unit is None and re.fullmatch(r"[\d.,]+", amount) and amount.strip("0.,"):
                self._check_unit(text, field)
            days = self._lengths.days(amount, unit or "day", line.number, sign)
        return self._lengths.periods(days, line.number, text)

    def _check_unit(self, text: str, field: str) -> None:
        sheet = self._sheet
        if (unit := self._durations.unit("duration")) not in (None, "day"):
            label, header = sheet.kind.fields[field].label, sheet.header(field)
            raise InputError(
                f'the lag "{text}" could be in days, or in {unit}s like the durations. Give '
                f"{flag(f'{label} (days)', header)} or {flag(f'{label} ({unit}s)', header)}."
            )

    def _duration_of(self, task: Task, text: str) -> Fraction:
        found = {own and own[0] for own in map(self._durations.of, task.lines)}
        if task.children or len(found) > 1 or (days := found.pop()) is None:
            raise InputError(
                f'the lag "{text}" is a share of "{task.name}", which has no one duration. '
                "Give it in days."
            )
        return days


def _with_columns(sheet: Sheet, line: Line, links: list[Found]) -> list[Found]:
    """The columns for type and lag have one value for all links of a row, or one for each."""
    for field in ("link_type", "lag"):
        texts = link_items(line.cells.get(field, "")) if links else []
        if field == "lag" and len(links) == 1 and texts:
            texts = [line.cells[field]]
        if len(texts) not in (0, 1, len(links)):
            raise InputError(
                f'"{sheet.header(field)}" has {len(texts)} values for {len(links)} links.'
            )
        pairs = zip(links, texts * len(links), strict=False)
        if texts and field == "lag":
            links = [link._replace(lag=link.lag or text) for link, text in pairs]
        elif texts:
            links = [link._replace(type=link.type or _type_in(text)) for link, text in pairs]
    return links


def _type_in(text: str) -> str:
    if (kind := link_type(text)) is None:
        raise InputError(f"{shown(text)} is no link type. Those are FS, SS, FF and SF.")
    return kind


def links_by_task(outline: Outline, ties: Sequence[Tie]) -> dict[Task, dict[Link, None]]:
    """Each working task's links. A summary at either end stands for its members."""
    links: dict[Task, dict[Link, None]] = {task: {} for task in outline.tasks}
    count = 0
    for tie in ties:
        before, after = tie.before.members(), tie.after.members()
        count += len(before) * len(after)
        with outline.sheet.at(tie.line):
            whole(count, "the number of links", limits.LINKS)
            made = dict.fromkeys(Link(member.name, tie.type, tie.lag) for member in before)
        for member in after:
            links[member] |= made
    return links
