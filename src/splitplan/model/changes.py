"""How a schedule differs from its baseline."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from .progress import DONE, STARTED, state_of
from .project import Project
from .schedule import Assignment, Schedule, Shift, assignment_of

MOVED, REASSIGNED, NEW, DROPPED = KINDS = ("moved", "reassigned", "new", "dropped")


class Change(NamedTuple):
    """What has become of one activity since the baseline.

    Attributes:
        activity: Its name.
        kind: "moved" if it runs at other times, "reassigned" if only its people or its mode
            differ, "new" if the baseline lacks it, or "dropped" if it is inactive or deleted.
        start_shift: How many periods later it starts, or started work goes on. Negative is earlier.
        end_shift: The same for its end.
        old_dates: Its first and last day in the baseline, if that has dates.
        old_people: Who was to do it.
        new_people: Who is to do it now.
    """

    activity: str
    kind: str
    start_shift: int = 0
    end_shift: int = 0
    old_dates: tuple[date, date] | None = None
    old_people: tuple[str, ...] = ()
    new_people: tuple[str, ...] = ()


def still_ahead(entry: Assignment) -> Assignment:
    """What lies from period 0 on, without dates. It has no segment if all of it is past."""
    segments = tuple((max(0, a), b) for a, b in entry.segments if b > 0 or a == b == 0)
    shifts = tuple(
        Shift(own.person, max(0, own.start), own.end, role=own.role, share=own.share)
        for own in entry.people
        if own.end > max(0, own.start)
    )
    return assignment_of(entry.name, entry.mode, segments, people=shifts)


def changes_since(project: Project, old: Schedule, new: Schedule) -> Iterator[Change]:
    """In the order of the new starts, and then what was dropped. `old` is in the same periods."""
    states = {activity.name: state_of(activity) for activity in project.activities}
    for entry in sorted(new, key=lambda own: (own.start, own.end)):
        if entry.name not in old:
            yield Change(entry.name, NEW, new_people=_people(entry))
            continue
        whole = was = old[entry.name]
        if states[entry.name] == STARTED:
            was = still_ahead(whole)
        if was.segments != entry.segments:
            kind = MOVED
        elif was.mode != entry.mode or (was.people and _duties(was) != _duties(entry)):
            kind = REASSIGNED
        else:
            continue
        shifts = entry.start - was.start, entry.end - whole.end
        people = _people(was) or _people(whole), _people(entry)
        yield Change(entry.name, kind, *shifts, _dates(whole), *people)
    for was in old:
        if was.name not in new and states.get(was.name) != DONE:
            yield Change(was.name, DROPPED, old_dates=_dates(was), old_people=_people(was))


def _people(entry: Assignment) -> tuple[str, ...]:
    return tuple(dict.fromkeys(shift.person for shift in entry.people))


def _dates(entry: Assignment) -> tuple[date, date] | None:
    days = [day for pair in entry.dates for day in pair]
    return (min(days), max(days)) if days else None


def _duties(entry: Assignment) -> Counter[tuple[str, int]]:
    """Who works in which period."""
    return Counter((own.person, t) for own in entry.people for t in range(own.start, own.end))
