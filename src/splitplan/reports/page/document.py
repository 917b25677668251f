"""The whole page: the plain answer first, then the chart, the reasons and the tables."""

import re
from collections import Counter
from collections.abc import Iterator
from html import escape
from importlib.resources import files

from splitplan.common.errors import counted
from splitplan.model.progress import DONE, INACTIVE, STARTED, state_of
from splitplan.model.result import ResultData

from .. import reading, words
from .bars import bars
from .lanes import lanes, loads
from .markup import table
from .plan import Plan

_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}
</style>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
"""
#: What the key explains: the text of the chart that shows that it has any, its sample, its words.
_KEY = (
    (" critical", "bar critical", "critical chain"),
    ('"bar"', "bar", "other work"),
    (" late", "bar late", "misses its deadline"),
    ('"pause"', "pause", "paused"),
    ('"milestone"', "milestone", "milestone"),
    ('"link ', "linked", "link"),
    (" busy ", "linked busy", "waits for the same people or resource"),
    ('"deadline', "deadline", "deadline"),
    ('"pin"', "pin", "fixed start"),
    ('"old', "old", "baseline"),
    ('"away"', "away", "away"),
)


def page(result: ResultData) -> bytes:
    """A result without a schedule shows its reason, and any least late plan."""
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    parts, shown = [], result.least_late or result
    if result.least_late is not None:
        found = "cannot" if result.status == "infeasible" else "may not"
        warning = f"<b>The deadlines {found} all be met:</b> {escape(result.reason or '')}"
        parts.append(f'<p class="alert">{warning}</p>')
    parts.append(f'<p class="lead{" late" * bool(shown.late_by)}">{escape(words.lead(shown))}</p>')
    if shown.schedule is not None:
        plan = Plan(shown)
        parts += _sections(plan)
        style += _own_style(plan)
    name = result.project.name if result.project else ""
    return _PAGE.format(
        title=escape(name or "Schedule"), style=style, body="\n".join(parts)
    ).encode()


def _sections(plan: Plan) -> Iterator[str]:
    result = plan.result
    yield f"<p>{escape(' '.join([_overview(plan), *words.remarks(result)]))}</p>"
    if result.late_by:
        yield table(reading.missed(result, plan.brief))
    chart = bars(plan) + lanes(plan)
    yield _key(plan, chart)
    yield f'<div class="plan"><div>{chart}</div>{loads(plan)}</div>'
    if plan.chain:
        steps = "".join(f"<li>{escape(step.text)}</li>\n" for step in plan.chain)
        title = reading.chain_title(result, plan.chain)
        yield f'<h2>{escape(title)}</h2>\n<ol class="why">{steps}</ol>'
    tables = {
        "Changes since the baseline": reading.changes(result, plan.brief),
        "By task": reading.tasks(result, plan.slack, plan.brief),
        "By person": reading.shifts(result, plan.brief),
    }
    yield from (f"<h2>{title}</h2>\n{table(own)}" for title, own in tables.items() if len(own) > 1)
    yield f"<footer>{'<br>'.join(map(escape, words.summary(result).splitlines()[:3]))}</footer>"


def _overview(plan: Plan) -> str:
    result, states = plan.result, Counter(map(state_of, plan.project.activities))
    text = f"{counted(len(plan.places), 'task')} in {words.length(result, result.makespan or 0)}"
    if result.start_date:
        text += f", from {plan.in_words(result.start_date)}"
    text += f"; {states[STARTED]} started" * bool(states[STARTED])
    others = [f"{states[own]} {own}" for own in (DONE, INACTIVE) if states[own]]
    return f"{text}." + f" Besides those: {' and '.join(others)}." * bool(others)


def _key(plan: Plan, chart: str) -> str:
    """Names cannot be taken for classes, since their quotation marks are escaped."""
    classes = " ".join(f'"{own}"' for own in set(re.findall(r'class="([^"]*)"', chart)))
    items = (
        f'<span><span class="sample"><i class="{sample}"></i></span>{text}</span>'
        for sign, sample, text in _KEY
        if sign in classes
    )
    hint = '<span class="hint">Point at a task for its details.</span>' * plan.is_detailed
    return f'<p class="key">{"".join(items)}{hint}</p>'


def _own_style(plan: Plan) -> str:
    """The time axis, and for each activity the rule that lights up all its pieces at once."""
    labels, lines = plan.axis
    grid = [
        f"linear-gradient({colour},{colour}) {100 * time / plan.end:.3f}% 0/1px 100% no-repeat"
        for colour, times in (("#d5d9de", labels), ("#f0f2f4", lines))
        for time in times
    ]
    rules = [f".plan{{--end:{plan.end};--grid:{','.join(grid) or 'none'}}}"]
    rules += [
        f".plan:has(.t{k}:is(:hover,:focus-visible)) .t{k}{{--lit:1;--tip:block}}"
        for k in (plan.places.values() if plan.is_detailed else ())
    ]
    return "\n".join(rules)
