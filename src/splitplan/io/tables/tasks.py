"""A task list as activities: modes, links and rules from the rows of each task."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from fractions import Fraction
from functools import partial
from typing import Any

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, located, suggest
from splitplan.model import Activity, Calendar, Link, Mode, Person, Work

from . import values
from .columns import plain
from .outline import Outline, Task
from .sheet import Line, Sheet

_YES = ("yes", "y", "true", "1", "x", "si", "oui", "ja")
_NO = ("no", "n", "false", "0", "non", "nein")
_RULES = ("splitting", "max_splits", "min_chunk", "restart", "release", "deadline", "mode_group")


def activities_of(
    sheet: Sheet, team: Sequence[Person] | None, calendar: Calendar | None
) -> tuple[list[Activity], list[Person]]:
    """The activities, and the team: without one, each resource that is named is one person."""
    reader = _Reader(sheet, team, calendar)
    return reader.activities(), reader.people


class _Reader:
    def __init__(
        self, sheet: Sheet, team: Sequence[Person] | None, calendar: Calendar | None
    ) -> None:
        self._sheet, self._calendar, self._has_team = sheet, calendar, team is not None
        self._week = len(calendar.week) if calendar else 5
        self._outline = Outline(sheet)
        self.people = list(team or ())
        self._sizes = Counter(person.role for person in self.people)
        self._roles = {role.casefold(): role for role in self._sizes}
        self._persons = {person.name.casefold(): person for person in self.people}

    def activities(self) -> list[Activity]:
        tasks = self._outline.tasks
        links = self._links()
        rules = {task: self._own_rules(task) for task in tasks}
        activities = []
        for task in tasks:
            if task.children:
                self._note_summary(task)
                continue
            content = self._content(task)
            with self._sheet.at(task.lines[0]):
                inherited = _inherited(task, rules)
                activities.append(
                    Activity(task.name, predecessors=[*links[task]], **content, **inherited)
                )
        return activities

    def _note_summary(self, task: Task) -> None:
        line = task.lines[0]
        if "resources" in line.cells or len(task.lines) > 1:
            self._sheet.note(
                line,
                f'"{task.name}" is a summary of the rows below it, '
                "so its own duration and resources are not used.",
            )

    def _shared(self, task: Task, field: str, parse: Callable[[Line], Any]) -> Any:
        """What a task's rows say in a field that its modes share; None if they are silent."""
        found = None
        for line in task.lines:
            if field in line.cells:
                with self._sheet.at(line):
                    value = parse(line)
                    if found is not None and value != found:
                        raise InputError(
                            f'"{self._sheet.header(field)}" differs from that in an earlier row of '
                            f'"{task.name}". The modes of a task share it.'
                        )
                found = value
        return found

    def _rounded(self, line: Line, amount: Fraction, text: str, unit: str) -> int:
        if amount.denominator > 1:
            self._sheet.note(line, f'"{text}" is rounded up to {math.ceil(amount)}{unit}.')
        return math.ceil(amount)

    def _days(self, line: Line, field: str) -> int:
        header, text = self._sheet.header(field), line.cells[field]
        with located(f'"{header}"'):
            amount = values.days(text, self._week, values.unit_in(header))
        return self._rounded(line, amount, text, " working days")

    def _content(self, task: Task) -> dict[str, Any]:
        """The modes of a task, or its fixed work."""
        modes = []
        for line in task.lines:
            with self._sheet.at(line):
                cells, demands = line.cells, self._demands(line)
                if "work" in cells and "duration" not in cells:
                    if len(demands) != 1 or len(task.lines) > 1:
                        raise InputError(
                            f'"{task.name}" has fixed work, which takes one row and one resource.'
                        )
                    return {"work": Work(next(iter(demands)), self._days(line, "work"))}
                modes.append(Mode(self._duration(task, line), demands))
        short = [
            [(r, k) for r, k in m.demands.items() if m.duration and k > self._sizes[r]]
            for m in modes
        ]
        if all(short):
            role, needed = short[0][0]
            cure = "Add a mode that needs fewer, or a person."
            if not self._has_team:
                cure = "Without a team list each resource is one person: give one with --team."
            with self._sheet.at(task.lines[0]):
                raise InputError(
                    f'"{task.name}" needs {needed} of "{role}", '
                    f"but the team has only {self._sizes[role]}. {cure}"
                )
        return {"modes": modes}

    def _duration(self, task: Task, line: Line) -> int:
        marked = plain(line.cells.get("milestone", "")) in _YES
        if "duration" not in line.cells:
            if not marked:
                raise InputError(f'"{task.name}" has no duration. Give it one; a milestone has 0.')
            return 0
        duration = self._days(line, "duration")
        if marked and duration:
            self._sheet.note(
                line,
                f'"{task.name}" is marked as a milestone, but keeps its duration of {duration}.',
            )
        if "work" in line.cells:
            self._sheet.note(line, f'"{task.name}" has a duration, so its work is not used.')
        return duration

    def _demands(self, line: Line) -> dict[str, int]:
        text = line.cells.get("resources", "")
        demands: Counter[str] = Counter()
        for item in [text] if self._is_known(text) else values.listed(text):
            name, amount = (item, Fraction(1)) if self._is_known(item) else values.demand(item)
            demands[self._role(name)] += self._rounded(line, amount, item, " in whole people")
        return dict(demands)

    def _is_known(self, name: str) -> bool:
        return name.casefold() in self._roles or name.casefold() in self._persons

    def _role(self, name: str) -> str:
        key = name.casefold()
        if key not in self._roles and not self._has_team:
            self.people.append(Person(name))
            self._roles[key], self._sizes[name] = name, 1
        for spelling in (key, key.removesuffix("s"), f"{key}s"):
            if spelling in self._roles:
                return self._roles[spelling]
        if key not in self._persons:
            raise InputError(f'"{name}" is no role in the team. {suggest(name, self._sizes)}')
        role = self._persons[key].role
        if self._sizes[role] > 1:
            raise InputError(
                f'"{name}" is one of several "{role}", and tasks ask for roles. '
                "Name the role, or give this person a role of their own."
            )
        return role

    def _own_rules(self, task: Task) -> dict[str, Any]:
        rules = {rule: self._shared(task, rule, partial(self._rule, rule)) for rule in _RULES}
        return {rule: value for rule, value in rules.items() if value is not None}

    def _rule(self, rule: str, line: Line) -> Any:
        text = line.cells[rule]
        if rule == "splitting":
            return (
                "free" if plain(text) in _YES else "none" if plain(text) in _NO else text.casefold()
            )
        if rule == "mode_group":
            return text
        if rule == "max_splits":
            count = values.number(text) if re.fullmatch(r"\d{1,9}([.,]\d{1,2})?", text) else text
            return whole(count, "max splits", limits.TIME)
        if rule in ("min_chunk", "restart") or (
            re.fullmatch(r"\d{1,6}([.,]0+)? ?[^\W\d]*", text) and not values.is_serial(text)
        ):
            return self._days(line, rule)
        day = self._sheet.day(line, rule)
        if self._calendar is None:
            raise InputError(
                f"the date {day} needs the project's start. Give it, as in --start 2027-01-04."
            )
        # A deadline's own day may still be worked.
        return self._calendar.period(day + timedelta(rule == "deadline" and day < date.max))

    def _links(self) -> dict[Task, dict[Link, None]]:
        """Each working task's links. A summary at either end stands for its members."""
        links: dict[Task, dict[Link, None]] = {task: {} for task in self._outline.tasks}
        count = 0
        for task in self._outline.tasks:
            for field in ("predecessors", "successors"):
                for other, kind, lag in (
                    self._shared(task, field, partial(self._references, field)) or ()
                ):
                    first, second = (other, task) if field == "predecessors" else (task, other)
                    before, after = first.members(), second.members()
                    count += len(before) * len(after)
                    with self._sheet.at(task.lines[0]):
                        whole(count, "the number of links", limits.LINKS)
                        if not set(before).isdisjoint(after):
                            within = (
                                "itself"
                                if other is task
                                else f'"{other.name}", and one is a part of the other'
                            )
                            raise InputError(
                                f'"{task.name}" is linked to {within}. Remove the link.'
                            )
                        made = dict.fromkeys(Link(member.name, kind, lag) for member in before)
                    for member in after:
                        links[member] |= made
        return links

    def _references(self, field: str, line: Line) -> dict[tuple[Task, str, int], None]:
        text = line.cells[field]
        items = [text] if self._outline.find(text) else values.listed(text)
        return dict.fromkeys(link for item in items for link in self._reference(line, item))

    def _reference(self, line: Line, text: str) -> Iterator[tuple[Task, str, int]]:
        readings = values.readings(text)
        for reading in readings:
            if (other := self._outline.find(reading.task)) is not None:
                lag = reading.sign * values.days(reading.lag, self._week)
                yield other, reading.type, self._rounded(line, lag, text, " working days of lag")
                return
        words = [word for word in text.split() if word not in ("and", "&")]
        if len(words) > 1 and all(
            any(self._outline.find(r.task) for r in values.readings(w)) for w in words
        ):
            for word in words:
                yield from self._reference(line, word)
        elif text != "0":  # Some lists write 0 for none.
            raise self._outline.unknown(readings[-1].task)


def _inherited(task: Task, rules: dict[Task, dict[str, Any]]) -> dict[str, Any]:
    """A summary's rules hold for members that have none of their own; its dates hold for all."""
    merged = dict(rules[task])
    while task.parent is not None:
        task = task.parent
        for rule, value in rules[task].items():
            stricter = {"release": max, "deadline": min}.get(rule)
            own = merged.setdefault(rule, value)
            merged[rule] = stricter(own, value) if stricter else own
    return merged
