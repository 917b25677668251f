"""The page's chart: a row for each group and activity, and the links between them."""

from collections import defaultdict
from collections.abc import Iterator
from html import escape

from splitplan.model.changes import MOVED, still_ahead
from splitplan.model.progress import STARTED, share_done, state_of
from splitplan.model.schedule import Assignment
from splitplan.model.work_left import work_left

from ..chart import layers_of
from ..outline import Row, deadline_of
from .details import details
from .markup import box, lane
from .plan import Plan

#: A printed page breaks only between blocks of so many rows. Each draws the links that cross it.
_BLOCK = 6
#: With more activities, only the links of the critical chain are drawn in full strength.
_MOST_LINKED = 60


def bars(plan: Plan) -> str:
    """A table, since browsers repeat the head of one on each printed page."""
    lines = _links(plan) if plan.is_detailed else {}
    blocks = []
    for first in range(0, len(plan.rows), _BLOCK):
        rows = plan.rows[first : first + _BLOCK]
        drawn = "".join(lines.get(first // _BLOCK, ()))
        view = f'viewBox="0 {first} {plan.end} {len(rows)}" preserveAspectRatio="none"'
        content = "\n".join(_row(plan, row) for row in rows)
        blocks.append(
            f'<tr><td><div class="block"><svg {view}>{drawn}</svg>\n{content}</div></td></tr>'
        )
    density = " dense" * (len(plan.places) > _MOST_LINKED)
    head = f"<thead><tr><td>{axis(plan, 'Task')}</td></tr></thead>"
    return f'<table class="gantt{density}">{head}<tbody>\n{"".join(blocks)}</tbody></table>'


def axis(plan: Plan, title: str) -> str:
    labels = (box("tick", t, text=text) for t, text in plan.axis[0].items() if t < 0.94 * plan.end)
    return lane("axis", f"<b>{title}</b>", "".join(labels))


def _row(plan: Plan, row: Row) -> str:
    name = f'<span class="name">{escape(row.name)}</span>'
    if row.is_group:
        kind, label, track = "group", name, box("summary", *row.span) if row.span else ""
    elif row.entry is None:
        kind, track = "done", ""
        label = f'<small>{escape(row.mark)}</small>{name}<span class="share">\u2713 done</span>'
    else:
        kind, track = f"task {plan.classes(row.name)}", "".join(_marks(plan, row, row.entry))
        label = f"<small>{escape(row.mark)}</small>{name}{_share(row)}"
    tip = details(plan, row) if row.entry and plan.is_detailed else ""
    return (
        f'<div class="row {kind}"{" tabindex=0" * bool(tip)}>'
        f'<div class="label" style="--depth:{min(row.depth, 6)}">{label}</div>'
        f'<div class="track">{track}</div>{tip}</div>'
    )


def _share(row: Row) -> str:
    if row.activity is None or state_of(row.activity) != STARTED:
        return ""
    share = share_done(row.activity)
    text = f"{share:.0%}" if share else "started"
    return f'<span class="share part" style="--share:{share:.0%}">{text}</span>'


def _marks(plan: Plan, row: Row, entry: Assignment) -> Iterator[str]:
    old, change = plan.result.baseline, plan.changes.get(row.name)
    if old is not None and row.name in old:
        kind = "old" if change and change.kind == MOVED else "old same"
        for start, end in still_ahead(old[row.name]).segments:
            yield box(kind + " point" * (start == end), min(start, plan.end), min(end, plan.end))
    if entry.start == entry.end:
        yield box("milestone", entry.start)
    else:
        yield box("pause", entry.start, entry.end) * (len(entry.segments) > 1)
        layers = layers_of(entry)
        for (start, end), layer in zip(entry.segments, layers, strict=True):
            stacked = f";--layer:{layer};--layers:{max(layers) + 1}" * any(layers)
            yield box("bar", start, end, style=stacked)
    if (deadline := deadline_of(plan.result, row)) is not None:
        yield box("deadline" + " beyond" * (deadline > plan.end), min(deadline, plan.end))
    if row.activity and row.activity.fixed_start == entry.start:
        yield box("pin", entry.start)


def _links(plan: Plan) -> dict[int, list[str]]:
    """The paths of each block. The chain's are last, and so on top."""
    schedule, paths = plan.result.schedule, []
    assert schedule is not None
    for activity in work_left(plan.project).activities:
        step, ours = plan.steps.get(activity.name), schedule[activity.name]
        by_link = False
        for link in activity.predecessors:
            theirs = schedule[link.activity]
            is_step = step is not None and step.after == link.activity
            begin = theirs.start if link.type[0] == "S" else theirs.end
            end = ours.start if link.type[1] == "S" else ours.end
            paths.append((is_step, "link" + " chain" * is_step, theirs, begin, ours, end))
            by_link |= is_step
        if step is not None and step.after is not None and not by_link:
            theirs = schedule[step.after]
            time = min(theirs.end, ours.end)
            paths.append((True, "link chain busy", theirs, time, ours, max(time, ours.start)))
    blocks = defaultdict(list)
    for _, kind, theirs, begin, ours, end in sorted(paths, key=lambda path: path[0]):
        top, bottom = plan.places[theirs.name], plan.places[ours.name]
        path = (
            f'<path class="{kind} t{top} t{bottom}" d="M{begin} {top + 0.5}V{bottom + 0.5}H{end}"/>'
        )
        for block in range(min(top, bottom) // _BLOCK, max(top, bottom) // _BLOCK + 1):
            blocks[block].append(path)
    return blocks
