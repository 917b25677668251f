"""What the arguments of read() do to a file's calendar."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from splitplan.common.checks import items, shown
from splitplan.common.errors import InputError, located
from splitplan.model import Calendar
from splitplan.model.calendar import Day, as_day
from splitplan.model.hours import length_text

from .tables import dates
from .tables.lengths import AUTO, period_minutes

Holidays = Iterable[Day | tuple[Day, Day]]
_LONGEST_RANGE = 3660


class Amendments(NamedTuple):
    """None or empty where the file's own is to hold."""

    start: Day | None
    week: str | Iterable[str] | None
    holidays: tuple[date, ...]
    country: str | None
    hours: str | Iterable[str] | None

    def applied(self, own: Calendar | None) -> Calendar | None:
        if own is None and self.start is None:
            if self.holidays or any(
                own is not None for own in (self.week, self.country, self.hours)
            ):
                raise InputError(
                    "a working week, hours, holidays and a country need a start date too."
                )
            return None
        own = own or Calendar(self.start or "")
        return Calendar(
            self.start or own.start,
            own.week if self.week is None else self.week,
            [*own.holidays, *self.holidays],
            self.country or own.country,
            hours=own.hours if self.hours is None else self.hours,
            period_minutes=own.period_minutes,
        )


def holidays_in(given: Holidays, order: str | None) -> Iterator[date]:
    """Each day of the dates, the pairs and the ranges such as "2027-12-24..2027-12-31"."""
    for own in items(given, "holidays"):
        if isinstance(own, str) and not re.fullmatch(r"\s*\d{4}-W.*", own):
            with located("a holiday"):
                first, last = dates.span(own.strip(), order)
        else:
            pair = own if isinstance(own, tuple | list) and len(own) == 2 else (own, own)
            first, last = (as_day(day, "a holiday") for day in pair)
        if not 0 <= (last - first).days < _LONGEST_RANGE:
            raise InputError(f"the holidays {shown(own)} must run forward, for ten years at most.")
        yield from (first + timedelta(days) for days in range((last - first).days + 1))


def with_period(
    calendar: Calendar | None, own: Calendar | None, period: str | None
) -> Calendar | None:
    """For a file that counts in periods. One that has no calendar can be told how long they are."""
    if period is None or period == AUTO:
        return calendar
    minutes = period_minutes(period, calendar)
    if own is not None and minutes != own.period_minutes:
        length = length_text(own.period_minutes) if own.period_minutes else "1d"
        raise InputError(
            f"its durations count periods of {length}, and are not converted. "
            "Leave the period out, or read the task list that it was made from."
        )
    if calendar is None and minutes is not None:
        raise InputError("it counts in periods already. Their length needs a start date.")
    return calendar and replace(calendar, period_minutes=minutes)
