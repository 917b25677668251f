"""The priority-rule heuristics: the dissertation's Tables 5.9, 5.11 and 5.12, and Tables 5 and
7 to 10 of Faghih-Mohammadi et al. The heuristics run alone, as the papers have no last pass.
"""

from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any

from .design import Cases, Design, Table, Trial, cell, having, mean, public_set
from .splitting import small_projects

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZES = (30, 60, 90)
#: Table 5.9: optimal found, mean and greatest excess.
_SMALL = {
    "dm": ("33.09%", "7.58%", "44.44%"),
    "brs": ("74.57%", "1.59%", "25.00%"),
    "rbrs/2": ("73.36%", "1.68%", "25.00%"),
    "rbrs/3": ("72.38%", "1.77%", "25.00%"),
    "rbrs/4": ("72.56%", "1.77%", "25.00%"),
}
#: Tables 5.11 and 5.12, and then Tables 5 and 7: makespans and splits at each size.
_MRS = {
    "dm": ((50.51, 90.72, 117.93), (4.63, 12.32, 19.25)),
    "dm, no priority": ((47.23, 81.56, 106.29), (7.91, 19.37, 31.13)),
    "dm, unsplit": ((55.81, 101.28, 128.21), (0, 0, 0)),
    "brs": ((43.21, 77.65, 102.65), (4.54, 13.00, 21.20)),
    "brs, no priority": ((41.65, 71.46, 93.43), (7.97, 22.01, 34.46)),
    "brs, unsplit": ((45.97, 82.22, 104.54), (0, 0, 0)),
    "rbrs": ((42.91, 78.34, 102.65), (4.47, 13.78, 20.36)),
    "rbrs, no priority": ((41.67, 71.49, 93.78), (7.71, 21.43, 34.40)),
    "rbrs, unsplit": ((46.19, 83.91, 105.48), (0, 0, 0)),
}
_NHSP = {
    "wlst": ((45.5, 56.40, 60.58), (3.09, 7.13, 11.15)),
    "wlst, unsplit": ((49.0, 63.53, 69.55), (0, 0, 0)),
    "gns": ((46.6, 57.47, 61.19), (3.02, 6.85, 10.39)),
    "gns, unsplit": ((50.3, 63.89, 69.04), (0, 0, 0)),
    "rpw": ((46.1, 59.37, 65.83), (2.94, 6.66, 10.70)),
    "rpw, unsplit": ((49.8, 64.82, 72.07), (0, 0, 0)),
}
#: Table 8, by size: projects, makespan unsplit and split, splits, seconds.
_LARGE = {
    100: (100, 69.59, 60.27, 12.36, 0.058),
    200: (50, 79.48, 66.32, 24.06, 0.129),
    500: (50, 92.00, 73.56, 59.68, 0.668),
    1000: (50, 108.5, 85.04, 127.48, 2.562),
    2000: (50, 125.36, 97.16, 247.86, 10.133),
    5000: (5, 154.6, 116.6, 654.8, 73.225),
}
#: Tables 9 and 10: the files' extension, and the mean and greatest excess over the critical path.
_PUBLIC = {
    "psplib-mm-j30": (".mm", "12.55%", "120.00%"),
    "boctor50": (".prb", "47.38%", "79.43%"),
    "boctor100": (".prb", "46.75%", "70.13%"),
}


def _variant(label: str) -> dict[str, Any]:
    name, _, twist = label.partition(", ")
    arguments: dict[str, Any] = {
        "assist": False,
        "splitting": "none" if twist == "unsplit" else "free",
    }
    if name in _NHSP:
        return arguments | {"engine": "nhsp", "options": {"rule": name}}
    method, _, beta = name.partition("/")
    options = {"method": method, "beta": int(beta or 2), "split_priority": twist != "no priority"}
    return arguments | {"engine": "mrs", "options": options}


def _settings(size: int, case: int, rule: str) -> dict[str, Any]:
    """Table 5.10: each factor is drawn from its range."""
    random = Random(f"{size}-{case}")
    return {
        **{"activities": size, "modes": 4, "resources": 4, "max_links": 5, "strength_rule": rule},
        "ends": random.randint(2, 5),
        "complexity": round(random.uniform(1.5, 2.0), 3),
        "resource_factor": round(random.uniform(0.5, 1.0), 3),
        "resource_strength": round(random.uniform(0.25, 0.5), 3),
        "vacation_share": round(random.uniform(0.1, 0.3), 3),
        "short_share": round(random.random(), 3),
    }


def _trials(full: bool, data: Path | None) -> Iterator[Trial]:
    def variants(*labels: str) -> dict[str, dict[str, Any]]:
        return {label: _variant(label) for label in labels}

    exact = {"optimum": {"engine": "tree", "tidy": False}}
    for case, source in enumerate(small_projects(full)):
        yield Trial("small", case, source, exact | variants(*_SMALL))
    for size, many in zip(_SIZES, (500, 200, 200), strict=True):
        for case in range(100 if full else 4):
            source = _settings(size, case, "modified")
            yield Trial("medium", 1000 * size + case, source, variants(*_MRS, "wlst"))
        for case in range(many if full else 8):
            source = _settings(size, case, "progen")
            yield Trial("nhsp", 1000 * size + case, source, variants(*_NHSP))
    for size, (many, *_) in _LARGE.items():
        for case in range(many if full else 2 * (size <= 1000)):
            source = _settings(size, case, "progen")
            yield Trial("large", 1000 * size + case, source, variants("wlst", "wlst, unsplit"))
    for name, (suffix, *_) in _PUBLIC.items() if data else ():
        assert data is not None
        for case, project in enumerate(public_set(data, name, suffix, 1 if full else 10)):
            yield Trial(name, case, project.without_budgets(), variants("wlst"))


def _tables(cases: Cases) -> Iterator[Table]:
    rows = [("Method", "Optimal", "Published", "Mean excess", "Published", "Greatest", "Published")]
    for method, (optimal, average, greatest) in _SMALL.items():
        excess = [c[method]["makespan"] / c["optimum"]["makespan"] - 1 for c in cases["small"]]
        ours = (
            mean(value <= 0 for value in excess),
            mean(excess),
            max(excess, default=float("nan")),
        )
        first, second, third = (cell(value, ".2%") for value in ours)
        rows.append((method, first, optimal, second, average, third, greatest))
    yield Table(
        f"Small projects against the optimum (Table 5.9, {len(cases['small'])} projects)", rows
    )
    yield _by_size("Makespans (Table 5.11)", cases, "medium", _MRS, "makespan")
    yield _by_size("Splits (Table 5.12)", cases, "medium", _MRS, "splits")
    yield _by_size("nhsp makespans, standard ProGen (Table 5)", cases, "nhsp", _NHSP, "makespan")
    yield _by_size("nhsp splits, standard ProGen (Table 7)", cases, "nhsp", _NHSP, "splits")
    only = {"wlst": _NHSP["wlst"]}
    yield _by_size(
        "nhsp makespans on the projects of Table 5.11", cases, "medium", only, "makespan"
    )
    yield _large(cases)
    if any(cases[name] for name in _PUBLIC):
        yield _public(cases)
    else:
        yield Table("Tables 9 and 10 need the folder of the public sets: give --data.", [])


def _by_size(title: str, cases: Cases, part: str, published: dict[str, Any], column: str) -> Table:
    rows = [("Method", *(text for size in _SIZES for text in (f"{size} activities", "Published")))]
    for method, figures in published.items():
        theirs = figures[column == "splits"]
        if any(theirs):
            ours = (
                mean(c[method][column] for c in having(cases[part], activities=n)) for n in _SIZES
            )
            rows.append(
                (method, *(cell(v, ".2f") for pair in zip(ours, theirs, strict=True) for v in pair))
            )
    return Table(title, rows)


def _large(cases: Cases) -> Table:
    columns = {"Unsplit": ("wlst, unsplit", "makespan"), "Split": ("wlst", "makespan")}
    columns |= {"Splits": ("wlst", "splits"), "Seconds": ("wlst", "runtime")}
    rows = [("Activities", *(text for title in columns for text in (title, "Published")))]
    for size, (_, *theirs) in _LARGE.items():
        if own := having(cases["large"], activities=size):
            ours = (mean(case[variant][name] for case in own) for variant, name in columns.values())
            rows.append(
                (str(size), *(f"{v:.2f}" for pair in zip(ours, theirs, strict=True) for v in pair))
            )
    return Table("nhsp on large projects (Table 8)", rows)


def _public(cases: Cases) -> Table:
    rows = [("Set", "Projects", "Mean", "Published", "Greatest", "Published")]
    for name, (_, average, greatest) in _PUBLIC.items():
        excess = [c["wlst"]["makespan"] / c["wlst"]["critical_path"] - 1 for c in cases[name]]
        worst = cell(max(excess, default=float("nan")), ".2%")
        rows.append((name, str(len(excess)), cell(mean(excess), ".2%"), average, worst, greatest))
    return Table("nhsp above the critical path, without budgets (Tables 9 and 10)", rows)


def _draw(cases: Cases, axes: "Axes") -> None:
    """What the split priority trades: makespan against splits, at 90 activities."""
    own = having(cases["medium"], activities=_SIZES[-1])
    for marker, twist in zip("os^", ("", ", no priority", ", unsplit"), strict=True):
        for colour, name in enumerate(("dm", "brs", "rbrs")):
            point = (
                mean(case[name + twist][column] for case in own)
                for column in ("splits", "makespan")
            )
            axes.plot(*point, marker, color=f"C{colour}", label=name + twist)
    axes.set(xlabel="mean splits", ylabel="mean makespan, 90 activities")


DESIGN = Design(_trials, _tables, _draw, time_limit=5)
