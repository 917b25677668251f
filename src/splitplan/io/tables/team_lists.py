"""The lists that make up a team: which tables they are, and the people that they come to."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from splitplan.common.errors import InputError, located
from splitplan.model import Calendar, Person, Project

from ..notes import give_notes
from . import account
from .columns import TEAM
from .demands import texts_asked_for
from .finding import header_of, is_leave, pick, tables_in
from .grids import Grid
from .leftovers import note_leftovers
from .naming import columns_called
from .settings import Settings
from .sheet import Sheet
from .team import EVERYBODY, Roster, roster_of
from .time_off_sheets import check_unread


class Team(NamedTuple):
    """A team as lists that are yet to be read, or else as people."""

    sheets: Sequence[Sheet] = ()
    people: Sequence[Person] = ()

    def roster(self, calendar: Calendar | None, asked: Collection[str]) -> Roster:
        """`asked` has the names that the tasks ask for, in lower case."""
        return _roster(self.sheets, calendar, asked) if self.sheets else Roster(self.people)

    def beside_a_project(self, calendar: Calendar | None, asked: Collection[str]) -> Roster:
        """The same for a project that is no table, and so has its own assignments."""
        for sheet in self.sheets:
            sheet.drop("tasks")
            if sheet.has("tasks"):
                raise InputError(f"{sheet.place}: assigned tasks are read only beside a task list.")
        return self.roster(calendar, asked)


def team_in(place: str, grids: Sequence[Grid], settings: Settings) -> Team:
    """The people in a team list, with any lists of leave beside it."""
    grids = [own for grid in grids for own in tables_in(grid, settings)]
    leave = [own for own in grids if is_leave(own, settings) and not own.is_hidden]
    lists = [own for own in grids if own not in leave and header_of(own.rows, TEAM, settings).fits]
    chosen = [pick(place, lists or grids, TEAM, settings)] if lists or not leave else []
    others = [own for own in grids if own not in chosen + leave]
    check_unread([own for own in others if not settings.ignores(own.title)], settings)
    return team_of(chosen + leave, settings)


def _roster(sheets: Sequence[Sheet], calendar: Calendar | None, asked: Collection[str]) -> Roster:
    roster, place = roster_of(sheets, calendar, asked), sheets[0].place
    people = [*roster.people, roster.everybody]
    if calendar is None and any(p.away or p.days_off or p.hours for p in people):
        what = "own hours" if any(person.hours for person in people) else "absences and days off"
        raise InputError(
            f"{place}: {what} need the project's start date. Give it, as in --start 2027-01-04."
        )
    with located(place):
        Project([], people=roster.people, calendar=calendar)
    for sheet in sheets:
        note_leftovers(sheet)
        account.report_other(sheet)
        give_notes(sheet.notes)
    return roster


def names_in(tasks: Sheet, lists: Sequence[Grid], team: Team | None) -> set[str]:
    """Those that may be people's, in lower case."""
    names = [*texts_asked_for(tasks), *(own.name for own in (team.people if team else ()))]
    for grid in (*lists, *(own.grid for own in (team.sheets if team else ()))):
        top = header_of(grid.rows, TEAM, Settings()).top
        for column, text in enumerate(grid.rows[top]):
            if (match := TEAM.field_of(text.strip())) and match.field == "person":
                names += [cell for row in grid.rows[top + 1 :] for cell in row[column : column + 1]]
    return {own.strip().casefold() for own in names if own.strip() and not EVERYBODY.fullmatch(own)}


def team_of(grids: Sequence[Grid], settings: Settings) -> Team:
    """A `--column` whose header only some of the lists have is for those."""
    tops = [grid.rows[header_of(grid.rows, TEAM, settings).top] for grid in grids]
    sheets = []
    for grid, top in zip(grids, tops, strict=True):
        choices = tuple(
            own
            for own in settings.choices
            if columns_called(own.header, top)
            or not any(columns_called(own.header, t) for t in tops)
        )
        sheets.append(Sheet(grid, TEAM, replace(settings, choices=choices)))
    return Team(sheets)
