"""Dates, as a layer over periods: period t is the t-th working day from the start."""

import itertools
import re
from bisect import bisect_left
from collections.abc import Container, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from splitplan.common import limits
from splitplan.common.checks import items, label, shown, whole
from splitplan.common.errors import InputError, suggest

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_FULL_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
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


def as_weekdays(value: str | Iterable[str], what: str) -> tuple[str, ...]:
    """Names in order, from a list or from text such as "Mon; Wed" or "Sun-Thu"."""
    text = value if isinstance(value, str) else ",".join(label(v, what) for v in items(value, what))
    text = re.sub(r"\s*(?:-|\u2013|\bto\b)\s*", "-", re.sub(r"\band\b", ",", text))
    days = set()
    for word in filter(None, re.split(r"[\s,;/|&+]+", text)):
        first, _, last = word.partition("-")
        begin, end = _weekday(first, what), _weekday(last or first, what)
        days |= {(begin + step) % 7 for step in range((end - begin) % 7 + 1)}
    return tuple(WEEKDAYS[day] for day in sorted(days))


def _weekday(word: str, what: str) -> int:
    stem = word.rstrip(".").casefold()
    for index, name in enumerate(_FULL_NAMES):
        if len(stem) > 1 and f"{name.casefold()}s".startswith(stem):
            return index
    raise InputError(f"{what}: {shown(word)} is no day of the week. {suggest(word, WEEKDAYS)}")


@dataclass(frozen=True, init=False)
class Calendar:
    """The working days, which give periods their dates: period t is the t-th from the start.

    Dates are `datetime.date` objects or ISO text, such as "2027-01-04".

    Args:
        start: Period 0 is the first working day on or after this date.
        week: The working days of the week: text such as "Mon-Fri" or "Mon, Wed", or a list.
        holidays: Dates on which nobody works.
        country: An ISO code whose public holidays are added: "DE", or with a region "DE-BY".
    """

    start: date
    week: tuple[str, ...]
    holidays: tuple[date, ...]
    country: str | None

    def __init__(
        self,
        start: Day,
        week: str | Iterable[str] = "Mon-Fri",
        holidays: Iterable[Day] = (),
        country: str | None = None,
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
        _public_holidays(self.country)

    def days(self, count: int) -> tuple[date, ...]:
        """The dates of the first periods.

        Args:
            count: How many, up to 100,000.
        """
        whole(count, "the number of working days", limits.WORKING_DAYS)
        return _working_days(self, min(limits.WORKING_DAYS, 1 << max(8, count.bit_length())))[
            :count
        ]

    def period(self, day: Day) -> int:
        """The period of a date, or of the next working day if it is none.

        Args:
            day: The date. Any before the start gives 0.
        """
        day = as_day(day, "the day")
        most = max(0, ((day - self.start).days // 7 + 1) * len(self.week))
        return bisect_left(self.days(min(most, limits.WORKING_DAYS)), day)


def _public_holidays(country: str | None) -> Container[date]:
    if country is None:
        return ()
    import holidays

    code, _, region = country.partition("-")
    known = holidays.list_supported_countries()
    if code not in known:
        raise InputError(f'unknown country "{code}". Give its ISO code, such as "US" or "DE-BY".')
    regions = {name.upper(): name for name in known[code]}
    if region and region not in regions:
        raise InputError(f'unknown region "{region}" of "{code}". {suggest(region, regions)}')
    return holidays.country_holidays(code, subdiv=regions.get(region))


@lru_cache(maxsize=16)
def _working_days(calendar: Calendar, count: int) -> tuple[date, ...]:
    listed, public = set(calendar.holidays), _public_holidays(calendar.country)
    first = calendar.start.toordinal()
    week = [k for k in range(7) if WEEKDAYS[(calendar.start.weekday() + k) % 7] in calendar.week]
    days = (date.fromordinal(begin + k) for begin in itertools.count(first, 7) for k in week)
    return tuple(itertools.islice((d for d in days if d not in listed and d not in public), count))
