"""Gives a reader's notes as warnings, and its account of a file to the log."""

import inspect
import logging
import warnings
from collections import Counter
from collections.abc import Sequence

from splitplan.common.errors import InputWarning, counted
from splitplan.model import Project
from splitplan.model.progress import DONE, INACTIVE, state_of

_log = logging.getLogger(__name__)


def give_notes(notes: Sequence[str]) -> None:
    """The warnings point at the first caller outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("splitplan."):
        level, frame = level + 1, frame.f_back
    if len(notes) > 25:
        notes = [*notes[:20], f"... and {len(notes) - 20} more such."]
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=level)


def report(place: str, lines: Sequence[str]) -> None:
    _log.info("%s", "\n  ".join([f"read {place}: {lines[0]}", *lines[1:]]))


def contents(project: Project) -> str:
    """Such as "9 tasks (2 done), 12 links, 4 people"."""
    links, people = sum(len(own.predecessors) for own in project.activities), len(project.people)
    tasks = counted(len(project.activities), "task")
    states = Counter(map(state_of, project.activities))
    if closed := [f"{states[own]} {own}" for own in (DONE, INACTIVE) if states[own]]:
        tasks += f" ({', '.join(closed)})"
    linked = counted(links, "link") if links else "no links"
    return f"{tasks}, {linked}, {people or 'no'} {'person' if people == 1 else 'people'}"
