"""The card that appears when one points at an activity."""

from collections.abc import Iterator
from html import escape

from splitplan.model.progress import STARTED, share_done, state_of
from splitplan.model.schedule import GROUP_SEPARATOR, Assignment

from .. import words
from ..outline import Row, deadline_of
from .plan import Plan

#: The most predecessors that it lists.
_MOST_LINKS = 8


def details(plan: Plan, row: Row) -> str:
    """It lies on the side of the window that the activity's bar does not."""
    entry = row.entry
    assert entry is not None
    facts = "".join(
        f"<dt>{title}</dt><dd>{escape(text)}</dd>"
        for title, text in _facts(plan, row, entry)
        if text
    )
    side = " left" * (entry.start + entry.end > plan.end)
    return f'<div class="tip{side}" role="tooltip"><b>{escape(row.name)}</b><dl>{facts}</dl></div>'


def _facts(plan: Plan, row: Row, entry: Assignment) -> Iterator[tuple[str, str]]:
    result, activity, span = plan.result, row.activity, words.span(entry)
    times = map(plan.brief, span) if span else (str(entry.start), str(entry.end))
    work = words.work_periods(entry)
    yield "Group", GROUP_SEPARATOR.join(entry.group)
    yield "When", " to ".join(dict.fromkeys(times))
    yield "Work", words.length(result, work) if work else "none: a milestone"
    yield "Paused", words.pauses(result, entry, plan.brief)
    yield "People", words.people(entry)
    if activity is not None:
        yield "Uses", words.things_used(plan.project, activity, entry)
        if state_of(activity) == STARTED:
            share = share_done(activity)
            yield "Progress", f"{share:.0%} is done; the bar is the rest" if share else "started"
        links = [words.link_text(result, link) for link in activity.predecessors]
        more = [f"and {len(links) - _MOST_LINKS} more"] * (len(links) > _MOST_LINKS)
        yield "After", ", ".join(links[:_MOST_LINKS] + more)
        yield "Start", "fixed" * (activity.fixed_start == entry.start)
    if (deadline := deadline_of(result, row)) is not None and (plan.calendar or not span):
        yield "Deadline", plan.when(deadline, True) if deadline else "before the first day"
    if late := (result.late_by or {}).get(row.name):
        yield "Late by", words.length(result, late)
    if (slack := plan.slack.get(row.name)) is not None:
        yield "Slack", words.length(result, slack) if slack else "none"
    if step := plan.steps.get(row.name):
        yield "Critical", step.text
    if change := plan.changes.get(row.name):
        yield "Changed", words.change_text(result, change)
