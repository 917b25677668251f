"""The structure of a task list: which rows are one task, and which tasks are groups of others."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from splitplan.common.errors import InputError

from .rows import Headings, rough_length, without_totals
from .sheet import Line, Sheet


@dataclass(eq=False)
class Task:
    """The rows with one ID. A task with children is a summary, and no work."""

    id: str
    lines: list[Line]
    name: str = ""
    #: Whether it is a row with a name alone, which may head the rows below it.
    is_heading: bool = False
    parent: "Task | None" = None
    children: list["Task"] = field(default_factory=list)

    @property
    def ancestors(self) -> list["Task"]:
        """The summaries above it, outermost first."""
        found, task = [], self.parent
        while task is not None:
            found.append(task)
            task = task.parent
        return found[::-1]

    def members(self) -> list["Task"]:
        """The tasks that do its work: itself, or those below it."""
        found, stack = [], [self]
        while stack:
            task = stack.pop()
            stack += reversed(task.children)
            found += [] if task.children or task.is_heading else [task]
        return found

    def adopt(self, child: "Task") -> None:
        if child.parent is not None:
            child.parent.children.remove(child)
        child.parent = self
        self.children.append(child)


def key_of(text: str) -> str:
    """An ID in the form that its spellings share: "07", "7." and "7.0" are all 7."""
    if text.isdecimal() and text[0] != "0" and len(text) <= 100:  # The usual case, for speed.
        return text
    text = text.strip().casefold()
    if re.fullmatch(r"[\d.]+", text):
        return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"(?:\.0*)+$", "", text[:100]))
    return text


def _by_unique_name(tasks: Iterable[Task]) -> dict[str, Task]:
    named = [(task.name.casefold(), task) for task in tasks]
    counts = Counter(name for name, _ in named)
    return {name: task for name, task in named if counts[name] == 1}


class Outline:
    """The tasks and headings of a sheet, in its order. `nesting.py` puts them into groups."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.id_field = next((name for name in ("id", "outline") if sheet.has(name)), None)
        lines, self.totals = without_totals(sheet)
        if not lines:
            raise InputError(f"{sheet.place}: there is no task under the header.")
        self.headings = Headings(sheet, lines)
        #: By key: the IDs, such as 1.1, that a spreadsheet has also made of another, such as 1.10.
        self.doubled: dict[str, Task] = {}
        self.by_id: dict[str, Task] = {}
        self.tasks: list[Task] = []
        for count, line in enumerate(lines, 1):
            with sheet.at(line):
                self._add(count, line)
        working = [task for task in self.tasks if not task.is_heading]
        self.by_name = _by_unique_name(self.tasks) | _by_unique_name(working)
        counts = Counter(task.name.casefold() for task in working)
        for task in working:
            if counts[task.name.casefold()] > 1:
                task.name = f"{task.name} ({task.id})"

    def _add(self, count: int, line: Line) -> None:
        name, is_heading = line.cells.get("name", ""), self.headings.has(line)
        given = line.cells.get(self.id_field, "") if self.id_field else str(count)
        known = self.by_id.get(key_of(given))
        if known and name and name.casefold() != known.name.casefold():
            given = "" if is_heading else self._restored(given, name, known)
            known = None
        if known is not None:
            known.lines.append(line)
            return
        if not given and not is_heading and not (name and rough_length(line) == 0):
            raise InputError(f'"{name or "the row"}" has no ID. Give it one, or delete the row.')
        if re.fullmatch(r"\d{4}-\d\d-\d\d", given) and self.sheet.grid.title:
            raise InputError(
                f"the ID {given} is a date, which Excel makes of such as 1.2 or 1-2. Format the "
                "column as text, and type those IDs again."
            )
        self.tasks.append(Task(given, [line], name or given, is_heading))
        if given:
            self.by_id[key_of(given)] = self.tasks[-1]

    def _restored(self, given: str, name: str, known: Task) -> str:
        """A spreadsheet takes 1.10 for the number 1.1. It shows in that 1.9 came before."""
        if match := re.fullmatch(r"(\d+)\.(\d{1,3})", given):
            before = f"{match[1]}.{10 * int(match[2]) - 1}"
            if before in self.by_id and f"{given}0" not in self.by_id:
                self.doubled[key_of(given)] = known
                return f"{given}0"
        raise InputError(
            f'"{name}" has the ID {given}, as has "{known.name}" in row {known.lines[0].number}. '
            "Rows with one ID are modes of one task: give them one name, or two IDs. If that "
            "column holds no IDs, give --column ID="
        )

    @property
    def working(self) -> list[Task]:
        return [task for task in self.tasks if not task.children and not task.is_heading]

    @property
    def has_ids(self) -> bool:
        """Whether the IDs say more than the working tasks' order does."""
        return bool(self.id_field) or any(own.children and not own.is_heading for own in self.tasks)

    def find(self, text: str) -> Task | None:
        """The task with this ID, or else the only one with this name."""
        return self.by_id.get(key_of(text)) or self.by_name.get(text.casefold())
