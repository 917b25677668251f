"""Dates and clock times, as a layer over periods. Time outside the working hours is no period."""

import itertools
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from splitplan.common import limits
from splitplan.common.checks import items, label, shown, whole
from splitplan.common.errors import InputError

from .hours import (
    STANDARD_HOURS,
    Spans,
    as_hours,
    check_weekdays,
    cut,
    length_text,
    minutes_of,
    spans_by_weekday,
)
from .public_holidays import public_holidays
from .weekdays import WEEKDAYS, as_weekdays

Day = date | str
_set = object.__setattr__


def as_day(value: Any, what: str) -> date:
    """`value` as a date: itself, or ISO text."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(value.strip())
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"{what} must be a date such as 2027-01-04, not {shown(value)}.") from None


def as_time(value: Any, what: str) -> datetime:
    """`value` as a date with a clock time: itself, or ISO text."""
    with suppress(AttributeError, TypeError, ValueError):
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(value.strip())
        if moment.tzinfo is None:
            return moment
    raise InputError(
        f"{what} must be a time such as 2027-01-04T13:00, with no time zone, not {shown(value)}."
    )


@dataclass(frozen=True, init=False)
class Calendar:
    """The working days, which give periods their dates. By default period t is the t-th of them.

    Dates are `datetime.date` objects or ISO text, such as "2027-01-04".

    Args:
        start: Period 0 is the first working day on or after this date.
        week: The working days of the week: text such as "Mon-Fri" or "Mon, Wed", or a list.
        holidays: Dates on which nobody works.
        country: An ISO code whose public holidays are added: "DE", or with a region "DE-BY".
        hours: The working hours, such as "09:00-12:30, 13:30-18:00; Fri 09:00-13:00". What lies
            between them is a break. By default they are 08:00-12:00 and 13:00-17:00.
        period_minutes: The length of a period, which must divide each working day. Durations then
            count such periods, and results have clock times. None is a whole working day.
    """

    start: date
    week: tuple[str, ...]
    holidays: tuple[date, ...]
    country: str | None
    hours: tuple[str, ...] = ()
    period_minutes: int | None = None

    def __init__(
        self,
        start: Day,
        week: str | Iterable[str] = "Mon-Fri",
        holidays: Iterable[Day] = (),
        country: str | None = None,
        *,
        hours: str | Iterable[str] = (),
        period_minutes: int | None = None,
    ) -> None:
        _set(self, "start", as_day(start, "the start"))
        if not 1900 <= self.start.year <= 3000:
            raise InputError(f"the start, {self.start}, must lie in the years 1900 to 3000.")
        _set(self, "week", as_weekdays(week, "the working week"))
        if not self.week:
            raise InputError("the working week has no day.")
        listed = {as_day(day, "a holiday") for day in items(holidays, "holidays")}
        _set(self, "holidays", tuple(sorted(listed)))
        _set(
            self, "country", None if country is None else label(country, "country").strip().upper()
        )
        public_holidays(self.country)
        _set(self, "hours", as_hours(hours, "the working hours"))
        if period_minutes is not None:
            period_minutes = whole(period_minutes, "period_minutes", 24 * 60, least=1)
            if isinstance(start, datetime) and start.time() != time():
                raise InputError(
                    "the start is a date, without a time. To begin later in the day, give the "
                    "first activities a release."
                )
        _set(self, "period_minutes", period_minutes)
        check_weekdays(self.hours, self.week)
        periods_by_weekday(self)

    def days(self, count: int) -> tuple[date, ...]:
        """The dates of the first periods.

        Args:
            count: How many, up to 100,000.
        """
        unit = "periods" if self.period_minutes else "working days"
        whole(count, f"the number of {unit}", limits.DATED_PERIODS)
        return _laid_out(self, count)[:count]

    def period(self, day: Day) -> int:
        """The first period of a date, or of the next working day if it is none.

        Args:
            day: The date. Any before the start gives 0. If periods are parts of a day, it may have
                a clock time, which gives the first period that starts then or later.
        """
        if self.period_minutes and (
            isinstance(day, datetime) or (isinstance(day, str) and ":" in day)
        ):
            return _periods_before(self, as_time(day, "the time"), by_end=False)
        day = as_day(day, "the day")
        weeks = max(0, (day - self.start).days // 7 + 1)
        return bisect_left(_laid_out(self, weeks * periods_a_week(self)), day)


@lru_cache(maxsize=16)
def working_hours(calendar: Calendar) -> tuple[Spans, ...]:
    """For each weekday from Monday: its stretches of work. A day outside the week has none."""
    return spans_by_weekday(calendar.hours or STANDARD_HOURS, calendar.week, "the working hours")


@lru_cache(maxsize=16)
def periods_by_weekday(calendar: Calendar) -> tuple[Spans, ...]:
    """For each weekday from Monday: the minutes at which each of its periods starts and ends."""
    days = []
    for name, spans in zip(WEEKDAYS, working_hours(calendar), strict=True):
        minutes = minutes_of(spans)
        length = calendar.period_minutes or minutes or 1
        if minutes % length:
            raise InputError(
                f"a period of {length_text(length)} does not divide the working day of "
                f"{length_text(minutes)} on {name}. Choose a shorter period."
            )
        days.append(cut(spans, length))
    return tuple(days)


def period_minutes_of(calendar: Calendar | None) -> int | None:
    """None unless there is a calendar whose periods are parts of a day."""
    return calendar.period_minutes if calendar else None


def periods_a_week(calendar: Calendar) -> int:
    return sum(map(len, periods_by_weekday(calendar)))


def periods_until(calendar: Calendar, moment: datetime) -> int:
    """How many periods have ended by a time."""
    return _periods_before(calendar, moment, by_end=True)


def counted_from(calendar: Calendar, day: date) -> tuple[Calendar, int]:
    """The calendar from `day` on, if that is earlier; and its period 0 as a period of that one."""
    if day >= calendar.start:
        return calendar, 0
    earlier = replace(calendar, start=day)
    return earlier, earlier.period(calendar.start)


def day_of(calendar: Calendar, period: int) -> date:
    return _laid_out(calendar, period + 1)[period]


def _periods_before(calendar: Calendar, moment: datetime, by_end: bool) -> int:
    first = calendar.period(moment.date())
    if _laid_out(calendar, first + 1)[first : first + 1] != (moment.date(),):
        return first
    minute = moment.hour * 60 + moment.minute + moment.second / 60
    own = periods_by_weekday(calendar)[moment.weekday()]
    return first + sum(end <= minute if by_end else start < minute for start, end in own)


def clock_times(calendar: Calendar, period: int) -> tuple[datetime, datetime]:
    """When a period starts and ends."""
    days = _laid_out(calendar, period + 1)
    day = days[period]
    start, end = periods_by_weekday(calendar)[day.weekday()][period - bisect_left(days, day)]
    midnight = datetime.combine(day, time())
    return midnight + timedelta(minutes=start), midnight + timedelta(minutes=end)


def _laid_out(calendar: Calendar, count: int) -> tuple[date, ...]:
    """The dates of at least so many periods, within the limit. Near counts share one tuple."""
    return _dates(calendar, min(limits.DATED_PERIODS, 1 << max(8, count.bit_length())))


@lru_cache(maxsize=16)
def _dates(calendar: Calendar, count: int) -> tuple[date, ...]:
    listed, public = set(calendar.holidays), public_holidays(calendar.country)
    first = calendar.start.toordinal()
    week = [k for k in range(7) if WEEKDAYS[(calendar.start.weekday() + k) % 7] in calendar.week]
    days = (date.fromordinal(begin + k) for begin in itertools.count(first, 7) for k in week)
    worked = (day for day in days if day not in listed and day not in public)
    periods = periods_by_weekday(calendar)
    if calendar.period_minutes:
        worked = (day for day in worked for _ in periods[day.weekday()])
    return tuple(itertools.islice(worked, count))


#: Stands in where a project has no calendar, and so counts plain working days: from a Monday on.
PLAIN_CALENDAR = Calendar("2001-01-01")
