"""Lengths of time as periods: how long a period is, and what rounding to it adds."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from splitplan.common import limits
from splitplan.common.checks import shown
from splitplan.common.errors import InputError, counted, located
from splitplan.model import Calendar, Person
from splitplan.model.absences import own_hours, periods_at_work
from splitplan.model.calendar import (
    PLAIN_CALENDAR,
    clock_times,
    counted_from,
    periods_until,
    working_hours,
)
from splitplan.model.hours import length_text, minutes_of, minutes_within
from splitplan.model.people import is_part_time

from .. import elapsed
from . import values

AUTO = "auto"
#: `auto` takes no shorter period, and keeps all the tasks together to so many periods.
_SHORTEST_MINUTES, _MOST_PERIODS = 15, 50_000


def day_lengths(calendar: Calendar | None) -> list[int]:
    """The minutes of each working day of the week."""
    return [minutes_of(own) for own in working_hours(calendar or PLAIN_CALENDAR) if own]


def period_minutes(text: object, calendar: Calendar | None) -> int | None:
    """The length that "4h", "30min" or "0.5d" stands for. None is a whole working day."""
    day = max(day_lengths(calendar))
    if not isinstance(text, str) or not re.match(r"[\d.,]+ ?[^\W\d]", text):
        raise InputError(f"the period must be such as 1d, 4h, 30min or auto, not {shown(text)}.")
    with located("the period"):
        spelled = re.sub(r"(?<=[\d ])m$", "min", text.strip())
        minutes = values.days(spelled, values.Units(7, day)) * day
    if minutes == day and not re.search("[hm]", text, re.IGNORECASE):
        return None
    if not 0 < minutes <= day or minutes.denominator > 1:
        raise InputError(
            f'the period "{text}" must be whole minutes, and at most a day of {length_text(day)}.'
        )
    if uneven := [own for own in day_lengths(calendar) if own % minutes]:
        raise InputError(
            f'the period "{text}" does not divide the working day of {length_text(uneven[0])}.'
        )
    return int(minutes)


class Lengths:
    """Turns a table's lengths and dates into periods, and keeps account of them.

    Args:
        minutes: The length of a period. None is a whole working day.
        is_auto: Whether that length was not the user's choice, or is yet to be chosen.
    """

    def __init__(self, calendar: Calendar | None, minutes: int | None, is_auto: bool) -> None:
        self._calendar = calendar and replace(calendar, period_minutes=minutes)
        self._minutes, self._is_auto = minutes, is_auto
        days = day_lengths(calendar)
        self._day = max(days)
        week = Fraction(sum(days), self._day) if minutes or is_auto else len(days)
        self.units = values.Units(week, self._day)
        #: Whether a short working day is less than a day.
        self.counts_hours = bool(minutes or is_auto)
        #: Of the first length in elapsed time: its row, its text and its working days.
        self._elapsed: tuple[int, str, Fraction] | None = None
        #: In minutes: all lengths so far, and the times of day, counted in working time.
        self._seen: set[Fraction] = set()
        #: Of those that were rounded: the row, the text, and their minutes before and after.
        self._rounded: list[tuple[int, str, Fraction, int]] = []
        self._has_clock_times = False

    def days(self, text: str, unit: str, row: int, sign: int = 1) -> Fraction:
        """The working days of a length whose plain numbers have this unit."""
        if (minutes := values.elapsed_minutes(text, unit)) is None:
            return sign * values.days(text, self.units, unit)
        calendar = self._calendar or PLAIN_CALENDAR
        days = elapsed.working_minutes(calendar, sign * minutes) / self._day
        self._elapsed = self._elapsed or (row, text, abs(days))
        return days

    def periods(self, days: Fraction, row: int, text: str) -> int:
        """So many working days, rounded up."""
        minutes, length = days * self._day, self._minutes or self._day
        self._seen.add(minutes)
        count = math.ceil(minutes / length)
        if count * length != minutes:
            self._rounded.append((row, text, minutes, count * length))
        return count

    def time_of(self, day: date, clock: time | None, is_deadline: bool) -> int:
        """A release or a deadline. Without a clock time, its own day may be worked."""
        return self._time_in(self._calendar_for(day), day, clock, is_deadline)

    def time_at(self, moment: datetime, is_end: bool) -> int:
        """The same for an exact time. Work that may start after a day's work starts the next."""
        calendar, day = self._calendar_for(moment.date()), moment.date()
        spans = working_hours(calendar)[day.weekday()]
        worked = minutes_within(spans, 0, 60 * moment.hour + moment.minute)
        if worked in (0, minutes_of(spans)):
            return calendar.period(day + timedelta(bool(worked)))
        return self._time_in(calendar, day, moment.time(), is_end)

    def minutes_between(self, start: datetime, end: datetime) -> Fraction:
        """The working time."""
        calendar = replace(
            self._calendar or PLAIN_CALENDAR, start=start.date(), period_minutes=None
        )
        hours, total = working_hours(calendar), 0
        for day in calendar.days(min(limits.DATED_PERIODS, calendar.period(end.date()) + 1)):
            midnight = datetime.combine(day, time())
            since, until = ((own - midnight) // timedelta(minutes=1) for own in (start, end))
            total += minutes_within(hours[day.weekday()], since, until)
        return Fraction(total)

    def pinned_time(self, day: date, clock: time | None, is_milestone: bool) -> int:
        """A fixed start. A milestone falls at the end of its day, where outputs date it."""
        calendar = self._calendar_for(day)
        if day < calendar.start:
            raise InputError(
                f"the fixed start, {day}, is before the first day, {calendar.start}. Give the task "
                "its progress, or a new date."
            )
        if calendar.period(day) == calendar.period(day + timedelta(day < date.max)):
            raise InputError(f"the fixed start, {day}, is no working day.")
        period = self._time_in(calendar, day, clock, is_milestone)
        is_timed = self._minutes and not is_milestone
        if clock and is_timed and clock_times(calendar, period)[0] != datetime.combine(day, clock):
            raise InputError(
                f"no period begins at the fixed start, {day} {clock:%H:%M}. Give a time within "
                "the working hours, and --period auto."
            )
        return period

    def is_ahead(self, day: date) -> bool:
        """Whether a day comes after the first one to plan."""
        return self._calendar is not None and day > self._calendar.days(1)[0]

    def days_past(self, day: date) -> int:
        """The working days between a day and the first one to plan."""
        if self._calendar is None or not date(1900, 1, 1) <= day < self._calendar.start:
            return 0
        return counted_from(replace(self._calendar, period_minutes=None), day + timedelta(1))[1]

    def past_time(self, day: date, clock: time | None, is_end: bool) -> int:
        """An actual start or finish: period 0 or before. Without a calendar it is only past."""
        if self._calendar is None:
            return 0
        calendar, now = counted_from(self._calendar, day)
        period = self._time_in(calendar, day, None, is_end) - now
        if clock is not None and self._minutes:
            moment = datetime.combine(day, clock)
            period = calendar.period(moment) - now
        return min(0, period)

    def _calendar_for(self, day: date) -> Calendar:
        if self._calendar is None:
            raise InputError(
                f"the date {day} needs the project's start. Give it, as in --start 2027-01-04."
            )
        return self._calendar

    def _time_in(self, calendar: Calendar, day: date, clock: time | None, is_deadline: bool) -> int:
        if clock is not None:
            self._has_clock_times = True
            spans = working_hours(calendar)[day.weekday()]
            self._seen.add(Fraction(minutes_within(spans, 0, 60 * clock.hour + clock.minute)))
        if clock is None or not self._minutes:
            return calendar.period(day + timedelta(is_deadline and day < date.max))
        moment = datetime.combine(day, clock)
        return periods_until(calendar, moment) if is_deadline else calendar.period(moment)

    def best_period(self, people: Sequence[Person], total_days: int) -> int | None:
        """The longest period that is exact for all that was seen, or else the shortest allowed."""
        calendar, days = self._calendar or PLAIN_CALENDAR, day_lengths(self._calendar)
        shortest = max(_SHORTEST_MINUTES, total_days * self._day / _MOST_PERIODS)
        needed = math.gcd(*days, *_own_times(calendar, people))
        wanted = self._seen | _part_times(calendar, people)
        allowed = [own for own in range(needed, 0, -1) if needed % own == 0 and own >= shortest]
        exact = [own for own in allowed if not any(minutes % own for minutes in wanted)]
        plain = [own for own in allowed if own % _SHORTEST_MINUTES == 0] or allowed
        best = exact[0] if exact else plain[-1] if plain else self._day
        return None if best == self._day else best

    def notes(self, place: str) -> list[str]:
        """What the period has cost; and how long it is, where no calendar will show that."""
        found = []
        if self._is_auto and self._minutes and self._calendar is None:
            found.append(
                f"{place}: a period is {length_text(self._minutes)}. For dates and clock times, "
                "give the first day, as in --start 2027-01-04."
            )
        if not self._minutes and len(set(day_lengths(self._calendar))) > 1:
            found.append(
                f"{place}: periods are whole days, so short working days count as full ones. "
                "To count their hours, give --period auto."
            )
        if not self._minutes and self._has_clock_times and not self._is_auto:
            found.append(
                f"{place}: periods are whole days, so the clock times of releases and deadlines "
                "are not used. To keep them, give --period auto."
            )
        if self._elapsed:
            row, text, days = self._elapsed
            length = self._text(days * self._day)
            found.append(f'{place}, row {row}: "{text}" {elapsed.NOTE.format(length)}')
        if self._rounded:
            row, text = min(self._rounded)[:2]
            given = sum(abs(minutes) for _, _, minutes, _ in self._rounded)
            added = sum(after - before for _, _, before, after in self._rounded)
            unit = f"periods of {length_text(self._minutes)}" if self._minutes else "days"
            cure = "For a finer plan, give --period auto, or a length such as --period 1h."
            if self._is_auto or self._minutes:
                cure = "For a finer plan, give a shorter --period."
            found.append(
                f"{place}: rounding {counted(len(self._rounded), 'length')} up to whole {unit} "
                f"adds {self._text(added)} to their total of {self._text(given)}. "
                f'The first is "{text}" in row {row}. {cure}'
            )
        return found

    def _text(self, minutes: Fraction | int) -> str:
        amount, unit = (minutes / 60, "hour") if self._minutes else (minutes / self._day, "day")
        return f"{round(float(amount), 2):g} {unit}{'s' * (amount != 1)}"


def _own_times(calendar: Calendar, people: Iterable[Person]) -> set[int]:
    """When people with their own hours come and go, in working minutes since the day began."""
    return {
        minutes_within(everyones, 0, minute)
        for person in people
        if person.hours
        for everyones, own in zip(working_hours(calendar), own_hours(calendar, person), strict=True)
        for span in own
        for minute in span
    }


def _part_times(calendar: Calendar, people: Iterable[Person]) -> set[Fraction]:
    """The part-timers' minutes in a week, or in a day if given so, where periods can be exact."""
    in_minutes = replace(calendar, period_minutes=1)
    minutes = {
        Fraction(round(60 * person.hours_per_day))
        if person.hours_per_day
        else periods_at_work(in_minutes, person)
        for person in people
        if is_part_time(person)
    }
    return {own for own in minutes if own % _SHORTEST_MINUTES == 0}
