"""Demeulemeester and Herroelen (1996), as the 2006 paper quotes them, on Patterson's set."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from splitplan.common.errors import InputError

from .design import Cases, Design, Table, Trial, cell, public_set

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _trials(full: bool, data: Path | None) -> Iterator[Trial]:
    if data is None:
        raise InputError(
            "this study needs Patterson's 110 .rcp files: give their folder as --data."
        )
    variants = {p: {"engine": "delay", "splitting": p, "tidy": False} for p in ("none", "free")}
    for case, project in enumerate(public_set(data, "patterson", ".rcp", 1 if full else 4)):
        yield Trial("all", case, project, variants)


def _tables(cases: Cases) -> Iterator[Table]:
    unsplit, split = (sum(case[p]["makespan"] for case in cases["all"]) for p in ("none", "free"))
    cut = cell(1 - split / unsplit if unsplit else float("nan"), ".4%")
    row = (str(len(cases["all"])), str(unsplit), str(split), cut, "0.7823%")
    yield Table("Total makespan", [("Projects", "Unsplit", "Split", "Cut", "Published"), row])


def _draw(cases: Cases, axes: "Axes") -> None:
    saved = Counter(case["none"]["makespan"] - case["free"]["makespan"] for case in cases["all"])
    axes.bar(list(saved), list(saved.values()), label="projects")
    axes.set(xlabel="periods saved by splitting", xticks=sorted(saved), ylabel="projects")


DESIGN = Design(_trials, _tables, _draw, time_limit=10)
