"""Assignments that stand outside a task's Resources cell: in a list of them, or with the team."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from splitplan.common.errors import InputError

from . import values
from .crews import add_resource
from .outline import Outline, Task
from .settings import flag
from .sheet import Line, Sheet
from .team import join_names
from .words import AND, plain

_OF_TASKS = re.compile("task|activi|ativi|attivi|pac?k[ae]|aufgab|vorg|tare|tache|as+ign|workson")
#: As in "B:50", "B[50%]" and "B (50%)".
_WITH_SHARE = re.compile(r"(.+?) ?[:(\[] ?(\d{1,3}(?:[.,]\d{1,2})?) ?(%?)[)\]]?")


def take_assignments(outline: Outline, lists: Sequence[Sheet], teams: Sequence[Sheet]) -> None:
    """Put them into the Resources cells. Lists of them count only if no task has its own."""
    for sheet in () if outline.sheet.has("resources") else lists:
        lines = [line for line in sheet.lines if "resource" in line.cells]
        for task, line in _assigned(outline, sheet, lines):
            units = line.cells.get("units", "")
            add_resource(task.lines[0], line.cells["resource"] + f"[{units}]" * bool(units))
    if outline.sheet.has("assignments"):
        _take_loads(outline.sheet, teams)
    for team in teams:
        _take_own_tasks(outline, team)


def _take_loads(sheet: Sheet, teams: Sequence[Sheet]) -> None:
    """GanttProject's column has such as 4:50.00, which is half of the resource with the ID 4."""
    names = {
        line.cells["id"]: line.cells["person"]
        for team in teams
        for line in team.lines
        if "id" in line.cells and "person" in line.cells
    }
    for line in sheet.lines:
        pairs = re.findall(r"(\d+):(\d+(?:[.,]\d+)?)", line.cells.get("assignments", ""))
        people = [names.get(key) for key, _ in pairs]
        if not all(people):
            people = [*values.listed(line.cells.get("resources", ""), ";")]
        if pairs and len(people) == len(pairs):
            loads = (load for _, load in pairs)
            line.cells["resources"] = "; ".join(map("{}[{}%]".format, people, loads))


def _take_own_tasks(outline: Outline, team: Sheet) -> None:
    """A team list may have each person's tasks."""
    if not all(_tasks_in(outline, text) for text in team.texts("tasks")):
        team.drop("tasks")
    join_names(team)
    for column in team.unused():
        _check_for_tasks(outline, team, column)
    for line in (own for own in team.lines if "tasks" in own.cells):
        name = line.cells.get("person") or line.cells.get("role")
        with team.at(line):
            if not name:
                raise InputError("the row has tasks, but names no person.")
            if not (tasks := _tasks_in(outline, line.cells["tasks"])):
                raise InputError(
                    f'not all of "{line.cells["tasks"]}" are tasks. List them by ID or name, with '
                    'any share as in "B[50%]".'
                )
        for task, share in tasks:
            for own in task.lines:
                named = values.listed(own.cells.get("resources", "").casefold())
                if name.casefold() not in (values.demand(item)[0] for item in named):
                    add_resource(own, name + share)


def _tasks_in(outline: Outline, text: str) -> list[tuple[Task, str]]:
    """Each with any share, such as "[50%]". Empty unless all that the cell lists are tasks."""
    items, found = [text], []
    for split in (values.listed, AND.split):  # A name may have a comma or an "and" in it.
        items = [own for item in items for own in ([item] if outline.find(item) else split(item))]
    for item in items:
        if task := outline.find(item):
            found.append((task, ""))
        elif (match := _WITH_SHARE.fullmatch(item)) and (task := outline.find(match[1])):
            is_percent = match[3] or values.number(match[2]) >= 10
            found.append((task, f"[{match[2]}{'%' * bool(is_percent)}]"))
        else:
            return []
    return found


def _check_for_tasks(outline: Outline, team: Sheet, column: int) -> None:
    """Stop at an unused column that gives people to tasks which have none."""
    texts = [*filter(None, team.content(column))]
    is_titled, title = _OF_TASKS.search(plain(team.headers[column])), team.title(column)
    # Small numbers are grades or rates as likely as tasks.
    if not is_titled and (
        outline.sheet.has("resources") or not any(re.search(r"[^\d.]", own) for own in texts)
    ):
        return
    cells = [tasks for text in texts if (tasks := _tasks_in(outline, text))]
    idle = (task for own in cells for task, _ in own if "resources" not in task.lines[0].cells)
    if len(cells) >= len(texts) * (0.5 if is_titled else 1) and any(idle):
        raise InputError(
            f'{team.place}: the column "{title}" looks like each person\'s tasks, and would not be '
            f"used. Give {flag('Assigned tasks', title)} or {flag('ignore', title)}."
        )


def _assigned(outline: Outline, sheet: Sheet, lines: list[Line]) -> Iterator[tuple[Task, Line]]:
    """MS Project gives only the task's name. Tasks of one name are told apart by the order."""
    key = "id" if sheet.has("id") else "task"
    runs = [(text, [*own]) for text, own in groupby(lines, lambda line: line.cells.get(key, ""))]
    runs = [(text, part) for text, own in runs for part in _without_repeats(own)]
    forward = _in_order(outline.tasks, [text for text, _ in runs])
    backward = _in_order(outline.tasks[::-1], [text for text, _ in runs[::-1]])[::-1]
    for (text, own), first, last in zip(runs, forward, backward, strict=True):
        by_name = outline.by_name.get(text.casefold()) if key == "task" else None
        task = (
            by_name or (first if first is last else None) or (None if first else outline.find(text))
        )
        if task is None:
            with sheet.at(own[0]):
                cause = "could be one of several tasks" if first else "is no task"
                raise InputError(
                    f'"{text}" {cause}. Export the column "Task ID" too, or "Resource Names" with '
                    "the tasks."
                )
        yield from ((task, line) for line in own)


def _without_repeats(lines: list[Line]) -> Iterator[list[Line]]:
    """A resource that comes again has gone on to the next task of that name."""
    part: dict[str, Line] = {}
    for line in lines:
        if line.cells["resource"] in part:
            yield [*part.values()]
            part = {}
        part[line.cells["resource"]] = line
    yield [*part.values()]


def _in_order(tasks: Sequence[Task], names: Sequence[str]) -> list[Task | None]:
    """For each name, the next task that has it."""
    rest = (task for task in tasks if not task.children)
    return [
        next((own for own in rest if own.lines[0].cells.get("name") == name), None)
        for name in names
    ]
