"""Tables 5 and 6 of Afshar Nadjafi et al.: the precedence tree under mode identity."""

import json
from collections.abc import Iterator
from pathlib import Path
from statistics import pstdev
from typing import TYPE_CHECKING

from splitplan.engine.registry import TREE_RULES

from .design import Case, Cases, Design, Table, Trial, cell, having, mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The paper's rules 2 to 7 by our names, with their published shares of the pruned nodes.
_RULES = {
    "equal_starts": 0.0958,
    "start_order": 0.3380,
    "critical_path": 0.1339,
    "non_delayability": 0.4238,
    "order_swap": 0.0073,
    "immediate_selection": 0.0012,
}
#: By size and subset strength: the published mean and standard deviation of the seconds.
_SECONDS = {
    **{(20, 0.5): (0.37, 0.42), (20, 0.6): (0.26, 0.20), (20, 0.7): (0.09, 0.08)},
    **{(25, 0.5): (4.54, 9.06), (25, 0.6): (2.31, 2.58), (25, 0.7): (0.80, 0.74)},
    **{(30, 0.5): (87.01, 45.66), (30, 0.6): (19.02, 16.41), (30, 0.7): (4.99, 7.17)},
}


def _trials(full: bool, data: Path | None) -> Iterator[Trial]:
    theirs = {rule: rule in (*_RULES, "data_reduction") for rule in TREE_RULES}
    variants = {
        "paper": {"engine": "tree", "warm_start": False, "options": theirs, "tidy": False},
        "all": {"engine": "tree", "tidy": False},
    }
    settings = list(_SECONDS) * 10 if full else list(_SECONDS)[:6]
    for case, (size, strength) in enumerate(settings):
        source = {"activities": size, "subset_strength": strength, "modes": 3}
        yield Trial(
            "all", case, source | {"strength_rule": "progen", "splitting": "none"}, variants
        )


def _shares(cases: list[Case]) -> list[float]:
    """Each rule's mean share, over the runs that pruned anything."""
    pruned = [json.loads(case["paper"]["pruned"] or "{}") for case in cases]
    return [mean(own[rule] for own in pruned if any(own.values())) for rule in _RULES]


def _tables(cases: Cases) -> Iterator[Table]:
    header = ("Activities", "Subset strength")
    times: list[tuple[str, ...]] = [
        (*header, "Paper's rules", "Published", "Deviation", "Published", "All our rules")
    ]
    shares: list[tuple[str, ...]] = [(*header, *(f"Rule {number}" for number in range(2, 8)))]
    for (size, strength), (average, deviation) in _SECONDS.items():
        if own := having(cases["all"], activities=size, subset_strength=strength):
            seconds = [case["paper"]["runtime"] for case in own]
            best = mean(case["all"]["runtime"] for case in own)
            figures = (mean(seconds), average, pstdev(seconds), deviation, best)
            times.append((str(size), str(strength), *(f"{value:.2f}" for value in figures)))
            shares.append((str(size), str(strength), *(cell(s, ".2%") for s in _shares(own))))
    shares.append(("All", "", *(cell(share, ".2%") for share in _shares(cases["all"]))))
    shares.append(("Published", "", *(f"{share:.2%}" for share in _RULES.values())))
    yield Table("Mean seconds (Table 5)", times)
    yield Table("Share of the pruned nodes (Table 6)", shares)


def _draw(cases: Cases, axes: "Axes") -> None:
    for shift, label, shares in (
        (-0.2, "ours", _shares(cases["all"])),
        (0.2, "published", _RULES.values()),
    ):
        places = [number + shift for number in range(2, 8)]
        axes.bar(places, [100 * share for share in shares], width=0.4, label=label)
    axes.set(xlabel="the paper's rule", ylabel="share of the pruned nodes (%)")


DESIGN = Design(_trials, _tables, _draw, time_limit=10)
