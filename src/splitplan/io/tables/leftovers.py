"""The columns that a reading has not used. One that looks as if it mattered stops the reading."""

import re
from collections.abc import Collection, Sequence

from splitplan.common.errors import InputError, listing, suggest
from splitplan.model import Activity

from . import values
from .columns import TASKS
from .numbering import Reading, unused_ids
from .outline import Outline, Task
from .references import Found, Resolver
from .settings import flag
from .sheet import Sheet, cell_text
from .words import plain

_OF_LINKS = re.compile(
    r"pred|prec[ei]|d[ie]pend|prereq|link|follow|requir|block(s|ed|er|ing)|suc+es|succeed|ant[eé][cr]|vorg|"
    r"after|before|prior|previous|next|relation"
)
_PLAINLY_OF_LINKS = re.compile(r"^(pred[ae]ce|preceden|vorganger|d[ie]pend[ae]n[cz])")
_OF_PEOPLE = re.compile(
    r"res+ource|recurs|risors|as+ign(ed|ee|ad)|owner|respons[ai][bv]|crew|worker|staff|personnel|manpower|labou?r|"
    r"performer|executor|doneby|incharge|^(lead|pic|r\d+|res\d+)$"
)
#: Trades, as headers of columns with numbers.
_OF_TRADES = re.compile(
    r"(mason|engineer|developer|carpenter|electrician|plumber|technician|analyst|designer|tester|"
    r"operator|welder|painter|fitter|helper|programmer|"
    r"manager|scientist|architect|crane|machine|people|person)"
    r"s?(required|needed)?$"
)
_OF_EQUIPMENT = re.compile(
    r"^(required|assigned)?(equipments?|machines?|machinery|equipamentos?|maquinas?|maquinaria|"
    r"macchin[ae]|attrezzatur[ae]|maschinen?|gerate?)(type|name|id|required|needed|used)?$"
)
_OF_LENGTHS = re.compile(r"dura[tczç]|duree|dauer|days$|weeks$|hours$|estimat|effort")
_OF_OTHER_LENGTHS = re.compile("slack|float|lag|late|early|left|actual|overdue|varia")
#: Such a header tells of something else, whatever other words it has.
_HARMLESS = re.compile(
    r"cost|cust|rate|price|budget|date|note|comment|descr|mail|web|url|slack|float|hours|status|"
    r"priori|phase|sprint|week|level|stage|group|categor|type|chain|risk|count$|numberof|critical|"
    r"^(es|ef|ls|lf|day|zone|area|floor|room|site|location|order|rank|step)$|earl|late|start$|finish$"
)


def check_leftovers(
    outline: Outline,
    reading: Reading,
    activities: Sequence[Activity],
    team: Collection[str],
    by_dates: bool,
) -> None:
    """`team` has its names in lower case. `by_dates` says that durations have come from dates."""
    sheet = outline.sheet
    linked = {
        frozenset([own.name, link.activity]): (link.type, link.lag) != ("FS", 0)
        for own in activities
        for link in own.predecessors
    }
    has_resources = needs_people(activities) or "resources" in sheet.columns
    trades, resolvers = [], [reading.resolver]
    if not linked and not sheet.has("name"):  # The names may be in a column that is not known.
        resolvers += [Resolver(outline, own, title) for title, own in unused_ids(outline)][:1]
    for column in sheet.unused():
        title, word = sheet.title(column), plain(sheet.headers[column])
        cells = {
            task: text
            for task in outline.working
            if (text := cell_text(sheet.raw(task.lines[0].number, column))).strip("0. ")
        }
        if not (texts := [*cells.values()]):
            continue
        if by_dates and _has_lengths(word, texts):
            raise _stop(sheet, title, "durations", flag("Duration", title))
        may_link = not (sheet.is_settled("predecessors") and (word or not linked))
        if may_link and any(_has_links(outline, own, cells, word, linked) for own in resolvers):
            cure = f"{flag('Predecessors', title)}, {flag('Successors', title)}"
            if sheet.has("predecessors"):
                cure = f"{flag('Predecessors', title)} (and again for any other column of links)"
            raise _stop(sheet, title, "links", cure)
        if sheet.is_settled("resources") or _HARMLESS.search(re.sub("(type|group)$", "", word)):
            continue
        if not has_resources and all(re.fullmatch(r"\d{1,3}(\.0)?", own) for own in texts):
            is_of_people = _OF_PEOPLE.search(word) or _OF_TRADES.search(word)
            trades += [title] if is_of_people and not _HARMLESS.search(word) else []
        elif _has_equipment(word, texts) or (
            not has_resources and _names_people(word, texts, team)
        ):
            more = " (and again for any other column of resources)" * sheet.has("resources")
            raise _stop(sheet, title, "resources", flag("Resources", title) + more)
    if trades:
        raise InputError(
            f"{sheet.place}: {listing(trades)} could be how many of a role each task needs, but no "
            "team list has such a role. Give one with --team, with the columns Role and Count. To "
            f"plan with no limit on people, give {flag('Resources')}"
        )


def needs_people(activities: Sequence[Activity]) -> bool:
    return any(own.work or any(m.demands for m in own.modes) for own in activities)


def _has_lengths(word: str, cells: list[str]) -> bool:
    is_titled = _OF_LENGTHS.search(word) and not _OF_OTHER_LENGTHS.search(word)
    return bool(is_titled) and all(own[0].isdigit() for own in cells)


def _has_equipment(word: str, cells: list[str]) -> bool:
    """Unlike an owner beside those who do the work, it is never there just to be informed."""
    return bool(_OF_EQUIPMENT.search(word)) and _are_words(cells)


def _stop(sheet: Sheet, title: str, what: str, cure: str) -> InputError:
    return InputError(
        f'{sheet.place}: the column "{title}" looks like {what}, and would not be used. '
        f"Give {cure} or {flag('ignore', title)}."
    )


def _has_links(
    outline: Outline,
    resolver: Resolver,
    cells: dict[Task, str],
    word: str,
    linked: dict[frozenset[str], bool],
) -> bool:
    """Whether its cells have links that the plan lacks.

    `linked` has the plan's pairs, each with whether it has a lag or another type than FS.
    """
    # Beside a column of links, one without a header may have more of them.
    is_more = bool(linked) and not word and _are_words([*cells.values()])
    is_titled = is_more or bool(_OF_LINKS.search(word))
    # "Previous phase" may name tasks, but "Number of predecessors" only seems to.
    is_harmless = _HARMLESS.search(word) and not (is_titled and _are_words([*cells.values()]))
    if is_harmless or (linked and not is_titled):
        return False
    # Even if they cannot be read as they stand.
    if not linked and _PLAINLY_OF_LINKS.search(word) and _are_words([*cells.values()]):
        return True
    found: dict[Task, list[Found]] = {}
    for count, (task, text) in enumerate(cells.items()):
        try:
            found[task] = resolver.cell(text, task)
        except InputError:
            if count - len(found) >= 3 + len(found):
                return False
    pairs = [
        (task, own)
        for task, others in found.items()
        for other in others
        for own in other.task.members()
    ]
    if len(found) < len(cells) * (0.5 if is_titled else 0.9) or not pairs:
        return False
    is_typed = any(link[1:] not in (("", ""), ("FS", "")) for own in found.values() for link in own)
    if is_titled and is_typed and not any(linked.values()):
        return True
    if is_titled:
        return any(
            task is not own and frozenset([task.name, own.name]) not in linked
            for task, own in pairs
        )
    places = {task: place for place, task in enumerate(outline.tasks)}
    # Any column of small numbers names tasks. Links all lead one way, and some task has none.
    ways = {(places[own] > places[task]) - (places[own] < places[task]) for task, own in pairs}
    if all(re.fullmatch(r"[\d.]+", text) for text in cells.values()):
        return ways in ({1}, {-1}) and len(outline.working) / 3 <= len(cells) < len(outline.working)
    return 0 not in ways


def _names_people(word: str, cells: list[str], team: Collection[str]) -> bool:
    firsts = (own for text in cells for own in values.listed(text)[:1])
    known = sum(values.demand(own)[0].casefold() in team for own in firsts)
    known *= not _HARMLESS.search(word)
    return known > len(cells) / 2 or (_are_words(cells) and bool(_OF_PEOPLE.search(word)))


def _are_words(cells: list[str]) -> bool:
    return not any(re.fullmatch(r"[\W\d]+|yes|no|true|false", text.lower()) for text in cells)


def _most_like_names(sheet: Sheet) -> str | None:
    """The unused column with the most different words, if it has some for many rows."""

    def variety(column: int) -> int:
        return len({own for own in sheet.content(column) if any(map(str.isalpha, own))})

    best = max(sheet.unused(), key=variety)
    return sheet.title(best) if 3 * variety(best) > len(sheet.lines) else None


def note_leftovers(sheet: Sheet) -> None:
    unused = [sheet.headers[column] or f"column {column + 1}" for column in sheet.unused()]
    if unused:
        missing = [
            own.label for field, own in sheet.kind.fields.items() if field not in sheet.columns
        ]
        hints = [
            hint
            for name in unused
            if sheet.kind.field_of(name) is None
            and (hint := suggest(name, missing, 0.8)).endswith("?")
        ]
        is_unnamed = sheet.kind is TASKS and sheet.columns.keys().isdisjoint(["name", "subtask"])
        if is_unnamed and (title := _most_like_names(sheet)):
            hints.append(f"To name the tasks, give {flag('Task', title)}.")
        sheet.notes.append(
            f"{sheet.place}: these columns are not used, and do not affect the schedule: "
            + " ".join([f"{listing(unused, most=12)}.", *(sheet.advice or hints[:1])])
        )
