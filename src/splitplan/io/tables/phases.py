"""Rows that look like tasks, but only show the length of a phase: that of the rows below them.

Nothing but their words, their type or their numbers tells them from tasks, and numbers may fit by
chance. So several have to agree, and where they agree only in part, the user has to say.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from splitplan.common.errors import InputError, listing

from . import values
from .columns import LINK_FIELDS
from .naming import PHASE_ROWS
from .notation import link_items, readings
from .outline import Outline, Task
from .rows import is_long_enough, rough_length
from .settings import flag
from .words import AND

#: So many rows, such as a kick-off, may stand before the first phase.
_MOST_BEFORE = 2
_MOST_MEMBERS, _DEEPEST = 1000, 8


class Phase(NamedTuple):
    head: Task
    members: Sequence[Task]


class Phases:
    def __init__(self, outline: Outline, is_chosen: bool) -> None:
        """`is_chosen` if the user has said that the list has such rows."""
        self._outline, self._sheet, self._is_chosen = outline, outline.sheet, is_chosen
        self._span = cache(self._dates_of)
        self._has_dates = self._sheet.has("start") and self._sheet.has("end")

    def sums_up(self, head: Task, members: Sequence[Task]) -> bool:
        """Whether its dates span those of several members, or else its duration is their sum."""
        if len(members) < 2:
            return False
        own, *spans = map(self._span, (head, *members))
        if own and len(known := [span for span in spans if span]) == len(spans):
            return own == (min(span[0] for span in known), max(span[1] for span in known))
        return rough_length(head.lines[0]) == sum(rough_length(t.lines[0]) or 0 for t in members)

    def standing_out(self) -> list[Phase]:
        """Those whose rows stand out, each with the rows up to the next one or the next heading."""
        tasks, headings = self._outline.tasks, self._outline.headings

        def could_head(task: Task) -> bool:
            return task.is_heading or headings.stands_out(task.lines[0])

        stretches = [*stretches_of(tasks, could_head)]
        # A row with people heads the next ones only if it adds up.
        owned = {own.head for own in stretches if not (_has_nobody(own.head) or self.sums_up(*own))}
        stretches = [*stretches_of(tasks, lambda own: could_head(own) and own not in owned)]
        # One with nothing below it is a task, or a milestone.
        phases = [own for own in stretches if own.members and not own.head.is_heading]
        if self._is_chosen or not phases:
            return phases
        adding_up = sum(self.sums_up(*own) for own in phases)
        is_apart = self.are_unlinked(phases) and _have_nobody(phases)
        if (
            is_apart
            and stretches[0].head is tasks[0]
            and (adding_up == len(phases) or 2 * adding_up > len(phases) > 2)
            and all(map(_is_long_enough, phases))
        ):
            return phases
        is_a_pattern = len(phases) > 1 and stretches[0].head in tasks[: _MOST_BEFORE + 1]
        if is_a_pattern and (adding_up > 1 or (is_apart and all(map(_is_long_enough, phases)))):
            raise self._doubt(phases)
        return []

    def covering(self) -> list[Phase]:
        """Those whose dates or durations just cover the next rows. Outer ones come first."""
        tasks = self._outline.working
        first = (self._members(tasks, k, True) for k in range(min(len(tasks), _MOST_BEFORE + 1)))
        if not (tasks and (self._is_chosen or any(first))):
            return []
        whole = [Phase(tasks[0], tasks[1:])] * self._is_the_project(tasks)
        rest = tasks[len(whole) :]
        outer = max(([*self._among(rest, own)] for own in (False, True)), key=_rows_in)
        owned = not _have_nobody(outer)
        inner = [own for phase in outer for own in self._within(phase, owned, 1)]
        phases = whole + outer + inner
        if self._is_chosen:
            return phases
        # Several phases that cover much of the list are a pattern. All of it is more than chance.
        covered, is_idle = _rows_in(outer), _have_nobody(phases)
        telling = [own for own in outer if self._is_telling(own)]
        is_a_pattern = len(telling) > 1 and 2 * covered >= len(rest)
        is_throughout = len(outer) > 1 and covered == len(rest)
        has_links = self._sheet.has("predecessors") or self._sheet.has("successors")
        # Dates fit by chance less often than sums do.
        if self._has_dates and is_throughout and is_idle and not (has_links or inner):
            return phases
        is_unlinked = self.are_unlinked(phases)
        is_set_apart = is_a_pattern and is_idle and is_unlinked and _are_alone_idle(phases, tasks)
        if is_set_apart and (self._has_dates or is_throughout):
            return phases
        # What is left is too regular to pass over, and not sure enough to take.
        if is_set_apart or (self._has_dates and is_a_pattern and (is_idle or is_unlinked)):
            raise self._doubt(phases)
        if is_unlinked and (is_throughout or (whole and self._is_telling(whole[0]))):
            raise self._doubt(phases)
        return []

    def _is_the_project(self, tasks: Sequence[Task]) -> bool:
        """Whether the first row covers all others.

        If its people do nothing else, it is their task, such as to manage the project.
        """
        fewest = 3 if self._has_dates or self._is_chosen else 5  # A short sum is often chance.
        if not len(self._members(tasks, 0, True)) == len(tasks) - 1 >= fewest:
            return False
        own, *others = (_people_of(task) for task in tasks)
        return self._is_chosen or not own or any(map(own.intersection, others))

    def _dates_of(self, task: Task) -> tuple[date, date] | None:
        try:
            return self._sheet.day(task.lines[0], "start"), self._sheet.day(task.lines[0], "end")
        except (InputError, KeyError):
            return None

    def _among(self, tasks: Sequence[Task], owned: bool) -> Iterator[Phase]:
        place = 0
        while place < len(tasks):
            if members := self._members(tasks, place, owned):
                yield Phase(tasks[place], members)
            place += 1 + len(members)

    def _within(self, phase: Phase, owned: bool, depth: int) -> Iterator[Phase]:
        if not self._has_dates or depth > _DEEPEST:
            return
        for own in self._among(phase.members, owned):
            if self._is_telling(own) and (owned or self._span(own.head) != self._span(phase.head)):
                yield own
                yield from self._within(own, owned, depth + 1)

    def _members(self, tasks: Sequence[Task], place: int, owned: bool) -> Sequence[Task]:
        """The rows that the one at a place just covers, if any. `owned` lets it have people."""
        head = tasks[place]
        if not (owned or _has_nobody(head)):
            return ()
        below = tasks[place + 1 : place + 1 + _MOST_MEMBERS if place else None]
        count = (self._count_by_dates if self._has_dates else self._count_by_sum)(head, below)
        phase = Phase(head, below[:count])
        fits = self.sums_up(*phase) if _has_nobody(head) else self._is_telling(phase)
        return phase.members if fits else ()

    def _count_by_dates(self, head: Task, below: Sequence[Task]) -> int:
        own = self._span(head)
        for count, span in enumerate(map(self._span, below)):
            if not (own and span and own[0] <= span[0] <= span[1] <= own[1]):
                return count
        return len(below)

    @staticmethod
    def _count_by_sum(head: Task, below: Sequence[Task]) -> int:
        left = rough_length(head.lines[0]) or -1
        for count, task in enumerate(below):
            if (left := left - (rough_length(task.lines[0]) or 0)) < 0:
                return count
        return len(below)

    def _is_telling(self, phase: Phase) -> bool:
        """Tasks that run side by side cover each other too. So shorter ones have to add up."""
        own = self._span(phase.head) or rough_length(phase.head.lines[0])
        shorter = [t for t in phase.members if (self._span(t) or rough_length(t.lines[0])) != own]
        return self.sums_up(phase.head, shorter)

    def are_unlinked(self, phases: Sequence[Phase]) -> bool:
        heads = {own.head for own in phases}
        items = (item for text in self._sheet.texts(*LINK_FIELDS) for item in link_items(text))
        linked = (self._outline.find(own.task) for item in items for own in readings(item))
        has_own = any(field in own.lines[0].cells for own in heads for field in LINK_FIELDS)
        return not has_own and heads.isdisjoint(linked)

    def _doubt(self, phases: Sequence[Phase]) -> InputError:
        names = listing([own.head.name for own in phases], 4)
        return InputError(
            f"{self._sheet.place}, row {phases[0].head.lines[0].number}: {names} could be work, or "
            f"only sum up the rows below. Give {flag('Outline level', PHASE_ROWS)} for summaries, "
            f"or {flag('Outline level')} for tasks."
        )


def stretches_of(tasks: Sequence[Task], opens: Callable[[Task], bool]) -> Iterator[Phase]:
    """Each task that opens a stretch, with those up to the next."""
    places = [place for place, task in enumerate(tasks) if opens(task)]
    for first, end in zip(places, [*places[1:], len(tasks)], strict=False):
        yield Phase(tasks[first], tasks[first + 1 : end])


def _has_nobody(task: Task) -> bool:
    return "resources" not in task.lines[0].cells


def _have_nobody(phases: Sequence[Phase]) -> bool:
    return all(_has_nobody(own.head) for own in phases)


def _people_of(task: Task) -> set[str]:
    items = values.listed(task.lines[0].cells.get("resources", "").casefold())
    return {own.strip() for item in items for own in AND.split(item)}


def _rows_in(phases: Sequence[Phase]) -> int:
    return sum(1 + len(own.members) for own in phases)


def _is_long_enough(phase: Phase) -> bool:
    return all(is_long_enough(phase.head.lines[0], own.lines[0]) for own in phase.members)


def _are_alone_idle(phases: Sequence[Phase], tasks: Sequence[Task]) -> bool:
    """Whether the other rows all have people, or all but the first have links."""
    heads = {own.head for own in phases}
    rows = [
        own.lines[0].cells for own in tasks if own not in heads and rough_length(own.lines[0]) != 0
    ]
    return (
        all("resources" in own for own in rows)
        or all("predecessors" in own for own in rows[1:])
        or all("successors" in own for own in rows[:-1])
    )
