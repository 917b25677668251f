"""The days of a calendar's exception, which may recur."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice, takewhile
from typing import Any

from dateutil import rrule

from splitplan.common.errors import InputError

from .document import Node

#: The values of <Type>. With any other, it holds on each day of its time period.
_YEARLY, _YEARLY_BY_PLACE, _MONTHLY, _MONTHLY_BY_PLACE, _WEEKLY, _DAILY, _WEEKDAYS = range(2, 9)
#: By <MonthItem>: any day, a weekday, a weekend day, and then Sunday to Saturday. Monday is 0.
_ITEMS = (range(7), range(5), (5, 6), (6,), *((day,) for day in range(6)))


def time_period(node: Node) -> tuple[date, date]:
    first, last = node.moment("TimePeriod/FromDate"), node.moment("TimePeriod/ToDate")
    if first is None or last is None:
        raise InputError("an exception lacks its <FromDate> or its <ToDate>.")
    return first.date(), last.date()


def recurs(node: Node) -> bool:
    kind = node.integer("Type", 1)
    return _YEARLY <= kind <= _WEEKDAYS or (kind == 1 and node.integer("Period", 1) > 1)


def days_of(node: Node, since: date, until: date) -> Iterator[date]:
    """Those between two dates, which are included."""
    first, last = time_period(node)
    last = min(last, until)
    if not recurs(node):
        first = max(first, since)
        yield from (first + timedelta(days) for days in range((last - first).days + 1))
    elif last >= since:
        count = (
            node.integer("Occurrences", 0, range(10**6)) if node.flag("EnteredByOccurrences") else 0
        )
        rule = rrule.rrule(dtstart=first, **_rule(node))
        days = takewhile(last.__ge__, (own.date() for own in islice(rule, count or None)))
        yield from filter(since.__le__, days)


def _rule(node: Node) -> dict[str, Any]:
    kind, interval = node.integer("Type", 1), node.integer("Period", 1, range(1000)) or 1
    if kind == _WEEKLY:
        mask = node.integer("DaysOfWeek", None, range(1, 128))
        days = [day for day in range(7) if mask >> (day + 1) % 7 & 1]
        return {"freq": rrule.WEEKLY, "interval": interval, "byweekday": days, "wkst": rrule.SU}
    if kind == _WEEKDAYS:
        return {"freq": rrule.DAILY, "byweekday": range(5)}
    if kind in (1, _DAILY):
        return {"freq": rrule.DAILY, "interval": interval}
    rule: dict[str, Any] = {"freq": rrule.MONTHLY, "interval": interval}
    if kind in (_YEARLY, _YEARLY_BY_PLACE):
        rule = {"freq": rrule.YEARLY, "bymonth": 1 + node.integer("Month", 0, range(12))}
    if kind in (_YEARLY, _MONTHLY):  # In a month that is too short, it is the last day.
        return rule | {"bymonthday": (node.integer("MonthDay", 1, range(1, 32)), -1), "bysetpos": 1}
    place = (1, 2, 3, 4, -1)[node.integer("MonthPosition", 0, range(5))]
    return rule | {"byweekday": _ITEMS[node.integer("MonthItem", 0, range(10))], "bysetpos": place}
