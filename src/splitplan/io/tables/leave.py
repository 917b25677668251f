"""When people are away, as team lists and personnel systems say it."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from math import ceil
from pathlib import Path

from splitplan.common import limits
from splitplan.common.errors import InputError, located
from splitplan.model import Calendar

from . import dates, values
from .columns import LEAVE
from .header_rows import check_no_grid
from .settings import flag
from .sheet import Line, Sheet

Span = tuple[date, date]
_REFUSED = re.compile(
    r"reject|denied|declin|cancel|withdrawn|refus|^(not|nicht|no|non|n[aã]o) |abgelehnt|storniert|"
    r"rechaz|recusad|rifiut|an+ul",
    re.IGNORECASE,
)
_AT_WORK = re.compile(r"work(ing)? from home|wfh|home ?office|remote( work)?", re.IGNORECASE)
_OTHER_DATES = re.compile(r"birth|appl|request|creat|approv|updat|modif|submit|review|expir", re.I)
#: Without a word of leave, dates that lie further apart may be those of employment.
LONGEST_LEAVE = timedelta(45)
_DAY = timedelta(1)


def settle_dates(sheet: Sheet, calendar: Calendar | None) -> None:
    """See which columns have absences. Dates that would go unused stop the reading."""
    check_no_grid(sheet.place, sheet.headers)
    if not sheet.has("first"):
        _part_days_off(sheet)
    if sheet.has("start") and not sheet.has("first") and _are_absences(sheet, calendar):
        sheet.rename("start", "first")
    elif _has_a_spare_pair(sheet):
        for cells in (own.cells for own in sheet.lines if "first" not in own.cells):
            cells |= {
                new: cells[old]
                for old, new in (("start", "first"), ("end", "last"))
                if old in cells
            }
        sheet.extras |= {
            own: label
            for key, label in (("start", "Away from"), ("end", "Away to"))
            for own in sheet.columns[key]
        }
    if sheet.has("end") and sheet.has("first") and not sheet.has("last"):
        sheet.rename("end", "last")
    sheet.drop("start", "end", *["approval"] * (not sheet.has("first")))
    # An export of leave counts the days that each absence takes.
    if sheet.has("first") and all(re.fullmatch(r"[\d.,]+", own) for own in sheet.texts("days_off")):
        sheet.drop("days_off")
    if "first" not in sheet.chosen and all(len(own) < 5 for own in sheet.texts("first")):
        sheet.drop("first")
    sheet.drop(*["length", "back"] * (sheet.has("last") or not sheet.has("first")))
    _check_unused_dates(sheet, calendar)


def _has_a_spare_pair(sheet: Sheet) -> bool:
    """An export may have an absence's dates in either of two pairs of columns, or in both alike."""
    return (
        sheet.has("start")
        and sheet.has("end")
        and _is_about_leave(sheet)
        and all(
            own.cells.get("start", own.cells["first"]) == own.cells["first"]
            for own in sheet.lines
            if "first" in own.cells
        )
    )


def _part_days_off(sheet: Sheet) -> None:
    """A column Days off may have dates as well as weekdays, or in place of them."""
    if not any(re.search(r"\d", own) for own in sheet.texts("days_off")):
        return
    parts = {}
    for line in (own for own in sheet.lines if "days_off" in own.cells):
        text = line.cells["days_off"]
        items = (
            [text]
            if re.search(r"[A-Za-z], ?\w+ \d|\d, ?\d{4}(?![-./])", text)
            else values.listed(text)
        )
        weekdays = [own for own in items if not re.search(r"\d", own)]
        parts[line.number] = weekdays, [own for own in items if own not in weekdays]
    if not any(dates.looks_like_one(own) for _, days in parts.values() for own in days):
        return
    sheet.columns["first"] = sheet.columns["days_off"]
    for line in (own for own in sheet.lines if own.number in parts):
        del line.cells["days_off"]
        for field, items in zip(("days_off", "first"), parts[line.number], strict=True):
            line.cells.update({field: "; ".join(items)} if items else {})
    if not sheet.has("days_off"):
        del sheet.columns["days_off"]


def _check_unused_dates(sheet: Sheet, calendar: Calendar | None) -> None:
    """Those that lie ahead, unless their header tells of something else."""
    for column in sheet.unused() if calendar is not None else ():
        title, lasts = sheet.title(column), []
        for text in () if _OTHER_DATES.search(title) else filter(None, sheet.content(column)):
            with suppress(InputError):
                lasts += [sheet.span(text)[1]] * (not text.isdecimal())
        if calendar is not None and lasts and max(lasts) > calendar.start:
            names = ("Away from", "Away to", "Available from", "Available to")
            cures = ", ".join(flag(own, title) for own in names)
            again = " For several absences in a row, name each of their columns." * sheet.has(
                "first"
            )
            raise InputError(
                f'{sheet.place}: the column "{title}" has dates after the first day, and would not '
                f"be used. Give {cures} or {flag('ignore', title)}.{again}"
            )


def _is_about_leave(sheet: Sheet) -> bool:
    return not sheet.has("role") and any(map(LEAVE.search, [sheet.grid.title, *sheet.headers]))


def _are_absences(sheet: Sheet, calendar: Calendar | None) -> bool:
    texts = [
        Path(sheet.place).name,
        *sheet.headers,
        *(own for row in sheet.grid.rows[:20] for own in row[:30]),
    ]
    if _is_about_leave(sheet) or (sheet.has("length") and not sheet.has("role")):
        return True
    dated = [line for line in sheet.lines if "start" in line.cells and "end" in line.cells]
    if not dated or calendar is None:
        return not sheet.has("role") and bool(dated or any(map(LEAVE.search, texts)))
    spans = []
    for line in dated:
        with sheet.at(line):
            spans.append((sheet.day(line, "start"), sheet.day(line, "end")))
    if all(last - first <= LONGEST_LEAVE for first, last in spans) and (
        not sheet.has("role") or any(map(LEAVE.search, texts))
    ):
        return True
    if all(
        first <= calendar.start and last - calendar.start > timedelta(365) for first, last in spans
    ):
        return False
    start, end = sheet.header("start"), sheet.header("end")
    raise InputError(
        f'{sheet.place}: "{start}" and "{end}" could be when people are away, or when they are '
        f"there. For absences give {flag('Away from', start)}, and else {flag('ignore', start)}."
    )


def absences(sheet: Sheet, line: Line, calendar: Calendar | None) -> list[Span]:
    """Those of a row, with the times before and after somebody is available."""
    cells, outside = line.cells, []
    if "since" in cells and calendar and (since := sheet.day(line, "since")) > calendar.start:
        outside.append((calendar.start, since - _DAY))
    if "until" in cells and (until := sheet.day(line, "until")) < date.max:
        outside.append((until + _DAY, date.max))
    texts = (sheet.raw(line.number, own).strip() for own in range(len(sheet.headers)))
    at_work = [column for column, text in enumerate(texts) if _AT_WORK.fullmatch(text)]
    sheet.extras |= dict.fromkeys(at_work, "Kind of leave")
    if _REFUSED.search(cells.get("approval", "")) or at_work:
        return outside
    if "first" not in cells:
        if "last" in cells:
            raise InputError("the absence has a last day and no first one.")
        return outside
    if line.number in sheet.grid.struck:
        sheet.note(line, "this absence is struck through, but counts. If it is off, delete it.")
    if any(dates.clock(cells.get(field, "")) for field in ("first", "last")):
        sheet.note(line, "an absence takes whole days, so its clock time is not used.")
    return outside + _spans(sheet, line, calendar)


def _spans(sheet: Sheet, line: Line, calendar: Calendar | None) -> list[Span]:
    def listed(field: str) -> list[Span]:
        text = line.cells[field]
        # A comma may be a part of a date, as in "March 2, 2027".
        items = values.listed(text, ";|" if re.search(r"[A-Za-z]{3}|:", text) else ",;|")
        with located(f'"{sheet.header(field)}"'):
            return [*map(sheet.span, items)]

    spans = listed("first")
    if "last" in line.cells:
        if len(lasts := listed("last")) != len(spans):
            raise InputError("each absence of the row needs both its first and its last day.")
        return [(first, last) for (first, _), (_, last) in zip(spans, lasts, strict=True)]
    if len(spans) != 1 or spans[0][0] != spans[0][1]:
        return spans
    first = spans[0][0]
    if "back" in line.cells:
        return [(first, max(sheet.day(line, "back"), date.min + _DAY) - _DAY)]
    if "length" in line.cells and calendar is not None:
        count = ceil(values.days(line.cells["length"], values.Units(len(calendar.week), 480)))
        days = replace(calendar, start=first, period_minutes=None).days(
            min(count, limits.DATED_PERIODS)
        )
        return [(first, days[-1])] if days else []
    if sheet.has("last") or re.search("from|start|first", sheet.header("first"), re.IGNORECASE):
        sheet.note(line, f"the absence has no last day, so it is the one day {first}.")
    return spans
