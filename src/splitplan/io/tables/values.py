"""Durations, links, demands and dates as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from splitplan.common.checks import shown
from splitplan.common.errors import InputError

from .columns import plain

_UNITS = {
    "day": "d dy dys day days wd workday workdays workingday workingdays dia dias "
    "j jour jours t tag tage giorno giorni dag dagen",
    "week": "w wk wks week weeks sem semana semanas semaine semaines woche wochen "
    "settimana settimane",
    "hour": "h hr hrs hour hours hora horas heure heures std stunde stunden",
    "minute": "min mins minute minutes minuto minutos minuten",
    "month": "mo mon mons month months mes meses mois monat monate",
}
_NUMBER = r"\d{1,15}(?:[.,]\d{0,20})?|[.,]\d{1,20}"


class Units(NamedTuple):
    """The working days in a week, and the minutes in a working day."""

    week: Fraction | int
    day: int


def unit_in(header: str) -> str:
    """The unit that a header such as "Duration (weeks)" gives its plain numbers."""
    words = {
        plain(word)
        for word in re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    }
    if re.search(r"[(\[]\s*min\.?\s*[)\]]", header, re.IGNORECASE):
        raise InputError('"min" could be minutes or a minimum. Write "minutes" or "days".')
    words.discard("min")
    return next((unit for unit, names in _UNITS.items() if words & set(names.split())), "day")


def number(text: str) -> Fraction:
    """A number with a decimal point or comma."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        whole, digits = re.split("[.,]", text)
        raise InputError(
            f'"{text}" could be about {whole} or {whole}{digits}. '
            "Write it with fewer decimals, or without a separator."
        )
    return Fraction(text.replace(",", ".").rstrip("."))


def part(text: str, in_percent: bool) -> Fraction:
    """A part of a whole, from "50%" or "0.5". `in_percent` says that its header has a "%"."""
    if not (match := re.fullmatch(rf"({_NUMBER}) ?(%)?", text)):
        raise InputError(f"{shown(text)} is no part of a person. Write it as 50% or 0.5.")
    amount = Fraction(text) if re.fullmatch(r"0\.\d+", text) else number(match[1])
    # A workbook shows 50% where it holds 0.5, whatever the header says.
    if match[2] or (in_percent and amount > 1):
        return amount / 100
    if amount >= 10:
        raise InputError(f'"{text}" could be percent, or people. Write {text}%, or use Count.')
    return amount


def days(text: str, units: Units, unit: str = "day", only_hours: bool = False) -> Fraction:
    """Working days, from "5", "3d", "2 weeks" or "1w 2d". A month is four weeks."""
    lengths = {"hour": Fraction(60, units.day), "minute": Fraction(1, units.day)}
    if not only_hours:
        lengths |= {"day": Fraction(1), "week": Fraction(units.week)}
        lengths["month"] = 4 * lengths["week"]
    term = rf"\s*({_NUMBER})\s*([^\W\d_]+(?: days?)?\.?)?"
    if text.startswith(("-", "\u2212")):
        raise InputError(f"{shown(text)} must not be negative.")
    rest = text.rstrip("? ")
    terms: list[tuple[str, ...]] = []
    while (
        rest
        and (match := re.match(term, rest))
        and (match[2] or not (terms or rest[match.end() :]))
    ):
        terms.append(match.groups())
        rest = rest[match.end() :]
    if rest or not terms:
        raise InputError(f"{shown(text)} is no length of time. Write it as 5, 3d or 2 weeks.")
    total = Fraction(0)
    for amount, word in terms:
        known = [name for name in lengths if plain(word or unit) in _UNITS[name].split()]
        if not known:
            raise InputError(
                f'the unit "{word}" in {shown(text)} is not known. '
                f"Use {'' if only_hours else 'working days, weeks, months, '}hours or minutes."
            )
        total += number(amount) * lengths[known[0]]
    return total


#: MS Project's link types in English, Spanish, German and French.
_LINK_TYPES = {
    spelling: kind
    for kind, spellings in {
        "FS": "fs fc ea fd",
        "SS": "ss cc aa dd",
        "FF": "ff ee",
        "SF": "sf cf ae df",
    }.items()
    for spelling in spellings.split()
}


class Reference(NamedTuple):
    """A link as written: the other task, the type, and the lag with its sign."""

    task: str
    type: str = "FS"
    sign: int = 1
    lag: str = "0"


def readings(text: str) -> list[Reference]:
    """The ways to read one link, such as "7SS+2d", plainest first."""
    found = [Reference(text)]
    head, sign, lag = text, "+", "0"
    if match := re.fullmatch(r"(.{1,200}?) ?([-+\u2212]) ?([\d.,][^-+]*)", text):
        head, sign, lag = match.groups()
        # "2-3" may be a range, so a bare negative lag needs its unit.
        if sign == "+" or not lag.isdigit():
            found.append(Reference(head, "FS", 1 if sign == "+" else -1, lag))
    if kind := _LINK_TYPES.get(head[-2:].casefold()):
        found.append(Reference(head[:-2].rstrip(" :"), kind, 1 if sign == "+" else -1, lag))
    return found


def listed(text: str, separators: str = ",;|") -> list[str]:
    """The items of a list in a cell. Separators inside brackets do not count."""
    items = re.findall(rf"(?:\[[^\[\]]*\]|\([^()]*\)|[^{re.escape(separators)}])+", text)
    return [item.strip() for item in items if item.strip()]


_DEMANDS = (
    rf"(?P<name>.+?) ?[\[(] ?(?P<amount>{_NUMBER}) ?(?P<percent>%)? ?[\])]",
    rf"(?P<name>.+?):? (?P<amount>{_NUMBER}) ?(?P<percent>%)",
    rf"(?P<amount>{_NUMBER}) ?(?P<percent>%) (?P<name>.+)",
    rf"(?P<name>.+?)(?: [xX]| ?[*\u00d7:]) ?(?P<amount>{_NUMBER})",
    rf"(?P<amount>{_NUMBER}) ?(?:[xX] |[*\u00d7] ?| )(?P<name>.+)",
)


def demand(text: str) -> tuple[str, Fraction]:
    """A resource and how many of it, from "senior", "senior x2" or "Carpenters[200%]"."""
    for pattern in _DEMANDS:
        if match := re.fullmatch(pattern, text[:300]):
            return match["name"], number(match["amount"]) / (
                100 if match.groupdict().get("percent") else 1
            )
    return text, Fraction(1)


_TIME = r"(?:[ T]\d{1,2}:\d\d[\d:.]*\s?(?:[AaPp][Mm]|Z)?)?"
_YEAR_LAST = re.compile(rf"(?:[^\W\d_]+\.?,? )?(\d\d?)([-./]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-./]?(\d\d?)[-./]?(\d\d?){_TIME}")
_WITH_MONTH = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")


def evident_order(texts: Iterable[str]) -> str | None:
    """ "dmy" or "mdy", if a day above 12 shows it and no date says otherwise."""
    matches = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    orders = {
        order for m in matches for order, part in (("dmy", 1), ("mdy", 3)) if int(m[part]) > 12
    }
    return orders.pop() if len(orders) == 1 else None


def clock(text: str) -> time | None:
    """The time of day after a date. Midnight is how programs write a date without one."""
    if match := re.search(r"[ T](\d\d?):(\d\d)[\d:.]*\s?(?:([ap])m)?Z?$", text, re.IGNORECASE):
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


def is_length(text: str) -> bool:
    """Whether a time is given as so many working days from the start, and not as a date."""
    return bool(re.fullmatch(r"\d{1,6}([.,]0+)? ?[^\W\d]*", text)) and not is_serial(text)


def is_serial(text: str) -> bool:
    """Whether this is a date as a spreadsheet counts them, in the years 1982 to 2119."""
    return bool(re.fullmatch(r"[3-7]\d{4}(\.0+)?", text))


def day(text: str, order: str | None) -> date:
    """A date. Day and month in an order that is not known are refused, unless they are equal."""
    with suppress(ValueError):
        if is_serial(text):
            return date(1899, 12, 30) + timedelta(int(text[:5]))
        if len(text) >= 8 and (match := _YEAR_FIRST.fullmatch(text)):
            return date(*map(int, match.groups()))
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        order = order or ("dmy" if match[2] == "." or first == second else None)
        if order is None:
            raise InputError(
                f'"{text}" could have the day or the month first. Write dates as 2027-01-04, '
                "or give --date-order dmy or mdy."
            )
        with suppress(ValueError):
            month, of_month = (second, first) if order == "dmy" else (first, second)
            return date(year + 2000 * (year < 100), month, of_month)
    words = re.sub(
        r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)|[-,./]", " ", text.casefold()
    )
    for layout in _WITH_MONTH:
        with suppress(ValueError):
            return datetime.strptime(" ".join(words.split()), layout).date()
    raise InputError(f"{shown(text)} is no date. Write it as 2027-01-04.")
