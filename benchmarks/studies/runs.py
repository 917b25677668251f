"""Runs the studies."""

import json
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from splitplan.common.checks import choice, real, whole
from splitplan.common.files import PathLike, as_path
from splitplan.common.frames import dataframe
from splitplan.common.text import aligned
from splitplan.engine.registry import ENGINES
from splitplan.model import Project
from splitplan.reports.figures import new_figure, save_figure
from splitplan.solver.api import solve_quietly
from splitplan.solver.batches import Where

from ..generators.indicators import critical_path
from ..generators.projects import generate
from ..runner.columns import STATS, stats_of, trace_of
from ..runner.run_log import Layout, Row, RunLog
from . import assumptions, heuristics, mode_identity, patterson, splitting, warm_start
from .design import Cases, Table, Trial, mean

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

STUDIES = {
    "splitting": splitting.DESIGN,
    "heuristics": heuristics.DESIGN,
    "assumptions": assumptions.DESIGN,
    "mode-identity": mode_identity.DESIGN,
    "patterson": patterson.DESIGN,
    "warm-start": warm_start.DESIGN,
}
_KEY = {
    "study": str,
    "part": str,
    "case": int,
    "variant": str,
    "settings": str,
    "time_limit": float,
}
_FIRST_COLUMNS = {
    **_KEY,
    **{"engine": str, "status": str, "makespan": int, "lower_bound": int, "splits": int},
    **{"utilisation": float, "critical_path": int, "runtime": float, "pruned": str, "error": str},
}
_LAYOUT = Layout(_FIRST_COLUMNS | STATS | {"trace": str, "version": str}, len(_FIRST_COLUMNS))
_HEURISTICS = {name for name, engine in ENGINES.items() if not engine.exact}


@dataclass(frozen=True)
class Study:
    """The outcome of a study. Printing it gives our tables beside the published figures.

    Attributes:
        name: The study's name.
        rows: A dict for each solve, with the columns of the CSV file.
        complete: False if Ctrl-C left runs undone.
    """

    name: str
    rows: list[Row]
    complete: bool = True

    def _cases(self) -> Cases:
        """The trials that the design counts."""
        trials: dict[tuple[str, int], dict[str, Row]] = {}
        for row in self.rows:
            own = trials.setdefault((row["part"], row["case"]), {})
            own[row["variant"]] = json.loads(row["settings"]) | row
        cases: Cases = defaultdict(list)
        for (part, _), own in trials.items():
            if all(map(self._counts, own.values())):
                cases[part].append(own)
        return cases

    def _counts(self, row: Row) -> bool:
        if STUDIES[self.name].counts_unsolved:
            return row["status"] != "error"
        return row["makespan"] is not None

    def to_dataframe(self) -> "DataFrame":
        """The rows, as a pandas DataFrame."""
        return dataframe(self.rows, _LAYOUT.columns)

    def tables(self) -> list[Table]:
        """The tables, each a pair of its title and its rows of text, the header first."""
        return list(STUDIES[self.name].tables(self._cases()))

    def __str__(self) -> str:
        parts = [f"{title}\n{aligned(rows)}".rstrip() for title, rows in self.tables()]
        exact = [row for row in self.rows if row["engine"] not in _HEURISTICS]
        unproved = sum(row["status"] not in ("optimal", "infeasible") for row in exact)
        note = f"{unproved} of {len(exact)} exact runs were not proved optimal."
        if lost := [row for row in self.rows if not self._counts(row)]:
            cause = lost[0]["error"] or lost[0]["status"]
            note += f" {len(lost)} runs have no schedule and are left out; the first: {cause}"
        return "\n\n".join([*parts, note])

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the study's main figure.

        Args:
            path: A .png, .svg or .pdf file to save the figure in too.
        """
        figure = new_figure(6.4, 4)
        axes = figure.add_subplot(title=self.name)
        STUDIES[self.name].draw(self._cases(), axes)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
        if path is not None:
            save_figure(figure, as_path(path))
        return figure


def study(
    name: str,
    full: bool = False,
    *,
    data: PathLike | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    output: PathLike | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Study:
    """Rerun a published experiment, or our own on warm starts.

    Args:
        name: "warm-start", "splitting", "heuristics", "assumptions", "mode-identity" or
            "patterson".
        full: Run it at the paper's size, in place of a quick one.
        data: The folder of the public sets, which "patterson" and a part of "heuristics" need.
        time_limit: Seconds for each solve, on one thread. Each study has its own default.
        seed: The seed from which its projects are generated.
        output: A CSV file that gets each row at once. A run that it has from this version of the
            code is not repeated, unless that failed.
        executor: Any `concurrent.futures` executor to run on. The default is local processes.
        scheduler: The address of a Dask scheduler to run on instead.
        jobs: The number of solves at a time. By default as many as there are cores for.
        progress: Called with the number done and the number in all.

    Returns:
        A `Study`. After Ctrl-C it has the rows so far.
    """
    name = choice(name, "study", STUDIES)
    design = STUDIES[name]
    seconds = real(design.time_limit if time_limit is None else time_limit, "time_limit")
    seed = whole(seed, "seed", 2**31 - 1)
    trials = [
        _seeded(t, seed) for t in design.trials(full, None if data is None else as_path(data))
    ]
    keys = [
        [
            dict(zip(_KEY, (name, t.part, t.case, variant, _settings(t), seconds), strict=True))
            for variant in t.variants
        ]
        for t in trials
    ]
    log = RunLog(None if output is None else as_path(output), _LAYOUT)
    inputs = [(trial, seconds) for trial in trials]
    rows, complete = log.fill(keys, _run, inputs, 1, Where(executor, scheduler, jobs), progress)
    return Study(name, rows, complete)


def _seeded(trial: Trial, seed: int) -> Trial:
    if isinstance(trial.source, Project):
        return trial
    own = zlib.crc32(f"{trial.part}-{trial.case}-{seed}".encode())
    return trial._replace(source={**trial.source, "seed": own})


def _settings(trial: Trial) -> str:
    source = trial.source
    return json.dumps({"name": source.name} if isinstance(source, Project) else source)


def _run(job: tuple[Trial, float]) -> list[Row]:
    """Runs in a worker, which needs nothing but `job`."""
    trial, seconds = job
    source = trial.source
    project = source if isinstance(source, Project) else generate(**source)
    length = critical_path(project)
    return [
        _solve(project, own, seconds) | {"critical_path": length} for own in trial.variants.values()
    ]


def _solve(project: Project, variant: Mapping[str, Any], seconds: float) -> Row:
    arguments = {**variant, "time_limit": seconds, "workers": 1}
    if arguments.pop("fixed_work", False):
        project = project.with_fixed_work()
    result, messages = solve_quietly(project, arguments)
    return {
        "engine": result.engine,
        "status": result.status.value,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "splits": result.splits,
        "utilisation": mean(result.utilisation.values()) if result.utilisation else None,
        "runtime": result.runtime,
        "pruned": json.dumps(result.stats["pruned"]) if "pruned" in result.stats else None,
        "error": " ".join(messages) or None,
        "trace": trace_of(result),
        **stats_of(result),
    }
