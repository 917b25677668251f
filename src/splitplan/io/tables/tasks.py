"""A task list as activities: modes, links and rules from the rows of each task."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, located
from splitplan.model import Activity, Link, Mode, Work
from splitplan.model.shares import WHOLE, thousandths

from . import values
from .columns import NO, YES, plain
from .demands import Demands
from .lengths import Lengths
from .outline import Outline, Task
from .progress import ProgressReader
from .sheet import Line, Sheet

_RULES = ("splitting", "max_splits", "min_chunk", "restart", "release", "deadline", "mode_group")


def activities_of(sheet: Sheet, demands: Demands, lengths: Lengths) -> list[Activity]:
    """An activity for each task that is no summary."""
    return _Reader(sheet, demands, lengths).activities()


class _Reader:
    def __init__(self, sheet: Sheet, demands: Demands, lengths: Lengths) -> None:
        self._sheet, self._demands, self._lengths = sheet, demands, lengths
        self._outline = Outline(sheet)
        self._progress = ProgressReader(sheet, demands, lengths, self._shared, self._periods)
        #: By task: how many ways to staff it each of its rows has.
        self._choices: dict[Task, list[int]] = {}

    def activities(self) -> list[Activity]:
        tasks = self._outline.tasks
        links = self._links()
        rules = {task: self._own_rules(task) for task in tasks}
        activities = []
        firsts: dict[str, Task] = {}
        for task in tasks:
            if task.children:
                self._note_summary(task)
                continue
            content = self._content_if_needed(task)
            with self._sheet.at(task.lines[0]):
                inherited = _inherited(task, rules)
                if group := inherited.get("mode_group"):
                    self._check_pairing(task, firsts.setdefault(group, task))
                content |= {"id": task.id if self._outline.has_ids else None, "group": task.group}
                activity = Activity(task.name, predecessors=[*links[task]], **content, **inherited)
            progress = self._progress.rules(task, activity, self._choices.get(task, [1]))
            with self._sheet.at(task.lines[0]):
                activities.append(replace(activity, **progress) if progress else activity)
        return activities

    def _content_if_needed(self, task: Task) -> dict[str, Any]:
        """A task that is not planned may lack a duration, or name somebody who has left."""
        is_closed = self._progress.state(task) in ("done", "inactive")
        try:
            return self._content(task)
        except InputError:
            if not is_closed or "mode_group" in task.lines[0].cells:
                raise
        self._sheet.note(
            task.lines[0], f'"{task.name}" is not planned, so its duration and people are not used.'
        )
        return {"duration": 0}

    def _check_pairing(self, task: Task, first: Task) -> None:
        """Modes pair up by their place, so the rows of a mode group must give equally many each."""
        own, theirs = self._choices.get(task, [1]), self._choices.get(first, [1])
        if own != theirs and max(own + theirs) > 1:
            raise InputError(
                f'"{task.name}" and "{first.name}" are in one mode group, so their rows need '
                'equally many choices with "or", which are then made alike.'
            )

    def _note_summary(self, task: Task) -> None:
        line = task.lines[0]
        if "fixed_start" in line.cells:
            with self._sheet.at(line):
                raise InputError(
                    f'"{task.name}" is a summary, and has no start to fix. Fix that of one of its '
                    "tasks, or give it a release."
                )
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

    def _periods(self, line: Line, field: str, share: Fraction = Fraction(1)) -> int:
        """The length in a cell, or the time that it takes at a share."""
        header, text = self._sheet.header(field), line.cells[field]
        with located(f'"{header}"'):
            days = values.days(text, self._lengths.units, values.unit_in(header))
        return self._lengths.periods(days / share, line.number, text)

    def _content(self, task: Task) -> dict[str, Any]:
        """The modes of a task, or its fixed work."""
        modes: list[Mode] = []
        for line in task.lines:
            with self._sheet.at(line):
                ways = self._demands.ways(line.cells.get("resources", ""))
                if "work" not in line.cells or "duration" in line.cells:
                    duration = self._duration(task, line)
                    modes += [Mode(duration, way) for way in ways]
                elif len(task.lines) > 1 or any(len(way) != 1 for way in ways):
                    raise InputError(
                        f'"{task.name}" has fixed work, which takes one row and one resource.'
                    )
                elif len(ways) == 1 and min(ways[0].values()) >= 1:
                    if max(ways[0].values()) > 1 or line.cells["resources"].endswith("%]"):
                        self._sheet.note(
                            line,
                            f'"{task.name}" has fixed work, so the solver chooses how many do it. '
                            "To keep the number in Resources, give a duration instead.",
                        )
                    return {"work": Work(next(iter(ways[0])), self._periods(line, "work"))}
                else:
                    shares = (Fraction(thousandths(*way.values()), WHOLE) for way in ways)
                    durations = (self._periods(line, "work", share) for share in shares)
                    modes += map(Mode, durations, ways)
            self._choices.setdefault(task, []).append(len(ways))
        with self._sheet.at(task.lines[0]):
            self._demands.check_enough(
                task.name, [{**m.demands} if m.duration else {} for m in modes]
            )
        return {"modes": modes}

    def _duration(self, task: Task, line: Line) -> int:
        marked = plain(line.cells.get("milestone", "")) in YES
        if "duration" not in line.cells:
            if not marked:
                raise InputError(f'"{task.name}" has no duration. Give it one; a milestone has 0.')
            return 0
        duration = self._periods(line, "duration")
        if marked and duration:
            self._sheet.note(
                line,
                f'"{task.name}" is marked as a milestone, but keeps its duration of {duration}.',
            )
        if "work" in line.cells:
            self._sheet.note(line, f'"{task.name}" has a duration, so its work is not used.')
        return duration

    def _own_rules(self, task: Task) -> dict[str, Any]:
        rules = {rule: self._shared(task, rule, partial(self._rule, rule)) for rule in _RULES}
        return {rule: value for rule, value in rules.items() if value is not None}

    def _rule(self, rule: str, line: Line) -> Any:
        text = line.cells[rule]
        if rule == "splitting":
            return (
                "free" if plain(text) in YES else "none" if plain(text) in NO else text.casefold()
            )
        if rule == "mode_group":
            return text
        if rule == "max_splits":
            count = values.number(text) if re.fullmatch(r"\d{1,9}([.,]\d{1,2})?", text) else text
            return whole(count, "max splits", limits.TIME)
        if rule in ("min_chunk", "restart") or values.is_length(text):
            return self._periods(line, rule)
        day = self._sheet.day(line, rule)
        return self._lengths.time_of(day, values.clock(text), is_deadline=rule == "deadline")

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
                lag = reading.sign * values.days(reading.lag, self._lengths.units)
                yield other, reading.type, self._lengths.periods(lag, line.number, text)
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
