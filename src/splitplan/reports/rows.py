"""A result in rows, as CSV files and workbooks hold it."""

from datetime import date, datetime

from splitplan.model.result import ResultData
from splitplan.model.schedule import GROUP_SEPARATOR, Assignment, Shift

from . import words
from .insight import Insight

Cell = str | int | float | date | None
#: A header, then rows.
Table = list[list[Cell]]
_WHEN = ("Start", "End", "First day", "Last day")
#: These come last in files, where programs may count the columns before them.
_LATER = ("ID", "Group", "Start time", "End time", "Share")
_NEITHER = (None, None)


def in_time_order(result: ResultData) -> list[Assignment]:
    return sorted(result.schedule or (), key=lambda entry: (entry.start, entry.end))


def without_empty_columns(table: Table) -> Table:
    kept = [
        (len(table) == 1 and col[0] not in _LATER) or any(c not in (None, "") for c in col[1:])
        for col in zip(*table, strict=True)
    ]
    return [[cell for cell, keep in zip(row, kept, strict=True) if keep] for row in table]


def _place(entry: Assignment) -> list[Cell]:
    """Its ID and its group."""
    return [entry.id, GROUP_SEPARATOR.join(entry.group)]


def by_task(result: ResultData, insight: Insight) -> Table:
    """A row for each activity."""
    table: Table = [
        ["Activity", "Mode", "Start", "End", "First day", "Last day", "Segments", "People", *_LATER]
    ]
    unit = "hours" if result.period_minutes else "days" if result.end_date else "periods"
    table[0] += ["Duration", "Unit", "Predecessors", "Slack", "Critical", "Late by"]
    scale = result.period_minutes / 60 if result.period_minutes else 1
    links = {a.name: a.predecessors for a in result.project.activities} if result.project else {}
    critical = {step.activity for step in insight.chain}
    for entry in in_time_order(result):
        days = [day for pair in entry.dates for day in pair]
        times = [time for pair in entry.times for time in pair]
        table.append(
            [
                *(entry.name, entry.mode, entry.start, entry.end),
                *(min(days, default=None), max(days, default=None)),
                segments_text(entry),
                ", ".join(dict.fromkeys(map(words.person, entry.people))),
                *(*_place(entry), min(times, default=None), max(times, default=None), None),
                *(scale * words.work_periods(entry), unit),
                "; ".join(words.link_text(result, link) for link in links.get(entry.name, ())),
                scale * insight.slack[entry.name] if insight.slack else None,
                "yes" if entry.name in critical else None,
                scale * (result.late_by or {}).get(entry.name, 0) or None,
            ]
        )
    return without_empty_columns(table)


def segments_text(entry: Assignment) -> str:
    if entry.start == entry.end:
        return "milestone"
    return " ".join(f"[{start}, {end})" for start, end in entry.segments)


class _Shifts:
    """The cells of a result's shifts."""

    def __init__(self, result: ResultData) -> None:
        people = result.project.people if result.project else ()
        self.roles = {p.name: p.role if isinstance(p.role, str) else None for p in people}
        self._has_shares = any(s.share != 1 for e in result.schedule or () for s in e.people)

    def role(self, shift: Shift) -> Cell:
        return shift.role or self.roles.get(shift.person)

    def rest(self, shift: Shift, entry: Assignment) -> list[Cell]:
        """From Start on."""
        return [
            *(shift.start, shift.end, *(shift.dates or _NEITHER)),
            *(*_place(entry), *(shift.times or _NEITHER)),
            shift.share if self._has_shares else None,
        ]


def by_person(result: ResultData) -> Table:
    """A row for each stretch that a person works on an activity."""
    cells = _Shifts(result)
    place = {name: index for index, name in enumerate(cells.roles)}
    shifts = [(shift, entry) for entry in result.schedule or () for shift in entry.people]
    shifts.sort(key=lambda pair: (place.get(pair[0].person, 0), pair[0].person, pair[0].start))
    table: Table = [["Person", "Role", "Activity", *_WHEN, *_LATER]]
    table += [
        [shift.person, cells.role(shift), entry.name, *cells.rest(shift, entry)]
        for shift, entry in shifts
    ]
    return without_empty_columns(table)


def by_stretch(result: ResultData) -> Table:
    """Both in one: a row for each person's stretch, or for each segment without people."""
    cells = _Shifts(result)
    table: Table = [["Activity", "Mode", "Person", "Role", *_WHEN, *_LATER]]
    for entry in in_time_order(result):
        own: list[Cell] = [entry.name, entry.mode]
        table += [[*own, s.person, cells.role(s), *cells.rest(s, entry)] for s in entry.people]
        for index, segment in enumerate(() if entry.people else entry.segments):
            dates, times = (
                pairs[index] if pairs else _NEITHER for pairs in (entry.dates, entry.times)
            )
            table.append([*own, None, None, *segment, *dates, *_place(entry), *times, None])
    if late_by := result.late_by:
        table = [[*table[0], "Late by"], *([*row, late_by.get(str(row[0]))] for row in table[1:])]
    return without_empty_columns(table)


def as_text(table: Table) -> list[list[str]]:
    return [[*map(cell_text, row)] for row in table]


def cell_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes")
    return "" if cell is None else str(cell)
