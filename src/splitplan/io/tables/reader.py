"""Finds the task list and the team list in a file, and reads them."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from splitplan.common.errors import InputError, InputWarning, located
from splitplan.model import Calendar, Person, Project

from . import columns
from .grids import Grid, csv_grid, workbook_grids
from .sheet import Sheet, header_score
from .tasks import activities_of
from .team import people_of


class Settings(NamedTuple):
    """What a table cannot say of itself."""

    calendar: Calendar | None
    date_order: str | None
    encoding: str | None


def read_project(
    path: Path, data: bytes, team: Sequence[Person] | None, settings: Settings
) -> Project:
    """The project in a task list. Without a `team`, that of the workbook is taken, if any."""
    grids = _grids(path, data, columns.TASKS, settings)
    grid = _pick(path, grids, columns.TASKS)
    others = [other for other in grids if other is not grid]
    listed = [other for other in others if other.title.strip().casefold() in columns.TEAM.titles]
    if team is None and listed:
        others.remove(listed[0])
        team = _people(listed[0], settings)
    tasks = Sheet(grid, columns.TASKS, settings.date_order)
    for other in others:
        tasks.notes.append(f'{path}: the sheet "{other.title}" was not read.')
    project = _project(tasks, path.stem.strip(), team, settings)
    _give_notes(tasks)
    return project


def project_in_frame(frame: Any, team: Sequence[Person] | None, settings: Settings) -> Project:
    """The project in a DataFrame that is a task list."""
    from .frames import frame_grid

    tasks = Sheet(frame_grid(frame, columns.TASKS), columns.TASKS, settings.date_order)
    project = _project(tasks, "", team, settings)
    _give_notes(tasks)
    return project


def team_in_frame(frame: Any, settings: Settings) -> list[Person]:
    """The people in a DataFrame that is a team list."""
    from .frames import frame_grid

    return _people(frame_grid(frame, columns.TEAM), settings)


def _project(tasks: Sheet, name: str, team: Sequence[Person] | None, settings: Settings) -> Project:
    activities, people = activities_of(tasks, team, settings.calendar)
    with located(tasks.place):
        return Project(activities, name=name, calendar=settings.calendar, people=people)


def read_team(path: Path, data: bytes, settings: Settings) -> list[Person]:
    """The people in a team list."""
    return _people(_pick(path, _grids(path, data, columns.TEAM, settings), columns.TEAM), settings)


def _people(grid: Grid, settings: Settings) -> list[Person]:
    sheet = Sheet(grid, columns.TEAM, settings.date_order)
    people = people_of(sheet)
    if settings.calendar is None and any(person.away or person.days_off for person in people):
        raise InputError(
            f"{grid.place}: absences and days off need the project's start date. "
            "Give it, as in --start 2027-01-04."
        )
    _give_notes(sheet)
    return people


def _grids(path: Path, data: bytes, kind: columns.Kind, settings: Settings) -> list[Grid]:
    with located(str(path)):
        if data.startswith(b"PK") or path.suffix.lower() in (".xlsx", ".xlsm", ".xls"):
            return workbook_grids(path, data)
        return [csv_grid(path, data, settings.encoding, lambda rows: header_score(rows, kind))]


def _pick(path: Path, grids: list[Grid], kind: columns.Kind) -> Grid:
    """The sheet with the expected title, or else the only one with the expected columns."""
    titled = [grid for grid in grids if grid.title.strip().casefold() in kind.titles]
    fitting = [grid for grid in grids if header_score(grid.rows, kind) >= 10]
    if len(fitting) > 1 and not titled:
        names = " and ".join(f'"{grid.title}"' for grid in fitting)
        raise InputError(
            f'{path}: the sheets {names} could each be meant. Name one "{kind.titles[0].title()}".'
        )
    if not grids:
        raise InputError(f"{path}: the workbook is empty.")
    return (titled or fitting or grids)[0]


def _give_notes(sheet: Sheet) -> None:
    notes = sheet.notes
    for note in (
        notes if len(notes) <= 25 else [*notes[:20], f"... and {len(notes) - 20} more such."]
    ):
        warnings.warn(note, InputWarning, stacklevel=5)
