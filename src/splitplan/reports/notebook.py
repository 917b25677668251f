"""What a notebook shows of a result."""

import base64
from html import escape

from splitplan.model.result import ResultData

from . import reading, words
from .chart import chart
from .figures import rendered
from .page.markup import table

#: A notebook shows no more activities than this.
_MOST = 150


def fragment(result: ResultData) -> str:
    """The classes keep the notebook's MathJax away from names with dollar signs."""
    parts = [_summary(result)]
    if result.least_late is not None:
        result = result.least_late
        parts.append(_summary(result))
    if result.schedule is not None:
        if len(result.schedule) <= _MOST:
            image = base64.b64encode(rendered(chart(result, titled=False), ".svg")).decode()
            parts.append(
                f'<img alt="Chart of the schedule" style="max-width: 100%" '
                f'src="data:image/svg+xml;base64,{image}">'
            )
        parts.append(table(reading.tasks(result)[: _MOST + 1]))
        if len(result.schedule) > _MOST:
            parts.append(f"<p>... and {len(result.schedule) - _MOST} more.</p>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _summary(result: ResultData) -> str:
    first, *rest = map(escape, words.summary(result).splitlines())
    return f"<p><strong>{first}</strong><br>{'<br>'.join(rest)}</p>"
