"""A task list's progress and pins, as arguments of an activity."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from splitplan.common.checks import shown
from splitplan.common.errors import InputError, located, suggest
from splitplan.model import Activity

from . import dates, values
from .demands import Demands
from .lengths import Lengths
from .outline import Task
from .sheet import Line, Sheet
from .words import NO, YES, plain, state_in

#: The fields of which a mode's row may have its own.
_OF_A_MODE = ("complete", "remaining", "actual_start", "started_by")
_FIELDS = (*_OF_A_MODE, "status", "active", "actual_finish", "fixed_start")
_PERCENT = re.compile(r"(\d{1,3}(?:[.,]\d*)?|[.,]\d+) ?(%)?")
#: Gives what the rows of a task say in a field, if they agree.
Shared = Callable[[Task, str, Callable[[Line], Any]], Any]


class ProgressReader:
    """`periods` reads the length in a field of a row."""

    def __init__(
        self,
        sheet: Sheet,
        demands: Demands,
        lengths: Lengths,
        shared: Shared,
        periods: Callable[[Line, str], int],
    ) -> None:
        self._sheet, self._demands, self._lengths = sheet, demands, lengths
        self._shared, self._periods = shared, periods
        self._applies = any(map(sheet.has, _FIELDS))
        self._unknown: set[str] = set()
        cells = (line.cells.get("complete", "") for line in sheet.lines)
        bare = [_number(m[1]) for cell in cells if (m := _PERCENT.fullmatch(cell)) and not m[2]]
        #: A workbook holds 0.5 where it shows 50%.
        self._in_fractions = max(bare, default=0) <= 1
        self._is_one_clear = any(number % 1 for number in bare)
        if not self._in_fractions and (small := [own for own in bare if 0 < own < 1]):
            sheet.notes.append(
                f'{sheet.place}: "{sheet.header("complete")}" has numbers above 1, so '
                f"{float(small[0]):g} is read as {float(small[0]):g}%."
            )

    def state(self, task: Task) -> str | None:
        """ "done" or "inactive" if a task or a summary above it is, or else its own status."""
        if not self._applies:
            return None
        if self._shared(task, "active", self._is_active) is False:
            return "inactive"
        own = self._shared(task, "status", self._status) or None
        above = task.parent and self.state(task.parent)
        if "inactive" in (own, above):
            return "inactive"
        is_whole = self._shared(task, "complete", self._percent) == 100
        is_silent = not any(field in line.cells for line in task.lines for field in _OF_A_MODE)
        return "done" if is_whole or (above == "done" and own is None and is_silent) else own

    def rules(self, task: Task, activity: Activity, choices: Sequence[int]) -> dict[str, Any]:
        """What changes in the activity. `choices` has the number of modes that each row gives."""
        if not self._applies:
            return {}
        state, line = self.state(task), task.lines[0]
        percent = self._shared(task, "complete", self._percent)
        left = self._shared(task, "remaining", lambda own: self._periods(own, "remaining"))
        past = {
            name: self._shared(task, name, self._past(name)) for name in _FIELDS if "actual" in name
        }
        if state == "inactive":
            return {"status": state}
        if None not in past.values() and past["actual_finish"] < past["actual_start"]:
            self._sheet.note(line, f'"{task.name}" has an actual finish before its actual start.')
        if state == "done" or past["actual_finish"] is not None:
            if left or (percent or 100) < 100:
                self._sheet.note(
                    line, f'"{task.name}" is marked as done, so its rest is not planned.'
                )
            return {"status": "done", **past}
        people = self._shared(task, "started_by", self._people) or ()
        whole = [activity.work.amount] if activity.work else [m.duration for m in activity.modes]
        has_begun = (
            bool(percent or people or state == "started") or past["actual_start"] is not None
        )
        if left is not None and not has_begun:
            # Programs list all of the duration as remaining for work that has not begun.
            if left in whole:
                left = None
            elif left > max(whole) or (left and (percent == 0 or state == "planned")):
                self._sheet.note(line, f'"{task.name}" has not started, and takes what remains.')
                return _resized(activity, left) | self._pin(task, activity)
        if left is None and not has_begun:
            return self._pin(task, activity)
        progress = {
            "percent_complete": float(percent or 0),
            "remaining": left,
            "started_by": people,
        }
        status = "started" if state == "started" else None
        return {"status": status, **progress, **past, "fixed_mode": self._mode(task, choices)}

    def _mode(self, task: Task, choices: Sequence[int]) -> int | None:
        """That of the only row with progress."""
        rows = [
            k for k, own in enumerate(task.lines) if not own.cells.keys().isdisjoint(_OF_A_MODE)
        ]
        is_known = len(task.lines) > 1 and len(rows) == 1 and choices[rows[0]] == 1
        return sum(choices[: rows[0]]) if is_known else None

    def _status(self, line: Line) -> str:
        text = line.cells["status"]
        if state_in(text) is None and text not in self._unknown:
            self._unknown.add(text)
            known = ("Not started", "In progress", "Done", "Inactive")
            hint = suggest(text, known, cutoff=0.75)
            self._sheet.note(
                line, f"the status {shown(text)} is not known, and is not used. {hint}"
            )
        if (state := state_in(text) or "") == "held" and text not in self._unknown:
            self._unknown.add(text)
            self._sheet.note(
                line,
                f"work that is {shown(text)} is planned like any other. "
                "To hold it back, give it a release.",
            )
        return "" if state == "held" else state

    def _is_active(self, line: Line) -> bool:
        word = plain(text := line.cells["active"])
        if word not in (*YES, *NO, "active", "inactive"):
            raise InputError(f'"{self._sheet.header("active")}" is yes or no, not {shown(text)}.')
        return word in (*YES, "active")

    def _percent(self, line: Line) -> Fraction:
        header, text = self._sheet.header("complete"), line.cells["complete"]
        if match := _PERCENT.fullmatch(text):
            percent = _number(match[1]) * (100 if self._in_fractions and not match[2] else 1)
            if percent == 100 and self._in_fractions and not match[2] and not self._is_one_clear:
                self._is_one_clear = True
                self._sheet.note(line, f'1 under "{header}" is read as 100%. For less, write 1%.')
            if percent <= 100:
                return percent
        elif plain(text) in YES or text in "\u2713\u2714" or state_in(text) == "done":
            return Fraction(100)
        elif plain(text) in NO or state_in(text) == "planned":
            return Fraction(0)
        raise InputError(f'"{header}" must be from 0% to 100%, not {shown(text)}.')

    def _people(self, line: Line) -> tuple[str, ...]:
        return self._demands.persons(line.cells["started_by"])

    def _past(self, field: str) -> Callable[[Line], int]:
        def time(line: Line) -> int:
            day, clock = self._sheet.day(line, field), dates.clock(line.cells[field])
            if self._lengths.is_ahead(day):
                self._sheet.note(
                    line,
                    f'"{self._sheet.header(field)}" is {day}, after the first day to plan. '
                    "It counts as past.",
                )
            with located(f'"{self._sheet.header(field)}"'):
                return self._lengths.past_time(day, clock, is_end=field == "actual_finish")

        return time

    def _pin(self, task: Task, activity: Activity) -> dict[str, int | None]:
        is_milestone = not activity.work and not any(mode.duration for mode in activity.modes)

        def time(line: Line) -> int:
            text = line.cells["fixed_start"]
            if values.is_length(text):
                return self._periods(line, "fixed_start")
            day = self._sheet.day(line, "fixed_start")
            return self._lengths.pinned_time(day, dates.clock(text), is_milestone)

        return {"fixed_start": self._shared(task, "fixed_start", time)}


def _number(text: str) -> Fraction:
    return Fraction(text.replace(",", ".").rstrip("."))


def _resized(activity: Activity, length: int) -> dict[str, Any]:
    if activity.work:
        return {"work": (activity.work.resource, length)}
    return {"modes": [(length, mode.demands) for mode in activity.modes]}
