"""The chart: the activities' bars, a lane for each person, and the load of each resource."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from splitplan.common.errors import InputError
from splitplan.model import Activity, Project, Resource
from splitplan.model.absences import stretches_away
from splitplan.model.capacity import Capacity
from splitplan.model.result import ResultData
from splitplan.model.schedule import Assignment, Shift
from splitplan.model.shares import WHOLE, thousandths

from .figures import literal, new_figure
from .fonts import add_fallback_fonts
from .rows import in_time_order
from .time_axis import draw_time_axis
from .words import headline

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
        hint = " Its least_late plan can be drawn." * (result.least_late is not None)
        raise InputError(f"there is no schedule to draw: {headline(result)}{hint}")
    entries, project = in_time_order(result), result.project or Project([])
    end = max(1, result.schedule.makespan)
    roles = {role for person in project.people for role in person.roles}
    resources = things_by_use(result)
    heights = [_height(len(entries)), *[_height(len(project.people))] * bool(roles)]
    heights += [_LOAD] * len(resources[:_MOST_PANELS])
    figure = new_figure(_WIDTH, sum(heights) + 0.8 + 0.4 * titled)
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    marks = _marks(result, entries)
    _bars(panels[0], entries, marks if roles or any(entry.id for entry in entries) else None)
    if roles:
        _lanes(panels[1], project, entries, marks, end)
    for axes, resource in zip(panels[1 + bool(roles) :], resources, strict=False):
        _load(axes, project, entries, resource, end)
    draw_time_axis(panels, project.calendar, end)
    if len(resources) > _MOST_PANELS:
        figure.supxlabel(f"The {_MOST_PANELS} busiest of {len(resources)} resources", fontsize=9)
    if titled:
        figure.suptitle(
            literal(" \u2013 ".join(filter(None, [project.name, headline(result)]))), fontsize=11
        )
    add_fallback_fonts(figure)
    return figure


def things_by_use(result: ResultData) -> list[Resource]:
    """The renewable resources that are no roles, the busiest first."""
    project = result.project or Project([])
    roles = {role for person in project.people for role in person.roles}
    things = [own for own in project.resources if own.renewable and own.name not in roles]
    return sorted(things, key=lambda own: -result.utilisation.get(own.name, 0))


def _marks(result: ResultData, entries: list[Assignment]) -> list[str]:
    """What the lanes call each entry: its ID, or else its place in the user's list."""
    has_ids = any(entry.id for entry in entries)
    listed: Iterable[Activity | Assignment] = result.schedule or ()
    listed = result.project.activities if result.project else listed
    places = {own.name: place for place, own in enumerate(listed, 1)}
    return [entry.id or f"{'#' * has_ids}{places[entry.name]}" for entry in entries]


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 2] + "\u2026"


def _label(entry: Assignment, mark: str | None) -> str:
    """With its innermost group."""
    name = _cut(entry.name, 42)
    group = f"{_cut(entry.group[-1], 20)}: " if entry.group else ""
    return group + (
        name if mark is None or name.endswith(f"({mark})") else f"{name} ({_cut(mark, 16)})"
    )


def _height(rows: int) -> float:
    return 0.3 + rows * (_ROW if rows <= 40 else 0.17) if rows <= _MOST_NAMED else 12.0


def _rows(axes: "Axes", names: list[str]) -> None:
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
    shown = [literal(name) for name in names]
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


def _bars(axes: "Axes", entries: list[Assignment], marks: list[str] | None) -> None:
    """The segments of a split activity are joined by a thin line; parallel parts are stacked."""
    _rows(axes, [_label(entry, marks[row] if marks else None) for row, entry in enumerate(entries)])
    boxes, colours = [], []
    for row, entry in enumerate(entries):
        layers = layers_of(entry)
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
    points = [(entry.start, row) for row, entry in enumerate(entries) if entry.start == entry.end]
    if points:
        axes.plot(
            *zip(*points, strict=True), "D", color="#222222", markersize=6, clip_on=False, zorder=4
        )


def layers_of(entry: Assignment) -> list[int]:
    ends: list[int] = []
    layers = []
    for start, end in entry.segments:
        layers.append(next((layer for layer, busy in enumerate(ends) if busy <= start), len(ends)))
        ends[layers[-1] : layers[-1] + 1] = [end]
    return layers


def _lanes(
    axes: "Axes", project: Project, entries: list[Assignment], marks: list[str], end: int
) -> None:
    """Each shift has its activity's colour and mark, and a height for its share."""
    people = project.people
    roles = [", ".join(role for role in p.roles if role != p.name) for p in people]
    names = (f"{p.name} ({own})" if own else p.name for p, own in zip(people, roles, strict=True))
    _rows(axes, [_cut(name, 48) for name in names])
    away = [
        (*span, lane, 0.7)
        for lane, person in enumerate(people)
        for span in stretches_away(project.calendar, person, end)
    ]
    _boxes(axes, away, **_AWAY)
    shifts = defaultdict(list)
    for row, entry in enumerate(entries):
        for shift in entry.people:
            shifts[shift.person].append((row, shift))
    pieces = [
        (row, (start, until, lane - 0.35 + 0.7 * (top + share / 2), 0.7 * share))
        for lane, person in enumerate(people)
        for row, start, until, top, share in stacked(shifts[person.name])
    ]
    colours = [_colour(row) for row, _ in pieces]
    _boxes(axes, [box for _, box in pieces], facecolors=colours, edgecolors="white", linewidths=0.5)
    for row, (start, until, middle, height) in pieces[:3000]:
        if (until - start) / end > 0.009 * len(marks[row]) and height > 0.3:
            axes.text(
                (start + until) / 2,
                middle,
                literal(marks[row]),
                color="white",
                fontsize=8 if height > 0.5 else 6,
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


def stacked(shifts: list[tuple[int, Shift]]) -> Iterator[tuple[int, int, int, float, float]]:
    """One person's shifts as (row, start, end, shares above it, its share), none over another."""
    changes: defaultdict[int, list[int]] = defaultdict(list)
    for index, (_, shift) in enumerate(shifts):
        changes[shift.start].append(index)
        changes[shift.end].append(index)
    #: By running shift: since when it has been where it is, and the thousandths above it.
    running: dict[int, tuple[int, int]] = {}
    for time, changed in sorted(changes.items()):
        top, before, running = 0, running, {}
        for index in [k for k in before if k not in changed] + [
            k for k in changed if k not in before
        ]:
            stays = index in before and before[index][1] == top
            running[index] = before.pop(index) if stays else (time, top)
            top += thousandths(shifts[index][1].share)
        for index, (since, above) in before.items():
            yield shifts[index][0], since, time, above / WHOLE, shifts[index][1].share


def load_steps(
    project: Project, entries: Iterable[Assignment], resource: Resource, end: int
) -> tuple[list[int], list[float]]:
    """The times at which the use of a resource changes, and how much is used from each."""
    activities = {activity.name: activity for activity in project.activities}
    changes: defaultdict[int, float] = defaultdict(int, {0: 0, end: 0})
    for entry in entries:
        demand = project.modes_of(activities[entry.name])[entry.mode].demands.get(resource.name, 0)
        for start, until in entry.segments:
            changes[start] += demand
            changes[until] -= demand
    times = sorted(changes)
    return times, [*accumulate(changes[t] for t in times)]


def _load(
    axes: "Axes", project: Project, entries: list[Assignment], resource: Resource, end: int
) -> None:
    """What is used, under the line of what is there. What is away is hatched."""
    axes.fill_between(
        *load_steps(project, entries, resource, end),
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
