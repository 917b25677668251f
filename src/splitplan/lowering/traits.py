"""Finds the features that a project uses, which decide the engines that may solve it."""

from collections.abc import Iterator

from splitplan.arrays.features import Feature, Traits
from splitplan.model import Activity, Project, Splitting
from splitplan.model.people import is_ever_away

from .pins import unpinned
from .pools import MOST_ROWS, pools_of


def traits_of(project: Project) -> Traits:
    """The size of a project, and the features that it uses."""
    pins = unpinned(project)
    project = pins.plain
    used: dict[Feature, str] = {}
    for resource in project.resources:
        if resource.vacations or not resource.renewable:
            feature = Feature.VACATIONS if resource.renewable else Feature.BUDGETS
            used.setdefault(feature, f'resource "{resource.name}"')
    for person in project.people:
        if is_ever_away(person):
            used.setdefault(Feature.VACATIONS, f'person "{person.name}"')
    for activity in project.activities:
        for feature in _activity_features(activity, project.splitting_of(activity)):
            if feature not in used:
                held = pins.anchors.get(activity.name)
                used[feature] = (
                    f'the pinned start of "{held.activity}"'
                    if held
                    else f'activity "{activity.name}"'
                )
    needs_matching = bool(project.people) and pools_of(project).all_rows(MOST_ROWS) is None
    return Traits(len(project.activities), used, needs_matching)


def _activity_features(activity: Activity, policy: Splitting) -> Iterator[Feature]:
    yield Feature(policy.value)
    if policy is Splitting.FREE:
        if activity.max_splits is not None:
            yield Feature.MAX_SPLITS
        if activity.min_chunk > 1:
            yield Feature.MIN_CHUNK
        if activity.restart:
            yield Feature.RESTART
    if activity.work:
        yield Feature.WORK
    has_modes = len(activity.modes) > 1 or (activity.work and policy is not Splitting.PARALLEL)
    if has_modes and activity.fixed_mode is None:
        yield Feature.MODES
    if activity.mode_group is not None:
        yield Feature.MODE_GROUP
    if activity.release:
        yield Feature.RELEASE
    if activity.deadline is not None:
        yield Feature.DEADLINE
    for link in activity.predecessors:
        if link.lag:
            yield Feature.LAGS
        if link.type != "FS":
            yield Feature.LINK_TYPES
