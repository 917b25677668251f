"""A task's constraint, and the start that was typed for it."""

from dataclasses import replace
from datetime import date
from fractions import Fraction

from splitplan.common.checks import shown
from splitplan.common.errors import InputError, listing
from splitplan.model import Activity, Calendar

from ..constraints import Constraint, constrained
from . import dates, values
from .durations import Durations
from .lengths import Lengths
from .outline import Task
from .sheet import Line, Sheet
from .words import plain

#: Besides the names of `Constraint`: their initials, and Primavera's and other languages' names.
_OTHER_NAMES = (
    "asap loantesposible omaisbrevepossivel ilpiuprestopossibile sofruhwiemoglich desquepossible",
    "alap lomastardeposible omaistardepossivel ilpiutardipossibile sospatwiemoglich "
    "leplustardpossible",
    "mso starton mandatorystart debecomenzarel deveiniciarem deveiniziareil mussanfangenam "
    "doitcommencerle",
    "mfo finishon mandatoryfinish debefinalizarel deveterminarem devefinireil mussendenam "
    "doitfinirle",
    "snet startonorafter nocomenzarantesdel naoiniciarantesde iniziarenonprimadel "
    "anfangnichtfruherals debutauplustotle",
    "snlt startonorbefore nocomenzardespuesdel naoiniciardepoisde iniziarenonoltreil "
    "anfangnichtspaterals debutauplustardle",
    "fnet finishonorafter nofinalizarantesdel naoterminarantesde finirenonprimadel "
    "endenichtfruherals finauplustotle",
    "fnlt finishonorbefore nofinalizardespuesdel naoterminardepoisde finirenonoltreil "
    "endenichtspaterals finauplustardle",
)
_CONSTRAINTS = {
    word: own for own in Constraint for word in (plain(own.name), *_OTHER_NAMES[own].split())
}


class TypedDates:
    def __init__(
        self, sheet: Sheet, durations: Durations, lengths: Lengths, calendar: Calendar | None
    ) -> None:
        self._sheet, self._durations, self._lengths = sheet, durations, lengths
        self._calendar = calendar
        self._remarks: set[str] = set()
        if not sheet.has("constraint"):
            sheet.drop("constraint_date")

    def with_constraints(self, task: Task, activity: Activity) -> Activity:
        """Its own, and those of the summaries above it."""
        for own in (*task.ancestors, task):
            if "constraint" in own.lines[0].cells:
                with self._sheet.at(own.lines[0]):
                    activity = self._constrained(own, activity)
        return activity

    def _constrained(self, task: Task, activity: Activity) -> Activity:
        sheet, line = self._sheet, task.lines[0]
        if (kind := _CONSTRAINTS.get(plain(line.cells["constraint"]))) is None:
            raise InputError(
                f"{shown(line.cells['constraint'])} is no constraint type, such as "
                '"Start No Earlier Than" or "Must Start On".'
            )
        if task.children and kind.value not in (0, 1, 4, 7):
            raise InputError(
                f'"{task.name}" is a summary. Give that constraint to one of its tasks.'
            )
        if kind.remark and kind.remark not in self._remarks:
            self._remarks.add(kind.remark)
            sheet.note(line, f"{kind.remark}.")
        if not kind.has_date:
            return activity
        if "constraint_date" not in line.cells:
            raise InputError(f'"{task.name}" has a constraint, but no date for it.')
        day, clock = sheet.day(line, "constraint_date"), dates.clock(line.cells["constraint_date"])
        is_milestone = not activity.work and not any(mode.duration for mode in activity.modes)
        if kind is Constraint.MUST_START_ON:
            return constrained(activity, kind, self._lengths.pinned_time(day, clock, is_milestone))
        time = self._lengths.time_of(day, clock, kind.is_of_finish)
        return constrained(activity, kind, time)

    def with_start(self, task: Task, activity: Activity) -> Activity:
        """No earlier than its typed start."""
        sheet, line = self._sheet, task.lines[0]
        if "start" not in line.cells:
            return activity
        with sheet.at(line):
            if values.is_length(text := sheet.text(line, "start")):
                # Days are counted from 1, unless some task starts at 0.
                first = 1 - any(own.strip("0. ") == "" for own in sheet.texts("start"))
                days = max(
                    Fraction(0),
                    self._durations.length(line, "start") - first * self._durations.one("start"),
                )
                time = self._lengths.periods(days, line.number, text)
            else:
                time = self._lengths.time_of(sheet.day(line, "start"), dates.clock(text), False)
        return replace(activity, release=max(activity.release, time))

    def note_starts(self, unlinked: list[Task]) -> None:
        """Name the flag, if a task with no link is typed to start after the plan does."""
        sheet = self._sheet
        typed = {
            task: self._typed(task.lines[0]) for task in unlinked if "start" in task.lines[0].cells
        }
        days = [own for line in sheet.lines if isinstance(own := self._typed(line), date)]
        calendar = self._calendar
        first = calendar.days(1)[0] if calendar else min(days, default=date.min)
        later = [
            task.name
            for task, own in typed.items()
            if (
                own > first
                if isinstance(own, date)
                else len({*typed.values()}) > 1 and own != self._typed(sheet.lines[0])
            )
        ]
        flags = "--keep-starts" + " and --start" * bool(days and not calendar)
        if later:
            sheet.notes.append(
                f'{sheet.place}: the starts under "{sheet.header("start")}" are not kept, so '
                f"{listing(later, 3)} may be planned earlier. To start no task without a link "
                f"before its typed start, give {flags}."
            )

    def _typed(self, line: Line) -> date | str:
        try:
            return self._sheet.day(line, "start") if "start" in line.cells else ""
        except InputError:
            return line.cells["start"]
