"""A row's duration: as it is given, or from three estimates, or from its start and its end."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cache

from splitplan.common.errors import InputError, located
from splitplan.model import Calendar
from splitplan.model.calendar import PLAIN_CALENDAR
from splitplan.model.weekdays import WEEKDAYS

from . import dates, values
from .columns import ESTIMATES
from .lengths import Lengths
from .settings import flag
from .sheet import Line, Sheet
from .words import elapsed_unit_of, plain, unit_of

_INCLUSIVE, _EXCLUSIVE = _ENDS = "inclusive", "exclusive"
_ONE_TERM = re.compile(r"[\d.,]+ ?[^\W\d_]+\W*")
_OF_WORKING_DAYS = re.compile("work|business|uteis|habiles|laborables|lavorativi|ouvr|arbeits")


def _elapsed(word: re.Match[str]) -> str:
    unit = unit_of(word[0])
    is_plain = unit in ("day", "week", "month") and not re.match("wd|work|bus", word[0], re.I)
    return f"e{unit}s" if is_plain else word[0]


class Durations:
    """Lengths in working days, before they are rounded."""

    def __init__(self, sheet: Sheet, lengths: Lengths, calendar: Calendar | None) -> None:
        self._sheet, self._lengths, self._calendar = sheet, lengths, calendar or PLAIN_CALENDAR
        #: Whether an end is worked or not, if the user has said so.
        self._end = next((own for own in sheet.remarks("end") if own in _ENDS), None)
        #: The rows whose duration has come from their dates.
        self.dated: dict[int, Line] = {}
        self.unit = cache(self._unit)

    def _unit(self, field: str) -> str | None:
        """That of a column's plain numbers, if its header or the user gives one."""
        sheet = self._sheet
        with located(f'"{sheet.header(field)}"'):
            own = sheet.stated_unit(field) or values.unit_in(sheet.header(field))
        return own or (sheet.unit if field in ("duration", "remaining", *ESTIMATES) else None)

    def length(self, line: Line, field: str) -> Fraction:
        text = self._sheet.text(line, field)
        unit = line.cells.get("unit") if field in ("duration", "work", *ESTIMATES) else None
        unit = unit or self.unit(field) or "day"
        with located(f'"{self._sheet.header(field)}"'):
            if elapsed_unit_of(unit):  # Then so is "12 days".
                text = re.sub(r"[^\W\d_]+", _elapsed, text) if _ONE_TERM.fullmatch(text) else text
            return self._lengths.days(text, unit, line.number)

    def one(self, field: str) -> Fraction:
        """The length of 1 in a column."""
        return self._lengths.days("1", self.unit(field) or "day", 0)

    def periods(self, line: Line, field: str, share: Fraction = Fraction(1)) -> int:
        """The length in a cell, or the time that it takes at a share."""
        return self._lengths.periods(
            self.length(line, field) / share, line.number, line.cells[field]
        )

    def of(self, line: Line) -> tuple[Fraction, str] | None:
        """A row's duration with the text that it has come from, if the row has one."""
        cells = line.cells
        if "duration" in cells:
            return self.length(line, "duration"), cells["duration"]
        if "likely" in cells:
            return self._expected(line), ", ".join(cells[own] for own in ESTIMATES if own in cells)
        if "start" in cells and "end" in cells and "work" not in cells:
            self.dated[line.number] = line
            return self._between(line), f"{cells['start']} to {cells['end']}"
        return None

    def _expected(self, line: Line) -> Fraction:
        """PERT's mean."""
        if line.cells.keys().isdisjoint(["optimistic", "pessimistic"]):
            return self.length(line, "likely")
        for field in {*ESTIMATES} - line.cells.keys():
            raise InputError(f'"{self._sheet.header(field)}" is empty. Give all three estimates.')
        low, likely, high = (self.length(line, own) for own in ESTIMATES)
        return (low + 4 * likely + high) / 6

    def _between(self, line: Line) -> Fraction:
        sheet, remark = self._sheet, self._end
        if all(values.is_length(sheet.text(line, own)) for own in ("start", "end")):
            if remark is None:
                raise InputError(f"the end is a number, which may be worked or not. {self._cure()}")
            days = self.length(line, "end") - self.length(line, "start")
            days += self.one("end") * (remark == _INCLUSIVE)
            if days < 0:
                raise InputError("it ends before it starts.")
            return days
        first, last = sheet.day(line, "start"), sheet.day(line, "end")
        if last < first:
            raise InputError(f"it ends on {last}, before it starts on {first}.")
        begins, ends = (dates.clock(line.cells[own]) for own in ("start", "end"))
        until = datetime.combine(last, ends or time())
        until += timedelta(ends is None and remark != _EXCLUSIVE and last < date.max)
        days = self._worked(datetime.combine(first, begins or time()), until)
        is_point = first == last and (begins == ends is not None or remark == _EXCLUSIVE)
        if days <= 0 and not is_point:
            raise InputError(
                f"there is no working time from {line.cells['start']} to {line.cells['end']}. If "
                "people work then, give --start with --week Mon-Sun, or with their --hours."
            )
        return days

    def _worked(self, start: datetime, end: datetime) -> Fraction:
        """The working days between two times."""
        if not (start.year >= 1900 and end.year <= min(3000, start.year + 100)):
            raise InputError(f"{start.date()} to {end.date()} is out of range. Is a year mistyped?")
        if self._lengths.counts_hours or start.time() != time() or end.time() != time():
            return self._lengths.minutes_between(start, end) / self._lengths.units.day
        return Fraction(replace(self._calendar, start=start.date()).period(end.date()))

    def check_ends(self, pairs: list[tuple[Line, Line]]) -> None:
        """Refuse ends that may be the day after the work, by the pairs of rows that are linked."""
        sheet = self._sheet
        gaps = [
            sheet.day(after, "start") - sheet.day(before, "end")
            for before, after in pairs
            if before.number in self.dated and after.number in self.dated
            if not values.is_length(before.cells["end"]) and not dates.clock(before.cells["end"])
        ]
        if not sheet.remarks("end") and gaps.count(timedelta()) > len(gaps) / 2:
            raise InputError(
                f"{sheet.place}: tasks start on the day on which their predecessors end, so that "
                f"day may be worked or not. {self._cure()}"
            )

    def check_week(self, keeps_starts: bool) -> None:
        """See whether the durations count the weekends that lie between their rows' dates.

        If tasks start or end on weekends, the list was made for a longer week. Its durations are
        then days of work in any week, unless its dates are to be kept. Otherwise nobody works on
        weekends, and they may be calendar days.
        """
        sheet, week, header = self._sheet, self._calendar.week, self._sheet.header("duration")
        is_stated = sheet.remarks("duration") or _OF_WORKING_DAYS.search(plain(header))
        if len(week) == 7 or is_stated or self.unit("duration") not in (None, "day"):
            return
        spans = [*self._stated_spans()]
        # The end may be the last day or the one after. Only a long task has to cross a weekend.
        counts = [(days, (last - first).days) for first, last, days in spans]
        verdicts = [
            days - apart in (0, 1)
            for days, apart in counts
            if days > len(week) or apart > len(week)
        ]
        if sum(verdicts) <= max(1, 0.8 * len(verdicts)):
            return
        message = (
            f"{sheet.place}: by the dates beside them, the durations count weekends too. Give "
            f"--week Mon-Sun if people work then. Otherwise give "
            f"{flag('Duration (calendar days)', header)} to take the weekends out, or "
            f"{flag('Duration (working days)', header)} to keep the numbers."
        )
        days_off = sum(WEEKDAYS[day.weekday()] not in week for own in spans for day in own[:2])
        if keeps_starts or not days_off:
            raise InputError(message)
        sheet.notes.append(f"{message} They are kept here.")

    def _stated_spans(self) -> Iterator[tuple[date, date, Fraction]]:
        """Of the first rows with a start, an end and a duration in days: those three."""
        sheet = self._sheet
        for line in sheet.lines[:200]:
            with suppress(InputError, KeyError):
                (days, unit), *rest = values.terms(line.cells["duration"], "day")
                if unit_of(unit) == "day" and not rest and "unit" not in line.cells:
                    yield sheet.day(line, "start"), sheet.day(line, "end"), days

    def _cure(self) -> str:
        worked, free = (flag(f"End ({own})", self._sheet.header("end")) for own in _ENDS)
        return f"Give {worked} if it is, or {free}."
