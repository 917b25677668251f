"""The rows of a benchmark, summed up in a table and in a chart."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING

import numpy as np

from splitplan.common.files import PathLike, as_path
from splitplan.common.text import aligned
from splitplan.reports.figures import literal, new_figure, save_figure
from splitplan.reports.fonts import add_fallback_fonts

from .run_log import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The means in the summary: column, title and format.
_MEANS = (
    ("vs_reference", "vs reference", "+.2%"),
    ("vs_critical_path", "vs critical path", "+.2%"),
    ("gap", "Gap", ".2%"),
    ("splits", "Splits", ".1f"),
    ("time_to_best", "To best (s)", ".2f"),
    ("runtime", "Time (s)", ".2f"),
)


def grouped(rows: Iterable[Row], column: str) -> dict[str, list[Row]]:
    """Rows by their value in a column, in order of appearance."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups


@dataclass(frozen=True)
class Report:
    """The outcome of a benchmark. Printing it gives the summary as a table.

    Attributes:
        rows: A dict for each run, with the columns of the CSV file.
        complete: False if Ctrl-C left runs undone.
    """

    rows: list[Row]
    complete: bool = True

    def summary(self) -> list[Row]:
        """Counts and means for each set and engine. Means are over the runs that have a value."""
        lines = []
        for name, of_set in grouped(self.rows, "set").items():
            for engine, rows in grouped(of_set, "engine").items():
                line: Row = {"set": name, "engine": engine, "runs": len(rows)}
                line["solved"] = sum(row["makespan"] is not None for row in rows)
                line["optimal"] = sum(row["status"] == "optimal" for row in rows)
                for column, _, _ in _MEANS:
                    values = [row[column] for row in rows if row[column] is not None]
                    line[column] = fmean(values) if values else None
                lines.append(line)
        return lines

    def __str__(self) -> str:
        plain = ("set", "engine", "runs", "solved", "optimal")
        table = [(*(name.title() for name in plain), *(title for _, title, _ in _MEANS))]
        for line in self.summary():
            means = ("" if line[c] is None else format(line[c], spec) for c, _, spec in _MEANS)
            table.append((*(str(line[name]) for name in plain), *means))
        notes = [f"{r['instance']}, {r['engine']}: {r['error']}" for r in self.rows if r["error"]]
        if len(notes) > 10:
            notes[8:] = [f"... and {len(notes) - 8} more."]
        return "\n".join([aligned(table), *notes])

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the best makespan so far against time, with a panel for each set.

        Args:
            path: A .png, .svg or .pdf file to save the figure in too.
        """
        sets = grouped(self.rows, "set")
        columns = min(3, max(1, len(sets)))
        lines = -(-max(1, len(sets)) // columns)
        figure = new_figure(5 * columns, 3.6 * lines)
        colours = {name: f"C{index}" for index, name in enumerate(grouped(self.rows, "engine"))}
        for position, (name, rows) in enumerate(sets.items(), 1):
            axes = figure.add_subplot(lines, columns, position)
            for engine, (times, excess, count) in _curves(rows).items():
                label = literal(f"{engine} ({count})")
                axes.step(times, 100 * excess, where="post", label=label, color=colours[engine])
            axes.set(
                title=literal(name), xscale="log", xlabel="seconds", ylabel="% above the best known"
            )
            axes.grid(alpha=0.3)
            if axes.lines:
                axes.legend(title="engine (projects solved)", fontsize="small")
        add_fallback_fonts(figure)
        if path is not None:
            save_figure(figure, as_path(path))
        return figure


def _curves(rows: list[Row]) -> dict[str, tuple[np.ndarray, np.ndarray, int]]:
    """Each engine's mean excess over time, from when it has a schedule for all that it solves."""
    solved = [row for row in rows if row["trace"] and row["makespan"]]
    best = {
        name: min(value for row in own for value in (row["makespan"], row["reference"]) if value)
        for name, own in grouped(solved, "instance").items()
    }
    curves = {}
    for engine, own in grouped(solved, "engine").items():
        traces = [np.array([step.split(":") for step in r["trace"].split()], float) for r in own]
        first = max(trace[0, 0] for trace in traces)
        times = np.unique(
            [
                *np.concatenate(traces)[:, 0],
                max(row["runtime"] for row in rows if row["runtime"] is not None),
            ]
        )
        times = times[times >= first]
        excess = [
            trace[np.searchsorted(trace[:, 0], times, "right") - 1, 1] / best[row["instance"]] - 1
            for row, trace in zip(own, traces, strict=True)
        ]
        curves[engine] = np.maximum(times, 1e-3), np.mean(excess, axis=0), len(own)
    return curves
