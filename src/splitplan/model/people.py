"""People, and the days on which they are away."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from splitplan.common.checks import items, label, shown
from splitplan.common.errors import InputError, located

from .calendar import WEEKDAYS, Day, as_day, as_weekdays

_set = object.__setattr__


@dataclass(frozen=True, init=False)
class Person:
    """A member of the team: one unit of the resource that is their role.

    Absences and days off need the project to have a calendar.

    Args:
        name: Unique in the team. Results say who works when by this name.
        role: The resource that activities demand. By default it is the person's own name.
        away: Their absences: single dates, and (first, last) pairs that include both days.
        days_off: The weekdays on which they never work: text such as "Fri", or a list.
    """

    name: str
    role: str
    away: tuple[tuple[date, date], ...]
    days_off: tuple[str, ...]

    def __init__(
        self,
        name: str,
        role: str | None = None,
        away: Iterable[Day | tuple[Day, Day]] = (),
        days_off: str | Iterable[str] = (),
    ) -> None:
        _set(self, "name", label(name, "a person's name"))
        with located(f'person "{name}"'):
            _set(self, "role", self.name if role is None else label(role, "role"))
            _set(self, "away", tuple(map(_absence, items(away, "away"))))
            _set(self, "days_off", as_weekdays(days_off, "days_off"))

    def is_away(self, day: Day) -> bool:
        """Whether a date is in one of their absences, or is one of their days off.

        Args:
            day: A `datetime.date`, or ISO text.
        """
        day = as_day(day, "the day")
        off = WEEKDAYS[day.weekday()] in self.days_off
        return off or any(first <= day <= last for first, last in self.away)


def _absence(value: Any) -> tuple[date, date]:
    pair = (value, value) if isinstance(value, date | str) else items(value, "an absence")
    if len(pair) != 2:
        raise InputError(f"an absence must be a day or [first, last], not {shown(value)}.")
    first, last = (as_day(day, "a day away") for day in pair)
    if last < first:
        raise InputError(f"the absence from {first} ends before it begins, on {last}.")
    return first, last
