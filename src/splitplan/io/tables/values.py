"""Numbers, lengths, lists and demands as people write them."""

import re
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from splitplan.common.checks import shown
from splitplan.common.errors import InputError

from .dates import is_serial
from .words import elapsed_unit_of, unit_of, words_of

_NUMBER = r"\d{1,15}(?:[.,]\d{0,20})?|[.,]\d{1,20}"


class Units(NamedTuple):
    """The working days in a week, and the minutes in a working day."""

    week: Fraction | int
    day: int


@lru_cache(maxsize=256)
def unit_in(header: str) -> str | None:
    """The unit that a header such as "Duration (weeks)" gives its plain numbers, if any."""
    if re.search(r"[(\[]\s*min\.?\s*[)\]]", header, re.IGNORECASE):
        raise InputError('"min" could be minutes or a minimum. Write "minutes" or "days".')
    words = [re.sub(r"^(man|person)(?=hours|days)", "", own) for own in words_of(header)]
    pairs = [a + b for a, b in pairwise(words) if len(a) > 2]
    if elapsed := next((own for own in (*pairs, *words) if elapsed_unit_of(own)), None):
        return elapsed
    units = {unit_of(word) for word in words if word != "min"}
    return next(
        (own for own in ("day", "week", "hour", "minute", "month", "second") if own in units), None
    )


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


def terms(text: str, unit: str) -> list[tuple[Fraction, str]]:
    """The amounts and the units of "5", "3d", "1w 2d", "16:30" or "PT16H30M"."""
    if text.startswith(("-", "\u2212")):
        raise InputError(f"{shown(text)} must not be negative.")
    rest = text.rstrip("?* ").lstrip("~ ").replace("(s)", "")
    rest = re.sub(r"^e([\d.]+)([dhw])$", r"\1e\2", rest)  # Smartsheet's elapsed "e3d".
    if match := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::00)?", rest):
        rest = f"{match[1]}h {match[2]}min"
    elif match := re.fullmatch(r"P((?:\d+[WD])*)(?:T(\d+H)?(\d+M)?(?:0+S)?)?", rest):
        rest = f"{match[1]}{match[2] or ''}{(match[3] or '').replace('M', 'min')}"
    term = rf"\s*({_NUMBER})\s*([^\W\d_]+(?: (?:days?|[^\W\d_]{{5,}}))?\.?)?"
    found: list[tuple[Fraction, str]] = []
    while (
        rest
        and (match := re.match(term, rest))
        and (match[2] or not (found or rest[match.end() :]))
    ):
        found.append((number(match[1]), match[2] or unit))
        rest = rest[match.end() :]
    if rest or not found:
        raise InputError(f"{shown(text)} is no length of time. Write it as 5, 3d or 2 weeks.")
    return found


@lru_cache(maxsize=1024)
def days(text: str, units: Units, unit: str = "day", only_hours: bool = False) -> Fraction:
    """Working days. A month is four weeks."""
    lengths = {"hour": Fraction(60, units.day), "minute": Fraction(1, units.day)}
    lengths["second"] = lengths["minute"] / 60
    if not only_hours:
        lengths |= {"day": Fraction(1), "week": Fraction(units.week)}
        lengths["month"] = 4 * lengths["week"]
    total = Fraction(0)
    for amount, word in terms(text, unit):
        if (known := unit_of(word)) is None or known not in lengths:
            raise InputError(
                f'the unit "{word}" in {shown(text)} is not known. '
                f"Use {'' if only_hours else 'working days, weeks, months, '}hours or minutes."
            )
        total += amount * lengths[known]
    return total


@lru_cache(maxsize=1024)
def elapsed_minutes(text: str, unit: str) -> Fraction | None:
    """Those of a length such as "2 edays". None if it is in working time."""
    minutes = {"minute": 1, "hour": 60, "day": 1440, "week": 7 * 1440, "month": 30 * 1440}
    own = [(amount, elapsed_unit_of(word)) for amount, word in terms(text, unit)]
    if not all(name in minutes for _, name in own):
        return None
    return Fraction(sum(amount * minutes[name] for amount, name in own if name))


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


@lru_cache(maxsize=1024)
def demand(text: str) -> tuple[str, Fraction]:
    """A resource and how many of it, from "senior", "senior x2" or "Carpenters[200%]"."""
    for pattern in _DEMANDS:
        if match := re.fullmatch(pattern, text[:300]):
            return match["name"], number(match["amount"]) / (
                100 if match.groupdict().get("percent") else 1
            )
    return text, Fraction(1)


def is_length(text: str) -> bool:
    """Whether a time is given as so many working days from the start, and not as a date."""
    return bool(re.fullmatch(r"\d{1,6}([.,]0+)? ?[^\W\d]*", text)) and not is_serial(text)
