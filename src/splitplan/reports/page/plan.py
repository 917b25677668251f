"""What the parts of the page have in common: the rows, their colours, and the time axis."""

from datetime import date, datetime
from functools import cached_property

from splitplan.model import Project
from splitplan.model.moments import MONTHS, in_words, moment_of
from splitplan.model.result import ResultData
from splitplan.model.weekdays import WEEKDAYS

from ..insight import insight_for_files
from ..outline import axis_end, outline
from ..time_axis import ticks

#: Past so many rows, the page has no details, links or lighting up. They would make it sluggish.
MOST_DETAILED = 1500
#: The most labels on the axis.
_LABELS = 12


class Plan:
    """A result with a schedule, laid out."""

    def __init__(self, result: ResultData) -> None:
        self.result, self.project = result, result.project or Project([])
        self.calendar, self.rows = self.project.calendar, outline(result)
        #: By the name of a planned activity: its row.
        self.places = {row.name: index for index, row in enumerate(self.rows) if row.entry}
        self.is_detailed = len(self.rows) <= MOST_DETAILED
        self._year = result.start_date.year if result.start_date else None
        self.slack, self.chain = insight_for_files(result, self.in_words)
        self.steps = {step.activity: step for step in self.chain}
        self.changes = {change.activity: change for change in result.changes or ()}
        self.end = axis_end(result, self.rows)

    def in_words(self, moment: date) -> str:
        """Such as "14 May"; with the year, if that is not the one in which the plan starts."""
        return in_words(moment, self._year)

    def brief(self, moment: date) -> str:
        """Such as "Fri 14 May" or "Fri 14 May 11:00"."""
        text = f"{WEEKDAYS[moment.weekday()]} {self._day(moment)}"
        return text + (f" {moment:%H:%M}" if isinstance(moment, datetime) else "")

    def _day(self, day: date) -> str:
        return f"{day.day} {MONTHS[day.month - 1][:3]}" + f" {day.year}" * (day.year != self._year)

    def when(self, time: int, is_end: bool) -> str:
        return self.brief(moment_of(self.calendar, time, is_end)) if self.calendar else str(time)

    def classes(self, name: str) -> str:
        """Those that give a planned activity its colour, and tie its pieces together."""
        is_late = name in (self.result.late_by or ())
        return f"t{self.places[name]}" + (
            " late" if is_late else " critical" * (name in self.steps)
        )

    @cached_property
    def axis(self) -> tuple[dict[int, str], list[int]]:
        """The labels by period, and the periods with a faint line."""
        if self.calendar is not None:
            labels, lines = ticks(self.calendar, self.end, _LABELS, self._day)
            return {time: " ".join(text.split("\n")[::-1]) for time, text in labels.items()}, [
                *lines
            ]
        # A result from a file has no calendar, but its segments say when some periods are.
        known = {
            start: self._day(days[0])
            for entry in self.result.schedule or ()
            for (start, end), days in zip(entry.segments, entry.dates, strict=False)
            if start < end
        }
        steps = (k * 10**power for power in range(13) for k in (1, 2, 5))
        step, labels = next(own for own in steps if own * _LABELS >= self.end), {}
        for time, text in sorted(known.items()) or ((t, str(t)) for t in range(0, self.end, step)):
            if not labels or time - max(labels) >= self.end / _LABELS:
                labels[time] = text
        return labels, [*range(self.end)] if self.end <= 60 else []
