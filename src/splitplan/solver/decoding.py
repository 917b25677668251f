"""decode(): the schedule of an activity list."""

from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING

from splitplan.common.checks import items, shown, whole
from splitplan.common.errors import InputError, listing, located, suggest
from splitplan.model import Activity, Project
from splitplan.model.schedule import Schedule
from splitplan.model.work_left import work_left

from .request import as_solved

if TYPE_CHECKING:
    from .activity_lists import ListScheduler

#: That of the last project, since a user's search decodes many lists of one.
_last: "ListScheduler | None" = None


def decode(
    project: Project,
    order: Iterable[str | int | Activity],
    modes: Mapping[str, int] | Iterable[int] | None = None,
) -> Schedule:
    """Make the schedule of an activity list, by the serial schedule generation scheme.

    One after the other, the activities take the earliest periods that their rules and the work
    before them allow. One that is listed before a predecessor waits until that is placed.

    Args:
        project: The `Project`.
        order: Each activity once: its name, itself, or its index in `project.activities`.
            Done and inactive ones may be left out.
        modes: The index of the mode of some or all activities, by name. A list has one for each
            of `project.activities`, in that order. Any other activity takes the mode in which it
            ends first, as far as the budgets and its mode group allow.

    Returns:
        A verified `Schedule`, which can be the `warm_start` of `solve`.

    Raises:
        InputError: An activity is missing, unknown or listed twice, the modes break a rule, or
            this order misses a deadline.

    Example:
        >>> jobs = [Activity(name, duration=2, demands={"crew": 1}) for name in "ab"]
        >>> decode(Project(jobs, [("crew", 1)]), ["b", "a"])["a"].segments
        ((2, 4),)
    """
    # Imported here so that `import splitplan` loads no compiler.
    from .activity_lists import ListScheduler

    global _last
    project = as_solved(project, None)
    positions = {activity.name: index for index, activity in enumerate(project.activities)}
    planned = {own.name: positions[own.name] for own in work_left(project).activities}
    with located("order"):
        ranks = _ranks(positions, planned, order)
    with located("modes"):
        user_modes = _user_modes(project, positions, modes)
    scheduler = _last
    if scheduler is None or scheduler.prepared.project is not project:
        scheduler = _last = ListScheduler(project)
    return scheduler.decode(ranks, [user_modes[index] for index in planned.values()])


def _position(positions: Mapping[str, int], activity: object) -> int:
    if isinstance(activity, Integral):
        return whole(activity, "an activity's index, counted from 0,", len(positions) - 1)
    name = activity.name if isinstance(activity, Activity) else activity
    if not isinstance(name, str) or name not in positions:
        raise InputError(f"{shown(name)} is no activity. {suggest(name, positions)}")
    return positions[name]


def _ranks(
    positions: Mapping[str, int], planned: Mapping[str, int], order: Iterable[object]
) -> list[int]:
    """The place in the order of each activity that is `planned`."""
    listed = [_position(positions, own) for own in items(order, "it")]
    counts = Counter(listed)
    if twice := [name for name, index in positions.items() if counts[index] > 1]:
        raise InputError(f"it has {listing(twice)} more than once.")
    if missing := [name for name, index in planned.items() if not counts[index]]:
        raise InputError(f"it lacks {listing(missing)}. List every activity.")
    places = {index: place for place, index in enumerate(listed)}
    return [places[index] for index in planned.values()]


def _user_modes(
    project: Project, positions: Mapping[str, int], modes: Mapping[str, int] | Iterable[int] | None
) -> list[int]:
    """Each activity's mode, or -1 where none is given."""
    if modes is None or isinstance(modes, Mapping):
        given = {_position(positions, name): mode for name, mode in (modes or {}).items()}
    else:
        given = dict(enumerate(items(modes, "they")))
        if len(given) != len(positions):
            raise InputError(f"there are {len(given)} of them for {len(positions)} activities.")
    return [
        whole(
            given[index],
            f'the mode of "{own.name}", counted from 0,',
            len(project.modes_of(own)) - 1,
        )
        if index in given
        else -1
        for index, own in enumerate(project.activities)
    ]
