"""Which field a header stands for: exactly, with qualifiers, or with a slip."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from .words import plain, unit_of, words_of

#: Words that leave the meaning of a header as it is: those that fit a name or an ID, and all.
_OF_NAMES = frozenset(
    words_of(
        "the of s task tasks activity activities job id ids name names list no nos number numbers "
        "code codes de del da do das dos di della dell delle du des d l la le der tarea tareas "
        "tarefa tarefas actividad actividade actividades atividade atividades attivita tache "
        "taches nombre nombres nome nomes nomi nom noms"
    )
)
_QUALIFIERS = _OF_NAMES | frozenset(
    words_of(
        "a in for per date planned plan scheduled expected estimated estimate est estimates "
        "original normal total mean average avg immediate direct required requirement requirements "
        "needed assigned demand allocation allocated working work business time en em fecha data "
        "datum estimada estimado stimata stimato prevista previsto prevue esperado esperada "
        "planejada planificada geplante geplanter inmediata inmediatas inmediato imediata "
        "imediatas immediati uteis habiles laborables lavorativi asignados necessarios tiempo tempo"
    )
)
_MOST_WORDS = 7
#: Real words that are near a header, and mean something else.
_NO_SLIPS = ("success", "dependent", "dependents", "dependant", "dependants", "resourced")


class Match(NamedTuple):
    """A lower rank is a better match. A whole rank is the tier of an exact header."""

    field: str
    rank: float
    #: As in "Predecessor 2": one of several columns that hold a list together.
    is_numbered: bool = False


class Field(NamedTuple):
    """A column that a table may have."""

    #: Its name in the manual, in reports and in `--column`.
    label: str
    #: Its headers, as `plain` spells them. Those after a "/" count only if none before it is there.
    headers: str
    #: Any of: "loose", if qualifiers are allowed; "slips", if spelling mistakes are; "length", if
    #: units are; and "list", if several columns can make up one.
    traits: str = ""
    #: A column with a weak header is only taken if a cell has this pattern. If none has, the
    #: warning gives the advice.
    shape: re.Pattern[str] | None = None
    advice: str = ""


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of table: its sheet's titles, its fields, and the sets of which it needs one."""

    name: str
    titles: tuple[str, ...]
    fields: Mapping[str, Field]
    needed: tuple[Collection[str], ...]
    example: str
    _known: dict[str, Match | None] = field(default_factory=dict, repr=False)

    @cached_property
    def _index(self) -> dict[str, Match]:
        index: dict[str, Match] = {}
        for name, own in self.fields.items():
            for rank, tier in enumerate(own.headers.split("/")):
                for word in tier.split():
                    index.setdefault(word, Match(name, rank))
        return index

    def has(self, name: str, trait: str) -> bool:
        return trait in self.fields[name].traits

    def is_titled(self, title: str) -> bool:
        return plain(title) in self.titles

    def field_of(self, header: str) -> Match | None:
        if len(header) >= 80:
            return None
        if header not in self._known:
            if len(self._known) > 10_000:
                self._known.clear()
            self._known[header] = match = self._match(header)
            return match
        return self._known.get(header)

    def _match(self, header: str) -> Match | None:
        # A remark in brackets, such as a unit, is no part of the name.
        bare = re.sub(r"[(\[].*", "", header, flags=re.DOTALL)
        if exact := self._index.get(plain(header)) or self._index.get(plain(bare)):
            return exact
        words = words_of(bare)
        if len(words) > _MOST_WORDS:
            return None
        # Such as "Phase / activity".
        names = [self._index.get(plain(own)) for own in bare.split("/") if "/" in bare]
        if {own.field for own in names if own} == {"name"}:
            return Match("name", 3.5)
        found = [*self._qualified(words)] or [*self._slips(words)]
        # In "Predecessor task", it is the task that qualifies.
        return min(found, key=lambda own: (own.field in ("id", "name"), own.rank), default=None)

    def _qualified(self, words: list[str]) -> Iterator[Match]:
        is_count = bool(re.search(r"\b(no|num|number|n) (of|de|di)\b", " ".join(words)))
        spare = [k for k, w in enumerate(words) if w in _QUALIFIERS or w.isdigit() or unit_of(w)]
        for size in range(1, len(spare) + 1):
            for places in combinations(spare, size):
                match = self._index.get("".join(w for k, w in enumerate(words) if k not in places))
                if match is None or not self.has(match.field, "loose"):
                    continue
                dropped = [words[k] for k in places]
                has_unit = any(unit_of(own) and own not in _QUALIFIERS for own in dropped)
                is_numbered = any(map(str.isdigit, dropped))
                if (
                    (self.has(match.field, "length") or not (has_unit or is_count))
                    and (self.has(match.field, "list") or not is_numbered)
                    and (match.field not in ("id", "name") or _OF_NAMES.issuperset(dropped))
                ):
                    yield Match(match.field, match.rank + 0.4 + size / 100, is_numbered)

    def _slips(self, words: list[str]) -> Iterator[Match]:
        core = "".join(w for w in words if not (w in _QUALIFIERS or unit_of(w)))
        if len(core) < 6 or not core.isalpha() or core in _NO_SLIPS or "of" in words:
            return
        near = [
            word
            for word, own in self._index.items()
            if own.rank == 0 and self.has(own.field, "slips")
            if word[0] == core[0] and abs(len(word) - len(core)) <= 2
        ]
        for word in get_close_matches(core, near, 1, 0.84):
            yield Match(self._index[word].field, 0.9)
