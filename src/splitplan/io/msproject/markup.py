"""Elements with values as MS Project XML spells them. Its schema fixes the order of children."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import Element, SubElement

from splitplan.model.hours import Spans

#: MS Project's first and last dates, which it also writes for "no limit".
DAWN, DUSK = date(1984, 1, 1), date(2049, 12, 31)


def add(parent: Element, tag: str, **children: object) -> Element:
    """A new element. Children without a value are left out."""
    return fill(SubElement(parent, tag), **children)


def fill(element: Element, /, **children: object) -> Element:
    for tag, value in children.items():
        if value is not None:
            SubElement(element, tag).text = _text(value)
    return element


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    if isinstance(value, bool | float):
        return f"{float(value):.10g}"
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(value))


def duration(minutes: float) -> str:
    seconds = round(60 * minutes)
    return f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"


def clock(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}:00"


def day_limits(first: date, last: date) -> tuple[datetime, datetime]:
    return datetime.combine(first, time()), datetime.combine(last, time(23, 59))


def add_calendar(
    parent: Element,
    uid: int,
    name: str,
    base: int,
    week: Mapping[int, Spans],
    closed: Iterable[tuple[date, date]],
) -> None:
    """`week` has the weekdays that it does not inherit, from Monday as 0. `base` -1 is none."""
    calendar = add(
        parent, "Calendar", UID=uid, Name=name, IsBaseCalendar=base < 0, BaseCalendarUID=base
    )
    days = add(calendar, "WeekDays") if week else calendar
    for kind, spans in sorted(((day + 1) % 7 + 1, spans) for day, spans in week.items()):
        day = add(days, "WeekDay", DayType=kind, DayWorking=bool(spans))
        times = add(day, "WorkingTimes") if spans else day
        for start, end in spans:
            add(times, "WorkingTime", FromTime=clock(start), ToTime=clock(end))
    merged: list[tuple[date, date]] = []
    for first, last in sorted(closed):
        if merged and first - merged[-1][1] <= timedelta(1):
            first, last = merged[-1][0], max(last, merged.pop()[1])
        merged.append((first, last))
    exceptions = add(calendar, "Exceptions") if merged else calendar
    for first, last in merged:
        exception, (since, until) = (
            add(exceptions, "Exception", EnteredByOccurrences=False),
            day_limits(first, last),
        )
        add(exception, "TimePeriod", FromDate=since, ToDate=until)
        fill(
            exception,
            Occurrences=1,
            Name="Holiday" if base < 0 else "Away",
            Type=1,
            DayWorking=False,
        )
