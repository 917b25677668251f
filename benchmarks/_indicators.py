"""Measures of a project."""

from splitplan.model import Project


def critical_path(project: Project) -> int:
    """The longest path in the shortest modes. As in the literature, resources do not count."""
    times: dict[str, dict[str, int]] = {}
    for activity in (project.activities[index] for index in project._order):
        duration = min(mode.duration for mode in project.modes_of(activity))
        start = activity.release
        for link in activity.predecessors:
            time = times[link.activity][link.type[0]] + link.lag
            start = max(start, time - duration * (link.type[1] == "F"))
        times[activity.name] = {"S": start, "F": start + duration}
    return max((own["F"] for own in times.values()), default=0)
