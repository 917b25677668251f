"""Periods as the clock times that a file states, also those before period 0."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from splitplan.model import Calendar
from splitplan.model.calendar import clock_times, counted_from, periods_a_week, working_hours
from splitplan.model.hours import minutes_of


class Stretch(NamedTuple):
    """Periods of one day in which a resource has one load, with the minutes of work in them."""

    start: datetime
    finish: datetime
    work: float
    is_past: bool


class Timeline:
    def __init__(self, calendar: Calendar, first: int) -> None:
        """`first` is the earliest period that will be asked for."""
        weeks = 0
        self._calendar, self._now = calendar, 0
        while self._now < -first:
            weeks = 2 * weeks + 1 - first // periods_a_week(calendar)
            day = date.fromordinal(max(1, calendar.start.toordinal() - 7 * weeks))
            self._calendar, self._now = counted_from(calendar, day)

    def start(self, time: int) -> datetime:
        return clock_times(self._calendar, time + self._now)[0]

    def finish(self, time: int) -> datetime:
        """The end of the period before a time, if there is one."""
        return (
            clock_times(self._calendar, time + self._now - 1)[1]
            if time + self._now
            else self.start(time)
        )

    def span(self, start: int, end: int) -> tuple[datetime, datetime]:
        """A milestone lies at the end of the period before it, but not before the first day."""
        if start == end:
            return (self.finish(end) if end else self.start(0),) * 2
        return self.start(start), self.finish(end)

    def minutes(self, period: int) -> int:
        day = self.start(period).weekday()
        return self._calendar.period_minutes or minutes_of(working_hours(self._calendar)[day])

    def between(self, start: int, end: int) -> int:
        """The working minutes."""
        length = self._calendar.period_minutes
        return length * (end - start) if length else sum(map(self.minutes, range(start, end)))

    def stretches(self, loads: Mapping[int, float]) -> Iterator[Stretch]:
        """From the first period with a load to the last. A pause has stretches without work."""
        periods = range(min(loads), max(loads) + 1)
        for (_, load, is_past), run in groupby(
            periods, lambda t: (self.start(t).date(), loads.get(t, 0), t < 0)
        ):
            own = [*run]
            work = load * self.between(own[0], own[-1] + 1)
            yield Stretch(self.start(own[0]), self.finish(own[-1] + 1), work, is_past)

    def holidays(self, first: date, last: date) -> Iterator[date]:
        """The days of the working week between two dates that are not worked."""
        calendar = replace(self._calendar, start=first, period_minutes=None)
        worked, hours = {*calendar.days(calendar.period(last) + 1)}, working_hours(calendar)
        days = (first + timedelta(k) for k in range((min(last, max(worked)) - first).days + 1))
        return (day for day in days if hours[day.weekday()] and day not in worked)
