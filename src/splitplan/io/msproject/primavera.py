"""What a Primavera plan has, and MPXJ's MS Project XML of it lacks or says otherwise."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from splitplan.common.errors import InputError

from .conversion import Facts
from .document import Node
from .markup import fill
from .remarks import Remarks


def is_xer(data: bytes) -> bool:
    return data.startswith(b"ERMHDR")


def check_whole(data: bytes) -> None:
    """MPXJ reads as much of an XER file as there is."""
    if is_xer(data) and not re.search(rb"[\r\n]%E\b", data):
        raise InputError("it lacks its last line, %E. Is the file cut off? If not, add that line.")


def mend(root: Element, facts: Facts, remarks: Remarks) -> None:
    spanning = {*map(str, facts.spanning)}
    for task in root.iterfind("Tasks/Task"):
        node = Node(task)
        uid = node.text("UID")
        if uid in spanning:
            remarks.add(
                "these are levels of effort or WBS summaries, which only span other tasks, and are "
                "left out as inactive",
                node.name,
            )
            _set(task, "Active", False)
        for link in task.findall("PredecessorLink"):
            if uid in spanning or link.findtext("PredecessorUID") in spanning:
                task.remove(link)
        if uid in facts.constraints:
            kind, moment = facts.constraints[uid]
            fill(task, ConstraintType2=kind, ConstraintDate2=moment)
        # The duration is the time worked and the time left, whatever the percentage says.
        left, whole = node.minutes("RemainingDuration"), node.minutes("Duration")
        if left and left == whole and node.moment("ActualStart"):
            _set(task, "PercentComplete", 0)


def _set(task: Element, tag: str, value: object) -> None:
    for old in task.findall(tag):
        task.remove(old)
    fill(task, **{tag: value})


def note_links_to_other_projects(data: bytes, project: str, remarks: Remarks) -> None:
    """Those that the tasks of one project of an XER file wait for."""
    text = data.decode("cp1252", "replace")
    ids = {own.get("proj_short_name"): own.get("proj_id") for own in _rows(text, "PROJECT")}
    tasks = {
        own.get("task_id"): own.get("task_name")
        for own in _rows(text, "TASK")
        if project not in ids or own.get("proj_id") == ids[project]
    }
    for link in _rows(text, "TASKPRED"):
        if (name := tasks.get(link.get("task_id"))) and link.get("pred_task_id") not in tasks:
            remarks.add("links from other projects are left out, of", name)


def _rows(text: str, table: str) -> Iterator[dict[str, str]]:
    """A line opens with %T for a table, with %F for its fields, and with %R for a row."""
    name, fields = "", []
    for line in text.split("\n"):
        mark, *cells = line.rstrip("\r").split("\t")
        if mark == "%T":
            name = "".join(cells).strip()
        elif mark == "%F":
            fields = cells
        elif mark == "%R" and name == table:
            yield dict(zip(fields, cells, strict=False))
