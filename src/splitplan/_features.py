"""The features that an engine may or may not support, and those that a project uses."""

from collections.abc import Iterator

from .model import Activity, Project, Splitting

FEATURES = (
    *("modes", "vacations", "budgets"),
    *("none", "free", "breaks", "parallel", "max_splits", "min_chunk", "restart"),
    *("mode_group", "work", "release", "deadline", "lags", "SS/FF/SF links"),
)


def features_of(project: Project) -> dict[str, str]:
    """Each feature in use, with the first activity or resource that uses it."""
    used: dict[str, str] = {}
    for resource in project.resources:
        if resource.vacations or not resource.renewable:
            feature = "vacations" if resource.renewable else "budgets"
            used.setdefault(feature, f'resource "{resource.name}"')
    for person in project.people:
        if person.away or person.days_off:
            used.setdefault("vacations", f'person "{person.name}"')
    for activity in project.activities:
        for feature in _activity_features(activity, project.splitting_of(activity)):
            if feature not in used:
                used[feature] = f'activity "{activity.name}"'
    return used


def _activity_features(activity: Activity, policy: Splitting) -> Iterator[str]:
    yield policy.value
    if policy is Splitting.FREE:
        if activity.max_splits is not None:
            yield "max_splits"
        if activity.min_chunk > 1:
            yield "min_chunk"
        if activity.restart:
            yield "restart"
    if activity.work:
        yield "work"
    if len(activity.modes) > 1 or (activity.work and policy is not Splitting.PARALLEL):
        yield "modes"
    if activity.mode_group is not None:
        yield "mode_group"
    if activity.release:
        yield "release"
    if activity.deadline is not None:
        yield "deadline"
    for link in activity.predecessors:
        if link.lag:
            yield "lags"
        if link.type != "FS":
            yield "SS/FF/SF links"
