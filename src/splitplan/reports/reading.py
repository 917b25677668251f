"""A result's tables as people read them: in dates, where it has those. Files have `rows.py`."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date

from splitplan.common.text import aligned, terminal_width, wrapped
from splitplan.model import Project
from splitplan.model.moments import moment_of
from splitplan.model.result import ResultData
from splitplan.model.schedule import GROUP_SEPARATOR
from splitplan.model.steps import Step

from . import rows, words

Text = list[list[str]]
#: Left out in this order if the terminal is too narrow.
OPTIONAL = ("Group", "Paused", "Uses", "Duration", "Was", "Segments", "Mode", "ID", "Slack")


def _as_text(table: rows.Table, spell: Callable[[date], str]) -> Text:
    return [
        [spell(cell) if isinstance(cell, date) else rows.cell_text(cell) for cell in row]
        for row in rows.without_empty_columns(table)
    ]


def tasks(
    result: ResultData,
    slack: Mapping[str, int] | None = None,
    spell: Callable[[date], str] = rows.cell_text,
) -> Text:
    """A row for each activity."""
    project, late = result.project or Project([]), result.late_by or {}
    activities, is_dated = {own.name: own for own in project.activities}, bool(result.end_date)
    when = (
        ["Start", "End", "Duration", "Paused"] if is_dated else ["Mode", "Start", "End", "Segments"]
    )
    table: rows.Table = [["ID", "Group", "Activity", *when, "Late by", "Slack", "Uses", "People"]]
    for entry in rows.in_time_order(result):
        name = entry.name
        own: list[rows.Cell] = [entry.mode, entry.start, entry.end, rows.segments_text(entry)]
        if span := words.span(entry):
            work = words.work_periods(entry)
            duration = words.short_length(result, work) if work else "milestone"
            own = [*span, duration, words.pauses(result, entry, spell)]
        for lengths in (late, slack or {}):
            own.append(words.short_length(result, lengths[name]) if name in lengths else "")
        uses = is_dated and name in activities
        own.append(words.things_used(project, activities[name], entry) if uses else "")
        table.append([entry.id, GROUP_SEPARATOR.join(entry.group), name, *own, words.people(entry)])
    return _as_text(table, spell)


def shifts(result: ResultData, spell: Callable[[date], str]) -> Text:
    """A row for each stretch that a person works on an activity."""
    header, *body = rows.by_person(result)
    pairs = (("Start time", "End time"), ("First day", "Last day"), ("Start", "End"))
    when = next(pair for pair in pairs if pair[0] in header)
    kept = [own for own in ("Person", "Role", "ID", "Activity", *when, "Share") if own in header]
    titles = dict(zip(when, ("From", "To"), strict=True))
    table: rows.Table = [[titles.get(own, own) for own in kept]]
    return _as_text(table + [[row[header.index(own)] for own in kept] for row in body], spell)


def changes(result: ResultData, spell: Callable[[date], str] = rows.cell_text) -> Text:
    """A row for each change since the baseline."""
    table = [["Activity", "Change", "Was", "Now"]]
    for change in result.changes or ():
        was, now = (
            words.span(own[change.activity]) if own and change.activity in own else None
            for own in (result.baseline, result.schedule)
        )
        spans = (was or change.old_dates or (), now or ())
        days = [" to ".join(dict.fromkeys(map(spell, own))) for own in spans]
        table.append([change.activity, words.change_text(result, change), *days])
    return _as_text([[*row] for row in table], spell)


def missed(result: ResultData, spell: Callable[[date], str]) -> Text:
    """A row for each deadline that a late plan misses."""
    table: rows.Table = [["Activity", "Deadline", "Ends", "Late by"]]
    calendar = words.calendar_of(result)
    for name, periods in (result.late_by or {}).items():
        if result.schedule is not None and name in result.schedule:
            entry = result.schedule[name]
            span, due = words.span(entry), entry.end - periods
            deadline: rows.Cell = None if span else due
            if calendar is not None:
                deadline = moment_of(calendar, due, True) if due else "before the first day"
            table.append(
                [
                    name,
                    deadline,
                    span[1] if span else entry.end,
                    words.short_length(result, periods),
                ]
            )
    return _as_text(table, spell)


def fitted(table: Text, most_rows: int | None = None) -> str:
    """As wide as the terminal at most."""
    if most_rows is not None and len(table) > most_rows + 10:
        more = f"... {len(table) - most_rows - 1} more"
        return f"{fitted(table[: most_rows + 1])}\n{more}"
    return aligned(table, terminal_width(), OPTIONAL)


def paragraph(text: str) -> str:
    return "\n".join(wrapped(text, terminal_width()))


def chain_title(result: ResultData, chain: Sequence[Step]) -> str:
    return f'Why "{chain[-1].activity}" is late' if result.late_by else "Why it ends then"
