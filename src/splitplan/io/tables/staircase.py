"""An outline that is laid out as a staircase, with a column for each level."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from .columns import TASKS
from .naming import columns_called
from .settings import Choice

_LEVEL = re.compile(
    r"(?:(?:wbs|task) )?(?:level|lvl|l|wbs|nivel|n\u00edvel|niveau|livello|ebene)[ _]?\d",
    re.IGNORECASE,
)
_CODE = re.compile(r"\d+(\.\d+)*\.?")
_INDENT = "    "


def join_steps(
    headers: list[str], rows: dict[int, list[str]], choices: Sequence[Choice]
) -> list[str]:
    """Move each staircase's cells into its first column: codes as they are, and names indented.

    Returns a line of the report for each.
    """
    chosen = {k: own.field for own in choices for k in columns_called(own.header, headers)}
    lines = []
    for steps in [*_runs(headers)]:
        cells = {number: _filled(row, steps) for number, row in rows.items()}
        depths = [own[0][0] for own in cells.values() if own]
        if any(len(own) > 1 for own in cells.values()) or len({*depths}) < 2:
            continue
        are_codes = all(_CODE.fullmatch(text) for own in cells.values() for _, text in own)
        field = "outline" if are_codes else "name"
        if 2 * len(depths) <= len(rows) or not _is_free(field, steps, headers, chosen):
            continue
        for number, own in cells.items():
            row = rows[number] = rows[number] + [""] * (steps.stop - len(rows[number]))
            text = "".join(_INDENT * depth * (not are_codes) + text for depth, text in own)
            row[steps.start : steps.stop] = [text] + [""] * (len(steps) - 1)
        if _field_of(headers[steps.start]) not in (field, "id") and steps.start not in chosen:
            headers[steps.start] = TASKS.fields[field].label
        what = "codes" if are_codes else "names"
        lines.append(f"outline: the {what} in the columns {steps.start + 1} to {steps.stop}")
    return lines


def _runs(headers: list[str]) -> Iterator[range]:
    """Neighbours with no header, or with such as "Level 2". The first may head them all."""
    for is_step, run in groupby(
        range(len(headers)), lambda k: not headers[k] or bool(_LEVEL.fullmatch(headers[k]))
    ):
        first, *rest = run
        if is_step:
            end = first + len(rest) + 1
            if first and _field_of(headers[first - 1]) in ("name", "outline", "id"):
                yield range(first - 1, end)
            yield range(first, end)


def _filled(row: list[str], steps: range) -> list[tuple[int, str]]:
    cells = enumerate(row[steps.start : steps.stop])
    return [(depth, cell.strip()) for depth, cell in cells if cell.strip()]


def _field_of(header: str) -> str | None:
    match = TASKS.field_of(header)
    return match and match.field


def _is_free(field: str, steps: range, headers: list[str], chosen: dict[int, str]) -> bool:
    """Whether nothing else is this field, and its columns are nothing else."""
    if any((k in steps) != (own == field) or k in steps[1:] for k, own in chosen.items()):
        return False
    if field == "name" and _field_of(headers[steps.start]) in ("id", "outline"):
        return False
    others = (TASKS.field_of(own) for k, own in enumerate(headers) if k not in steps)
    return not any(own and own.field == field and own.rank < 2 for own in others)
