"""Compares the dates in a file with those that its project has when nothing is levelled."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from splitplan.common import limits
from splitplan.model import Activity, Project
from splitplan.model.absences import presence
from splitplan.model.calendar import periods_until
from splitplan.model.progress import PLANNED, state_of
from splitplan.model.work_left import work_left

from .tasks import Task


def differing(project: Project, tasks: Mapping[str, Task]) -> Iterator[str]:
    """The open activities whose earliest start or finish is not the stored one."""
    calendar, left = project.calendar, work_left(project)
    assert calendar is not None

    def stored(moment: datetime) -> int:
        return periods_until(calendar, moment)

    finishes = [stored(own.finish) for own in tasks.values() if own.finish]
    if not finishes:
        return
    # Whatever ends after the last stored finish differs, however much later that is.
    end = max(finishes) + 1
    there: dict[str, list[bytearray]] = {}
    for person in project.people:
        present = presence(calendar, person, min(end, limits.DATED_PERIODS))
        for role in person.roles:
            there.setdefault(role, []).append(present)
    times: dict[str, tuple[int, int]] = {}
    for activity in (left.activities[index] for index in left._order):
        times[activity.name] = start, finish = _earliest(left, activity, times, there)
        task = tasks[activity.name]
        is_planned = state_of(activity) == PLANNED
        starts_otherwise = is_planned and task.start and start != stored(task.start)
        if starts_otherwise or (task.finish and finish != stored(task.finish)):
            yield activity.name


def _earliest(
    project: Project,
    activity: Activity,
    times: Mapping[str, tuple[int, int]],
    there: Mapping[str, list[bytearray]],
) -> tuple[int, int]:
    (mode,) = project.modes_of(activity)
    start = activity.release
    for link in activity.predecessors:
        time = times[link.activity][link.type[0] == "F"] + link.lag
        start = max(start, time - mode.duration * (link.type[1] == "F"))
    start = start if activity.fixed_start is None else activity.fixed_start
    needs = [
        (there[name], amount)
        for name, amount in mode.demands.items()
        if any(0 in own for own in there[name])
    ]
    if not needs or not mode.duration:
        return start, start + mode.duration
    worked: list[int] = []
    period, known = start, len(needs[0][0][0])
    while len(worked) < mode.duration and period < known:
        if all(sum(own[period] for own in people) >= amount for people, amount in needs):
            worked.append(period)
        period += 1
    return worked[0] if worked else period, period + mode.duration - len(worked)
