"""Gathers into a task's Resources cell what other columns and tables say of its people."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from splitplan.common.errors import InputError
from splitplan.model import Person

from . import values
from .outline import Outline, Task
from .settings import flag
from .sheet import Line, Sheet, cell_text
from .team import Roster
from .words import YES, plain

#: The role that everybody gets where tasks ask for so many people, whoever they are.
CREW = "crew"
_AMOUNT = re.compile(r"\d{1,9}([.,]\d{1,3})? ?%?")
_DITTO = re.compile(r"""same( as above)?|ditto|idem|dito|["\u3003\u201d]|''""", re.IGNORECASE)
_OF_ROLES = ("no", "number", "of", "required", "needed", "demand", "qty", "resource", "res", "use")


def _add(line: Line, item: str) -> None:
    line.cells["resources"] = "; ".join(filter(None, [line.cells.get("resources"), item]))


def take_assignments(outline: Outline, lists: Sequence[Sheet], teams: Sequence[Sheet]) -> None:
    """From GanttProject's column; and from lists of assignments, unless tasks have their own."""
    sheet = outline.sheet
    for own in () if sheet.has("resources") else lists:
        lines = [line for line in own.lines if "resource" in line.cells]
        for task, line in _assigned(outline, own, lines):
            units = line.cells.get("units", "")
            _add(task.lines[0], line.cells["resource"] + f"[{units}]" * bool(units))
    names = {
        line.cells["id"]: line.cells["person"]
        for team in teams
        for line in team.lines
        if "id" in line.cells and "person" in line.cells
    }
    for line in sheet.lines if sheet.has("assignments") else ():
        pairs = re.findall(r"(\d+):(\d+(?:[.,]\d+)?)", line.cells.get("assignments", ""))
        listed = values.listed(line.cells.get("resources", ""), ";")
        people = [names.get(key) for key, _ in pairs]
        people = people if all(people) else [*listed]
        if pairs and len(people) == len(pairs):
            loads = (load for _, load in pairs)
            line.cells["resources"] = "; ".join(map("{}[{}%]".format, people, loads))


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


def role_in(header: str) -> list[str]:
    """The names that a header such as "Masons needed" could stand for, in lower case."""
    bare = re.sub(r"[(\[].*", "", header).strip()
    core = " ".join(
        own for own in re.split(r"[\s_.#]+", bare) if own and plain(own) not in _OF_ROLES
    )
    names = [own.casefold() for own in (header, bare, core) if own]
    return [form for own in names for form in (own, own.removesuffix("s"), f"{own}s")]


def take_role_columns(sheet: Sheet, roster: Roster) -> None:
    """A column that is headed by a role or a person has the amounts of that."""
    known = {name.casefold(): name for own in roster.people for name in (own.name, *own.roles)}
    taken = [own[0] for field, own in sheet.columns.items() if field in ("crew", "resources")]
    roles: dict[int, str] = {}
    for column in sorted([*sheet.unused(copies=True), *taken]):
        name = next((known[own] for own in role_in(sheet.headers[column]) if own in known), None)
        texts = {own.number: cell_text(sheet.raw(own.number, column)) for own in sheet.lines}
        if name is None or not all(
            _AMOUNT.fullmatch(t) or plain(t) in ("", *YES) for t in texts.values()
        ):
            continue
        for field in [field for field, own in sheet.columns.items() if own == [column]]:
            sheet.chosen.pop(field, None)
            sheet.drop(field)
        sheet.extras[column], roles[column] = f'how many of "{name}"', name
    for column, name in roles.items():
        for line in sheet.lines:
            text = cell_text(sheet.raw(line.number, column))
            if text.strip("0.,% "):
                _add(line, name + f"[{text}]" * bool(_AMOUNT.fullmatch(text)))


def take_crew_sizes(outline: Outline, roster: Roster | None) -> Roster | None:
    """A bare number is so many people. Returns the team, in which all can be one of them."""
    sheet, people = outline.sheet, roster.people if roster else ()
    names = {name.casefold() for own in people for name in (own.name, *own.roles)}
    roles = {role for own in people for role in own.roles}
    role, is_needed = next(iter(roles)) if len(roles) == 1 else CREW, False
    are_names = sheet.remark("resources") == "names"
    for line in (line for task in outline.working for line in task.lines):
        text, size = line.cells.get("resources", ""), line.cells.get("crew", "")
        field = "crew" if size and not text else "resources"
        if re.fullmatch(r"\d{1,9}([.,]\d+)?", text) and text not in names and not are_names:
            text, size = "", line.cells.pop("resources")
        if not size.strip("0.,"):
            continue
        if not text and roster is None and "resources" in sheet.chosen.keys() - sheet.columns:
            continue
        if not text and roster is None:
            with sheet.at(line):
                raise InputError(_no_team(sheet, field, size))
        items = values.listed(text)
        if not items:
            line.cells["resources"], is_needed = f"{role}[{size}]", True
        elif len(items) == 1 and values.demand(text)[0] == text and size != "1":
            line.cells["resources"] = f"{text}[{size}]"
    return roster.with_role(role) if roster and is_needed else roster


def _no_team(sheet: Sheet, field: str, size: str) -> str:
    header = sheet.header(field)
    no_limit = flag("Resources") if field == "crew" else flag("ignore", header)
    as_names = f" If the numbers name people, give {flag('Resources (names)', header)}."
    return (
        f'{size} under "{header}" is a crew size, but nothing says how many people there are. '
        f"Give a team list with --team, such as the two lines Role,Count and {CREW},5. To plan "
        f"with no limit, give {no_limit}.{as_names * (field == 'resources')}"
    )


def pass_down(outline: Outline) -> None:
    """A summary's resources may do its tasks, or only answer for them."""
    sheet = outline.sheet
    remark, header = sheet.remark("resources"), sheet.header("resources")
    for task in (own for own in outline.tasks[::-1] if own.children):
        line = task.lines[0]
        if "resources" not in line.cells:
            continue
        idle = [own for own in task.members() if "resources" not in own.lines[0].cells]
        if remark == "inherited":
            for own in idle:
                _add(own.lines[0], line.cells["resources"])
            del line.cells["resources"]
        elif not any("resources" in own.lines[0].cells for own in outline.working):
            with sheet.at(line):
                raise InputError(
                    f'only summaries such as "{task.name}" have resources. If those do their '
                    f"tasks, give {flag('Resources (inherited)', header)}, and else "
                    f"{flag('ignore', header)}."
                )


def take_repeats_and_shares(outline: Outline) -> None:
    """A ditto mark is the cell above. A column Allocation has the share of all who are named."""
    above = ""
    for line in (own for own in outline.sheet.lines if "resources" in own.cells):
        if above and _DITTO.fullmatch(line.cells["resources"]):
            line.cells["resources"] = above
        above, share = line.cells["resources"], line.cells.get("share", "100%")
        if share != "100%" and "[" not in above and " or " not in above:
            line.cells["resources"] = "; ".join(f"{own}[{share}]" for own in values.listed(above))


def listed_people(outline: Outline) -> Roster | None:
    """Without a team list, "Smith, John" may be one person or two. Returns a team of such ones."""
    sheet, remark = outline.sheet, outline.sheet.remark("resources")
    cells = [*dict.fromkeys(sheet.texts("resources"))]
    items = [
        *dict.fromkeys(values.demand(own)[0] for text in cells for own in values.listed(text, ";"))
    ]
    pairs = [values.listed(own, ",") for own in items]
    if remark == "lists" or not pairs or any(len(own) != 2 for own in pairs):
        return None
    if remark == "names" or any(";" in text for text in cells):
        return Roster([Person(own) for own in items])
    lasts, firsts = ({own[side] for own in pairs} for side in (0, 1))
    if len(pairs) > 2 and lasts.isdisjoint(firsts) and len(lasts | firsts) < 2 * len(pairs):
        header = sheet.header("resources")
        raise InputError(
            f'{sheet.place}: "{items[0]}" could be one person or two. Give '
            f"{flag('Resources (names)', header)} for one, or {flag('Resources (lists)', header)}."
        )
    return None
