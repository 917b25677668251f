"""Names in Resources that could be one person or several, where no team list settles that."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection

from splitplan.common.errors import InputError
from splitplan.model import Person

from . import values
from .settings import flag
from .sheet import Sheet
from .team import EVERYBODY, Roster
from .words import AND, words_of

_TEAM = r"(?:the )?(?:project )?team|equipo|[e\u00e9]quipe|equipa|squadra"
_BOTH = "both|ambos|ambas|beide|entrambi|les deux"
#: One of those words as a whole item of a cell.
_COLLECTIVE = re.compile(
    rf"(^|[,;|&/+] ?| and )({_TEAM}|{_BOTH})(?= ?(?:$|[,;|&/+\[]| and ))", re.IGNORECASE
)
#: A name, and words in brackets after it.
_REMARKED = re.compile(r"(?<![^,;|&/+])([^,;|&/+()]{1,99}?) ?\(([^()]*)\)")
#: In brackets, these tell one resource from another, and those what somebody does in a task.
_GRADES = frozenset(
    words_of("senior junior sr jr trainee apprentice intern internal external i ii iii day night")
)
_PARTS = frozenset(
    words_of(
        "lead owner support supporting supports review reviewer reviews backup helper helps assist "
        "assists primary secondary main optional"
    )
)


def settle_names(sheet: Sheet, roster: Roster | None) -> None:
    """ "Team" may be everybody, and "Ann (lead)" may be Ann. Or each is a resource of its own."""
    remarks = sheet.remarks("resources")
    known = roster.names if roster else {}
    may_stop = "names" not in remarks and (roster is None or roster.is_open)
    if "remarks" in remarks:
        _replace(sheet, _REMARKED, lambda own: own[1] if _is_remarked(own, known) else own[0])
    elif may_stop:
        _check_remarks(sheet, known)
    _settle_collectives(sheet, known, "everybody" in remarks, may_stop)


def _replace(sheet: Sheet, pattern: re.Pattern[str], new: Callable[[re.Match[str]], str]) -> None:
    for line in (own for own in sheet.lines if "resources" in own.cells):
        line.cells["resources"] = pattern.sub(new, line.cells["resources"])


def _names(sheet: Sheet) -> set[str]:
    """All that the cells name, in lower case."""
    items = {own for text in {*sheet.texts("resources")} for own in values.listed(text)}
    return {values.demand(own.strip())[0].casefold() for item in items for own in AND.split(item)}


def _is_remarked(match: re.Match[str], known: Collection[str]) -> bool:
    """Brackets may also hold a share, or a choice among several."""
    has_words = any(map(str.isalpha, match[2])) and " or " not in match[2]
    return has_words and bool(match[1].strip()) and match[0].strip().casefold() not in known


def _check_remarks(sheet: Sheet, known: Collection[str]) -> None:
    #: By the name before the brackets: what they hold.
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for text in dict.fromkeys(sheet.texts("resources")):
        for match in (own for own in _REMARKED.finditer(text) if _is_remarked(own, known)):
            found[AND.split(match[1].strip())[-1].casefold()][match[2].casefold()] = None
    alone = {*_names(sheet), *known} if found else ()
    for name, remarks in found.items():
        for remark in remarks:
            words = {*words_of(remark)}
            if (name in alone and not words & _GRADES) or (len(remarks) > 1 and words & _PARTS):
                header, written = sheet.header("resources"), _as_written(sheet, name)
                raise InputError(
                    f'{sheet.place}: "{written} ({remark})" could be {written}, or somebody else. '
                    f"Give {flag('Resources (remarks)', header)} if brackets hold only remarks, or "
                    f"{flag('Resources (names)', header)} if they belong to the names."
                )


def _as_written(sheet: Sheet, name: str) -> str:
    found = (re.search(re.escape(name), own, re.IGNORECASE) for own in sheet.texts("resources"))
    return next((own[0] for own in found if own), name)


def _settle_collectives(
    sheet: Sheet, known: Collection[str], are_everybody: bool, may_stop: bool
) -> None:
    cells = dict.fromkeys(sheet.texts("resources"))
    words = [own[2] for text in cells for own in _COLLECTIVE.finditer(text)]
    if not (words := [own for own in words if own.casefold() not in known]):
        return
    others = {own for own in _names(sheet) if not EVERYBODY.fullmatch(own)}
    others -= {own.casefold() for own in words}
    is_a_pair = len(others | {*known}) == 2 and all(re.fullmatch(_BOTH, w.lower()) for w in words)
    if are_everybody or (may_stop and is_a_pair):
        _replace(sheet, _COLLECTIVE, lambda own: f"{own[1]}All" if own[2] in words else own[0])
    elif may_stop and (others or known):
        header = sheet.header("resources")
        raise InputError(
            f'{sheet.place}: "{words[0]}" could be all the others, or a resource of its own. Give '
            f"{flag('Resources (everybody)', header)} or {flag('Resources (names)', header)}."
        )


def listed_people(sheet: Sheet) -> Roster | None:
    """Without a team list, "Smith, John" may be one person or two. Returns a team of such ones."""
    remarks = sheet.remarks("resources")
    cells = [*dict.fromkeys(sheet.texts("resources"))]
    items = [
        *dict.fromkeys(values.demand(own)[0] for text in cells for own in values.listed(text, ";"))
    ]
    pairs = [values.listed(own, ",") for own in items]
    if "lists" in remarks or not pairs or any(len(own) != 2 for own in pairs):
        return None
    if "names" in remarks or any(";" in text for text in cells):
        return Roster([Person(own) for own in items])
    lasts, firsts = ({own[side] for own in pairs} for side in (0, 1))
    if len(pairs) > 2 and lasts.isdisjoint(firsts) and len(lasts | firsts) < 2 * len(pairs):
        header = sheet.header("resources")
        raise InputError(
            f'{sheet.place}: "{items[0]}" could be one person or two. Give '
            f"{flag('Resources (names)', header)} for one, or {flag('Resources (lists)', header)}."
        )
    return None
