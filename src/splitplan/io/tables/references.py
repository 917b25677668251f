"""Resolves a cell of links to tasks, under one way of numbering them."""

import re
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from splitplan.common.errors import InputError, suggest

from . import values
from .notation import link_items, readings
from .outline import Outline, Task, key_of
from .words import AND, plain, words_of

#: What lists write for no link, if no task is called so.
_NONE = frozenset(
    words_of(
        "0 start begin inicio inizio debut anfang no nothing nenhum nenhuma ninguna ninguno "
        "nessuno nessuna aucun aucune keine"
    )
)
_PREFIXED = re.compile(r"(#|[^\W\d_]+\.?) ?(\d+(?:\.\d+)*)")
_NUMBERED_NAME = re.compile(r"([^\W\d_]+ ?)\d+")
#: As in "B, SS + 1".
_TYPE_APART = re.compile(r", ?([FS][FS]|[AE][AE])(?= ?[-+;,]|$)")
#: What may stand before a task's number, besides the header of the IDs.
_PREFIXES = frozenset(
    words_of(
        "task activity id row no nr t tarea actividad tarefa atividade actividade attivita tache "
        "vorgang aufgabe"
    )
)


class Found(NamedTuple):
    """The other task of a link; and its type and its lag as written, or empty."""

    task: Task
    type: str = ""
    lag: str = ""


class Resolver:
    """`numbers` has the tasks by the keys that links use. Names do as well.

    `header` is that of the column with those keys, or else the name of the numbering.
    """

    def __init__(self, outline: Outline, numbers: Mapping[str, Task], header: str) -> None:
        self._outline, self._numbers = outline, numbers
        #: The word with which the cell in hand opens, if that and a number name a task.
        self._stem = ""
        self._places = {task: place for place, task in enumerate(outline.tasks)}
        codes = [task.name for task in outline.working], [*numbers]
        self._has_letters = any(all(re.fullmatch(r"[^\W\d_]", t) for t in own) for own in codes)
        self._prefixes = _PREFIXES.union(words_of(header))
        self._has_codes = any("." in own for own in (*numbers, *outline.by_id))
        #: With such a cell as "1-3-5", a dash separates and makes no range.
        texts = outline.sheet.texts("predecessors", "successors")
        remarks = [*outline.sheet.remarks("predecessors"), *outline.sheet.remarks("successors")]
        self._has_dashes = "lists" in remarks or any(
            re.fullmatch(r"\w+( ?- ?\w+){2,}", own) and not self.find(own) for own in texts
        )
        #: The first text that was taken for a range.
        self.range: str | None = None
        #: The first with a dash between neighbours or letters, which is seldom meant as a range.
        self.pair: str | None = None

    def find(self, text: str) -> Task | None:
        task = self._numbers.get(key_of(text)) or self._outline.by_name.get(text.casefold())
        if not (self._stem and text.isdecimal() and (named := self.find(self._stem + text))):
            return task
        if (
            task not in (None, named)
            and self._numbers is self._outline.by_id
            and self._outline.id_field
        ):
            raise InputError(
                f'"{text}" could be "{named.name}", or the task with that ID. Write out each name, '
                "or link by IDs alone."
            )
        return named

    def cell(self, text: str, own: Task) -> list[Found]:
        """The links in a cell of the task `own`. In "Phase 1, 3", the 3 is Phase 3."""
        opening = _NUMBERED_NAME.match(text)
        self._stem = opening[1] if opening and self.find(opening[0]) else ""
        text = _TYPE_APART.sub(lambda own: own[0] if self.find(own[1]) else f" {own[1]}", text)
        parts = values.listed(text, ";")
        if self.find(text) or not all(map(self.find, parts)):  # A name may have a comma in it.
            parts = [text] if self.find(text) else link_items(text)
        return [*dict.fromkeys(found for item in parts for found in self._item(item, own))]

    def _item(self, text: str, own: Task) -> list[Found]:
        if twin := self._outline.doubled.get(key_of(text)):
            later = self._outline.by_id[f"{key_of(text)}0"]
            if self._places[later] < self._places[own] and self._numbers is self._outline.by_id:
                raise InputError(
                    f'"{text}" could be "{twin.name}" or {later.id}, which a spreadsheet has made '
                    "the same number. Format both columns as text and type them again, or link "
                    "by name."
                )
        for found in chain([self._one(text)], self._several(text, own)):
            if found:
                return found
        if plain(text) in _NONE or key_of(text) in ("", "0", "-1"):
            return []
        raise self._unknown(text)

    def _one(self, text: str) -> list[Found]:
        # In "ADF", the last two letters are tasks and no French link type.
        is_run = self._has_letters and not re.search("[FS][FS]$", text.upper())
        is_run &= text.isalpha() and len({*text}) == len(text) and not self.find(text)
        if is_run and all(map(self.find, text)):
            return [Found(task) for letter in text if (task := self.find(letter))]
        for reading in readings(text):
            if task := self.find(reading.task) or self._after_a_prefix(reading.task):
                return [Found(task, reading.type, reading.lag)]
        return []

    def _after_a_prefix(self, text: str) -> Task | None:
        """As in "Task 3"."""
        match = _PREFIXED.fullmatch(text)
        is_known = match and plain(match[1]) in self._prefixes
        return self._numbers.get(key_of(match[2])) if match and is_known else None

    def _several(self, text: str, own: Task) -> Iterator[list[Found]]:
        for parts in (AND.split(text), AND.sub(" ", text).split()):
            if len(parts) > 1 and all(found := [self._one(part.strip()) for part in parts]):
                yield [link for links in found for link in links]
        ends = [*map(self.find, re.split(r" ?[-\u2013] ?| to |\.\.", text))]
        if len(ends) > 1 and all(ends):
            tasks = [task for task in ends if task]
            first, last = (self._places[task] for task in (tasks[0], tasks[-1]))
            if len(tasks) == 2 and not self._has_dashes and last - first > 1:
                between = self._outline.tasks[first + 1 : last]
                tasks[1:1] = [task for task in between if not task.children and not task.is_heading]
                self.range = self.range or text
            if re.search("[-\u2013]", text) and (last - first < 2 or not text[-1].isdigit()):
                self.pair = self.pair or text
            yield [*map(Found, tasks)]
        # Where the decimal sign is a comma, a spreadsheet makes a number of "3,4". "3,10" is 3.1.
        if (match := re.fullmatch(r"(\d+)\.(\d+)", text)) and not self._has_codes:
            seconds = [self._numbers.get(match[2] + "0" * zeros) for zeros in range(3)]
            seconds = [task for task in seconds if task not in (None, own)]
            if (first_task := self._numbers.get(match[1])) and len(seconds) == 1 and seconds[0]:
                yield [Found(first_task), Found(seconds[0])]

    def _unknown(self, text: str) -> InputError:
        outline, written = self._outline, readings(text)
        name = written[-1].task or text
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text) and outline.sheet.grid.title:
            return InputError(
                f"{text} is a date, which Excel makes of such as 1-3 or 1.3. Format the column as "
                "text, and type those links again."
            )
        twins = [
            own for own in outline.tasks if own.name.casefold() == f"{name} ({own.id})".casefold()
        ]
        if twins:
            return InputError(
                f'several tasks are called "{name}". Link by ID, such as {twins[0].id}.'
            )
        if (remark := re.fullmatch(r"(.+?) ?\([^()]*\)", text[:300])) and self._one(remark[1]):
            hint = "Move the remark in brackets to another column."
        elif re.fullmatch(r"\d+\.\d+|\d{4,}", name) and not self._has_codes:
            hint = "If a spreadsheet has made a list into a number, write it with semicolons."
        elif outline.id_field is None and name.isdecimal():
            hint = f"With no ID column, tasks are numbered 1 to {len(outline.tasks)} from the top."
        else:
            hint = suggest(
                name, [own for task in outline.tasks for own in (task.id, task.name) if own]
            )
        return InputError(f'"{name}" is no task. {hint}')
