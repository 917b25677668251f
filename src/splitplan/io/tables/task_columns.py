"""Settles between the columns of a task list that stand in for each other, or that go together."""

import re

from splitplan.common.errors import InputError, located

from . import values
from .columns import ESTIMATES
from .header_rows import stated_unit
from .naming import UNSTRUCK
from .notation import link_type
from .settings import flag
from .sheet import Sheet, cell_text, indent_of
from .words import NO, YES, plain, state_in, words_of

#: By a field with numbered columns: the headers of those that may go with each.
_BESIDE = {
    "predecessors": {"Link type": "(link|dependency|relation|pred)?type", "Lag": "lag|leadlag"},
    "resources": {"Amount": "qty|quantity|units|count|no|number|amount"},
}


def settle_columns(sheet: Sheet) -> None:
    if "details" in sheet.columns and "predecessors" not in sheet.chosen:
        sheet.drop("predecessors")
        sheet.rename("details", "predecessors")
    if not any(plain(own) in (*YES, *NO) for own in sheet.texts("milestone")):
        sheet.drop("milestone")
    for field in ("predecessors", "resources"):
        _join_numbered(sheet, field)
    _settle_names(sheet)
    _settle_actuals(sheet)
    _settle_durations(sheet)
    _settle_struck_rows(sheet)


def _join_numbered(sheet: Sheet, field: str) -> None:
    """Beside "Predecessor 2" there may be "Lag 2" and "Type 2"; beside "Resource 2", "Qty 2"."""
    columns, kinds = sheet.columns.get(field, []), _BESIDE[field]
    numbers = {own: words_of(sheet.headers[own])[-1:] for own in columns}
    beside = {
        (own, kind): other
        for other in (sheet.unused(copies=True) if len(columns) > 1 else ())
        for own in columns
        for kind, pattern in kinds.items()
        if re.fullmatch(rf"(?:{pattern}){''.join(numbers[own])}", plain(sheet.headers[other]))
    }
    sheet.extras |= {other: kind for (_, kind), other in beside.items()}
    for line in sheet.lines if beside else ():
        items = []
        for own in (k for k in columns if cell_text(sheet.raw(line.number, k))):
            text, first, second = (
                "" if k is None else cell_text(sheet.raw(line.number, k))
                for k in (own, *(beside.get((own, kind)) for kind in (*kinds, "")[:2]))
            )
            if field == "resources":
                items.append(text + f"[{first}]" * bool(first))
            else:
                lag = f"{'+' * (not second.startswith(('+', '-')))}{second}" * bool(second)
                items.append(f"{text} ({link_type(first) or first or 'FS'}{lag})")
        line.cells.update({field: "; ".join(items)} if items else {})


def _settle_names(sheet: Sheet) -> None:
    """A subtask has its own column, or Primavera's bands have their names and indents under ID."""
    has_bands = sheet.has("id") and any("name" not in own.cells for own in sheet.lines)
    has_bands &= sheet.has("name") and not any(own.indent for own in sheet.lines)
    for place, line in enumerate(sheet.lines):
        if "subtask" in line.cells and "name" not in line.cells:
            line.cells["name"], sheet.lines[place] = line.cells["subtask"], line._replace(indent=4)
        elif has_bands and not line.cells.get("id", "0")[0].isdigit():
            sheet.lines[place] = line._replace(
                indent=indent_of(sheet.raw(line.number, sheet.columns["id"][0]))
            )


def _settle_actuals(sheet: Sheet) -> None:
    """Primavera marks an actual date with "A". Templates count actual starts in periods."""
    for field, actual in (("start", "actual_start"), ("end", "actual_finish")):
        if all(map(values.is_length, sheet.texts(actual))):
            sheet.drop(actual)
        for line in sheet.lines:
            if line.cells.get(field, "").endswith(" A"):
                line.cells.setdefault(actual, line.cells[field])


def _settle_struck_rows(sheet: Sheet) -> None:
    """Such a task may be done or dropped; or just one of its cells has been corrected."""
    choice = sheet.chosen.get("active")
    for line in (own for own in sheet.lines if own.number in sheet.grid.struck):
        cells = line.cells
        if choice and choice.header == UNSTRUCK and not _says_it_is_over(cells):
            cells["active"] = "no"
        elif not (choice or "active" in cells or _says_it_is_over(cells)):
            with sheet.at(line):
                raise InputError(
                    f"it has text that is struck through. Give {flag('Active', UNSTRUCK)} to leave "
                    f"such rows out of the plan, or {flag('Active')} to plan them."
                )


def _says_it_is_over(cells: dict[str, str]) -> bool:
    is_whole = plain(cells.get("complete", "")) in ("100", *YES)
    is_closed = state_in(cells.get("status", "")) in ("done", "inactive")
    return is_whole or is_closed or "actual_finish" in cells


def _settle_durations(sheet: Sheet) -> None:
    """Of the columns that can stand in for each other, leave those that are needed."""
    with located(sheet.place):
        texts = [" ".join(sheet.remarks(own)) for own in ("duration", *ESTIMATES)]
        texts += [sheet.header(own) for own in ("duration", *ESTIMATES) if own in sheet.columns]
        units = (
            values.unit_in(own) for own in texts if not re.search(r"\bmin\b", own, re.IGNORECASE)
        )
        sheet.unit = next(filter(None, units), None) or stated_unit(sheet.grid, sheet.top)
    is_mean = sheet.has("optimistic") and sheet.has("work") and _is_only_a_guess(sheet, "work")
    if is_mean and not (sheet.has("duration") or sheet.has("likely")):
        sheet.rename("work", "duration")  # Such as "Expected hours", between two estimates.
    has_three = all(map(sheet.has, ESTIMATES))
    if not has_three or (sheet.has("duration") and not _is_only_a_guess(sheet, "duration")):
        sheet.drop("optimistic", "pessimistic")
        if sheet.has("likely") and not sheet.has("duration"):
            sheet.rename("likely", "duration")
        sheet.drop("likely")
    else:
        sheet.drop("duration")
    has_length = sheet.has("duration") or sheet.has("likely")
    if has_length and _is_only_a_guess(sheet, "work"):
        sheet.drop("work")
    if not (has_length or sheet.has("work") or sheet.has("end")) and sheet.has("deadline"):
        sheet.rename("deadline", "end")
    if (
        not has_length
        and sheet.has("start")
        and sheet.has("end")
        and _is_only_a_guess(sheet, "work")
    ):
        sheet.drop("work")
    if not (has_length or sheet.has("work")):
        sheet.drop("unit")
    _check_for_seconds(sheet)


def _check_for_seconds(sheet: Sheet) -> None:
    """Issue trackers export estimates so."""
    texts, header = [own for own in sheet.texts("duration") if own != "0"], sheet.header("duration")
    is_round = (own.isdecimal() and len(own) < 10 and int(own) % 900 == 0 for own in texts)
    if texts and all(is_round) and not sheet.unit:
        raise InputError(
            f'{sheet.place}: "{header}" has such as {texts[0]}, which could be seconds. Give '
            f"{flag('Duration (seconds)', header)} or {flag('Duration (days)', header)}."
        )


def _is_only_a_guess(sheet: Sheet, field: str) -> bool:
    """Whether a field's header is a weak one, or has qualifiers."""
    match = sheet.kind.field_of(sheet.header(field)) if field in sheet.columns else None
    return field not in sheet.chosen and (match is None or match.rank > 0.99 * (field != "work"))
