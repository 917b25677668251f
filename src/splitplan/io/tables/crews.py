"""Gathers into a task's Resources cell what other columns and rows say of its people."""

import re

from splitplan.common.errors import InputError

from . import values
from .outline import Outline
from .rows import rough_length
from .settings import flag
from .sheet import Line, Sheet, cell_text
from .team import Roster
from .words import YES, plain

#: The role that everybody gets where tasks ask for so many people, whoever they are.
CREW = "crew"
_AMOUNT = re.compile(r"\d{1,9}([.,]\d{1,3})? ?%?")
_DITTO = re.compile(r"""same( as above)?|ditto|idem|dito|["\u3003\u201d]|''""", re.IGNORECASE)
_OF_ROLES = ("no", "number", "of", "required", "needed", "demand", "qty", "resource", "res", "use")


def add_resource(line: Line, item: str) -> None:
    line.cells["resources"] = "; ".join(filter(None, [line.cells.get("resources"), item]))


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
    known = roster.names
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
                add_resource(line, name + f"[{text}]" * bool(_AMOUNT.fullmatch(text)))


def take_crew_sizes(outline: Outline, roster: Roster | None) -> Roster | None:
    """A bare number is so many people. Returns the team, in which all can be one of them."""
    sheet, people = outline.sheet, roster.people if roster else ()
    names = roster.names if roster else {}
    roles = {role for own in people for role in own.roles}
    role, is_needed = next(iter(roles)) if len(roles) == 1 else CREW, False
    are_names = "names" in sheet.remarks("resources")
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
    remarks, header = sheet.remarks("resources"), sheet.header("resources")
    summaries = [own for own in outline.tasks if own.children and "resources" in own.lines[0].cells]
    for task in summaries[::-1] if "own" not in remarks else ():
        line, members = task.lines[0], [own.lines[0] for own in task.members()]
        if "inherited" in remarks:
            for own in members:
                own.cells.setdefault("resources", line.cells["resources"])
            del line.cells["resources"]
            continue
        # Where most have their own, the others are waits and the like, which need nobody.
        work = [own for own in members if rough_length(own) != 0]
        idle = [own for own in work if "resources" not in own.cells]
        if idle and 2 * len(idle) >= len(work):
            with sheet.at(line):
                raise InputError(
                    f'the summary "{task.name}" has resources, and {len(idle)} of its tasks '
                    f"{'has' if len(idle) == 1 else 'have'} none. If a summary's resources do such "
                    f"tasks, give {flag('Resources (inherited)', header)}, and else "
                    f"{flag('Resources (own)', header)}."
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
