"""An exhaustive solver for tiny projects, written from the table of rules.

It reads the project format as plain dicts and imports nothing from splitplan. Every way to
place every activity is listed, and every combination is tried.
"""

from functools import cache
from itertools import combinations_with_replacement, count, product

import numpy as np


def optimum(project, split_budget=None):
    """The least makespan, or None if there is no schedule."""
    best, limit = None, None if split_budget is None else (count_splits, split_budget)
    for modes in _mode_choices(project):
        horizon = _generous_horizon(project, modes) if best is None else best - 1
        while (found := _any_schedule(project, modes, horizon, limit)) is not None:
            best, horizon = found, found - 1
    return best


def least_cost(project, cost, horizon=None):
    """Of the schedules that end by `horizon`. There must be one.

    `cost(activity, start, finish, parts)` gives that of each placement of an activity.
    """
    choices = [(m, _generous_horizon(project, m)) for m in _mode_choices(project)]
    return next(
        most
        for most in count()
        if any(
            _any_schedule(project, modes, own if horizon is None else horizon, (cost, most))
            is not None
            for modes, own in choices
        )
    )


def count_splits(activity, start, finish, parts):
    works = parts > 0
    segments = (works[:, 1:] & ~works[:, :-1]).sum(axis=1) + works[:, :1].sum(axis=1)
    return np.maximum(segments - 1, 0)


def _policy(project, activity):
    return activity.get("splitting", project.get("splitting", "free"))


def _modes(project, activity):
    if "work" not in activity:
        return [(mode["duration"], mode.get("demands", {})) for mode in activity["modes"]]
    resource, amount = activity["work"]["resource"], activity["work"]["amount"]
    if _policy(project, activity) == "parallel":
        return [(amount, {resource: 1})]
    enough = [(d, k) for d, k in product(range(1, amount + 1), repeat=2) if d * k >= amount]
    efficient = [
        p for p in enough if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in enough)
    ]
    return [(duration, {resource: demand}) for duration, demand in sorted(efficient)]


def _mode_choices(project):
    activities = project["activities"]
    for choice in product(*(enumerate(_modes(project, a)) for a in activities)):
        groups = {
            (a["mode_group"], index)
            for a, (index, _) in zip(activities, choice, strict=True)
            if "mode_group" in a
        }
        within_budgets = all(
            sum(demands.get(r["name"], 0) for _, (_, demands) in choice) <= r["capacity"]
            for r in project["resources"]
            if not r.get("renewable", True)
        )
        if within_budgets and len(groups) == len({group for group, _ in groups}):
            yield [mode for _, mode in choice]


def _links(project):
    names = [activity["name"] for activity in project["activities"]]
    for after, activity in enumerate(project["activities"]):
        for link in activity.get("predecessors", []):
            link = {"activity": link} if isinstance(link, str) else link
            yield names.index(link["activity"]), after, link.get("type", "FS"), link.get("lag", 0)


def _generous_horizon(project, modes):
    """Past the last date that the project names, there is time to do everything one by one."""
    dates = [v["end"] for r in project["resources"] for v in r.get("vacations", [])]
    dates += [
        a.get(key, 0)
        for a in project["activities"]
        for key in ("release", "deadline", "fixed_start")
    ]
    work = sum(duration + 1 for duration, _ in modes)
    restarts = sum(a.get("restart", 0) for a in project["activities"])
    return max(dates) + work + restarts + sum(max(0, lag) for *_, lag in _links(project))


def _calendar(resource, horizon):
    left = np.full(horizon, resource["capacity"])
    for vacation in resource.get("vacations", []):
        left[vacation["start"] : vacation["end"]] -= vacation.get("units", resource["capacity"])
    return np.maximum(left, 0)


def _segmented(work, begin, horizon, pieces, chunk, opening, restart):
    """All lists of periods that do `work` in segments which do not touch."""
    for start in range(begin, horizon):
        for done in range(chunk, work + 1):
            segment = tuple(range(start, start + opening + done))
            if segment[-1] >= horizon:
                break
            if done == work:
                yield segment
            elif pieces > 1:
                rules = (pieces - 1, chunk, restart, restart)
                for rest in _segmented(work - done, segment[-1] + 2, horizon, *rules):
                    yield segment + rest


@cache
def _placements(policy, duration, horizon, limits, open_periods):
    """Start, finish and parts in each period, of every placement that the policy allows."""
    if duration == 0:
        times = np.arange(horizon + 1)
        return times, times, np.zeros((horizon + 1, horizon), np.int8)
    if policy == "none":
        lists = [range(start, start + duration) for start in range(horizon - duration + 1)]
    elif policy == "breaks":
        lists = [open_periods[i : i + duration] for i in range(len(open_periods) - duration + 1)]
    elif policy == "parallel":
        lists = list(combinations_with_replacement(range(horizon), duration))
    else:
        splits, chunk, restart = limits
        lists = list(_segmented(duration, 0, horizon, splits + 1, min(chunk, duration), 0, restart))
    lists.sort(key=lambda periods: periods[-1])
    parts = np.zeros((len(lists), horizon), np.int8)
    for row, periods in zip(parts, lists, strict=True):
        for period in periods:
            row[period] += 1
    return np.array([p[0] for p in lists], int), np.array([p[-1] + 1 for p in lists], int), parts


def _any_schedule(project, modes, horizon, limit):
    """The makespan of some schedule in these modes that ends by `horizon`, or None.

    Any `limit` has a cost as `least_cost` takes it, and the most of that in all.
    """
    cost, most = limit or (lambda activity, start, *_: 0 * start, 0)
    if horizon < 0:
        return None
    renewables = [r for r in project["resources"] if r.get("renewable", True)]
    left = np.array([_calendar(r, horizon) for r in renewables]).reshape(len(renewables), horizon)
    options = {}
    for index, (activity, (duration, demands)) in enumerate(
        zip(project["activities"], modes, strict=True)
    ):
        need = np.array([demands.get(r["name"], 0) for r in renewables], int)
        policy = _policy(project, activity)
        open_periods = tuple(np.flatnonzero((left >= need[:, None]).all(axis=0)))
        limits = (
            activity.get("max_splits", 99),
            activity.get("min_chunk", 1),
            activity.get("restart", 0),
        )
        start, finish, parts = _placements(
            policy, duration, horizon, limits, open_periods if policy == "breaks" else None
        )
        keep = (start >= activity.get("release", 0)) & (finish <= activity.get("deadline", horizon))
        keep &= start == activity.get("fixed_start", start)
        options[index] = {
            "cost": cost(activity, start, finish, parts)[keep],
            "S": start[keep],
            "F": finish[keep],
            "use": parts[keep][:, None] * need[:, None],
        }
    return _combine(options, left, list(_links(project)), most)


def _keep(option, mask):
    return {key: values[mask] for key, values in option.items()}


def _combine(options, left, links, most):
    """Try each placement of the activity that has fewest, striking out what clashes with it."""
    options = {i: _keep(o, (o["use"] <= left).all(axis=(1, 2))) for i, o in options.items()}
    if not options:
        return 0
    if not all(len(option["S"]) for option in options.values()):
        return None
    for before, after, kind, lag in links:
        if before in options and after in options:
            theirs, ours = options[before][kind[0]], options[after][kind[1]]
            if ours.max() < theirs.min() + lag:
                return None
            options[before] = _keep(options[before], theirs + lag <= ours.max())
            options[after] = _keep(options[after], ours >= theirs.min() + lag)
    if (sum(o["use"].sum(axis=2).min(axis=0) for o in options.values()) > left.sum(axis=1)).any():
        return None
    spare = most - sum(option["cost"].min() for option in options.values())
    if spare < 0:
        return None
    options = {i: _keep(o, o["cost"] <= o["cost"].min() + spare) for i, o in options.items()}
    index = min(options, key=lambda i: len(options[i]["S"]))
    own = options.pop(index)
    for row in range(len(own["S"])):
        rest = dict(options)
        for before, after, kind, lag in links:
            if before == index and after in rest:
                rest[after] = _keep(rest[after], rest[after][kind[1]] >= own[kind[0]][row] + lag)
            elif after == index and before in rest:
                rest[before] = _keep(rest[before], rest[before][kind[0]] + lag <= own[kind[1]][row])
        found = _combine(rest, left - own["use"][row], links, most - own["cost"][row])
        if found is not None:
            return max(found, int(own["F"][row]))
    return None
