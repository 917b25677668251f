"""Experiments 1 and 2 of Buddhakulsomsiri and Kim (2006): what splitting gains, and when."""

import warnings
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from statistics import median, pstdev
from typing import TYPE_CHECKING, Any

import numpy as np

from .design import Case, Cases, Design, Table, Trial, cell, factors_of, gain, having, mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SCREENING = {
    "complexity": (1.5, 1.8),
    "resource_factor": (0.5, 1.0),
    "resource_strength": (0.25, 0.75),
    "vacation_share": (0.1, 0.2),
    "short_share": (0.0, 1.0),
}
_MAGNITUDE = {
    "resource_factor": (0.5, 0.75, 1.0),
    "resource_strength": (0.25, 0.5, 0.75, 1.0),
    "vacation_share": (0.1, 0.2, 0.3),
    "short_share": (0.0, 0.5, 1.0),
}
_VARIANTS = {policy: {"engine": "tree", "splitting": policy} for policy in ("none", "free")}
#: The published p-values of Tables 4, 5 and 9.
_TINY = "<0.0001"
_CHANCE = ("0.2044", _TINY, _TINY, _TINY, _TINY, "0.0467")
_SIZE = ("0.4277", "<0.008", "<0.0007", _TINY, _TINY, "0.0017")
_SECOND = (_TINY, "0.0814", _TINY, _TINY, _TINY, _TINY)


def _factorial(levels: Mapping[str, Any], repeats: int) -> list[dict[str, Any]]:
    cells = [dict(zip(levels, values, strict=True)) for values in product(*levels.values())]
    return cells * repeats


def small_projects(full: bool) -> list[dict[str, Any]]:
    """The 3,240 settings of experiment 2, or 108 of them."""
    return _factorial(
        {"activities": range(8, 14) if full else (9,), **_MAGNITUDE}, 5 if full else 1
    )


def _trials(full: bool, data: Path | None) -> Iterator[Trial]:
    screening = _factorial({"activities": (10,), **_SCREENING}, 20 if full else 2)
    for part, settings in (("1", screening), ("2", small_projects(full))):
        for case, source in enumerate(settings):
            yield Trial(part, case, source, _VARIANTS)


def _gains(cases: list[Case]) -> list[float]:
    """Of the projects that splitting improves."""
    return [value for case in cases if (value := gain(case, "none", "free")) > 0]


def _tables(cases: Cases) -> Iterator[Table]:
    first, second = cases["1"], cases["2"]
    gains = _gains(second) or [float("nan")]
    rows = [
        ("Experiment 1: improved", mean(gain(c, "none", "free") > 0 for c in first), "49%"),
        ("Experiment 2: improved", mean(gain(c, "none", "free") > 0 for c in second), "52%"),
        ("Mean gain where improved", mean(gains), "14.84%"),
        ("Median", median(gains), "10.00%"),
        ("Standard deviation", pstdev(gains) if len(gains) > 1 else float("nan"), "13.64%"),
        ("Greatest", max(gains), "75.00%"),
    ]
    yield Table(
        f"What splitting gains ({len(first)} and {len(second)} projects)",
        [
            ("", "Ours", "Published"),
            *((name, cell(ours, ".2%"), paper) for name, ours, paper in rows),
        ],
    )
    terms = [*_SCREENING, "resource_strength:short_share"]
    chance = _p_values(first, "improved", terms)
    size = _p_values([c for c in first if gain(c, "none", "free") > 0], "log_gain", terms)
    yield Table(
        "Experiment 1: p-values for the chance of a gain (Table 4) and for its size (Table 5)",
        [
            ("Factor", "Improved by level", "Chance", "Published", "Size", "Published"),
            *zip(
                terms,
                (_by_level(first, t) for t in terms),
                chance,
                _CHANCE,
                size,
                _SIZE,
                strict=True,
            ),
        ],
    )
    terms = ["activities", *_MAGNITUDE, "resource_strength:vacation_share"]
    improved = [case for case in second if gain(case, "none", "free") > 0]
    means = [_by_level(improved, term, size=True) for term in terms]
    yield Table(
        "Experiment 2: p-values for the size of the gain (Table 9)",
        [
            ("Factor", "Mean gain by level", "Ours", "Published"),
            *zip(terms, means, _p_values(improved, "log_gain", terms), _SECOND, strict=True),
        ],
    )


def _by_level(cases: list[Case], factor: str, size: bool = False) -> str:
    levels = sorted({factors_of(case)[factor] for case in cases if factor in factors_of(case)})
    shares = []
    for level in levels:
        gains = [gain(case, "none", "free") for case in having(cases, **{factor: level})]
        shares.append(f"{level:g}: {mean(gains if size else (g > 0 for g in gains)):.0%}")
    return ", ".join(shares)


def _p_values(cases: list[Case], response: str, terms: list[str]) -> list[str]:
    """Wald tests: in a logistic regression for "improved", and by least squares for "log_gain"."""
    import pandas
    import statsmodels.formula.api as formulas

    gains = np.array([gain(case, "none", "free") for case in cases])
    frame = pandas.DataFrame([factors_of(case) for case in cases])
    frame["improved"], frame["log_gain"] = 1.0 * (gains > 0), np.log(np.maximum(gains, 1e-9))
    coded = {
        term: ":".join(f if f == "activities" else f"C({f}, Sum)" for f in term.split(":"))
        for term in terms
        if all(factor in frame and frame[factor].nunique() > 1 for factor in term.split(":"))
    }
    if len(cases) < 5 * len(terms) or not coded:
        return ["-"] * len(terms)
    formula = f"{response} ~ {' + '.join(coded.values())}"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A small sample may separate the outcomes perfectly.
        model = (
            formulas.logit(formula, frame)
            if response == "improved"
            else formulas.ols(formula, frame)
        )
        fit = (
            model.fit(method="bfgs", maxiter=500, disp=False)
            if response == "improved"
            else model.fit()
        )
        table = fit.wald_test_terms(scalar=True).table
    values = [
        float(table.loc[coded[term], "pvalue"]) if term in coded else float("nan") for term in terms
    ]
    return [_TINY if value < 1e-4 else cell(value, ".4f") for value in values]


def _draw(cases: Cases, axes: "Axes") -> None:
    """Figure 1."""
    strengths = _MAGNITUDE["resource_strength"]
    for share in _MAGNITUDE["vacation_share"]:
        groups = [having(cases["2"], vacation_share=share, resource_strength=s) for s in strengths]
        medians = [100 * median(_gains(group) or [float("nan")]) for group in groups]
        axes.plot(strengths, medians, marker="o", label=f"{share:.0%} away")
    axes.set(xlabel="resource strength", xticks=strengths, ylabel="median gain where improved (%)")


DESIGN = Design(_trials, _tables, _draw, time_limit=5)
