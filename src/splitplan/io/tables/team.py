"""A team list: a row for each person, and another for each further absence."""

from datetime import date

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError
from splitplan.model import Person
from splitplan.model.calendar import as_weekdays

from .sheet import Line, Sheet


def people_of(sheet: Sheet) -> list[Person]:
    """Names and roles are the same in any letter case. A role with a count is so many people."""
    people: dict[str, Person] = {}
    roles: dict[str, str] = {}
    given: set[str] = set()
    for line in sheet.lines:
        with sheet.at(line):
            role = line.cells.get("role")
            role = role and roles.setdefault(role.casefold(), role)
            away, days_off = (
                _absences(sheet, line),
                as_weekdays(line.cells.get("days_off", ""), "days off"),
            )
            for name in _names(sheet, line):
                key = name.casefold()
                known = people.get(key, Person(name))
                if role and key in given and known.role != role:
                    raise InputError(
                        f'"{name}" is "{role}" here and "{known.role}" above. '
                        "A person has one role."
                    )
                given |= {key} if role else set()
                people[key] = Person(
                    known.name, role or known.role, [*known.away, *away], known.days_off + days_off
                )
    if not people:
        raise InputError(f"{sheet.place}: there is nobody under the header.")
    return list(people.values())


def _names(sheet: Sheet, line: Line) -> list[str]:
    cells = line.cells
    name = cells.get("person") or (None if sheet.has("person") else cells.get("role"))
    if name is None:
        raise InputError("the row names no person. Repeat the name on each of a person's rows.")
    text = cells.get("count", "1").removesuffix(".0")
    count = whole(
        int(text) if text.isdecimal() and len(text) < 20 else text, "the count", limits.PEOPLE
    )
    if count == 1:
        return [name]
    if "role" not in cells:
        raise InputError(f'"{name}" has a count of {count} and needs a role.')
    return [f"{name} {number}" for number in range(1, count + 1)]


def _absences(sheet: Sheet, line: Line) -> list[tuple[date, date]]:
    if "first" not in line.cells:
        if "last" in line.cells:
            raise InputError("the absence has a last day and no first one.")
        return []
    first = sheet.day(line, "first")
    if "last" not in line.cells:
        sheet.note(line, f"the absence has no last day, so it is the one day {first}.")
        return [(first, first)]
    return [(first, sheet.day(line, "last"))]
