"""The rows of a Gantt chart: groups, with their done and their planned activities below them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from splitplan.model import Activity
from splitplan.model.progress import DONE, state_of
from splitplan.model.result import ResultData
from splitplan.model.schedule import Assignment

_MOST_DONE_FIRST = 10


class Row(NamedTuple):
    """A group has neither an entry nor an activity. Done work has no entry."""

    name: str
    depth: int
    #: Its ID, or else its place in the user's list.
    mark: str = ""
    entry: Assignment | None = None
    #: None also where the result has no project.
    activity: Activity | None = None
    #: Of a group with planned work: when that starts and ends.
    span: tuple[int, int] | None = None

    @property
    def is_group(self) -> bool:
        return self.entry is None and self.activity is None


@dataclass
class _Group:
    tasks: list[Row] = field(default_factory=list)
    groups: dict[str, "_Group"] = field(default_factory=dict)


def outline(result: ResultData) -> list[Row]:
    """Groups keep the user's order. The activities of each are in time order, done ones first.

    Where much is done, that comes last instead, so that the chart opens with the work ahead.
    """
    schedule, top = result.schedule, _Group()
    listed: list[tuple[Activity | None, Assignment | None]] = [(None, e) for e in schedule or ()]
    if result.project is not None and schedule is not None:
        entries = {entry.name: entry for entry in schedule}
        listed = [(own, entries.get(own.name)) for own in result.project.activities]
    has_ids = any(own and own.id for pair in listed for own in pair)
    for place, (activity, entry) in enumerate(listed, 1):
        own = entry or activity
        if own is not None and (entry is not None or (activity and state_of(activity) == DONE)):
            group = top
            for name in own.group:
                group = group.groups.setdefault(name, _Group())
            mark = own.id or f"{'#' * has_ids}{place}"
            group.tasks.append(Row(own.name, len(own.group), mark, entry, activity))
    rows = [*_rows(top, 0, done_last=False)]
    done = sum(not (row.entry or row.is_group) for row in rows)
    return rows if done <= _MOST_DONE_FIRST else [*_rows(top, 0, done_last=True)]


def _rows(group: _Group, depth: int, done_last: bool) -> Iterator[Row]:
    """An activity outside the groups comes after them if it starts later than any of them."""
    inner: list[Row] = []
    finished: list[Row] = []
    for name, own in group.groups.items():
        members = [*_rows(own, depth + 1, done_last)]
        entries = [row.entry for row in members if row.entry]
        span = (min(e.start for e in entries), max(e.end for e in entries)) if entries else None
        (finished if done_last and not span else inner).extend(
            [Row(name, depth, span=span), *members]
        )
    first = min((row.span[0] for row in inner if row.span), default=0)
    tasks = sorted(group.tasks, key=lambda r: (r.entry.start, r.entry.end) if r.entry else (0, 0))
    done = [row for row in tasks if not row.entry]
    yield from () if done_last else done
    yield from (row for row in tasks if row.entry and row.entry.start <= first)
    yield from inner
    yield from (row for row in tasks if row.entry and row.entry.start > first)
    yield from [*finished, *done] if done_last else ()


def axis_end(result: ResultData, rows: list[Row]) -> int:
    """The makespan; or a deadline or the baseline's end, if that is not far beyond it."""
    end, planned = max(1, result.makespan or 0), {row.name for row in rows if row.entry}
    others = [deadline_of(result, row) or 0 for row in rows]
    others += [old.end for old in result.baseline or () if old.name in planned]
    return max([end, *(time for time in others if time <= 1.5 * end + 2)])


def deadline_of(result: ResultData, row: Row) -> int | None:
    """As the user gave it: the project of a late plan has later ones."""
    if row.entry is not None and (late := (result.late_by or {}).get(row.name)):
        return row.entry.end - late
    return row.activity.deadline if row.activity and row.entry else None
