"""A file's calendars: for each its working week, and the days that differ from that."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, located
from splitplan.model import Calendar
from splitplan.model.calendar import PLAIN_CALENDAR, working_hours
from splitplan.model.hours import STANDARD_HOURS, Spans, minutes_of, span_text
from splitplan.model.weekdays import WEEKDAYS

from .document import Node
from .recurrence import days_of, recurs, time_period

#: Exceptions are laid out from so long before the first day, until so long after it.
_BEFORE, _AFTER = timedelta(2 * 366), timedelta(30 * 366)
_MOST_BASES = 20


class Times(NamedTuple):
    """When work is done. A day without any has no stretches."""

    #: For each weekday from Monday.
    week: tuple[Spans, ...]
    exceptions: dict[date, Spans]

    def on(self, day: date) -> Spans:
        return self.exceptions.get(day, self.week[day.weekday()])


STANDARD = Times(working_hours(PLAIN_CALENDAR), {})


class WorkingDays:
    """Those from a day on, for as long as exceptions are laid out."""

    def __init__(self, times: Times, first: date) -> None:
        days = (first + timedelta(k) for k in range(_AFTER.days))
        self._days = [day for day in days if times.on(day)]
        self._before = [0, *accumulate(minutes_of(times.on(day)) for day in self._days)]

    def after(self, day: date, minutes: Fraction | int) -> date | None:
        """The day on which work goes on, once so much has been done since a morning."""
        place = bisect_right(self._before, self._before[bisect_left(self._days, day)] + minutes) - 1
        return self._days[place] if place < len(self._days) else None


class Calendars:
    def __init__(self, root: Node, first: date) -> None:
        self._nodes = {node.integer("UID", None): node for node in root.all("Calendars/Calendar")}
        self._since, self._until = first - _BEFORE, first + _AFTER
        self._known: dict[int, Times] = {}
        self._days = 0

    def __contains__(self, uid: int) -> bool:
        return uid in self._nodes

    def times(self, uid: int, depth: int = 0) -> Times:
        """With what it inherits. A calendar that the file lacks is the standard one."""
        if uid in self._nodes and uid not in self._known:
            node = self._nodes[uid]
            if depth > _MOST_BASES:
                raise InputError(f'the calendar "{node.name}" is based on itself.')
            base_uid = node.integer("BaseCalendarUID", -1)
            is_base = node.flag("IsBaseCalendar") or base_uid == uid
            base = STANDARD if is_base else self.times(base_uid, depth + 1)
            with located(f'calendar "{node.name}"'):
                self._known[uid] = self._own(node, base)
        return self._known.get(uid, STANDARD)

    def _own(self, node: Node, base: Times) -> Times:
        """A one-off exception wins over a recurring one, and that over a special week."""
        week, exceptions = _week(node, base.week), dict(base.exceptions)
        for special in node.all("WorkWeeks/WorkWeek"):
            own, (first, last) = _week(special, week), time_period(special)
            first, last = max(first, self._since), min(last, self._until)
            days = (first + timedelta(k) for k in range((last - first).days + 1))
            exceptions |= {
                day: own[day.weekday()] for day in self._counted(days) if day not in base.exceptions
            }
        # Newer files list each exception in the old style too.
        old_style = [
            own for own in node.all("WeekDays/WeekDay") if not own.integer("DayType", None)
        ]
        listed = [*node.all("Exceptions/Exception")] or old_style
        for exception in sorted(listed, key=recurs, reverse=True):
            held = self._counted(days_of(exception, self._since, self._until))
            exceptions |= dict.fromkeys(held, _spans(exception))
        self._days += len(exceptions)
        return Times(week, exceptions)

    def _counted(self, days: Iterable[date]) -> Iterator[date]:
        for day in days:
            self._days = whole(self._days + 1, "the days of exceptions", limits.TABLE_CELLS)
            yield day


def _week(node: Node, base: tuple[Spans, ...]) -> tuple[Spans, ...]:
    week = [*base]
    for own in (*node.all("WeekDays/WeekDay"), *node.all("WeekDay")):
        if kind := own.integer("DayType", None, range(8)):  # 1 is Sunday.
            week[(kind - 2) % 7] = _spans(own, week[(kind - 2) % 7])
    return tuple(week)


def _spans(node: Node, inherited: Spans = ()) -> Spans:
    """In order and apart. A working day that lists no times has those that it would have anyway."""
    if not node.flag("DayWorking", bool(inherited)):
        return ()
    given = [
        (own.minute_of_day("FromTime"), own.minute_of_day("ToTime"))
        for own in node.all("WorkingTimes/WorkingTime")
        if own.text("FromTime")
    ]
    merged: list[tuple[int, int]] = []
    for start, end in sorted((a, 24 * 60 if b <= a or b == 24 * 60 - 1 else b) for a, b in given):
        if merged and start <= merged[-1][1]:
            start, end = merged[-1][0], max(end, merged.pop()[1])
        merged += [(start, end)] * (start < end)
    return tuple(merged) or inherited or STANDARD.week[0]


def hours_text(week: tuple[Spans, ...]) -> tuple[str, ...]:
    """As `Calendar` and `Person` take them."""
    (usual, _), *_ = Counter(filter(None, week)).most_common(1)
    others = [(f"{name} ", own) for name, own in zip(WEEKDAYS, week, strict=True) if own != usual]
    return tuple(
        f"{name}{span_text(*span)}" for name, own in [("", usual), *others] for span in own
    )


def calendar_of(times: Times, start: date) -> Calendar:
    if not any(times.week):
        raise InputError("the project's calendar has no working day.")
    week = [name for name, own in zip(WEEKDAYS, times.week, strict=True) if own]
    holidays = [
        day for day, own in times.exceptions.items() if times.week[day.weekday()] and not own
    ]
    hours = hours_text(times.week)
    return Calendar(start, week, holidays, hours=() if hours == STANDARD_HOURS else hours)


def odd_days(times: Times, first: date, last: date) -> list[date]:
    """Days that are worked, but not as usual."""
    days = (
        day for day, own in times.exceptions.items() if own and own != times.week[day.weekday()]
    )
    return sorted(day for day in days if first <= day <= last)
