"""Sheets of time off that are no team list: holidays, and leave in a layout that is not read."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import timedelta

from splitplan.common.errors import InputError, counted, located

from ..notes import report
from . import dates
from .columns import LEAVE
from .grids import Grid
from .leave import LONGEST_LEAVE
from .settings import Settings, flag

_HOLIDAYS = re.compile(r"holiday|feiertag|festiv|feriad|f[eé]ri[eé]s", re.IGNORECASE)


def personal_ones(grids: Sequence[Grid], names: Collection[str]) -> list[Grid]:
    """The sheets of holidays that name people, and not feasts. `names` are in lower case."""
    return [
        grid
        for grid in grids
        if _HOLIDAYS.search(grid.title) and not grid.is_hidden
        if any(own.strip().casefold() in names for row in grid.rows[1:] for own in row[:10])
    ]


def check_unread(grids: Sequence[Grid], settings: Settings) -> None:
    """A sheet that is called such as Leave, and has dates, must not go unread."""
    for grid in grids if settings.calendar is not None else ():
        cells = (own.strip() for row in grid.rows[:200] for own in row[:400])
        if grid.is_hidden or not LEAVE.search(grid.title):
            continue
        if any(map(dates.looks_like_one, cells)):
            cures = " ".join(flag(own, "HEADER") for own in ("Person", "Away from", "Away to"))
            raise InputError(
                f"{grid.place}: this looks like time off, and would not be read. It needs a row "
                f"for each absence, whose columns can be named with {cures}. To plan without the "
                f"sheet, give {flag('ignore', grid.title)}."
            )


def with_holidays(grids: list[Grid], settings: Settings) -> Settings:
    """Takes a sheet of holidays out of `grids`. A row has one day, or a first and a last."""
    for grid in [own for own in grids if _HOLIDAYS.search(own.title) and not own.is_hidden]:
        rows = [[own for own in row if dates.looks_like_one(own.strip())] for row in grid.rows]
        if settings.calendar is None or not any(rows) or max(map(len, rows)) > 2:
            continue
        order = settings.date_order or dates.evident_order(own for row in rows for own in row)
        days = [*settings.calendar.holidays]
        for number, row in enumerate(rows, 1):
            with located(f"{grid.place}, row {number}"):
                ends = [day for own in row for day in dates.span(own.strip(), order)]
                if ends and max(ends) - min(ends) > LONGEST_LEAVE:
                    raise InputError(
                        f"the holidays {min(ends)} to {max(ends)} are too long for one row."
                    )
            days += (
                [min(ends) + timedelta(k) for k in range((max(ends) - min(ends)).days + 1)]
                if ends
                else []
            )
        grids.remove(grid)
        report(grid.place, [counted(len(days) - len(settings.calendar.holidays), "holiday")])
        settings = replace(settings, calendar=replace(settings.calendar, holidays=tuple(days)))
    return settings
