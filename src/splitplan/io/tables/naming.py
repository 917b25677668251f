"""Names the columns of a table: by the user's choices first, and else by their headers."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from splitplan.common.errors import InputError, suggest

from .headers import Kind, Match
from .settings import IGNORE, Choice, Settings, flag
from .words import plain

#: What `--column` takes in place of a header: ways to number the rows, signs of an outline,
#: the rows that have no length, and those that are not struck through.
ROWS, FILLED_ROWS, TASK_ROWS, SHEET_ROWS, NAME_CODES = NUMBERINGS = (
    "rows",
    "filled-rows",
    "tasks",
    "sheet-rows",
    "name-codes",
)
GROUPING, INDENT, PHASE_ROWS = _OUTLINES = "grouping", "indent", "phase-rows"
BLANK, UNSTRUCK = "blank", "unstruck"
_NO_COLUMNS = {"id": NUMBERINGS, "level": _OUTLINES, "milestone": (BLANK,), "active": (UNSTRUCK,)}


class Naming(NamedTuple):
    #: By field: its column, or the several that hold its list.
    columns: dict[str, list[int]]
    #: By field: what the user has chosen for it.
    chosen: dict[str, Choice]
    ignored: set[int]
    #: For columns that have a field's header and not its content.
    advice: list[str]


def position(header: str) -> int | None:
    """The index of the column that "#3" stands for."""
    return int(header[1:]) - 1 if re.fullmatch(r"#[1-9]\d{0,4}", header) else None


def named(
    header: Sequence[str], content: Callable[[int], list[str]], kind: Kind, settings: Settings
) -> Naming:
    naming = Naming({}, {}, set(), [])
    for choice in settings.choices_for(kind):
        _take(choice, header, naming, settings)
    taken = naming.ignored.union(*naming.columns.values())
    found: dict[str, list[tuple[bool, Match, int]]] = {}
    for column, text in enumerate(header):
        if column in taken or not (match := kind.field_of(text)):
            continue
        if match.field in naming.columns or _is_denied(naming.chosen.get(match.field)):
            continue
        own, cells = kind.fields[match.field], content(column)
        is_sure = match.rank == 0 and match.field != "hours"
        if not is_sure and own.shape and not any(map(own.shape.search, cells)):
            naming.advice.extend([own.advice] * (any(cells) and bool(own.advice)))
        else:
            found.setdefault(match.field, []).append((not any(cells), match, column))
    _tell_codes_from_names(found, naming, content)
    for field, rivals in found.items():
        naming.columns[field] = _best(sorted(rivals), header, content, kind)
    return naming


def _is_denied(choice: Choice | None) -> bool:
    return choice is not None and not choice.header


def _take(choice: Choice, header: Sequence[str], naming: Naming, settings: Settings) -> None:
    columns = columns_called(choice.header, header)
    if choice.field == IGNORE:
        naming.ignored.update(columns)
        settings.taken.update([choice] * bool(columns))
        return
    assert choice.kind is not None
    settings.taken.add(choice)
    naming.chosen[choice.field] = choice
    if not columns and choice.header not in ("", *_NO_COLUMNS.get(choice.field, ())):
        hint = suggest(choice.header, filter(None, header))
        raise InputError(f'there is no column "{choice.header}" for {choice.name}. {hint}')
    if columns:
        own = naming.columns.setdefault(choice.field, [])
        own += [column for column in columns if column not in own]
        if len(own) > 1 and not choice.kind.has(choice.field, "list"):
            raise InputError(
                f"{choice.name} takes one column. Give it once; a column can also be given by its "
                f"place, as in {flag(choice.name, f'#{own[-1] + 1}')}."
            )


def columns_called(text: str, header: Sequence[str]) -> list[int]:
    for spell in (str, plain):
        if found := [k for k, own in enumerate(header) if spell(own) == spell(text) != ""]:
            return found
    place = position(text)
    return [place] if place is not None and place < len(header) else []


def _tell_codes_from_names(
    found: dict[str, list[tuple[bool, Match, int]]],
    naming: Naming,
    content: Callable[[int], list[str]],
) -> None:
    """Of "Activity" and "Activity name", the one with short codes has the IDs."""
    names = sorted(found.get("name", ()))
    if "id" in found or "id" in naming.chosen or len(names) < 2 or int(names[1][1].rank) > 0:
        return
    codes = [own for own in names[:2] if all(len(cell) <= 5 for cell in content(own[2]))]
    if codes and not codes[0][0]:
        found["name"].remove(codes[0])
        found["id"] = codes[:1]


def _best(
    rivals: list[tuple[bool, Match, int]],
    header: Sequence[str],
    content: Callable[[int], list[str]],
    kind: Kind,
) -> list[int]:
    """Of several columns for one field, empty ones and copies do not count."""
    (is_empty, match, first), *others = rivals
    numbered = [
        column for _, own, column in others if own.is_numbered and own.rank < match.rank + 1
    ]
    if numbered:
        return sorted([first, *numbered])
    if match.field == "name" and match.rank >= 2:  # Such as a summary beside a description.
        tied = [own[2] for own in rivals if own[:2] == (is_empty, match)]
        return [min(tied, key=lambda own: sum(map(len, content(own))))]
    for empty, own, other in others:
        is_tied = (empty, round(own.rank, 1)) == (is_empty, round(match.rank, 1))
        if is_tied and content(other) != content(first) and match.field not in ("start", "end"):
            label = kind.fields[match.field].label
            choice = header[first] if header[first] != header[other] else f"#{first + 1}"
            both = " Give it once for each, to use both." * kind.has(match.field, "list")
            raise InputError(
                f'the columns "{header[first]}" and "{header[other]}" could both be the {label}, '
                f"and they differ. Choose one, as in {flag(label, choice)}.{both}"
            )
    return [first]
