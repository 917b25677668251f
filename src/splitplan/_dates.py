"""Dates, as a layer over periods: period t is the t-th working day from the start."""

import re
from bisect import bisect_left
from collections.abc import Container, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from . import _limits as limits
from ._checks import items, label, shown, whole
from ._errors import InputError, located, suggest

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
    """The working days. `country` adds public holidays: "DE", or with a region "DE-BY"."""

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
        """The dates of the first `count` periods."""
        whole(count, "the number of working days", limits.WORKING_DAYS)
        return _working_days(self, min(limits.WORKING_DAYS, 1 << max(8, count.bit_length())))[
            :count
        ]

    def period(self, day: Day) -> int:
        """The number of working days before `day`: the period of the first one from `day` on."""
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
    days: list[date] = []
    ordinal = calendar.start.toordinal()
    while len(days) < count:
        day = date.fromordinal(ordinal)
        if WEEKDAYS[day.weekday()] in calendar.week and day not in listed and day not in public:
            days.append(day)
        ordinal += 1
    return tuple(days)


@dataclass(frozen=True, init=False)
class Person:
    """One unit of the resource `role`, which by default is the person's own name.

    `away` has single days and (first, last) pairs, both included. `days_off` recur every week.
    """

    name: str
    role: str
    away: tuple[tuple[date, date], ...]
    days_off: tuple[str, ...]

    def __init__(
        self,
        name: str,
        role: str | None = None,
        away: Iterable[Day | tuple[Day, Day]] = (),
        days_off: str | Iterable[str] = (),
    ) -> None:
        _set(self, "name", label(name, "a person's name"))
        with located(f'person "{name}"'):
            _set(self, "role", self.name if role is None else label(role, "role"))
            _set(self, "away", tuple(map(_absence, items(away, "away"))))
            _set(self, "days_off", as_weekdays(days_off, "days_off"))

    def is_away(self, day: date) -> bool:
        """Whether `day` is in an absence, or a day off."""
        off = WEEKDAYS[day.weekday()] in self.days_off
        return off or any(first <= day <= last for first, last in self.away)


def _absence(value: Any) -> tuple[date, date]:
    pair = (value, value) if isinstance(value, date | str) else items(value, "an absence")
    if len(pair) != 2:
        raise InputError(f"an absence must be a day or [first, last], not {shown(value)}.")
    first, last = (as_day(day, "a day away") for day in pair)
    if last < first:
        raise InputError(f"the absence from {first} ends before it begins, on {last}.")
    return first, last
