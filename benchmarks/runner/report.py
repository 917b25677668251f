"""The outcome of a benchmark, as users hold it."""

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

from splitplan.common.checks import choice
from splitplan.common.files import PathLike, as_path
from splitplan.common.frames import dataframe
from splitplan.reports.figures import save_figure

from . import measures, plots, summary
from .columns import KEY, LAYOUT
from .run_log import Row, read_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

PLOT_KINDS = (*plots.KINDS, "all")
_WINS = {"set": str, "engine": str, "against": str, "wins": int, "ties": int, "losses": int}


@dataclass(frozen=True)
class Report:
    """The outcome of a benchmark. Printing it gives the summary, who lent what, and the wins.

    Attributes:
        rows: A dict for each run, with the columns of the CSV file.
        complete: False if Ctrl-C left runs undone.
    """

    rows: list[Row]
    complete: bool = True

    def summary(self) -> list[Row]:
        """Counts and means for each set and engine. Means are over the runs that have a value.

        "borrowed_schedules", "borrowed_bounds" and "borrowed_splits" count the runs that owe such
        a figure to a warm start, a helper or the last pass.
        """
        return summary.summary(self.rows)

    def wins(self) -> list[Row]:
        """For each set, engine and other engine: the wins, ties and losses by makespan.

        A run without a schedule loses to one that has any.
        """
        sets = measures.grouped(self.rows, "set")
        return [{"set": name} | line for name, own in sets.items() for line in measures.wins(own)]

    def to_dataframe(self, kind: str = "rows") -> "DataFrame":
        """A table of the report, as a pandas DataFrame.

        Args:
            kind: "rows", each with its primal integral too; "summary"; "wins"; or "history",
                which has a row for each improvement of each run.
        """
        kind = choice(kind, "kind of table", ("rows", "summary", "wins", "history"))
        if kind == "rows":
            columns = {**LAYOUT.columns, "primal_integral": float}
            return dataframe(summary.with_integrals(self.rows), columns)
        if kind == "summary":
            return dataframe(self.summary(), summary.SUMMARY_COLUMNS)
        if kind == "wins":
            return dataframe(self.wins(), _WINS)
        steps = [
            row | {"time": time, "makespan": makespan}
            for row in self.rows
            for time, makespan in measures.steps(row)
        ]
        return dataframe(steps, {**KEY, "time": float, "makespan": int})

    def __str__(self) -> str:
        return summary.as_text(self.rows)

    def plot(self, path: PathLike | None = None, kind: str = "progress") -> "Figure":
        """Draw a panel for each set.

        Args:
            path: A .png, .svg or .pdf file to save the figure in too.
            kind: "progress", the best makespan so far against time; "profile" and "proofs", the
                performance profiles of the makespan and of the time to a proof; "integral";
                "wins"; or "all".
        """
        kind = choice(kind, "kind of plot", PLOT_KINDS)
        figure = plots.figure_of(self.rows, list(plots.KINDS) if kind == "all" else [kind])
        if path is not None:
            save_figure(figure, as_path(path))
        return figure


def read_report(path: PathLike) -> Report:
    """Open the CSV file of a benchmark, from this release or an earlier one.

    Args:
        path: The file. Where it has a run more than once, the last row counts.

    Returns:
        A `Report`. If an engine was run with several seeds, limits or numbers of workers, the
        report tells those apart by adding them to its name. A project that was run in several
        forms, as under two splitting policies, has each one's digest added to its name.

    Raises:
        InputError: The file cannot be read, or is not a benchmark's.
    """
    stored = read_rows(as_path(path), LAYOUT)
    rows = list({tuple(row[name] for name in (*KEY, "digest")): row for row in stored}.values())
    digests = Counter(own[:2] for own in {(r["set"], r["instance"], r["digest"]) for r in rows})
    for row in rows:
        if digests[row["set"], row["instance"]] > 1:
            row["instance"] += f" ({row['digest']})"
    for engine, own in measures.grouped(rows, "engine").items():
        varied = [
            name for name in ("time_limit", "workers", "seed") if len({r[name] for r in own}) > 1
        ]
        for row in own:
            row["engine"] = engine + "".join(f":{name}={row[name]:.12g}" for name in varied)
    return Report(rows)
