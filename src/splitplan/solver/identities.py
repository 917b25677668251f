"""Which activity and which mode an old plan's entries are, after the project has been edited."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from splitplan.model import Activity, Mode, Person, Project
from splitplan.model.progress import is_open
from splitplan.model.schedule import Assignment
from splitplan.model.shares import thousandths


def matched(
    project: Project, old: Sequence[Assignment], source: Project | None
) -> list[Assignment]:
    """The entries with today's names and mode indices. `source` is their project, if known."""
    names = dict(_renamed(project.activities, old))
    now, team = {own.name: own for own in project.activities}, {p.name: p for p in project.people}
    roles = {name for person in project.people for name in (person.name, *person.roles)}
    then = {own.name: own for own in source.activities} if source else {}
    entries = []
    for entry in old:
        name, mode = names.get(entry.name, entry.name), entry.mode
        if name in now and len(modes := now[name].modes) > 1:
            was = then[entry.name].modes[mode : mode + 1] if entry.name in then else ()
            merits = [
                (
                    own in was,
                    own.demands in [m.demands for m in was],
                    _fits(own, entry, team, roles),
                    k == mode,
                )
                for k, own in enumerate(modes)
            ]
            mode = merits.index(max(merits)) if any(max(merits)) else mode
        entries.append(replace(entry, name=name, mode=mode))
    return entries


def _fits(mode: Mode, entry: Assignment, team: Mapping[str, Person], roles: set[str]) -> bool:
    """Whether those who began the entry are just the people that a mode asks for."""
    shifts = [own for own in entry.people if own.start == entry.start]
    if not shifts or any(own.person not in team for own in shifts):
        return False
    wanted = {name: amount for name, amount in mode.demands.items() if name in roles and amount}
    able = [{own.role} if own.role else {own.person, *team[own.person].roles} for own in shifts]
    return (
        all(own & wanted.keys() for own in able)
        and wanted.keys() <= set().union(*able)
        and sum(map(thousandths, wanted.values())) == sum(thousandths(own.share) for own in shifts)
    )


def _bare(own: Activity | Assignment) -> str:
    """A task list tells tasks of one name apart by their ID or their row, as in "Test (7)"."""
    number = re.escape(own.id) if own.id else r"\d+"
    return re.sub(rf" \({number}\)$", "", own.name)


def _renamed(now: Sequence[Activity], old: Sequence[Assignment]) -> Iterator[tuple[str, str]]:
    """Tasks of one name pair up by their IDs; or by their order, if rows have been renumbered."""
    groups: dict[str, tuple[list[Assignment], list[Activity]]] = defaultdict(lambda: ([], []))
    for entry in old:
        groups[_bare(entry)][0].append(entry)
    for activity in now:
        groups[_bare(activity)][1].append(activity)
    singles = [(a[0].id, b[0].id) for a, b in groups.values() if len(a) == len(b) == 1]
    keeps_ids = all(own.id for own in now) and all(before == after for before, after in singles)
    for before, after in groups.values():
        names = {own.name for own in after}
        if names >= {own.name for own in before} and (keeps_ids or len(before) == len(after)):
            continue
        ids = {own.id: own.name for own in after}
        if keeps_ids:
            pairs = {own.name: ids[own.id] for own in before if own.id in ids}
        else:
            # Work that was done by then, and so is not in the old plan, has come first.
            rest = after[len(after) - len(before) :] if len(before) <= len(after) else []
            is_clear = not any(map(is_open, after[: len(after) - len(rest)]))
            pairs = {a.name: b.name for a, b in zip(before, rest, strict=False) if is_clear}
        if len({pairs.get(own.name, own.name) for own in before}) == len(before):
            yield from pairs.items()
