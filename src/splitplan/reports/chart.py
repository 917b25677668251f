"""The chart: the activities' bars, a lane for each person, and the load of each resource."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from splitplan.common.errors import InputError
from splitplan.model import Project, Resource
from splitplan.model.absences import stretches_away
from splitplan.model.capacity import Capacity
from splitplan.model.result import ResultData
from splitplan.model.schedule import Assignment

from .figures import literal, new_figure
from .fonts import add_fallback_fonts
from .rows import headline, in_time_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = ("#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#76b7b2", "#b07aa1", "#c9a227", "#9c755f")
_AWAY: dict[str, Any] = {
    "facecolor": "#eeeeee",
    "edgecolor": "#aaaaaa",
    "hatch": "////",
    "linewidth": 0,
}
#: Inches: the width, a row, and the panel of a resource.
_WIDTH, _ROW, _LOAD = 11.0, 0.24, 0.9
#: Past these, rows get no names, and further resources no panel.
_MOST_NAMED, _MOST_PANELS = 400, 12


def chart(result: ResultData, titled: bool = True) -> "Figure":
    """A result that was read from a file has no project, and so only the bars."""
    if result.schedule is None:
        raise InputError(f"there is no schedule to draw: {headline(result)}")
    entries, project = in_time_order(result), result.project or Project([])
    end = max(1, result.schedule.makespan)
    roles = {person.role for person in project.people}
    resources = [r for r in project.resources if r.renewable and r.name not in roles]
    resources.sort(key=lambda resource: -result.utilisation.get(resource.name, 0))
    heights = [_height(len(entries)), *[_height(len(project.people))] * bool(roles)]
    heights += [_LOAD] * len(resources[:_MOST_PANELS])
    figure = new_figure(_WIDTH, sum(heights) + 0.8 + 0.4 * titled)
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    _bars(panels[0], entries, numbered=bool(roles))
    if roles:
        _lanes(panels[1], project, entries, end)
    for axes, resource in zip(panels[1 + bool(roles) :], resources, strict=False):
        _load(axes, project, entries, resource, end)
    _time_axis(panels, project, end)
    if len(resources) > _MOST_PANELS:
        figure.supxlabel(f"The {_MOST_PANELS} busiest of {len(resources)} resources", fontsize=9)
    if titled:
        figure.suptitle(
            literal(" \u2013 ".join(filter(None, [project.name, headline(result)]))), fontsize=11
        )
    add_fallback_fonts(figure)
    return figure


def _height(rows: int) -> float:
    return 0.3 + rows * (_ROW if rows <= 40 else 0.17) if rows <= _MOST_NAMED else 12.0


def _rows(axes: "Axes", names: list[str]) -> None:
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
    shown = [literal(name if len(name) <= 48 else name[:46] + "\u2026") for name in names]
    named = len(names) <= _MOST_NAMED
    axes.set_yticks(range(len(names) * named), shown * named, fontsize=9 if len(names) <= 40 else 8)
    axes.tick_params(axis="y", length=0)


def _boxes(axes: "Axes", boxes: Sequence[tuple[float, float, float, float]], **style: Any) -> None:
    """Draw (left, right, middle, height) boxes as one collection, which is fast for thousands."""
    from matplotlib.collections import PolyCollection

    corners = [
        [(a, y - h / 2), (b, y - h / 2), (b, y + h / 2), (a, y + h / 2)] for a, b, y, h in boxes
    ]
    axes.add_collection(PolyCollection(corners, zorder=3, **style), autolim=False)


def _colour(row: int) -> str:
    return _COLOURS[row % len(_COLOURS)]


def _bars(axes: "Axes", entries: list[Assignment], numbered: bool) -> None:
    """The segments of a split activity are joined by a thin line; parallel parts are stacked."""
    _rows(axes, [f"{e.name} ({row})" if numbered else e.name for row, e in enumerate(entries, 1)])
    boxes, colours = [], []
    for row, entry in enumerate(entries):
        layers = _layers(entry)
        height = 0.7 / (1 + max(layers, default=0))
        for (start, end), layer in zip(entry.segments, layers, strict=True):
            boxes.append((start, end, row - 0.35 + height * (layer + 0.5), height))
            colours.append(_colour(row))
    _boxes(
        axes,
        boxes,
        facecolors=colours,
        edgecolors="white",
        linewidths=0.3 * (len(entries) <= _MOST_NAMED),
    )
    rows = range(len(entries))
    axes.hlines(
        rows,
        [e.start for e in entries],
        [e.end for e in entries],
        "#333333",
        linewidth=0.7,
        zorder=2,
    )
    marks = [(entry.start, row) for row, entry in enumerate(entries) if entry.start == entry.end]
    if marks:
        axes.plot(
            *zip(*marks, strict=True), "D", color="#222222", markersize=6, clip_on=False, zorder=4
        )


def _layers(entry: Assignment) -> list[int]:
    ends: list[int] = []
    layers = []
    for start, end in entry.segments:
        layers.append(next((layer for layer, busy in enumerate(ends) if busy <= start), len(ends)))
        ends[layers[-1] : layers[-1] + 1] = [end]
    return layers


def _lanes(axes: "Axes", project: Project, entries: list[Assignment], end: int) -> None:
    """Each shift has its activity's colour and number."""
    people = project.people
    _rows(axes, [p.name if p.name == p.role else f"{p.name} ({p.role})" for p in people])
    lane = {person.name: index for index, person in enumerate(people)}
    away = [(a, b, lane[p.name], 0.7) for p in people for a, b in stretches_away(project, p, end)]
    _boxes(axes, away, **_AWAY)
    shifts = [(row, shift) for row, entry in enumerate(entries) for shift in entry.people]
    boxes = [(shift.start, shift.end, lane[shift.person], 0.7) for _, shift in shifts]
    _boxes(
        axes,
        boxes,
        facecolors=[_colour(row) for row, _ in shifts],
        edgecolors="white",
        linewidths=0.5,
    )
    for row, shift in shifts[:3000]:
        if (shift.end - shift.start) / end > 0.009 * len(str(row + 1)):
            place = ((shift.start + shift.end) / 2, lane[shift.person])
            axes.text(
                *place,
                str(row + 1),
                color="white",
                fontsize=8,
                ha="center",
                va="center_baseline",
                in_layout=False,
            )
    if away:
        from matplotlib.patches import Patch

        axes.legend(
            handles=[Patch(label="away", **_AWAY)],
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize=8,
        )


def _load(
    axes: "Axes", project: Project, entries: list[Assignment], resource: Resource, end: int
) -> None:
    """What is used, under the line of what is there. What is away is hatched."""
    activities = {activity.name: activity for activity in project.activities}
    changes: Counter[int] = Counter({0: 0, end: 0})
    for entry in entries:
        demand = project.modes_of(activities[entry.name])[entry.mode].demands.get(resource.name, 0)
        for start, until in entry.segments:
            changes[start] += demand
            changes[until] -= demand
    times = sorted(changes)
    axes.fill_between(
        times,
        [*accumulate(changes[t] for t in times)],
        step="post",
        color=_COLOURS[0],
        alpha=0.75,
        linewidth=0,
        label="used",
    )
    steps = [*Capacity(resource).steps(0, end)]
    edges, levels = (
        [*(start for start, _, _ in steps), end],
        [level for _, _, level in [*steps, steps[-1]]],
    )
    axes.step(edges, levels, where="post", color="#222222", linewidth=1, label="capacity")
    if min(levels) < resource.capacity:
        axes.fill_between(edges, levels, resource.capacity, step="post", label="away", **_AWAY)
    axes.set_ylim(0, max(1, resource.capacity) * 1.1)
    axes.set_yticks(sorted({0, resource.capacity}))
    axes.tick_params(axis="y", labelsize=8)
    axes.set_ylabel(literal(resource.name[:30]), rotation=0, ha="right", va="center", fontsize=9)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)


def _time_axis(panels: Any, project: Project, end: int) -> None:
    """Dated, a tick marks the start of a working day: the first of some weeks, or of every day."""
    from matplotlib.ticker import MaxNLocator

    last = panels[-1]
    last.set_xlim(-0.008 * end, 1.008 * end)
    if project.calendar is None:
        last.xaxis.set_major_locator(MaxNLocator(15, integer=True, steps=[1, 2, 5, 10]))
        last.set_xlabel("period", fontsize=9)
    else:
        days = project.calendar.days(end)
        weeks = [day.isocalendar()[:2] for day in days]
        ticks = [t for t in range(end) if end <= 8 or t == 0 or weeks[t] != weeks[t - 1]]
        ticks = ticks[:: -(-len(ticks) // 8)]
        if len(ticks) > 1 and ticks[1] < end / 12:
            del ticks[0]
        last.set_xticks(ticks, [days[tick].isoformat() for tick in ticks])
        if end <= 60:
            last.set_xticks(range(end + 1), minor=True)
        last.set_xlabel("working days", fontsize=9)
    for axes in panels:
        axes.grid(axis="x", which="major", color="#cccccc", linewidth=0.7)
        axes.grid(axis="x", which="minor", color="#eeeeee", linewidth=0.5)
        axes.set_axisbelow(True)
        axes.tick_params(axis="x", which="both", labelsize=8, length=0)
        for spine in axes.spines.values():
            spine.set_color("#cccccc")
    panels[0].tick_params(axis="x", labeltop=panels[0].get_ylim()[0] > 30)
