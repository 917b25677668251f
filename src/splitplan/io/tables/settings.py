"""What the user says of a table that it cannot say of itself."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from splitplan.common.checks import items, label, shown
from splitplan.common.errors import InputError, suggest
from splitplan.model import Calendar

from .columns import KINDS, LINK_FIELDS
from .headers import Kind
from .values import unit_in
from .words import plain

Columns = Mapping[str, str | Iterable[str] | None]
IGNORE = "ignore"
#: By field: what can be said of its column, besides a unit.
_REMARKS = {
    "end": ("inclusive", "exclusive"),
    "resources": ("names", "lists", "everybody", "remarks", "inherited", "own"),
} | dict.fromkeys(LINK_FIELDS, ("ranges", "lists"))


class Choice(NamedTuple):
    """One `--column NAME=HEADER`. A column that is to be ignored has no kind of table."""

    name: str
    #: Empty if the table is said to have no such column.
    header: str
    kind: Kind | None
    field: str

    @property
    def remarks(self) -> list[str]:
        """What stands in brackets after the name: a unit, or words such as "inclusive"."""
        inside = self.name.partition("(")[2].rstrip(") ").casefold()
        return [own.strip() for own in inside.split(",") if own.strip()]


@dataclass(frozen=True)
class Settings:
    #: Its periods are whole days, whatever `period` says.
    calendar: Calendar | None = None
    period: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    choices: tuple[Choice, ...] = ()
    sheet: str | None = None
    keep_starts: bool = False
    #: The choices that some table has taken so far.
    taken: set[Choice] = field(default_factory=set)

    def choices_for(self, kind: Kind) -> list[Choice]:
        return [own for own in self.choices if own.kind in (kind, None)]

    def ignores(self, title: str) -> bool:
        """Whether the user leaves out the sheet with this title."""
        found = [own for own in self.choices if own.field == IGNORE and own.header == title != ""]
        self.taken.update(found)
        return bool(found)

    def check_all_taken(self) -> None:
        for own in self.choices:
            if own not in self.taken:
                lacking = f"no {own.kind.name}" if own.kind else f'no column "{own.header}"'
                raise InputError(f"{flag(own.name, own.header)} has no effect: there is {lacking}.")


def flag(name: str, header: str = "") -> str:
    """The `--column` that gives a field this header, as a shell takes it."""
    pair = f"{name}={header}"
    return f"--column {pair}" if re.fullmatch(r"[\w=.-]+", pair) else f'--column "{pair}"'


def choices_in(columns: Columns | None) -> tuple[Choice, ...]:
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError(f'columns must be such as {{"Duration": "Span"}}, not {shown(columns)}.')
    return tuple(own for pair in (columns or {}).items() for own in _choices(*pair))


def _choices(name: str, headers: str | Iterable[str] | None) -> Iterator[Choice]:
    kind, key = _field_called(label(name, "the name of a column"))
    listed = [headers or ""] if isinstance(headers, str | None) else items(headers, f'"{name}"')
    for header in listed:
        if not isinstance(header, str):
            raise InputError(f'the header for "{name}" must be text, not {shown(header)}.')
        yield _checked(Choice(name, header.strip(), kind, key))


def _checked(choice: Choice) -> Choice:
    """A slip in a remark must not leave the column as it was."""
    known = [*_REMARKS.get(choice.field, ())]
    if choice.kind and (choice.kind.has(choice.field, "length") or choice.field in LINK_FIELDS):
        known += ["days", "weeks", "months", "hours", "minutes", "seconds", "calendar days"]
    for own in choice.remarks:
        if own not in known and not unit_in(own) and (hint := suggest(own, known, 0.75))[-1] == "?":
            raise InputError(f'{flag(choice.name, choice.header)}: "{own}" is not known. {hint}')
    return choice


def _field_called(name: str) -> tuple[Kind | None, str]:
    bare = plain(name.partition("(")[0])
    if bare == IGNORE:
        return None, IGNORE
    labels = {
        plain(own.label): (kind, key) for kind in KINDS[::-1] for key, own in kind.fields.items()
    }
    if bare in labels:
        return labels[bare]
    for kind in KINDS:
        if (match := kind.field_of(name)) and match.rank % 1 == 0:
            return kind, match.field
    known = [own.label for kind in KINDS for own in kind.fields.values()]
    raise InputError(
        f'"{name}" is no column that can be read. {suggest(name, [*known, IGNORE])} '
        f"The name comes first and your header second, as in {flag('Duration', 'Span')}."
    )
