"""What a warm start is worth to each exact model. No paper has this experiment.

Every engine runs alone, so it has no help but the start, whose time counts against its limit. A
start helps twice: it is the solver's first solution, and its makespan narrows the time windows.
"""

from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..runner import measures
from ..runner.run_log import Row
from .design import Case, Cases, Design, Table, Trial, cell, mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MODELS = {
    "milp tight": {"engine": "milp", "options": {"formulation": "tight"}},
    "milp corrected": {"engine": "milp", "options": {"formulation": "corrected"}},
    "cpsat units": {"engine": "cpsat", "options": {"encoding": "units"}},
    "cpsat periods": {"engine": "cpsat", "options": {"encoding": "periods"}},
}
_STARTS = ("cold", "nhsp", "mrs", "search")


def _trials(full: bool, data: Path | None) -> Iterator[Trial]:
    variants: dict[str, dict[str, Any]] = {
        f"{model}, {start}": own | {"assist": False, "warm_start": start != "cold" and start}
        for (model, own), start in product(_MODELS.items(), _STARTS)
    }
    sizes, strengths = ((10, 15, 20), (0.25, 0.5)) if full else ((8, 12), (0.25,))
    for case, (size, strength, _) in enumerate(product(sizes, strengths, range(3 if full else 1))):
        source = {"activities": size, "resource_strength": strength, "vacation_share": 0.2}
        yield Trial("all", case, source, variants)


def _best(case: Case) -> int | None:
    return min((row["makespan"] for row in case.values() if row["makespan"]), default=None)


def _mean_of(cases: list[Case], variant: str, value: Callable[[Row, int], float | None]) -> float:
    """Over the projects on which some variant has a schedule, and this one has a value."""
    values = (value(case[variant], best) for case in cases if (best := _best(case)))
    return mean(own for own in values if own is not None)


def _above(column: str) -> Callable[[Row, int], float | None]:
    return lambda row, best: None if row[column] is None else row[column] / best - 1


def _plain(column: str) -> Callable[[Row, int], float | None]:
    return lambda row, best: row[column]


def _integral(row: Row, best: int) -> float:
    return measures.primal_integral(measures.steps(row), best, row["time_limit"])


def _gap(row: Row, best: int) -> float:
    return 1 - row["lower_bound"] / row["makespan"] if row["makespan"] else 1.0


def _tables(cases: Cases) -> Iterator[Table]:
    own = cases["all"]
    counts: dict[str, Callable[[Row], bool]] = {
        "Solved": lambda row: row["makespan"] is not None,
        "Proved": lambda row: row["status"] == "optimal",
        "Found by it": lambda row: row["found_by"] == row["engine"],
    }
    results = {
        "Start vs best": (_above("start_makespan"), "+.1%"),
        "End vs best": (_above("makespan"), "+.1%"),
        "Gap": (_gap, ".1%"),
        "Primal integral": (_integral, ".2f"),
        "Time (s)": (_plain("runtime"), ".2f"),
    }
    models = {
        "Variables": (_plain("variables"), ",.0f"),
        "Build (s)": (_plain("build_time"), ".2f"),
        "Root vs best": (_above("root_bound"), "+.1%"),
        "Nodes": (_plain("nodes"), ",.0f"),
        "Start accepted": (_plain("start_accepted"), ".0%"),
        "To first (s)": (_plain("time_to_first"), ".2f"),
    }
    for title, counted, means in (
        (
            f"Cold against started, on {len(own)} projects. Without a schedule the gap is 100%.",
            counts,
            results,
        ),
        ("The models and their solvers", {}, models),
    ):
        rows = [("Model", "Start", *counted, *means)]
        for model, start in product(_MODELS, _STARTS):
            variant = f"{model}, {start}"
            numbers = (str(sum(test(case[variant]) for case in own)) for test in counted.values())
            figures = (cell(_mean_of(own, variant, value), spec) for value, spec in means.values())
            rows.append((model, start, *numbers, *figures))
        yield Table(title, rows)


def _draw(cases: Cases, axes: "Axes") -> None:
    """The primal integral, with the number of proofs above each bar."""
    own, places = cases["all"], np.arange(len(_MODELS))
    for number, start in enumerate(_STARTS):
        variants = [f"{model}, {start}" for model in _MODELS]
        heights = np.nan_to_num([_mean_of(own, variant, _integral) for variant in variants])
        bars = axes.bar(places + (number - 1.5) * 0.21, heights, 0.2, label=start, zorder=2)
        proofs = [sum(case[variant]["status"] == "optimal" for case in own) for variant in variants]
        axes.bar_label(bars, [str(count) for count in proofs], padding=2, fontsize="small")
    axes.set_xticks(places, list(_MODELS))
    axes.margins(y=0.1)
    axes.set_ylabel("mean primal integral (s); less is better")
    axes.set_xlabel(f"above each bar: the projects proved optimal, of {len(own)}")


DESIGN = Design(_trials, _tables, _draw, time_limit=3, counts_unsolved=True)
