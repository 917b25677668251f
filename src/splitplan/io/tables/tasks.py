"""A task list as activities: modes, links and rules from the rows of each task."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import cache, partial
from typing import Any

from splitplan.common import limits
from splitplan.common.checks import whole
from splitplan.common.errors import InputError, counted, listing
from splitplan.model import Activity, Mode, Work
from splitplan.model.progress import PLANNED, is_open, state_of
from splitplan.model.shares import WHOLE, thousandths

from . import dates, values
from .demands import Demands
from .durations import Durations
from .lengths import Lengths
from .links import Links, links_by_task
from .naming import BLANK
from .numbering import Reading
from .outline import Outline, Task
from .progress import ProgressReader
from .rows import is_bare
from .settings import Settings, flag
from .sheet import Line, Sheet
from .typed_dates import TypedDates
from .words import NO, YES, plain

_RULES = ("splitting", "max_splits", "min_chunk", "restart", "release", "deadline", "mode_group")


class TaskReader:
    def __init__(
        self, outline: Outline, demands: Demands, lengths: Lengths, settings: Settings
    ) -> None:
        self._outline, self._demands, self._lengths = outline, demands, lengths
        self._sheet = sheet = outline.sheet
        self._ways = cache(demands.ways)
        self._durations = Durations(sheet, lengths, settings.calendar)
        self._periods, self._keeps_starts = self._durations.periods, settings.keep_starts
        self._is_dated = settings.calendar is not None
        self._dates = TypedDates(sheet, self._durations, lengths, settings.calendar)
        self._progress = ProgressReader(sheet, demands, lengths, self._shared, self._periods)
        #: By task: how many ways to staff it each of its rows has.
        self._choices: dict[Task, list[int]] = {}
        self._are_blanks_milestones = any(
            (own.field, own.header) == ("milestone", BLANK) for own in settings.choices
        )
        #: The tasks that have become milestones for lack of a duration.
        self.blanks: list[str] = []
        #: By row: the date of its deadline.
        self._dues: dict[int, date] = {}

    @property
    def uses_dates(self) -> bool:
        """Whether any duration has come from a start and an end."""
        return bool(self._durations.dated)

    def activities(self, reading: Reading, lists: Sequence[Sheet]) -> list[Activity]:
        """An activity for each task that is no summary."""
        outline, activities = self._outline, []
        ties = Links(outline, self._durations, self._lengths).ties(reading, lists)
        links, has_ids = links_by_task(outline, ties), outline.has_ids
        rules = {task: self._own_rules(task) for task in outline.tasks}
        firsts: dict[str, Task] = {}
        self._look_over_summaries([own for own in outline.tasks if own.children])
        for task in outline.working:
            content = self._content_if_needed(task)
            with self._sheet.at(task.lines[0]):
                inherited = _inherited(task, rules)
                if group := inherited.get("mode_group"):
                    self._check_pairing(task, firsts.setdefault(group, task))
                content |= {
                    "id": task.id if has_ids and task.id else None,
                    "group": [own.name for own in task.ancestors],
                }
                activity = Activity(task.name, predecessors=[*links[task]], **content, **inherited)
            activities.append(self._dated(task, activity))
        plain_ties = (own for own in ties if own.type == "FS" and not own.lag)
        self._durations.check_ends(
            [(own.before.lines[0], own.after.lines[0]) for own in plain_ties]
        )
        if self._is_dated:
            self._durations.check_week(self._keeps_starts)
        if not self._keeps_starts:
            self._dates.note_starts(
                [task for task in outline.working if not links[task] or _is_manual(task)]
            )
        return activities

    def _dated(self, task: Task, activity: Activity) -> Activity:
        """With its progress, its constraints and any start that is kept."""
        progress = self._progress.rules(task, activity, self._choices.get(task, [1]))
        with self._sheet.at(task.lines[0]):
            activity = replace(activity, **progress) if progress else activity
        due = self._dues.get(task.lines[0].number)
        if due and is_open(activity) and (past := self._lengths.days_past(due)):
            self._sheet.note(
                task.lines[0],
                f'"{task.name}" was due on {due}. Its lateness counts from the first day, and so '
                f"lacks {counted(past, 'working day')}. To plan around it, give it a new deadline.",
            )
        if state_of(activity) != PLANNED:
            return activity
        activity = self._dates.with_constraints(task, activity)
        is_kept = self._keeps_starts and (not activity.predecessors or _is_manual(task))
        return self._dates.with_start(task, activity) if is_kept else activity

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

    def _look_over_summaries(self, summaries: list[Task]) -> None:
        for task in (own for own in summaries if "fixed_start" in own.lines[0].cells):
            with self._sheet.at(task.lines[0]):
                raise InputError(
                    f'"{task.name}" is a summary, and has no start to fix. Fix that of one of its '
                    "tasks, or give it a release."
                )
        if full := [own for own in summaries if "resources" in own.lines[0].cells or own.lines[1:]]:
            others = f" The same goes for {listing(own.name for own in full[1:])}." * (
                len(full) > 1
            )
            self._sheet.note(
                full[0].lines[0],
                f'"{full[0].name}" is a summary of the rows below it, '
                f"so its own duration and resources are not used.{others}",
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

    def _content(self, task: Task) -> dict[str, Any]:
        """The modes of a task, or its fixed work."""
        modes: list[Mode] = []
        for line in task.lines:
            with self._sheet.at(line):
                ways = self._ways(line.cells.get("resources", ""))
                if "work" not in line.cells or line.cells.keys() & {"duration", "likely"}:
                    duration = self._duration(task, line)
                    modes += [Mode(duration, way) for way in ways]
                elif len(task.lines) == len(ways) == len(ways[0]) == 1 <= min(ways[0].values()):
                    if max(ways[0].values()) > 1 or line.cells["resources"].endswith("%]"):
                        self._sheet.note(
                            line,
                            f'"{task.name}" has fixed work, so the solver chooses how many do it. '
                            "To keep the number in Resources, give a duration instead.",
                        )
                    return {"work": Work(next(iter(ways[0])), self._periods(line, "work"))}
                else:  # They share the work. With nobody named, it is one person's, or a crew's.
                    crew = (
                        int(size) or 1
                        if (size := line.cells.get("crew", "")).isdecimal() and len(size) < 9
                        else 1
                    )
                    shares = (sum(map(thousandths, way.values())) or WHOLE * crew for way in ways)
                    durations = (
                        self._periods(line, "work", Fraction(own, WHOLE)) for own in shares
                    )
                    modes += map(Mode, durations, ways)
            self._choices.setdefault(task, []).append(len(ways))
        with self._sheet.at(task.lines[0]):
            self._demands.check_enough(
                task.name, [{**m.demands} if m.duration else {} for m in modes]
            )
        return {"modes": modes}

    def _duration(self, task: Task, line: Line) -> int:
        marked = plain(line.cells.get("milestone", "")) in YES
        if marked and line.cells.keys().isdisjoint(["duration", "likely"]):
            return 0
        if (given := self._durations.of(line)) is None:
            if not self._are_blanks_milestones:
                raise self._no_duration(task, line)
            self.blanks.append(task.name)
            return 0
        duration = self._lengths.periods(given[0], line.number, given[1])
        if marked and duration:
            self._sheet.note(
                line,
                f'"{task.name}" is marked as a milestone, but keeps its duration of {duration}.',
            )
        return duration

    def _no_duration(self, task: Task, line: Line) -> InputError:
        sheet, lacking = self._sheet, ""
        if not (sheet.has("duration") or sheet.has("likely")):
            empty = [own for own in ("start", "end") if own in sheet.columns.keys() - line.cells]
            lacking = f", as it has nothing under {listing(map(sheet.header, empty))}" * bool(empty)
        heading = ' If it is a heading, end its name with ":".' * is_bare(sheet, line)
        return InputError(
            f'"{task.name}" has no duration{lacking}. Give it one; a milestone has 0.{heading} To '
            f"take all tasks that have none for milestones, give {flag('Milestone', BLANK)}."
        )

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
        self._dues |= {line.number: day} if rule == "deadline" else {}
        return self._lengths.time_of(day, dates.clock(text), is_deadline=rule == "deadline")


def _is_manual(task: Task) -> bool:
    """Whether MS Project leaves it at its typed start, whatever its links."""
    return task.lines[0].cells.get("scheduling", "").lower().startswith("manu")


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
