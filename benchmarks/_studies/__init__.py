"""Reruns the papers' experiments."""

import json
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from splitplan._batch import Where
from splitplan._checks import choice, real, whole
from splitplan._figures import new_figure, save_figure
from splitplan._io import PathLike, as_path
from splitplan._solve import solve_quietly
from splitplan._text import aligned
from splitplan.model import Project

from .._generator import generate
from .._indicators import critical_path
from .._ledger import Ledger, Row
from . import assumptions, heuristics, mode_identity, patterson, splitting
from .design import Cases, Table, Trial, mean

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STUDIES = {
    "splitting": splitting.DESIGN,
    "heuristics": heuristics.DESIGN,
    "assumptions": assumptions.DESIGN,
    "mode-identity": mode_identity.DESIGN,
    "patterson": patterson.DESIGN,
}
_KEY = {
    "study": str,
    "part": str,
    "case": int,
    "variant": str,
    "settings": str,
    "time_limit": float,
}
_COLUMNS: dict[str, Callable[[str], Any]] = {
    **_KEY,
    **{"engine": str, "status": str, "makespan": int, "lower_bound": int, "splits": int},
    **{"utilisation": float, "critical_path": int, "runtime": float, "pruned": str, "error": str},
}
_HEURISTICS = ("mrs", "nhsp")


@dataclass(frozen=True)
class Study:
    """One dict for each solve. Printing it gives our tables beside the published figures."""

    name: str
    rows: list[Row]
    #: False if Ctrl-C left runs undone.
    complete: bool = True

    def _cases(self) -> Cases:
        """The trials in which every variant has a schedule."""
        trials: dict[tuple[str, int], dict[str, Row]] = {}
        for row in self.rows:
            own = trials.setdefault((row["part"], row["case"]), {})
            own[row["variant"]] = json.loads(row["settings"]) | row
        cases: Cases = defaultdict(list)
        for (part, _), own in trials.items():
            if all(row["makespan"] is not None for row in own.values()):
                cases[part].append(own)
        return cases

    def tables(self) -> list[Table]:
        """Each table's title, and its header and rows as text."""
        return list(STUDIES[self.name].tables(self._cases()))

    def __str__(self) -> str:
        parts = [f"{title}\n{aligned(rows)}".rstrip() for title, rows in self.tables()]
        exact = [row for row in self.rows if row["engine"] not in _HEURISTICS]
        unproved = sum(row["status"] not in ("optimal", "infeasible") for row in exact)
        note = f"{unproved} of {len(exact)} exact runs were not proved optimal."
        if lost := [row for row in self.rows if row["makespan"] is None]:
            cause = lost[0]["error"] or lost[0]["status"]
            note += f" {len(lost)} runs have no schedule and are left out; the first: {cause}"
        return "\n\n".join([*parts, note])

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The main figure. Also saved, if `path` is given."""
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
    """Rerun "splitting", "heuristics", "assumptions", "mode-identity" or "patterson".

    Args:
        full: The paper's size, in place of a quick one.
        data: The folder of the public sets, which "patterson" and a part of "heuristics" need.
        time_limit: Seconds for each solve, on one thread. Each study has its own default.
        output, executor, scheduler, jobs, progress: As for `benchmark`.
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
    ledger = Ledger(None if output is None else as_path(output), _COLUMNS)
    inputs = [(trial, seconds) for trial in trials]
    rows, complete = ledger.fill(keys, _run, inputs, 1, Where(executor, scheduler, jobs), progress)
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
    }
