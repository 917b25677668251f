"""A file's tasks as it states them: the outline, and the links with summaries resolved."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, located
from splitplan.common.text import distinct

from .document import Node
from .remarks import Remarks

#: By <Type>.
LINK_TYPES = ("FF", "FS", "SF", "SS")
_PERCENT, _ESTIMATED, _DEEPEST = 19, 32, 100


def is_elapsed(layout: int) -> bool:
    """Of a <DurationFormat> or a <LagFormat>."""
    return layout % _ESTIMATED in (4, 6, 8, 10, 12)


@dataclass(eq=False)
class Task:
    node: Node
    uid: int
    id: str
    name: str
    start: datetime | None
    finish: datetime | None
    #: The summaries above it, outermost first.
    ancestors: list["Task"]
    #: The working tasks below it. Empty if it is one itself.
    members: list["Task"] = field(default_factory=list)
    #: Whether its duration counts the hours of another calendar than the project's.
    has_other_hours: bool = False

    @property
    def place(self) -> str:
        return f'task "{self.name}" (UID {self.uid})'


class Tie(NamedTuple):
    """A link from a working task, with its lag in minutes."""

    before: Task
    type: str
    lag: Fraction
    is_elapsed: bool


def tasks_of(root: Node) -> list[Task]:
    """In the order of their rows, without empty rows and the project's own."""
    rows: list[tuple[int, int, Node]] = []
    for count, node in enumerate(root.all("Tasks/Task"), 1):
        with located(f'task "{node.name}"' if node.name else f"task {count}"):
            uid = node.integer("UID", None)
            level = node.integer(
                "OutlineLevel", 1 + node.text("OutlineNumber").count("."), range(_DEEPEST)
            )
            # Some programs give an ordinary task the UID 0, or all of them the level 0.
            is_project = (uid == 0 or not node.integer("ID", 1)) and (
                level == 0 or not node.text("OutlineLevel")
            )
            is_empty = node.flag("IsNull") or not (node.name or node.text("Duration"))
            if not (is_project or is_empty):
                rows.append((node.integer("ID", count), level, node))
    whole(len(rows), "the number of tasks", limits.ACTIVITIES)
    if len({own[0] for own in rows}) == len(rows):
        rows.sort(key=lambda own: own[0])
    tasks: list[Task] = []
    above: list[tuple[int, Task]] = []
    for number, level, node in rows:
        above = [own for own in above if own[0] < level]
        name, uid = node.name or f"Task {number}", node.integer("UID", None)
        with located(f'task "{name}"'):
            times = node.moment("Start"), node.moment("Finish")
        tasks.append(Task(node, uid, str(number), name, *times, [own[1] for own in above]))
        above.append((level, tasks[-1]))
    summaries = {own for task in tasks for own in task.ancestors}
    for task in (own for own in tasks if own not in summaries):
        for summary in task.ancestors:
            summary.members.append(task)
    if twice := [uid for uid, count in Counter(own.uid for own in tasks).items() if count > 1]:
        raise InputError(f"several tasks have the UID {twice[0]}.")
    _tell_apart(tasks)
    return tasks


def _tell_apart(tasks: list[Task]) -> None:
    """Working tasks of one name get their IDs, and so do summaries of one name in one group."""
    keys = {own: (own.name, tuple(own.ancestors) if own.members else None) for own in tasks}
    counts = Counter(keys.values())
    taken = {own.name for own in tasks if counts[keys[own]] == 1}
    for task in tasks:
        if counts[keys[task]] > 1:
            task.name = distinct(f"{task.name} ({task.id})", taken)


def ties_of(tasks: list[Task], remarks: Remarks) -> dict[Task, list[Tie]]:
    """By working task."""
    by_uid = {task.uid: task for task in tasks}
    ties: dict[Task, list[Tie]] = {task: [] for task in tasks if not task.members}
    count = 0
    for task in tasks:
        with located(task.place):
            for node in task.node.all("PredecessorLink"):
                other = by_uid.get(node.integer("PredecessorUID", -1))
                if other is None:
                    remarks.add(
                        "links to tasks that are not in the file are left out, of", task.name
                    )
                elif other is task or other in task.ancestors or task in other.ancestors:
                    remarks.add(
                        "links of a task to itself or its own summary are left out", task.name
                    )
                else:
                    for after, tie in _resolved(node, other, task):
                        count = whole(count + 1, "the number of links", limits.LINKS)
                        ties[after].append(tie)
    return ties


def _resolved(node: Node, before: Task, after: Task) -> Iterator[tuple[Task, Tie]]:
    """A summary starts with its first task, and finishes with its last. The file shows which."""
    kind, layout = LINK_TYPES[node.integer("Type", 1, range(4))], node.integer("LagFormat", 7)
    lag = node.number("LinkLag") / 10
    if layout % _ESTIMATED in (_PERCENT, _PERCENT + 1):
        lag = lag / 10 * (before.node.minutes("Duration") or 0)
    sources, targets = before.members or [before], after.members or [after]
    if kind[0] == "S":
        sources = [min(sources, key=lambda own: own.start or datetime.max)]
    if kind[1] == "F":
        targets = [max(targets[::-1], key=lambda own: own.finish or datetime.min)]
    for target in targets:
        yield from ((target, Tie(own, kind, lag, is_elapsed(layout))) for own in sources)
