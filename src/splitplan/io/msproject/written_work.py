"""When each activity is worked on and by whom, from its actual start on; and its assignments."""

from collections import Counter, defaultdict
from typing import NamedTuple
from xml.etree.ElementTree import Element

from splitplan.model import Activity, Project
from splitplan.model.progress import INACTIVE, STARTED, known_mode, past_times, share_done, state_of
from splitplan.model.schedule import Assignment

from .activities import NOBODY
from .markup import add, duration
from .timeline import Timeline
from .written_resources import WrittenResources

#: Values of <WorkContour>, and of a <TimephasedData>'s <Type> and <Unit>.
_FLAT, _CONTOURED = 0, 8
_REMAINING_WORK, _ACTUAL_WORK, _DAYS = 1, 2, 2


class Work(NamedTuple):
    start: int
    end: int
    #: In order. Those before 0 are done.
    periods: list[int]


def work_of(activity: Activity, entry: Assignment | None) -> Work:
    """Work that is done has lasted from its actual start, for as long as it takes."""
    state, length = state_of(activity), 0
    if activity.modes:
        index = entry.mode if entry else known_mode(activity) or 0
        length = activity.modes[index].duration
    if state == INACTIVE:
        return Work(0, length, [*range(length)])
    start, finish = past_times(activity)
    if entry is None:
        start = min(start, finish)
        return Work(start, finish, [*range(start, finish)])
    ahead = sorted({period for segment in entry.segments for period in range(*segment)})
    done = 0
    if state == STARTED:
        left = activity.remaining
        done = length - left if left and left < length else round(share_done(activity) * length)
        done = done or -start
    # What is done has to fit before the first day, or the task would shrink.
    start = min(start, -done)
    return Work(start if done else entry.start, entry.end, [*range(start, start + done), *ahead])


def loads_of(
    project: Project,
    activity: Activity,
    entry: Assignment | None,
    work: Work,
    resources: WrittenResources,
) -> dict[int, Counter[int]]:
    """By resource UID: its units in each period. Nobody stands in, to hold the splits."""
    loads: dict[int, Counter[int]] = defaultdict(Counter)
    demands = project.modes_of(activity)[entry.mode if entry else known_mode(activity) or 0].demands
    past = [period for period in work.periods if period < 0 or entry is None]
    if entry is None or not work.periods:
        named = dict.fromkeys(activity.started_by, 1.0) or demands
        for name in (own for own in named if own in resources.uid_of):
            loads[resources.uid_of[name]].update(dict.fromkeys(past, named[name]))
        return loads or ({NOBODY: Counter()} if entry else {})
    for shift in entry.people:
        periods = [*past * (shift.start == entry.start), *range(shift.start, shift.end)]
        loads[resources.uid_of[shift.person]].update(dict.fromkeys(periods, shift.share))
    for name in (own for own in resources.things if demands.get(own)):
        for periods in (past, *([*range(*segment)] for segment in entry.segments)):
            loads[resources.uid_of[name]].update(dict.fromkeys(periods, demands[name]))
    return loads or {NOBODY: Counter(work.periods)}


def add_assignment(
    parent: Element,
    keys: tuple[int, int, int],
    loads: Counter[int],
    work: Work,
    timeline: Timeline,
    is_done: bool,
) -> tuple[float, float]:
    """`keys` are the UIDs of itself, its task and its resource. Returns its work, all and done."""
    stretches = [*timeline.stretches(loads)] if loads else []
    total, done = (
        sum(own.work for own in stretches if own.is_past or is_all) for is_all in (True, False)
    )
    first, end = (min(loads), max(loads) + 1) if loads else (work.start, work.end)
    start, finish = timeline.span(first, end)
    is_flat = len(loads) == end - first and len({*loads.values()}) < 2
    assignment = add(
        parent,
        "Assignment",
        **dict(zip(("UID", "TaskUID", "ResourceUID"), keys, strict=True)),
        PercentWorkComplete=100 if is_done else int(100 * done / (total or 1)),
        ActualFinish=finish if is_done else None,
        ActualStart=start if done else None,
        ActualWork=duration(done),
        Delay=10 * timeline.between(work.start, first),
        Finish=finish,
        RegularWork=duration(total),
        RemainingWork=duration(total - done),
        Start=start,
        Units=float(max(loads.values(), default=1)),
        Work=duration(total),
        WorkContour=_FLAT if is_flat else _CONTOURED,
    )
    last_done = max((k for k, own in enumerate(stretches) if own.is_past and own.work), default=-1)
    for place, own in enumerate(stretches):
        kind = _ACTUAL_WORK if place <= last_done else _REMAINING_WORK
        times = {"Start": own.start, "Finish": own.finish}
        add(
            assignment,
            "TimephasedData",
            Type=kind,
            UID=keys[0],
            **times,
            Unit=_DAYS,
            Value=duration(own.work),
        )
    return (0, 0) if keys[2] == NOBODY else (total, done)
