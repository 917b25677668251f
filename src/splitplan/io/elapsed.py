"""Elapsed time, which also runs at night and on days off, as working time."""

import math
from fractions import Fraction

from splitplan.model import Calendar
from splitplan.model.calendar import working_hours

_DAY, _WEEK = 1440, 7 * 1440
NOTE = "is elapsed time. It counts as the working time that is always enough for it, {}."


def working_minutes(calendar: Calendar, elapsed: Fraction) -> Fraction:
    """The most that so many elapsed minutes can hold. For a lead, which is negative, the least."""
    week = [
        (_DAY * day + start, _DAY * day + end)
        for day, spans in enumerate(working_hours(calendar))
        for start, end in spans
    ]
    weeks, rest = divmod(math.ceil(abs(elapsed)), _WEEK)
    two = week + [(start + _WEEK, end + _WEEK) for start, end in week]
    held = [
        sum(max(0, min(end, first + rest) - max(start, first)) for start, end in two)
        for span in week
        for first in span
    ]
    whole = weeks * sum(end - start for start, end in week)
    return Fraction(whole + max(held) if elapsed >= 0 else -whole - min(held))
