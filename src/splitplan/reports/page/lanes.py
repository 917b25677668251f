"""Below the chart: a lane for each person, and the load of the other resources."""

from collections import defaultdict
from html import escape

from splitplan.model import Resource
from splitplan.model.absences import stretches_away
from splitplan.model.capacity import Capacity

from ..chart import load_steps, stacked, things_by_use
from .bars import axis
from .markup import box, lane
from .plan import Plan

#: With more people, the lanes no longer stay in view while the chart scrolls.
_MOST_IN_VIEW = 40
_MOST_LOADS = 12


def lanes(plan: Plan) -> str:
    """A result from a file has no team, and so only the people that it names."""
    shifts = defaultdict(list)
    for index, row in enumerate(plan.rows):
        for shift in row.entry.people if row.entry else ():
            shifts[shift.person].append((index, shift))
    team = {person.name: person for person in plan.project.people}
    rows = []
    for name in team or sorted(shifts):
        person = team.get(name)
        away = stretches_away(plan.calendar, person, plan.end) if person else []
        boxes = [box("away", *span) for span in away]
        for index, start, end, top, share in stacked(shifts[name]):
            own, style = plan.rows[index], f";--top:{top};--part:{share}" * (share < 1)
            has_room = share > 0.7 and (end - start) / plan.end > 0.008 * len(own.mark)
            boxes.append(
                box(f"shift {plan.classes(own.name)}", start, end, own.mark * has_room, style)
            )
        roles = ", ".join(role for role in (person.roles if person else ()) if role != name)
        label = f'<span class="name">{escape(name)}</span><small>{escape(roles)}</small>'
        rows.append(lane("person", label, "".join(boxes)))
    if not rows:
        return ""
    kind = "lanes" + " in-view" * (len(rows) <= _MOST_IN_VIEW)
    content = axis(plan, "Person") + "".join(rows)
    return f'<div class="{kind}" style="--people:{len(rows)}">{content}</div>'


def loads(plan: Plan) -> str:
    """Of the busiest resources that are no roles."""
    rows = [_load(plan, resource) for resource in things_by_use(plan.result)[:_MOST_LOADS]]
    return f'<div class="loads">{axis(plan, "Resource")}{"".join(rows)}</div>' if rows else ""


def _load(plan: Plan, resource: Resource) -> str:
    """What is used, under the line of what is there."""
    top = max(1, resource.capacity)
    times, levels = load_steps(plan.project, plan.result.schedule or (), resource, plan.end)
    used = "".join(f"H{t}V{top - level:.6g}" for t, level in zip(times, levels, strict=True))
    there = "".join(
        f"V{top - level}H{end}" for _, end, level in Capacity(resource).steps(0, plan.end)
    )
    picture = (
        f'<svg viewBox="0 0 {plan.end} {top}" preserveAspectRatio="none">'
        f'<path class="used" d="M0 {top}{used}V{top}Z"/><path class="there" d="M0 0{there}"/></svg>'
    )
    share = plan.result.utilisation.get(resource.name, 0)
    label = f'<span class="name">{escape(resource.name)}</span>'
    label += f"<small>{share:.0%} of {resource.capacity} in use</small>"
    return lane("load", label, picture)
