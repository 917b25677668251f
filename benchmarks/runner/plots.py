"""The plots of a benchmark: a panel for each set and kind, above one legend."""

import math
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from splitplan.reports.figures import literal, new_figure
from splitplan.reports.fonts import add_fallback_fonts

from . import measures
from .measures import grouped
from .run_log import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: By engine: the colour and the dashes of its lines. Lines often lie on each other.
Styles = Mapping[str, dict[str, Any]]
_DASHES = ("-", "--", "-.", ":")


def figure_of(rows: list[Row], kinds: Sequence[str]) -> "Figure":
    """Draw these `KINDS` for each set."""
    engines = list(grouped(rows, "engine"))
    styles: Styles = {
        engine: {"color": f"C{k % 10}", "linestyle": _DASHES[(k + k // 20) % 4], "linewidth": 1.8}
        for k, engine in enumerate(engines)
    }
    panels = [(kind, name, own) for name, own in grouped(rows, "set").items() for kind in kinds]
    columns = min(3, max(1, len(panels)))
    lines = -(-max(1, len(panels)) // columns)
    has_names = not {"integral", "wins"}.isdisjoint(kinds)
    longest = max(map(len, engines), default=0)
    width = max(5.2, 3.6 + 0.07 * longest * has_names)
    per_line = max(1, int(width * columns // (1.4 + 0.075 * longest)))
    height = max(3.6, 1.4 + 0.3 * len(engines) * has_names)
    figure = new_figure(width * columns, height * lines + 0.25 * -(-len(engines) // per_line))
    for position, (kind, name, own) in enumerate(panels, 1):
        axes = figure.add_subplot(lines, columns, position)
        title, draw = KINDS[kind]
        axes.set_title(literal(f"{name}: {title}"), fontsize="medium")
        draw(axes, own, styles)
    if engines and not {"integral", "wins"}.issuperset(kinds):
        from matplotlib.lines import Line2D

        handles = [Line2D([], [], **styles[engine]) for engine in engines]
        solvers = {row["engine"] for row in rows if row["makespan"] is not None}
        labels = [_label(e, rows) + " (no schedule)" * (e not in solvers) for e in engines]
        figure.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=per_line,
            frameon=False,
            fontsize="small",
            handlelength=3,
        )
    if any(measures.marked(engine, rows) != engine for engine in engines):
        note = "* with schedules or bounds from a warm start, a helper or the last pass"
        figure.suptitle(note, fontsize="small", color="0.3")
    add_fallback_fonts(figure)
    return figure


def _label(engine: str, rows: list[Row]) -> str:
    return literal(measures.marked(engine, rows))


def _plain_log_axis(axes: "Axes") -> None:
    """With 0.1 and 10, in place of powers."""
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _progress(axes: "Axes", rows: list[Row], styles: Styles) -> None:
    """Each engine's mean excess, from when it has a schedule for all that it solves."""
    best, solved = measures.best_known(rows), [row for row in rows if row["makespan"]]
    end = max((row["runtime"] for row in solved), default=0)
    for engine, own in grouped(solved, "engine").items():
        traces = [np.array(measures.steps(row)) for row in own]
        times = np.unique([*np.concatenate(traces)[:, 0], end])
        times = times[times >= max(trace[0, 0] for trace in traces)]
        excess = [
            trace[np.searchsorted(trace[:, 0], times, "right") - 1, 1]
            / max(1, best[row["instance"]])
            - 1
            for row, trace in zip(own, traces, strict=True)
        ]
        times, mean = np.maximum(times, 1e-3), 100 * np.mean(excess, axis=0)
        axes.step(
            times, mean, where="post", marker="o", markevery=[0], markersize=4, **styles[engine]
        )
        if len(own) < len(best):
            note = f" solved {len(own)} of {len(best)} "
            axes.text(
                times[-1],
                mean[-1],
                note,
                color=styles[engine]["color"],
                fontsize="x-small",
                ha="right",
                va="bottom",
            )
    axes.set(xlabel="seconds", ylabel="mean % above the best known")
    _plain_log_axis(axes)
    axes.grid(alpha=0.3)


def _profile(axes: "Axes", ratios: Mapping[str, list[float]], styles: Styles, end: float) -> None:
    for engine, own in ratios.items():
        reached = [ratio for ratio in own if math.isfinite(ratio)]
        times = np.array([1, *reached, end])
        shares = 100 * np.searchsorted(reached, times, "right") / len(own)
        axes.step(times, shares, where="post", **styles[engine])
    axes.set(ylabel="% of the projects", ylim=(-3, 103))
    axes.grid(alpha=0.3)


def _greatest(ratios: Mapping[str, list[float]]) -> float:
    return max((v for own in ratios.values() for v in own if math.isfinite(v)), default=1.0)


def _makespan_profile(axes: "Axes", rows: list[Row], styles: Styles) -> None:
    ratios = measures.ratios(rows, measures.makespan)
    _profile(axes, ratios, styles, 1.01 + 1.05 * (_greatest(ratios) - 1))
    axes.set_xlabel("within this factor of the shortest makespan")


def _proof_profile(axes: "Axes", rows: list[Row], styles: Styles) -> None:
    ratios = measures.ratios(rows, measures.time_to_proof)
    provers = {engine: own for engine, own in ratios.items() if math.isfinite(own[0])}
    _profile(axes, provers, styles, 2 * _greatest(ratios))
    axes.set_xlabel("proved within this factor of the fastest proof")
    if provers:
        _plain_log_axis(axes)
    else:
        axes.text(0.5, 0.5, "nothing was proved", transform=axes.transAxes, ha="center")


def _integrals(axes: "Axes", rows: list[Row], styles: Styles) -> None:
    pairs = zip(rows, measures.primal_integrals(rows), strict=True)
    known = [row | {"integral": value} for row, value in pairs if value is not None]
    means = {e: fmean(r["integral"] for r in own) for e, own in grouped(known, "engine").items()}
    colours = [styles[engine]["color"] for engine in means]
    axes.bar_label(
        axes.barh(range(len(means)), [*means.values()], color=colours),
        fmt="%.3f",
        padding=3,
        fontsize="small",
    )
    axes.set_yticks(range(len(means)), [_label(engine, rows) for engine in means], fontsize="small")
    axes.invert_yaxis()
    axes.margins(x=0.2)
    axes.set_xlabel(f"mean, in seconds of at most {measures.time_span(rows):g}; less is better")


def _wins(axes: "Axes", rows: list[Row], styles: Styles) -> None:
    place = {engine: k for k, engine in enumerate(grouped(rows, "engine"))}
    lead = np.full((len(place), len(place)), np.nan)
    for line in measures.wins(rows):
        at = place[line["engine"]], place[line["against"]]
        lead[at] = (line["wins"] - line["losses"]) / max(
            1, line["wins"] + line["ties"] + line["losses"]
        )
        axes.text(
            *at[::-1],
            f"{line['wins']}:{line['losses']}",
            ha="center",
            va="center",
            fontsize="small",
        )
    # The scale is wider than the values, which keeps the colours light enough for black text.
    axes.imshow(lead, cmap="RdBu", vmin=-2, vmax=2, aspect="auto")
    axes.set_yticks(
        range(len(place)),
        [f"{_label(e, rows)} ({k + 1})" for e, k in place.items()],
        fontsize="small",
    )
    axes.set_xticks(range(len(place)), [f"({k + 1})" for k in place.values()], fontsize="small")
    axes.set_xlabel("projects on which the row is shorter : longer")


#: By name: a panel's title, and what draws it.
KINDS: dict[str, tuple[str, Callable[["Axes", list[Row], Styles], None]]] = {
    "progress": ("best so far", _progress),
    "profile": ("makespan profile", _makespan_profile),
    "proofs": ("proof profile", _proof_profile),
    "integral": ("primal integral", _integrals),
    "wins": ("wins and losses", _wins),
}
