"""How far an activity has got, and what that leaves of its modes."""

import math

from .activities import Activity, Mode, Splitting

PLANNED, STARTED, DONE, INACTIVE = "planned", "started", "done", "inactive"


def state_of(activity: Activity) -> str:
    """One of the four, from its `status` and whatever else shows progress."""
    if activity.status in (DONE, INACTIVE):
        return activity.status
    if activity.percent_complete == 100 or activity.remaining == 0:
        return DONE
    if activity.actual_finish is not None:
        return DONE
    if activity.percent_complete or activity.started_by or activity.status == STARTED:
        return STARTED
    return PLANNED if activity.remaining is None and activity.actual_start is None else STARTED


def is_open(activity: Activity) -> bool:
    """Whether it has yet to be planned."""
    return state_of(activity) in (PLANNED, STARTED)


def has_progress(activity: Activity) -> bool:
    """Whether it has any progress or pin."""
    is_pinned = activity.fixed_start is not None or activity.fixed_mode is not None
    return is_pinned or state_of(activity) != PLANNED


def carries_on(activity: Activity, policy: Splitting) -> bool:
    """Whether it has started and may not be split, so that it has to go on at once."""
    if state_of(activity) != STARTED or not any(_lengths(activity)):
        return False
    is_whole = policy is Splitting.FREE and activity.max_splits == 0
    return is_whole or policy in (Splitting.NONE, Splitting.BREAKS)


def _lengths(activity: Activity) -> list[int]:
    return [activity.work.amount] if activity.work else [m.duration for m in activity.modes]


def _left(activity: Activity, whole: int) -> int:
    if activity.remaining is not None:
        return activity.remaining
    # The margin keeps a float such as 100 / 3 from adding a period.
    part = whole * (100 - activity.percent_complete) / 100
    left = math.ceil(part - 1e-6)
    # People write a third as 33%, and two thirds as 66%.
    is_cut = (
        left - part > 1e-6
        and left
        and int(100 * (whole - left + 1) / whole) == activity.percent_complete
    )
    return max(min(whole, 1), left - bool(is_cut))


def modes_left(activity: Activity, modes: tuple[Mode, ...]) -> tuple[Mode, ...]:
    """Its modes with the durations that remain, if it has started."""
    if state_of(activity) != STARTED:
        return modes
    if (work := activity.work) is None:
        return tuple(Mode(_left(activity, mode.duration), mode.demands) for mode in modes)
    amount = _left(activity, work.amount)
    units = [int(mode.demands.get(work.resource, 1)) for mode in modes]
    return tuple(Mode(-(-amount // k), {work.resource: k}) for k in units)


def share_done(activity: Activity) -> float:
    """From 0 to 1. Of several modes, that in which least is done counts."""
    if (state := state_of(activity)) != STARTED:
        return float(state == DONE)
    if activity.percent_complete or activity.remaining is None:
        return activity.percent_complete / 100
    return max(0.0, 1 - activity.remaining / max(1, _least_length(activity)))


def _least_length(activity: Activity) -> int:
    lengths, index = _lengths(activity), known_mode(activity)
    return min(lengths) if index is None or activity.work else lengths[index]


def past_times(activity: Activity) -> tuple[int, int]:
    """When it started and, if it is done, finished: as given, or else as late as they can be."""
    finish = activity.actual_finish or 0
    if activity.actual_start is not None:
        return activity.actual_start, finish
    # How long fixed work has taken depends on how many did it.
    worked = 0 if activity.work else int(share_done(activity) * _least_length(activity) + 1e-6)
    return finish - worked, finish


def known_mode(activity: Activity) -> int | None:
    """Its `fixed_mode`; or else the only mode that names most of the people who started it."""
    if activity.fixed_mode is not None or not activity.started_by or len(activity.modes) < 2:
        return activity.fixed_mode
    named = [len(mode.demands.keys() & activity.started_by) for mode in activity.modes]
    return named.index(max(named)) if named.count(max(named)) == 1 else None
