"""Table 4 of Vanhoucke and Debels (2008): what pre-emption, fast tracking and fixed work gain."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .design import Cases, Design, Table, Trial, cell, gain, having, mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZES = (10, 12, 14, 16, 18, 20)
_LEVELS = (0.2, 0.4, 0.6, 0.8)
#: Each problem's policy, whether its work is fixed, and its published gain and utilisation.
_PROBLEMS = {
    "RCPSP": ("none", False, "0.00%", "75.21%"),
    "PRCPSP": ("free", False, "0.50%", "75.63%"),
    "PRCPSP-FT": ("parallel", False, "14.88%", "88.28%"),
    "DTRTP": ("none", True, "21.09%", "94.76%"),
    "PDTRTP": ("free", True, "unsolved", "unsolved"),
    "PDTRTP-FT": ("parallel", True, "21.81%", "95.73%"),
}


def _trials(full: bool, data: Path | None) -> Iterator[Trial]:
    variants: dict[str, dict[str, Any]] = {
        name: {
            "engine": "auto" if fixed and policy != "parallel" else "delay",
            **{"splitting": policy, "fixed_work": fixed, "tidy": False},
        }
        for name, (policy, fixed, *_) in _PROBLEMS.items()
    }
    settings = product(range(20 if full else 1), _SIZES if full else _SIZES[:2], _LEVELS, _LEVELS)
    for case, (_, size, order, constrainedness) in enumerate(settings):
        source = {"activities": size, "order_strength": order, "constrainedness": constrainedness}
        yield Trial(
            "all", case, source | {"modes": 1, "resources": 1, "durations": (1, 5)}, variants
        )


def _tables(cases: Cases) -> Iterator[Table]:
    rows: list[tuple[str, ...]] = [
        ("Problem", "Gain", "Published", "Utilisation", "Published", "Not proved")
    ]
    for name, (*_, published_gain, published_use) in _PROBLEMS.items():
        own = cases["all"]
        # The paper counts the work content, not what a mode's rounding adds to it.
        use = mean(c["RCPSP"]["utilisation"] / (1 - gain(c, "RCPSP", name)) for c in own)
        gained = cell(mean(gain(case, "RCPSP", name) for case in own), ".2%")
        unproved = sum(case[name]["status"] != "optimal" for case in own)
        rows.append((name, gained, published_gain, cell(use, ".2%"), published_use, str(unproved)))
    yield Table(f"Lead time and utilisation (Table 4, {len(cases['all'])} projects)", rows)
    rows = [("Constrainedness", *list(_PROBLEMS)[1:])]
    for level in _LEVELS:
        own = having(cases["all"], constrainedness=level)
        gains = (mean(gain(case, "RCPSP", name) for case in own) for name in list(_PROBLEMS)[1:])
        rows.append((str(level), *(cell(value, ".2%") for value in gains)))
    yield Table("Gain by resource constrainedness", rows)


def _draw(cases: Cases, axes: "Axes") -> None:
    for name in list(_PROBLEMS)[1:]:
        gains = [
            mean(gain(c, "RCPSP", name) for c in having(cases["all"], activities=n)) for n in _SIZES
        ]
        axes.plot(_SIZES, [100 * value for value in gains], marker="o", label=name)
    axes.set(xlabel="activities", ylabel="shorter than the RCPSP (%)")


DESIGN = Design(_trials, _tables, _draw, time_limit=1)
