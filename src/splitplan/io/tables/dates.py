"""Dates and clock times as people and programs write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from splitplan.common.checks import shown
from splitplan.common.errors import InputError

from .words import words_of

USUAL_EPOCH = date(1899, 12, 30)
_CLOCK = re.compile(
    r"(?:,? (?:at )?|T)(\d\d?):(\d\d)[\d:.]*\s?(?:([ap])\.? ?m\.?)?(?:Z| UTC| ?[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"(?:([^\W\d_]+)\.?,? )?(\d\d?)([-./]) ?(\d\d?)\3 ?(\d{4}|\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4})[-./]?(\d\d?)[-./]?(\d\d?)")
#: The openings of each month's names, and of each weekday's in English.
_MONTHS = (
    *("jan ene gen", "feb fev", "mar", "apr abr avr", "may mai mag", "jun juin giu"),
    *("jul juil lug", "aug ago aou", "sep set", "oct okt out ott", "nov", "dec dez dic"),
)
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_FILLERS = ("st", "nd", "rd", "th", "er", "o", "of", "de", "del")
#: Between the first and the last day of a range.
RANGE = re.compile(r"\s*(?:\.\.+|\u2013)\s*|\s+(?:-|to|until|bis)\s+", re.IGNORECASE)


def _without_clock(text: str) -> str:
    """Primavera marks an actual date with "A", and a constrained one with a star."""
    return _CLOCK.sub("", re.sub(r" A$|\*$", "", text)).strip()


def evident_order(texts: Iterable[str]) -> str | None:
    """ "dmy" or "mdy", if days above 12 or weekdays show it and no date says otherwise."""
    orders = set()
    for text in texts:
        if match := _YEAR_LAST.fullmatch(_without_clock(text)):
            possible = {own for own in ("dmy", "mdy") if _is_possible(match, own)}
            orders |= possible if len(possible) == 1 else set()
    return orders.pop() if len(orders) == 1 else None


def _is_possible(match: re.Match[str], order: str) -> bool:
    try:
        weekday = _WEEKDAYS[_in_order(match, order).weekday()]
    except ValueError:
        return False
    named = (match[1] or "")[:3].casefold()
    return named not in _WEEKDAYS or named == weekday


def _in_order(match: re.Match[str], order: str) -> date:
    first, second, year = int(match[2]), int(match[4]), int(match[5])
    month, of_month = (second, first) if order == "dmy" else (first, second)
    return date(year + 2000 * (year < 100), month, of_month)


def clock(text: str) -> time | None:
    """The time of day after a date. Midnight is how programs write a date without one."""
    if match := _CLOCK.search(text):
        hour = int(match[1]) % 12 + 12 * (match[3] in "pP") if match[3] else int(match[1])
        if hour > 23 or int(match[2]) > 59:
            return None
        return time(hour, int(match[2])) if hour or int(match[2]) else None
    return None


def date_text(value: date) -> str:
    """A date that a workbook or a DataFrame holds, as `day` and `clock` read it."""
    if isinstance(value, datetime) and (value.hour or value.minute):
        return f"{value.date()} {value:%H:%M}"
    return (value.date() if isinstance(value, datetime) else value).isoformat()


def looks_like_one(text: str) -> bool:
    """Whether this is a date in any order, or begins with one."""
    for order in ("dmy", "mdy"):
        with suppress(InputError):
            return not text.isdecimal() and bool(span(re.split("[;|]", text)[0], order))
    return False


def is_serial(text: str) -> bool:
    """Whether this is a date as a spreadsheet counts them, in the years 1982 to 2119."""
    return bool(re.fullmatch(r"[3-7]\d{4}(\.0+)?", text))


def day(text: str, order: str | None, epoch: date = USUAL_EPOCH) -> date:
    """A date. Day and month in an order that is not known are refused, unless they are equal."""
    bare = _without_clock(text[:200])
    with suppress(ValueError):
        if is_serial(bare):
            return epoch + timedelta(int(bare[:5]))
        if len(bare) >= 8 and (match := _YEAR_FIRST.fullmatch(bare)):
            return date(*map(int, match.groups()))
    if match := _YEAR_LAST.fullmatch(bare):
        order = order or ("dmy" if match[3] == "." or int(match[2]) == int(match[4]) else None)
        if order is None:
            raise InputError(
                f'"{text}" could have the day or the month first. Write dates as 2027-01-04, '
                "or give --date-order dmy or mdy."
            )
        with suppress(ValueError):
            return _in_order(match, order)
    with suppress(ValueError):
        return _with_month_name(bare)
    raise InputError(f"{shown(text)} is no date. Write it as 2027-01-04.")


def _with_month_name(text: str) -> date:
    """Such as "Monday, March 1st, 2027", "1-Mar-27" or "1 de marzo de 2027"."""
    words = [word for word in words_of(text) if word not in _FILLERS]
    *weekday, name = (word for word in words if not word.isdecimal())
    of_month, year = (word for word in words if word.isdecimal())
    if len(of_month) == 4:
        of_month, year = year, of_month
    (month,) = (k for k, own in enumerate(_MONTHS, 1) if name.startswith(tuple(own.split())))
    if words[: len(weekday)] != weekday or len(weekday) > 2 or len(year) not in (2, 4):
        raise ValueError
    if len(of_month) > 2 or len(name) > 10:
        raise ValueError
    return date(int(year) + 2000 * (len(year) == 2), month, int(of_month))


def span(text: str, order: str | None, epoch: date = USUAL_EPOCH) -> tuple[date, date]:
    """The first and the last day of "2027-03-02..2027-03-04", or a single day twice."""
    if match := re.fullmatch(r"(\d\d?) ?[-\u2013] ?(\d\d?)\.?( [^\W\d_]+\.? \d{4})", text):
        text = f"{match[1]}{match[3]}..{match[2]}{match[3]}"  # Such as "3-5 March 2027".
    first, last = (day(own, order, epoch) for own in (2 * RANGE.split(text, maxsplit=1))[:2])
    if last < first:
        raise InputError(f"{shown(text)} ends before it begins.")
    return first, last
