"""The Resources cell of a task: roles, people, shares, and choices among them."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, suggest
from splitplan.model import Person
from splitplan.model.shares import as_amount, from_thousandths, share_text, thousandths

from . import values
from .sheet import Sheet

_OR = re.compile(r"\s(?:or|oder|ou)\s", re.IGNORECASE)


def texts_asked_for(sheet: Sheet) -> set[str]:
    """Whatever in a task list's Resources might be a name, in lower case."""
    cells = {line.cells["resources"] for line in sheet.lines if "resources" in line.cells}
    # What a cell lists is asked for by itself only if that is not just the reading of a whole.
    items = {item for cell in cells for item in re.split(r"\s*;\s*", cell)} | cells
    texts = items | {own for item in items for own in _OR.split(item)}
    return {own.casefold() for text in texts for own in (text, values.demand(text)[0])}


class Demands:
    """Reads the cells for a team. Without one, each name that it meets becomes a person."""

    def __init__(self, team: Sequence[Person] | None) -> None:
        self._has_team = team is not None
        self.people: list[Person] = []
        self._members: dict[str, list[Person]] = {}
        #: By role: what its members can give together, in thousandths.
        self._units: Counter[str] = Counter()
        self._roles: dict[str, str] = {}
        self._persons: dict[str, Person] = {}
        for person in team or ():
            self._add(person)

    def _add(self, person: Person) -> None:
        self.people.append(person)
        self._persons[person.name.casefold()] = person
        for role in person.roles:
            self._members.setdefault(role, []).append(person)
            self._units[role] += thousandths(person.max_units)
            self._roles[role.casefold()] = role

    def ways(self, text: str) -> list[dict[str, float]]:
        """The demands of each way to staff a task. Only "or" makes more than one."""
        if self._is_known(text):
            return [{self._name(text): 1}]
        for part in text.split(";"):
            items = values.listed(part)
            if (
                not self._is_one(part.strip())
                and len(items) > 1
                and "," in part
                and _OR.search(items[-1])
                and "(" not in items[-1]
            ):
                raise InputError(
                    f'"{part.strip()}" could mean one of them all, or {items[0]} and one more. '
                    'Put "or" between all of them, or a semicolon for "and".'
                )
        choices = [[*self._choices(item)] for item in self._items(text)]
        whole(math.prod(map(len, choices)), "the number of choices", limits.MODES_PER_ACTIVITY)
        ways = {}
        for chosen in product(*choices):
            total: dict[str, Fraction] = {}
            for name, amount in chosen:
                total[name] = total.get(name, 0) + amount
            ways[frozenset(total.items())] = {
                name: as_amount(float(amount), f'the demand for "{name}"', limits.BUDGET)
                for name, amount in total.items()
            }
        return [*ways.values()]

    def persons(self, text: str) -> tuple[str, ...]:
        """The people that a cell lists, as the team spells them."""
        names = [*self._items(text)]
        for name in names:
            if name.casefold() not in self._persons:
                hint = suggest(name, [person.name for person in self.people])
                raise InputError(f'"{name}" is no person in the team. {hint}')
        return tuple(self._persons[name.casefold()].name for name in names)

    def _items(self, text: str) -> Iterator[str]:
        """A name may have a comma in it."""
        for part in values.listed(text, ";"):
            yield from [part] if self._is_one(part) else values.listed(part)

    def _is_one(self, text: str) -> bool:
        """Whether it is a known name, or a choice among such."""
        names = ([text], _OR.split(text))
        return any(all(self._is_known(self._read(own)[0]) for own in some) for some in names)

    def _choices(self, item: str) -> Iterator[tuple[str, Fraction]]:
        name, amount = self._read(item)
        if self._is_known(name) or not _OR.search(item):
            yield self._name(name), amount
            return
        if not (name.startswith("(") and name.endswith(")") and name.count("(") == 1):
            name, amount = f"({item})", Fraction(1)
        texts = [own.strip() for own in _OR.split(name[1:-1])]
        read = [*map(self._read, texts)]
        has_amount = Counter(own[0] != text for own, text in zip(read, texts, strict=True))
        if has_amount[True] == 1 and (texts[-1] != read[-1][0] or texts[0][0].isdigit()):
            raise InputError(
                f'the amount in "{item}" could be for one of them, or for each. Write '
                '"(A or B)[50%]", or give each its own, as in "A x1 or B x2".'
            )
        yield from ((self._name(own), amount * part) for own, part in read)

    def _read(self, text: str) -> tuple[str, Fraction]:
        return (text, Fraction(1)) if self._is_known(text) else values.demand(text)

    def _is_known(self, name: str) -> bool:
        return name.casefold() in self._roles or name.casefold() in self._persons

    def _name(self, name: str) -> str:
        """The role or the person that a name stands for, as the team spells it."""
        key = name.casefold()
        if key not in self._roles and not self._has_team:
            self._add(Person(name))
        person = self._persons.get(key)
        for spelling in (key, key.removesuffix("s"), f"{key}s"):
            role = self._roles.get(spelling)
            if role and (spelling == key or person is None or role in person.roles):
                return role
        if person is None:
            known = [*self._members, *(own.name for own in self.people)]
            hint = suggest(name, known)
            if all(map(self._is_known, re.split(r" ?[/&+] ?| and ", name))):
                hint = 'For all of them write ";", and for one of them "or".'
            raise InputError(f'"{name}" is no role or person in the team. {hint}')
        is_alone = len(person.roles) == 1 and len(self._members[person.roles[0]]) == 1
        return person.roles[0] if is_alone else person.name

    def check_enough(self, task: str, ways: Sequence[dict[str, float]]) -> None:
        """Refuse a task for which the team is too small in every way."""
        short = [[(name, k) for name, k in way.items() if k > self._size(name)] for way in ways]
        if not all(short):
            return
        name, needed = short[0][0]
        size, cure = self._size(name), "Add a mode that needs fewer, or a person."
        if not self._has_team:
            cure = "Without a team list each resource is one person: give one with --team."
        elif size < 1:
            cure = (
                f'Ask for a share, as in "{name}[{share_text(size)}]". If the work should take '
                'longer instead, give their time under "FTE" and not "Max Units".'
            )
        raise InputError(
            f'"{task}" needs {share_text(needed)} of "{name}", '
            f"but the team has only {share_text(size)}. {cure}"
        )

    def _size(self, name: str) -> float:
        if name in self._units:
            return from_thousandths(self._units[name])
        return self._persons[name.casefold()].max_units
