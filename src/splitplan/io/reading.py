"""read() and read_result(): files in the format that their extension or content shows."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from splitplan.common.checks import choice, flag, items, label
from splitplan.common.errors import InputError, located
from splitplan.common.files import PathLike, as_path, decode, read_bytes
from splitplan.common.frames import is_dataframe
from splitplan.model import Calendar, Person, Project
from splitplan.model.calendar import Day
from splitplan.model.project import demanded_names
from splitplan.reports.result import Result

from . import academic, json_format
from .recognition import Format, format_of

if TYPE_CHECKING:
    from pandas import DataFrame

    from .calendars import Amendments
    from .tables.settings import Settings
    from .tables.team_lists import Team

    TeamLike: TypeAlias = PathLike | DataFrame | Iterable[Person]


def _json_project(text: str, name: str) -> Project:
    return json_format.project_from(json_format.parse(text))


#: For the formats that count in periods: what makes a project of a file's text and its name.
_READERS = {
    Format.JSON: _json_project,
    Format.PSPLIB: academic.psplib,
    Format.PATTERSON: academic.patterson,
    Format.BOCTOR: academic.boctor,
    Format.NUMBERS: academic.either,
}


def read(
    path: "PathLike | DataFrame",
    budgets: bool = True,
    *,
    team: "PathLike | DataFrame | Iterable[Person] | None" = None,
    start: Day | None = None,
    week: str | Iterable[str] | None = None,
    holidays: Iterable[Day | tuple[Day, Day]] = (),
    country: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    period: str | None = None,
    hours: str | Iterable[str] | None = None,
    columns: Mapping[str, str | Iterable[str] | None] | None = None,
    sheet: str | None = None,
    keep_starts: bool = False,
) -> Project:
    """Read a project from a file.

    Args:
        path: Project JSON, a task list (.csv or .xlsx), MS Project XML, .gan, or a PSPLIB,
            MMLIB, Patterson or Boctor file; with the extra "mpxj" also .mpp or .xer. With another
            extension, the content decides. A pandas DataFrame is read as a task list.
        budgets: False drops the non-renewable resources.
        team: A team list, as a path or a DataFrame, or `Person` objects. It replaces the file's
            own team.
        start: The first day, which gives the project a `Calendar` or moves the one that it has.
        week: The working days, such as "Mon-Sat". By default the file's own, or Monday to Friday.
        holidays: Dates on which nobody works, besides the file's own. A range is a pair
            (first, last), or text such as "2027-12-24..2027-12-31".
        country: An ISO code whose public holidays are added, such as "US" or "DE-BY".
        date_order: "dmy" or "mdy", for tables with dates like 04/01/2027.
        encoding: Of text that is not Unicode, such as "cp1251".
        period: The length of a period: "1d", "4h", "30min" and so on, or "auto" for the longest
            that is exact. A task list's lengths are rounded up to it, and by default to "1d".
            MS Project's default is "auto". Other files count in periods, and are not converted.
        hours: The working hours, such as "09:00-12:30, 13:30-18:00", as in `Calendar`.
        columns: Which column of a table is what, such as {"Duration": "Span"}. None says that
            there is no such column, and {"ignore": ["Gate"]} leaves columns out. A list of headers
            gives several columns for Predecessors, Successors or Resources.
        sheet: The title of the workbook's sheet that has the task list, or the ID of one of the
            projects in a Primavera file.
        keep_starts: Whether a task with no link starts no earlier than the start typed for it.

    Returns:
        The `Project`. Anything that was rounded or left unused gives an `InputWarning`. How a
        table was read goes to the logger "splitplan", at level INFO.

    Raises:
        InputError: The file cannot be read or is not valid, or could be read in two ways. The
            message names the place, and any argument that settles it.
    """
    from .calendars import Amendments, holidays_in
    from .tables.settings import Settings, choices_in

    order = None if date_order is None else choice(date_order, "date order", ("dmy", "mdy"))
    amendments = Amendments(start, week, tuple(holidays_in(holidays, order)), country, hours)
    settings = Settings(
        period=period.strip().casefold() if isinstance(period, str) else period,
        date_order=order,
        encoding=encoding,
        choices=choices_in(columns),
        sheet=None if sheet is None else label(sheet, "the sheet"),
        keep_starts=flag(keep_starts, "keep_starts"),
    )
    if is_dataframe(path):
        project = _in_frame(path, team, replace(settings, calendar=amendments.applied(None)))
    else:
        project = _in_file(as_path(path), team, amendments, settings)
    settings.check_all_taken()
    return project if budgets else project.without_budgets()


def _in_frame(frame: "DataFrame", team: "TeamLike | None", settings: "Settings") -> Project:
    from .tables import columns, frames, reader

    grid = frames.frame_grid(frame, columns.TASKS, settings)
    return reader.project_in(grid.place, "", [grid], _team(team, settings), settings)


def _in_file(
    path: Path, team: "TeamLike | None", amendments: "Amendments", settings: "Settings"
) -> Project:
    from .calendars import with_period
    from .tables import columns, reader

    name = path.stem.strip().encode(errors="replace").decode()
    with located(str(path)):
        data = read_bytes(path)
        kind = format_of(path, data)
        if kind not in (Format.TABLE, Format.MPXJ) and settings.sheet is not None:
            raise InputError("it is no workbook, and has no sheet to choose.")
    if kind is Format.TABLE:
        settings = replace(settings, calendar=amendments.applied(None))
        grids = reader.grids_in(path, data, columns.TASKS, settings)
        return reader.project_in(str(path), name, grids, _team(team, settings), settings)
    if kind in (Format.MS_PROJECT, Format.GANTTPROJECT, Format.MPXJ):
        from .msproject.reader import read_plan

        project = read_plan(path, name, data, kind, amendments, settings)
        calendar = project.calendar
    else:
        with located(str(path)):
            if settings.keep_starts:
                raise InputError("it has no typed starts to keep.")
            project = _READERS[kind](decode(data, settings.encoding), name)
        calendar = amendments.applied(project.calendar)
        with located(str(path)):
            calendar = with_period(calendar, project.calendar, settings.period)
    people = _team(team, replace(settings, calendar=calendar))
    if people is None and calendar == project.calendar:
        return project
    asked = {own.casefold() for own in demanded_names(project)}
    listed = (
        project.people if people is None else tuple(people.beside_a_project(calendar, asked).people)
    )
    with located(str(path)):
        return _with_team(project, listed, calendar)


def _team(team: "TeamLike | None", settings: "Settings") -> "Team | None":
    from .tables import columns, reader, team_lists

    if team is None:
        return None
    if isinstance(team, str | os.PathLike):
        with located(os.fspath(team)):
            data = read_bytes(path := Path(team))
            if path.suffix.lower() != ".txt" and format_of(path, data + b",") is not Format.TABLE:
                raise InputError("a team list is a table, as .csv or .xlsx.")
        return team_lists.team_in(
            str(path), reader.grids_in(path, data, columns.TEAM, settings), settings
        )
    if is_dataframe(team):
        from .tables.frames import frame_grid

        grid = frame_grid(team, columns.TEAM, settings)
        return team_lists.team_in(grid.place, [grid], settings)
    people = Project([], people=items(team, "team"), calendar=settings.calendar).people
    return team_lists.Team(people=people)


def _with_team(project: Project, people: tuple[Person, ...], calendar: Calendar | None) -> Project:
    """The capacity of a role comes from the new team."""
    roles = {role for person in (*project.people, *people) for role in person.roles}
    resources = tuple(r for r in project.resources if r.name not in roles or r.vacations)
    return replace(project, resources=resources, people=people, calendar=calendar)


def read_result(path: PathLike) -> Result:
    """Read a result, to verify it or to start from it.

    Args:
        path: A JSON file in the result format.

    Returns:
        The `Result`, as the file states it. Only `verify` checks it against a project.

    Raises:
        InputError: The file cannot be read or is not a result.
    """
    path = as_path(path)
    with located(str(path)):
        return json_format.result_from(json_format.parse(decode(read_bytes(path))))
