"""repair(): a valid schedule near an outdated or a partial one."""

import math
import warnings
from collections import Counter
from collections.abc import Mapping
from datetime import date
from numbers import Real

from splitplan.common import limits
from splitplan.common.checks import label, real, shown
from splitplan.common.errors import InputError, InputWarning, listing, located, suggest
from splitplan.model import Project
from splitplan.model.progress import is_open
from splitplan.model.schedule import Schedule

from .api import solve
from .request import as_solved
from .schedule_frames import modes_in_frame, plain_times
from .warm_starts import ScheduleLike, is_start_times, schedule_in


def repair(
    project: Project, old: ScheduleLike | Mapping[str, float | date], time_limit: float = 10
) -> Schedule:
    """Make a valid schedule that is near an outdated or a partial one.

    Activities keep their modes, and their starts and ends move as little in all as a short search
    finds possible. Work starts earlier only to keep a deadline. A schedule that is valid comes back
    as it is. This is a heuristic: a nearer schedule may exist.

    Args:
        project: The `Project` as it is now.
        old: A `Result`, a `Schedule` or another form that `verify` takes, or a dict of start times
            by name. A time is a period, which may be a fraction, or with a calendar a date.
            Start times may also be a pandas Series, or a DataFrame with the columns "activity",
            "start" and perhaps "mode". Activities may be missing.
        time_limit: Seconds for a solve, which is needed only if no schedule in the old order keeps
            the deadlines and the budgets.

    Returns:
        A verified `Schedule`, which can be the `warm_start` of `solve`. Names that the project does
        not have give an `InputWarning`.

    Raises:
        InputError: `old` has none of the project's activities, or no schedule was found.

    Example:
        >>> jobs = [Activity(name, duration=2, demands={"crew": 1}) for name in "ab"]
        >>> project = Project(jobs, [("crew", 1)], splitting="none")
        >>> repair(project, {"a": 3, "b": 4})["b"].segments
        ((5, 7),)
    """
    # Imported here so that `import splitplan` loads no compiler.
    from .right_shift import Old, nearest_schedule

    project, seconds = as_solved(project, None), real(time_limit, "time_limit")
    given = plain_times(old)
    if isinstance(given, Mapping) and is_start_times(given):
        known = Old(Schedule([]), _start_times(project, given), modes_in_frame(old))
    else:
        schedule = _old_schedule(given)
        starts = {entry.name: max(0, entry.start) for entry in schedule if entry.segments}
        closed = {activity.name for activity in project.activities if not is_open(activity)}
        schedule = Schedule(e for e in schedule if e.name not in closed) if closed else schedule
        known = Old(schedule, starts, {entry.name: entry.mode for entry in schedule})
    _note_strangers(project, known.starts)
    if (found := nearest_schedule(project, known)) is not None:
        return found
    result = solve(project, time_limit=seconds, gap=1)
    if result.schedule is None:
        raise InputError(f"the schedule cannot be repaired: {result.reason}")
    return result.schedule


def _old_schedule(old: ScheduleLike) -> Schedule:
    if isinstance(old, str):
        raise InputError(
            f"expected a schedule, not {shown(old)}. A file is opened by read_result()."
        )
    schedule = schedule_in(old)
    if schedule is None:
        raise InputError("there is no schedule to repair.")
    if twice := [name for name, count in Counter(e.name for e in schedule).items() if count > 1]:
        raise InputError(f"the old schedule has {listing(twice)} more than once.")
    return schedule


def _start_times(project: Project, given: Mapping[str, object]) -> dict[str, float]:
    starts: dict[str, float] = {}
    for key, time in given.items():
        name = label(key, "an activity's name")
        with located(f'the start of "{name}"'):
            if isinstance(time, date | str) and project.calendar is not None:
                starts[name] = project.calendar.period(time)
            elif isinstance(time, Real) and not isinstance(time, bool) and math.isfinite(time):
                starts[name] = real(max(0.0, float(time)), "it", limits.TIME)
            else:
                raise InputError(f"{shown(time)} is no period. A date needs a project's calendar.")
    return starts


def _note_strangers(project: Project, starts: Mapping[str, float]) -> None:
    known = {activity.name: None for activity in project.activities}
    if strangers := [name for name in starts if name not in known]:
        hint = suggest(strangers[0], [name for name in known if name not in starts])
        message = f"the project has no activity {listing(strangers)}."
        message += f" {hint}" if hint.endswith("?") else ""
        if len(strangers) == len(starts):
            raise InputError(f"{message} Is the old schedule another project's?")
        warnings.warn(f"left out of the repair: {message}", InputWarning, stacklevel=3)
