"""The Resources cell of a task: roles, people, shares, and choices among them."""

import math
import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, suggest
from splitplan.model import Person
from splitplan.model.shares import WHOLE, as_amount, from_thousandths, share_text, thousandths

from . import values
from .sheet import Sheet
from .team import EVERYBODY, Roster
from .words import AND, unit_of, words_of

_OR = re.compile(r"\s(?:or|oder|ou|(?-i:o))\s", re.IGNORECASE)
_NOBODY = re.compile(
    r"t\.?b\.?[acd]\.?|to be (determined|decided|confirmed|assigned|announced|defined|hired)|\?+|"
    r"un(assigned|known|allocated)|not assigned|no(body| one|ne)|n/a|n\.n\.|(a|por|da) definir[e]?|"
    r"sin asignar|n[aã]o atribu[ií]d[oa]|non assegnat[oa]|[aà] d[eé]finir|offen"
)
_MONEY = r"[$\u20ac\u00a3\u00a5\u20b9]"
#: An amount with a unit or a currency, as in "Concrete[5 m3]" and "Travel[$500.00]".
_MATERIAL = re.compile(
    rf"(?P<name>[^\[\]]+?) ?\[(?:[A-Z]{{0,3}}{_MONEY} ?[\d.,]+|"
    rf"[\d.,]+ ?(?:{_MONEY}|(?P<unit>[^\W\d_][^\[\]]*)))\]"
)


def _bare(item: str) -> str:
    """Its name alone, in lower case."""
    return (
        re.sub(r" ?\[.*", "", item).casefold() if "[" in item else values.demand(item)[0].casefold()
    )


def texts_asked_for(sheet: Sheet) -> set[str]:
    """Whatever in a task list's Resources might be a name, in lower case."""
    cells = {line.cells["resources"] for line in sheet.lines if "resources" in line.cells}
    # What a cell lists is asked for by itself only if that is not just the reading of a whole.
    items = {item for cell in cells for item in re.split(r"\s*;\s*", cell)} | cells
    texts = items | {own for item in items for own in _OR.split(item)}
    return {own.casefold() for text in texts for own in (text, values.demand(text)[0])}


class Demands:
    """Reads the `cells` for a team. Without one, each name that it meets becomes a person."""

    def __init__(self, roster: Roster | None, cells: Sequence[str]) -> None:
        self._has_team, self._roster = roster is not None, roster or Roster((), is_open=True)
        self._cells = [*dict.fromkeys(cells)]
        #: How many different items of the cells have each name, alone or joined to others.
        items = {_bare(own) for cell in self._cells for own in values.listed(cell)}
        self._mentions = Counter(name.strip() for own in items for name in {*AND.split(own)})
        #: What was read otherwise than it stands, by the note on that.
        self.remarks: dict[str, dict[str, None]] = defaultdict(dict)
        self.people: list[Person] = []
        self._members: dict[str, list[Person]] = {}
        #: By role: what its members can give together, in thousandths.
        self._units: Counter[str] = Counter()
        self._roles: dict[str, str] = {}
        self._persons: dict[str, Person] = {}
        for person in self._roster.people:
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
        if self._is_known(text) and self._has_team:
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
        items = [*self._items(text)]
        for name, share in map(self._read, items):
            is_listed = name.casefold() in self._roles and self._has_team
            if EVERYBODY.fullmatch(name) and not is_listed and (everybody := self._everybody()):
                return [{own: float(share * k) for own, k in everybody.items()}]
        choices = [[*self._choices(item)] for item in items]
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
        """Those that stand for people. A name may have a comma, a slash or an "and" in it."""
        for part in values.listed(text, ";"):
            for item in [part] if self._is_one(part) else values.listed(part):
                yield from filter(self._is_somebody, self._unjoined(re.sub(r"^(and|&) ", "", item)))

    def _unjoined(self, item: str) -> list[str]:
        names = [own.strip() for own in AND.split(item)]
        is_inside = any(
            own.count("(") + own.count("[") != own.count(")") + own.count("]") for own in names
        )
        if len(names) < 2 or self._is_one(item) or is_inside or not all(names) or _OR.search(item):
            return [item]
        # Names that only ever come together are planned alike whether they are one or several.
        is_shared = any(
            self._mentions[_bare(own)] > 1 or self._is_known(_bare(own)) for own in names
        )
        if not (is_shared or self._has_team):
            return [item]
        if "/" in item:
            self.remarks['"/" is read as all of them. For one of them, write "or"'][item] = None
        return names

    def _is_somebody(self, item: str) -> bool:
        name = _bare(item)
        if self._is_one(item) and self._has_team:
            return True
        if _NOBODY.fullmatch(name):
            self.remarks["these stand for nobody, so their tasks wait for no one"][item] = None
            return False
        amount = _MATERIAL.fullmatch(item)
        if (amount and not unit_of(amount["unit"] or "")) or name in self._roster.materials:
            self.remarks["these are materials or costs, and do not limit the plan"][item] = None
            return False
        return True

    def _everybody(self) -> dict[str, Fraction]:
        """All that the team can give, with those who only the task list names."""
        for cell in self._cells if self._roster.is_open else ():
            with suppress(InputError):
                for item in self._items(cell):
                    if not EVERYBODY.fullmatch(_bare(item)):
                        deque(self._choices(item), maxlen=0)
        total: dict[str, Fraction] = defaultdict(Fraction)
        for person in self.people:
            name = person.roles[0] if len(person.roles) == 1 else person.name
            total[name] += Fraction(thousandths(person.max_units), WHOLE)
        return total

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
        if self._is_known(text):
            return text, Fraction(1)
        hours = _MATERIAL.fullmatch(text)  # Such as "Ann[8h]", where the duration counts.
        return (hours["name"], Fraction(1)) if hours else values.demand(text)

    def _is_known(self, name: str) -> bool:
        return name.casefold() in self._roles or name.casefold() in self._persons

    def _is_near_listed(self, name: str) -> bool:
        """Whether it may be another spelling of somebody in the team, whose leave would be lost."""
        words = {*words_of(name)}
        listed = [
            own.name for own in self._roster.people if own.name.casefold() not in self._mentions
        ]
        is_part = any(words <= (theirs := {*words_of(own)}) or words >= theirs for own in listed)
        return is_part or suggest(name, listed, cutoff=0.8).endswith("?")

    def _name(self, name: str) -> str:
        """The role or the person that a name stands for, as the team spells it."""
        name = name.rstrip("? ") if not self._is_known(name) and name.strip("? ") else name
        if name.endswith(".") and name[:-1].casefold() in self._mentions and not self._has_team:
            name = name[:-1]
        key = name.casefold()
        if key not in self._roles and self._roster.is_open and not self._is_near_listed(name):
            self._add(self._roster.newcomer(name))
            if self._has_team:
                self.remarks["these are not in the list of leave, and so have none"][name] = None
        person = self._persons.get(key)
        for spelling in (key, key.removesuffix("s"), f"{key}s"):
            role = self._roles.get(spelling)
            if role and (spelling == key or person is None or role in person.roles):
                return role
        if person is None:
            known = [*self._members, *(own.name for own in self.people)]
            raise InputError(f'"{name}" is no role or person in the team. {suggest(name, known)}')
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
