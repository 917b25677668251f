"""A result in words and in rows, which every kind of output is made from."""

from datetime import date

from splitplan.common.errors import counted
from splitplan.model.result import ResultData
from splitplan.model.schedule import Assignment, Shift

Cell = str | int | date | None
#: A header, then rows.
Table = list[list[Cell]]


def headline(result: ResultData) -> str:
    """The status and the main figures, in one line."""
    if result.makespan is None:
        return f"{result.status}: {result.reason}"
    length = f"makespan {result.makespan}"
    if result.end_date is not None:
        length = f"{counted(result.makespan, 'working day')}, ending on {result.end_date}"
    splits = counted(result.splits, "split")
    if isinstance(objective := result.stats.get("objective"), int | float):
        # The status is about the user's own objective, and the makespan has no bound.
        return f"{result.status}: objective {objective:.10g}, {length}, {splits}"
    bound = f"lower bound {result.lower_bound}, gap {result.gap:.1%}"
    return f"{result.status}: {length}, {bound}, {splits}"


def summary(result: ResultData) -> str:
    """The headline, with the engine, its time and the utilisation."""
    lines = [headline(result), f"engine {result.engine}, {result.runtime:.2f} s"]
    if result.utilisation:
        shares = ", ".join(f"{name} {share:.0%}" for name, share in result.utilisation.items())
        lines.append(f"utilisation: {shares}")
    return "\n".join(lines)


def in_time_order(result: ResultData) -> list[Assignment]:
    return sorted(result.schedule or (), key=lambda entry: (entry.start, entry.end))


def _without_empty_columns(table: Table) -> Table:
    kept = [
        len(table) == 1 or any(c not in (None, "") for c in col[1:])
        for col in zip(*table, strict=True)
    ]
    return [[cell for cell, keep in zip(row, kept, strict=True) if keep] for row in table]


def by_task(result: ResultData) -> Table:
    """A row for each activity."""
    table: Table = [
        ["Activity", "Mode", "Start", "End", "First day", "Last day", "Segments", "People"]
    ]
    for entry in in_time_order(result):
        segments = " ".join(f"[{start}, {end})" for start, end in entry.segments)
        days = [day for pair in entry.dates for day in pair]
        table.append(
            [
                *(entry.name, entry.mode, entry.start, entry.end),
                *(min(days, default=None), max(days, default=None)),
                "milestone" if entry.start == entry.end else segments,
                ", ".join(dict.fromkeys(shift.person for shift in entry.people)),
            ]
        )
    return _without_empty_columns(table)


def _roles(result: ResultData) -> dict[str, str]:
    return {person.name: person.role for person in result.project.people} if result.project else {}


def _when(shift: Shift) -> list[Cell]:
    return [shift.start, shift.end, *(shift.dates or (None, None))]


def by_person(result: ResultData) -> Table:
    """A row for each stretch that a person works on an activity."""
    roles = _roles(result)
    place = {name: index for index, name in enumerate(roles)}
    shifts = [(shift, entry) for entry in result.schedule or () for shift in entry.people]
    shifts.sort(key=lambda pair: (place.get(pair[0].person, 0), pair[0].person, pair[0].start))
    table: Table = [["Person", "Role", "Activity", "Start", "End", "First day", "Last day"]]
    table += [
        [shift.person, roles.get(shift.person), entry.name, *_when(shift)]
        for shift, entry in shifts
    ]
    return _without_empty_columns(table)


def by_stretch(result: ResultData) -> Table:
    """Both in one: a row for each person's stretch, or for each segment without people."""
    roles = _roles(result)
    table: Table = [["Activity", "Mode", "Person", "Role", "Start", "End", "First day", "Last day"]]
    for entry in in_time_order(result):
        own: list[Cell] = [entry.name, entry.mode]
        table += [
            [*own, shift.person, roles.get(shift.person), *_when(shift)] for shift in entry.people
        ]
        for index, segment in enumerate(() if entry.people else entry.segments):
            table.append(
                [*own, None, None, *segment, *(entry.dates[index] if entry.dates else (None, None))]
            )
    return _without_empty_columns(table)


def as_text(table: Table) -> list[list[str]]:
    return [["" if cell is None else str(cell) for cell in row] for row in table]
