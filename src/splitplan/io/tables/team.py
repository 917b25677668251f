"""A team list: a row for each person, and another for each further absence or role."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, listing, located
from splitplan.model import Calendar, Person
from splitplan.model.calendar import PLAIN_CALENDAR
from splitplan.model.hours import as_hours
from splitplan.model.weekdays import as_weekdays

from . import values
from .leave import absences, settle_dates
from .lengths import day_lengths
from .settings import flag
from .sheet import Line, Sheet

EVERYBODY = re.compile(
    r"every(one|body)|(the )?(all|whole|entire|full)( (team|staff|hands|members|people|employees|"
    r"team members|resources|company))?|tod[oa]s|toda a equipe|todo el equipo|tutti|tous|alle",
    re.IGNORECASE,
)


class Roster(NamedTuple):
    """A team as its lists give it."""

    people: Sequence[Person]
    #: The resources that are no people, in lower case.
    materials: Collection[str] = ()
    #: Whether there may be more people, since the lists have only those with leave.
    is_open: bool = False
    #: Has the absences and days off of the row "All".
    everybody: Person = Person("All")

    @property
    def names(self) -> dict[str, str]:
        """Of its people and their roles: by each in lower case, how it is spelled."""
        return {name.casefold(): name for own in self.people for name in (own.name, *own.roles)}

    def newcomer(self, name: str) -> Person:
        return Person(name, away=self.everybody.away, days_off=self.everybody.days_off)

    def with_role(self, role: str) -> "Roster":
        return self._replace(people=[replace(own, role=(*own.roles, role)) for own in self.people])


def roster_of(sheets: Sequence[Sheet], calendar: Calendar | None, asked: Collection[str]) -> Roster:
    """Names and roles are the same in any letter case. A role with a count is so many people.

    `asked` has the names that the tasks may ask for, in lower case.
    """
    team, materials = _Team(calendar, asked), set()
    for sheet in sheets:
        join_names(sheet)
        _settle_counts(sheet)
        settle_dates(sheet, calendar)
        alone = {*asked, *(text.casefold() for text in sheet.texts("role"))}
        for line in sheet.lines:
            shape = sheet.kind.fields["type"].shape
            if shape and shape.search(line.cells.get("type", "")):
                materials.add(line.cells.get("person", "").casefold())
            elif line.cells.keys() != {"id"}:
                with sheet.at(line):
                    team.enter(sheet, line, _roles(sheet, line, asked, alone))
    if not (team.people or team.everybody.away or materials):
        raise InputError(f"{sheets[0].place}: there is nobody under the header.")
    all_, is_open = team.everybody, all(map(_has_only_leave, sheets))
    people = [
        replace(own, away=(*own.away, *all_.away), days_off=own.days_off + all_.days_off)
        for own in team.people.values()
    ]
    return Roster(people, materials, is_open, all_)


def _has_only_leave(sheet: Sheet) -> bool:
    return not sheet.has("role") and all("first" in line.cells for line in sheet.lines)


def join_names(sheet: Sheet) -> None:
    """Make one name of first and last ones."""
    if not (sheet.has("first_name") or sheet.has("last_name")):
        return
    if sheet.has("person") and not (sheet.has("last_name") and sheet.header("person") == "Name"):
        sheet.drop("first_name", "last_name")
    else:
        for line in sheet.lines:
            parts = (line.cells.pop(own, "") for own in ("first_name", "person", "last_name"))
            line.cells.update({"person": name} if (name := " ".join(filter(None, parts))) else {})


def _settle_counts(sheet: Sheet) -> None:
    """A person's capacity may be hours, and no number of people."""
    header, counts = sheet.header("count"), [*sheet.texts("count")]
    is_of_people = sheet.has("person") and "resource" not in sheet.header("person").casefold()
    are_hours = counts and all(re.fullmatch(r"([4-9]|\d\d)([.,]\d+)?", own) for own in counts)
    if is_of_people and are_hours and "apacity" in header and "count" not in sheet.chosen:
        cures = (flag(own, header) for own in ("Count", "Hours per day", "Hours per week"))
        raise InputError(
            f'{sheet.place}: "{header}" could be a number of people, or hours. '
            f"Give {' or '.join(cures)}."
        )


class _Team:
    """The people of the rows so far."""

    def __init__(self, calendar: Calendar | None, asked: Collection[str]) -> None:
        self._calendar, self._asked = calendar, asked
        self.people: dict[str, Person] = {}
        self.everybody = Person("All")
        self._roles: dict[str, list[str]] = {}
        self._given: dict[str, dict[str, Any]] = {}
        self._spellings: dict[str, str] = {}

    def enter(self, sheet: Sheet, line: Line, roles: list[str]) -> None:
        own = [self._spellings.setdefault(role.casefold(), role) for role in roles]
        away = absences(sheet, line, self._calendar)
        days_off = as_weekdays(line.cells.get("days_off", ""), "days off")
        if week := as_weekdays(line.cells.get("week", ""), "the working days"):
            days_off += tuple(
                own for own in (self._calendar or PLAIN_CALENDAR).week if own not in week
            )
        name = line.cells.get("person") or line.cells.get("role", "")
        if EVERYBODY.fullmatch(name) and (away or days_off) and "count" not in line.cells:
            known = self.everybody
            self.everybody = replace(
                known, away=(*known.away, *away), days_off=known.days_off + days_off
            )
            return
        for name, implied, terms in _persons(sheet, line, _terms(sheet, line, self._calendar)):
            key = name.casefold()
            known = self.people.get(key, Person(name))
            asked = [role for role in implied if not own or role.casefold() in self._asked]
            self._roles.setdefault(key, []).extend(own + asked)
            for term, value in terms.items():
                if self._given.setdefault(key, {}).setdefault(term, value) != value:
                    raise InputError(
                        f'"{name}" has another {term.replace("_", " ")} here than above. '
                        "It is the person's, so give it once, or the same in each row."
                    )
            self.people[key] = replace(
                known,
                role=tuple(self._roles[key]) or known.role,
                away=(*known.away, *away),
                days_off=known.days_off + days_off,
                **terms,
            )


def _roles(sheet: Sheet, line: Line, asked: Collection[str], alone: Collection[str]) -> list[str]:
    """The roles in a cell. A title such as "Engineer, senior" is one, if the tasks show that."""
    text = line.cells.get("role", "")
    is_asked = text.casefold() in asked
    parts = [part.strip() for part in values.listed(text, ",;|/&+")]
    known = [part for part in parts if part.casefold() in alone]
    if len(parts) < 2 or len(known) == len(parts):
        return parts if len(parts) > 1 else [text] * bool(text)
    if is_asked:
        if known:
            sheet.note(
                line,
                f'"{text}" is one role, since a task asks for it, and not also {listing(known)}. '
                "For several roles, give a row for each.",
            )
        return [text]
    return [
        role
        for item in values.listed(text)
        for pieces in [values.listed(item, "/&+")]
        for role in (
            pieces
            if item.casefold() not in asked and any(own.casefold() in alone for own in pieces)
            else [item]
        )
    ]


def _terms(sheet: Sheet, line: Line, calendar: Calendar | None) -> dict[str, Any]:
    """A row's working time, by the arguments of `Person`. The parts may still be above 1."""
    terms: dict[str, Any] = {}
    for field, text in line.cells.items():
        with located(f'"{sheet.header(field)}"'):
            if field == "hours":
                terms[field] = as_hours(text, "the hours")
            elif field in ("fte", "max_units"):
                terms[field] = values.part(text, "%" in sheet.header(field))
            elif field == "hours_per_day":
                terms[field] = float(_hours(text))
    if "hours_per_week" in line.cells:
        with located(f'"{sheet.header("hours_per_week")}"'):
            part = 60 * _hours(line.cells["hours_per_week"]) / sum(day_lengths(calendar))
        terms["fte"] = min(part, terms.get("fte", 1), 1)
    return terms


def _hours(text: str) -> Fraction:
    if match := re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?", text):
        return int(match[1]) + Fraction(int(match[2]), 60)
    return values.days(text, values.Units(5, 60), "hour", only_hours=True)


def _persons(
    sheet: Sheet, line: Line, terms: dict[str, Any]
) -> Iterator[tuple[str, list[str], dict[str, Any]]]:
    """The people of a row, each with the role that their name implies and with their terms."""
    cells = line.cells
    name = cells.get("person") or (None if sheet.has("person") else cells.get("role"))
    if name is None:
        raise InputError("the row names no person. Repeat the name on each of a person's rows.")
    text = cells.get("count", "1").removesuffix(".0")
    count = whole(
        int(text) if text.isdecimal() and len(text) < 20 else text, "the count", limits.PEOPLE
    )
    several = [term for term in ("max_units", "fte") if terms.get(term, 0) > 1]
    if not several:
        names = [name] if count == 1 else [f"{name} {k}" for k in range(1, count + 1)]
        yield from ((own, [name] * (count != 1), terms) for own in names)
        return
    # More than a whole stands for several people, the last of whom has what is left.
    term, total = several[-1], terms[several[-1]]
    if (
        len(several) > 1
        or count not in (1, math.ceil(total))
        or (term == "fte" and "person" in cells)
    ):
        raise InputError(
            f'"{name}" has {cells[term]} under "{sheet.header(term)}", which is more than one '
            "person has. Give what each person has, and their number under Count."
        )
    for number in range(whole(math.ceil(total), "the number of people", limits.PEOPLE)):
        yield f"{name} {number + 1}", [name], terms | {term: min(1, total - number)}
