"""The result as users hold it: its data, with the ways to show it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from splitplan.common.checks import choice
from splitplan.model.result import ResultData
from splitplan.model.steps import Step

from . import insight, reading, words
from .chart import chart
from .frames import FRAMES
from .notebook import fragment

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

#: Printing a result shows about so many rows of each table.
_MOST_ROWS = 50


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(ResultData):
    """The best schedule found, verified, and what is proved about it.

    Printing it gives a table, and a notebook shows a chart too. `write` saves it.

    Attributes:
        status: A `Status`: "optimal", "feasible", "infeasible" or "unknown".
        schedule: The `Schedule`, or None if there is none.
        lower_bound: It is proved that no schedule is shorter.
        engine: The name of the engine that was asked for.
        runtime: Seconds, without loading and compiling the engines.
        reason: Why there is no schedule, in a sentence. None if there is one.
        utilisation: For each renewable resource, the share of its capacity in use until the
            makespan. For a role, it is how busy its people are.
        stats: What the engines report of their work, such as "found_by" and "bound_by". The
            manual's page on engines lists the keys that stay; others may change between releases.
        history: A `Progress` for each improvement, in time order.
        project: The project as solved, after any `splitting=`. A result read from a file has
            neither this nor a history.
        period_minutes: The length of a period, if it is a part of a day.
        split_budget: The most splits that were allowed. The status and the bound hold under it.
        baseline: The old plan in this one's periods, so that its past is negative. Files lack it.
        changes: A `Change` for each activity that differs from the baseline. None without one.
        least_late: If there is no schedule that keeps the deadlines: the `Result` of a plan that
            keeps all else, and misses those by as little in all as was found. Its own `project`
            has later deadlines.
        late_by: In such a plan: the periods by which each late activity is late, the latest first.
    """

    def critical_chain(self, activity: str | None = None) -> list[Step]:
        """The activities that lead to the end one after the other, each with what it waited for.

        Args:
            activity: The name of one whose end to explain instead. For a late plan the default is
                the one that is most late.
        """
        return insight.insight(self, activity).chain

    def slack(self) -> dict[str, int]:
        """By activity: the periods by which it can be put off, with links and resources respected.

        The end, deadlines and pins still hold, but later work may have to move too, and pass to
        other people of its roles.
        """
        return insight.slack(self)

    def plot(self) -> "Figure":
        """The chart of the schedule, as a Matplotlib figure."""
        return chart(self)

    def to_dataframe(self, kind: str = "segments") -> "DataFrame":
        """The schedule or the history, as a pandas DataFrame.

        Args:
            kind: What gets a row: each of the "segments", the "activities", the shifts of the
                "people", or the improvements in the "history".
        """
        return FRAMES[choice(kind, "kind of table", FRAMES)](self)

    def __repr__(self) -> str:
        return f"<Result {words.headline(self)}>"

    def __str__(self) -> str:
        parts = [reading.paragraph(words.summary(self))]
        if self.least_late is not None:
            parts.append(str(self.least_late))
        elif self.schedule is not None:
            parts.append(reading.fitted(reading.tasks(self), _MOST_ROWS))
        if self.changes:
            parts.append(reading.fitted(reading.changes(self), _MOST_ROWS))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        return fragment(self)
