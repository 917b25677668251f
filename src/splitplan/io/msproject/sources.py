"""Each planning program's file as the elements of MS Project XML."""

from splitplan.common.errors import InputError, listing

from ..recognition import Format
from . import ganttproject, primavera
from .conversion import converted
from .document import Node, parsed, root_of
from .remarks import Remarks


def plan_in(data: bytes, suffix: str, kind: Format, project: str | None, remarks: Remarks) -> Node:
    """`project` chooses among several that a file has."""
    if not data.strip():
        raise InputError("the file is empty.")
    if kind is Format.MS_PROJECT:
        return parsed(data)
    if kind is Format.GANTTPROJECT:
        return Node(ganttproject.translated(root_of(data), remarks))
    primavera.check_whole(data)
    xml, facts = converted(data, suffix, project)
    root = root_of(xml)
    if project is None and (others := [own for own in facts.projects if own != facts.project]):
        remarks.add(
            f'of its projects, "{facts.project}" is read. Give --sheet for one of the others, '
            f"{listing(others)}"
        )
    if facts.is_primavera:
        primavera.mend(root, facts, remarks)
    if primavera.is_xer(data):
        primavera.note_links_to_other_projects(data, facts.project, remarks)
    return Node(root)
