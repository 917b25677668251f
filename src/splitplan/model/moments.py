"""Periods as people say them: dates and clock times, where there is a calendar."""

from collections.abc import Callable
from datetime import date, datetime

from splitplan.common import limits
from splitplan.common.errors import counted

from .calendar import Calendar, clock_times, day_of, period_minutes_of

#: Writes a date, or a date with a clock time.
Spelling = Callable[[date], str]
#: Not from the locale, since the words around them are English.
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)


def moment_of(calendar: Calendar, time: int, is_end: bool) -> date:
    """The day of a start or an end; with its clock time, if periods are parts of a day."""
    period = min(max(0, time - is_end), limits.DATED_PERIODS - 1)
    if calendar.period_minutes:
        return clock_times(calendar, period)[is_end and time > 0]
    return day_of(calendar, period)


def in_digits(moment: date) -> str:
    """Such as "2027-05-14" or "2027-05-14 at 11:00"."""
    return f"{moment:%Y-%m-%d}" + _clock(moment)


def in_words(moment: date, year: int | None = None) -> str:
    """Such as "14 May 2027" or "14 May 2027 at 11:00". The year is left out if it is `year`."""
    day = f"{moment.day} {MONTHS[moment.month - 1]}"
    return day + f" {moment.year}" * (moment.year != year) + _clock(moment)


def _clock(moment: date) -> str:
    return f" at {moment:%H:%M}" if isinstance(moment, datetime) else ""


def time_text(
    calendar: Calendar | None, time: int, is_end: bool, spell: Spelling = in_digits
) -> str:
    """A start or an end: its date, or else its number."""
    if calendar is None or not 0 <= time <= limits.DATED_PERIODS:
        return str(time)
    return spell(moment_of(calendar, time, is_end))


def moment_text(
    calendar: Calendar | None, time: int, is_end: bool, spell: Spelling = in_digits
) -> str:
    """The same with "on" or "at"."""
    return f"{'on' if calendar else 'at'} {time_text(calendar, time, is_end, spell)}"


def span_text(calendar: Calendar | None, start: int, end: int, spell: Spelling = in_digits) -> str:
    """Such as "on 2027-03-04", "from 2027-03-04 to 2027-03-09" or "in periods 2 to 3"."""
    if calendar is None:
        return f"in period {start}" if end == start + 1 else f"in periods {start} to {end - 1}"
    first, last = time_text(calendar, start, False, spell), time_text(calendar, end, True, spell)
    return f"on {first}" if first == last else f"from {first} to {last}"


def length_in_words(periods: int, is_dated: bool, minutes: int | None) -> str:
    """Such as "2 periods", "1 working day", or with periods of `minutes` "1.5 working hours"."""
    if not minutes:
        return counted(periods, "working day" if is_dated else "period")
    hours = round(periods * minutes / 60, 2)
    return f"{hours:g} working hour{'s' * (hours != 1)}"


def span_in_words(calendar: Calendar | None, periods: int) -> str:
    """The same for a calendar's periods."""
    return length_in_words(periods, calendar is not None, period_minutes_of(calendar))
