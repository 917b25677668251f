"""Reads a task list, in steps that each have a module.

1. Find the tables: `grids`, `workbooks` and `frames` give cells, and `finding` the tables in them.
   `staircase` and `ragged` put cells under their headers. `team_lists` gathers the tables of
   people, and `time_off_sheets` reads those of holidays.
2. Name the columns: `columns` has the vocabulary, `headers` matches it, `naming` decides, and
   `task_columns` and `leave` settle between columns that stand in for each other.
3. Classify the rows: `rows` knows totals and headings, `outline` tasks, and `nesting` summaries,
   with `phases` for those that look like tasks.
4. Parse the cells: `values`, `dates` and `notation`; with those `durations`, `demands` and `tasks`.
   Before that, `assignments`, `crews` and `doubtful_names` settle each task's Resources cell.
5. Resolve the references: `references` in one cell, `numbering` for the whole list, and `links`.

One rule holds throughout. Where two readings give different plans, or `leftovers` finds a column
that looks as if it mattered, reading stops and the message names the flag that settles it.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from splitplan.common.errors import InputError, listing, located
from splitplan.model import Calendar, Project

from ..notes import give_notes
from . import account, crews
from .assignments import take_assignments
from .columns import ASSIGNMENTS, LINKS, TASKS
from .demands import Demands, texts_asked_for
from .doubtful_names import listed_people, settle_names
from .finding import header_of, name_of, sorted_out
from .grids import Grid, csv_grid
from .headers import Kind
from .leftovers import check_leftovers, needs_people, note_leftovers
from .lengths import AUTO, Lengths, period_minutes
from .nesting import nest
from .numbering import Reading, read_links
from .outline import Outline
from .settings import Settings, flag
from .sheet import Sheet
from .task_columns import settle_columns
from .tasks import TaskReader
from .team import Roster
from .team_lists import Team, names_in, team_of
from .time_off_sheets import check_unread, personal_ones, with_holidays
from .workbooks import workbook_grids

#: More tasks than this without any link get a warning, besides the word in the report.
_MOST_UNLINKED = 5


def grids_in(path: Path, data: bytes, kind: Kind, settings: Settings) -> list[Grid]:
    with located(str(path)):
        if data.startswith(b"PK") or path.suffix.lower() in (".xlsx", ".xlsm"):
            return workbook_grids(path, data)
        encoding = settings.encoding
        return [csv_grid(path, data, encoding, lambda rows: header_of(rows, kind, settings).score)]


def project_in(
    place: str, name: str, grids: Sequence[Grid], team: Team | None, settings: Settings
) -> Project:
    """Without a `team`, any that lies beside the task list is taken."""
    tables = sorted_out(place, grids, settings)
    sheet = Sheet(tables.tasks, TASKS, settings)
    names = names_in(sheet, tables.team, team) if tables.unread else set()
    for grid in personal_ones(tables.unread, names):
        tables.unread.remove(grid)
        tables.team.append(grid)
    settings = with_holidays(tables.unread, settings)
    check_unread(tables.unread if team is None else (), settings)
    for grid in tables.unread + tables.team * (team is not None):
        what = "hidden sheet" if grid.is_hidden else "sheet" if grid.title else "part"
        sheet.notes.append(f'{place}: the {what} "{name_of(grid)}" was not read.')
    if tables.tasks.is_hidden and settings.sheet is None:
        sheet.notes.append(f"{sheet.place}: this sheet is hidden, but no other has a task list.")
    if team is None and tables.team:
        team = team_of(tables.team, settings)
    links = [Sheet(grid, LINKS, settings) for grid in tables.links]
    assignments = [Sheet(grid, ASSIGNMENTS, settings) for grid in tables.assignments]
    settings.check_all_taken()
    if settings.keep_starts and not sheet.has("start"):
        raise InputError(
            f"{sheet.place}: there are no starts to keep. "
            f"Name their column with {flag('Start', 'HEADER')}."
        )
    settle_columns(sheet)
    outline = Outline(sheet)
    nest(outline)
    take_assignments(outline, assignments, team.sheets if team else ())
    roster = _roster_for(outline, team, settings.calendar)
    reading = read_links(outline)
    project, by_dates = _project(outline, reading, links, roster, settings)
    _close(outline, reading, project, roster, by_dates or settings.keep_starts, by_dates)
    account.report_tasks(outline, reading, project, by_dates)
    for other in (*links, *assignments):
        account.report_other(other)
    give_notes(sheet.notes)
    with located(sheet.place):
        return replace(project, name=name)


def _roster_for(outline: Outline, team: Team | None, calendar: Calendar | None) -> Roster | None:
    """The team, once all that the list says of a task's people is in its Resources cell."""
    sheet, roster = outline.sheet, None
    crews.take_repeats_and_shares(outline)
    if team is not None:
        asked = texts_asked_for(sheet) | {own.casefold() for own in sheet.headers}
        roster = team.roster(calendar, asked)
        crews.take_role_columns(sheet, roster)
    crews.pass_down(outline)
    settle_names(sheet, roster)
    roster = roster or listed_people(sheet)
    return crews.take_crew_sizes(outline, roster)


def _project(
    outline: Outline,
    reading: Reading,
    links: Sequence[Sheet],
    roster: Roster | None,
    settings: Settings,
) -> tuple[Project, bool]:
    """With whether any duration has come from dates."""
    sheet, calendar, period = outline.sheet, settings.calendar, settings.period
    cells = [line.cells.get("resources", "") for task in outline.working for line in task.lines]
    if period == AUTO:
        # A first reading shows which lengths there are. Its notes would come again.
        notes, lengths = [*sheet.notes], Lengths(calendar, None, is_auto=True)
        reader = TaskReader(outline, Demands(roster, cells), lengths, settings)
        total = sum(
            own.work.amount if own.work else max(mode.duration for mode in own.modes)
            for own in reader.activities(reading, links)
        )
        sheet.notes, minutes = notes, lengths.best_period(roster.people if roster else (), total)
    else:
        minutes = None if period is None else period_minutes(period, calendar)
    calendar = calendar and replace(calendar, period_minutes=minutes)
    demands, lengths = Demands(roster, cells), Lengths(calendar, minutes, is_auto=period == AUTO)
    reader = TaskReader(outline, demands, lengths, settings)
    activities = reader.activities(reading, links)
    sheet.notes[:0] = lengths.notes(sheet.place)
    if reader.blanks:
        sheet.mends.append(f"milestones, as they have no duration: {listing(reader.blanks)}")
    sheet.notes += [
        f"{sheet.place}: {own}: {listing(names)}." for own, names in demands.remarks.items()
    ]
    with located(sheet.place):
        return Project(activities, calendar=calendar, people=demands.people), reader.uses_dates


def _close(
    outline: Outline,
    reading: Reading,
    project: Project,
    roster: Roster | None,
    uses_starts: bool,
    uses_ends: bool,
) -> None:
    """See to what has not been used."""
    sheet = outline.sheet
    for column in sheet.unused():
        if sheet.title(column) == reading.numbering:
            sheet.extras[column] = "ID of links"
    is_working = (line for task in outline.working for line in task.lines)
    if all(
        line.cells.keys() & {"duration", "likely"} for line in is_working if "work" in line.cells
    ):
        sheet.drop("work")
    team = roster.names if roster else {}
    check_leftovers(outline, reading, project.activities, team, uses_ends)
    sheet.drop(*["start"] * (not uses_starts), *["end"] * (not uses_ends))
    note_leftovers(sheet)
    is_needed = needs_people(project.activities)
    if team and not is_needed and sheet.unused() and "resources" not in sheet.chosen:
        sheet.notes.append(
            f"{sheet.place}: no task needs anybody, so the team does not limit the plan. If a "
            f"column has their roles or names, give {flag('Resources', 'HEADER')}."
        )
    has_links = any(own.predecessors for own in project.activities)
    if (
        not has_links
        and len(project.activities) > _MOST_UNLINKED
        and "predecessors" not in sheet.chosen
    ):
        sheet.notes.append(
            f"{sheet.place}: there are no links, so the tasks may run in any order. If a column "
            f"has them, give {flag('Predecessors', 'HEADER')}."
        )
