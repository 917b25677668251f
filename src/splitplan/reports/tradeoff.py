"""The answer of split_tradeoff(), as a table and a plot."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, overload

from splitplan.common.errors import InputError
from splitplan.common.frames import dataframe
from splitplan.common.text import aligned
from splitplan.model.result import Status

from . import rows
from .figures import new_figure
from .result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Tradeoff(Sequence[Result]):
    """The efficient schedules, from the fewest splits to the shortest makespan.

    Index it, or iterate over it, for the `Result` of each. The status and the bound of one hold
    among the schedules with no more splits. Printing it gives a table.

    Attributes:
        points: The results.
        is_proved: Whether it is proved that each is efficient, and that none is missing.
        reason: Why there is no point, in a sentence. None if there is one.
    """

    def __init__(self, points: Iterable[Result], is_proved: bool, reason: str | None) -> None:
        self.points, self.is_proved, self.reason = tuple(points), is_proved, reason

    def __len__(self) -> int:
        return len(self.points)

    @overload
    def __getitem__(self, index: int) -> Result: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Result]: ...

    def __getitem__(self, index: int | slice) -> Result | Sequence[Result]:
        return self.points[index]

    def __repr__(self) -> str:
        return f"<Tradeoff {[(point.splits, point.makespan) for point in self]}>"

    def __str__(self) -> str:
        lines = [aligned(rows.as_text(table(self)))] if self.points else []
        return "\n\n".join([*lines, verdict(self)])

    def to_dataframe(self) -> "DataFrame":
        """A row for each point: `splits`, `makespan`, `lower_bound`, `status` and `end_date`."""
        columns: dict[str, Any] = {
            "splits": int,
            "makespan": int,
            "lower_bound": int,
            "status": str,
        }
        columns |= {"end_date": date} if any(point.end_date for point in self) else {}
        values = [{name: getattr(point, name) for name in columns} for point in self]
        return dataframe([own | {"status": own["status"].value} for own in values], columns)

    def plot(self) -> "Figure":
        """The makespan against the splits, as a Matplotlib figure."""
        if not self.points:
            raise InputError(f"there is nothing to draw: {self.reason}")
        figure = new_figure(7, 4.2)
        from matplotlib.ticker import MaxNLocator

        axes, splits = figure.subplots(), [point.splits for point in self]
        axes.step(
            splits, [point.makespan or 0 for point in self], "o-", where="post", label="found"
        )
        if any(point.status is not Status.OPTIMAL for point in self):
            bounds = [point.lower_bound for point in self]
            axes.plot(splits, bounds, "v", color="#777777", label="proved lower bound")
            axes.legend(frameon=False)
        for point in self if len(self) <= 12 else (self[0], self[-1]):
            if point.end_date:
                place = (point.splits, point.makespan or 0)
                label = rows.cell_text(point.end_time or point.end_date)
                axes.annotate(label, place, (5, 5), textcoords="offset points", fontsize=8)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        unit = "working days" if self[0].end_date and not self[0].period_minutes else "periods"
        axes.set(xlabel="splits", ylabel=f"makespan, in {unit}", title="What splits gain")
        axes.margins(0.14)
        axes.grid(color="#eeeeee")
        return figure


def table(tradeoff: Tradeoff) -> rows.Table:
    """A row for each point."""
    lines: rows.Table = [["Splits", "Makespan", "Ends", "Lower bound", "Status"]]
    lines += [
        [p.splits, p.makespan, p.end_time or p.end_date, p.lower_bound, p.status.value]
        for p in tradeoff
    ]
    return rows.without_empty_columns(lines)


def verdict(tradeoff: Tradeoff) -> str:
    """What is proved, in a sentence."""
    if not tradeoff.points:
        return f"There is no schedule to show: {tradeoff.reason}"
    fewest = tradeoff[0].splits
    if tradeoff.is_proved:
        opening = f"No schedule has fewer splits than {fewest}. " if fewest else ""
        return f"{opening}These are proved to be all the efficient schedules."
    opening = "No schedule was found with fewer splits. " if fewest else ""
    return f"{opening}These are the best found. With more time, better ones may turn up."
