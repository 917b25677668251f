"""A link as people and programs write it, before it is known which tasks there are."""

import re
from typing import NamedTuple

from . import values
from .words import elapsed_unit_of, plain, unit_of

#: MS Project's link types in English, Spanish, German and French.
_TYPES = {
    spelling: kind
    for kind, spellings in {
        "FS": "fs fc ea fd",
        "SS": "ss cc aa dd",
        "FF": "ff ee",
        "SF": "sf cf ae df",
    }.items()
    for spelling in spellings.split()
}
#: The Portuguese and Italian ones count only after a number, since "II" also ends names.
_AFTER_NUMBERS = {"ti": "FS", "fi": "FS", "ii": "SS", "tt": "FF", "it": "SF", "if": "SF"}
_KIND = r"(?P<type>FS|SS|FF|SF)"
_LAG = r"(?P<sign>[-+\u2212]?) ?(?P<lag>[\d.,][^-+()\[\]]*)"
#: GanttProject's 3-FS=P2D; A (SS+2); Primavera's A: FS 5; and SS A.
_OTHER_FORMS = [
    re.compile(own, re.IGNORECASE)
    for own in (
        rf"(?P<task>\d+)-{_KIND}(?:[=>]P(?P<sign>-?)(?P<lag>\d+[DW]))?",
        rf"(?P<task>.+?) ?[(\[] ?{_KIND}?[ ,:]*(?:(?<=[SF ,:])|(?=[-+]))(?:{_LAG})?[)\]]",
        rf"(?P<task>.+?)[ :-]*{_KIND}[ :]*(?:{_LAG})?",
        rf"{_KIND}[ :-]+(?P<task>.+?)(?: ?(?=[-+]){_LAG})?",
    )
]


class Reference(NamedTuple):
    """A link as written: the other task, any type, and any lag with its sign."""

    task: str
    type: str = ""
    lag: str = ""


def link_type(text: str) -> str | None:
    """That of a cell such as "SS", "PR_SS" or "Start to Start"."""
    word = re.sub("^pr|to", "", plain(text.partition("(")[0]))
    word = re.sub("finish|end", "f", word).replace("start", "s")
    return _TYPES.get(word) or _AFTER_NUMBERS.get(word)


def readings(text: str) -> list[Reference]:
    """The ways to read one link, such as "7SS+2d", plainest first."""
    found, head, lag = [Reference(text)], text, ""
    if len(text) > 300:
        return found
    if match := re.fullmatch(r"(.+?) ?([-+\u2212]) ?([\d.,][^-+()]*)", text):
        head, lag = match[1], "-" * (match[2] != "+") + match[3]
        # "2-3" may be a range, so a bare negative lag needs its unit.
        if match[2] == "+" or not re.fullmatch(r"[\d.]+", match[3]):
            found.append(Reference(head, "", lag))
    ending, task = head[-2:].casefold(), head[:-2].rstrip(" :")
    if kind := _TYPES.get(ending) or (task[-1:].isdigit() and _AFTER_NUMBERS.get(ending)):
        found.append(Reference(task, kind, lag))
    for form in _OTHER_FORMS:
        if match := form.fullmatch(text):
            lag = "-" * (match["sign"] in ("-", "\u2212")) + (match["lag"] or "")
            found.append(Reference(match["task"], (match["type"] or "").upper(), lag))
    return found


def link_items(text: str) -> list[str]:
    """The links of a cell. A comma between a lag's digits and before its unit is a decimal one."""

    def protected(match: re.Match[str]) -> str:
        word = match[3]
        has_unit = word.startswith("%") or unit_of(word) or elapsed_unit_of(word)
        return (
            f"{match[1]}.{match[2]}{word}" if has_unit or (";" in text and not word) else match[0]
        )

    text = re.sub(r"([-+\u2212] ?\d+),(\d\d? ?)(%|[^\W\d_]+|(?=;|$))", protected, text)
    return values.listed(text)
