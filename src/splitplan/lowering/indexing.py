"""A project as arrays, with every mode that it has and no calendar yet."""

from collections.abc import Sequence

import numpy as np

from splitplan.arrays.instance import (
    ACTIVITY,
    BREAKS,
    FREE,
    LIMITED,
    LINK,
    MODE,
    NEVER,
    PARALLEL,
    UNSPLIT,
    Instance,
    offsets,
)
from splitplan.common.compiler import Array
from splitplan.model import Activity, Mode, Project, Splitting
from splitplan.model.shares import WHOLE

from .pools import Pools, Row

_POLICIES = {Splitting.NONE: UNSPLIT, Splitting.BREAKS: BREAKS, Splitting.PARALLEL: PARALLEL}


def indexed(pools: Pools, rows: Sequence[Row]) -> Instance:
    """With a resource for each row. Budgets are still charged to each activity, not to leaders."""
    project = pools.project
    count = len(project.activities)
    activities = np.zeros(count, ACTIVITY)
    names = ("policy", "max_segments", "min_chunk", "restart", "release", "deadline")
    rules = np.array([_rules(project, a) for a in project.activities], np.int64)
    for name, values in zip(names, rules.reshape(count, len(names)).T, strict=True):
        activities[name] = values
    _join_groups(project, activities)
    incoming, outgoing = _links(project, activities)
    budgets = {r.name: r.capacity for r in project.resources if not r.renewable}
    modes, amounts = _modes(pools, [*budgets], activities)
    demand = amounts[:, : len(pools.names)] * (modes["duration"] > 0)[:, None]
    if not pools.are_plain:
        demand = np.column_stack([demand[:, row.pools].sum(axis=1) for row in rows])
    return Instance(
        activities=activities,
        modes=modes,
        incoming=incoming,
        outgoing=outgoing,
        order=np.array(project._order, np.int64),
        demand=np.ascontiguousarray(demand),
        cost=np.ascontiguousarray(amounts[:, len(pools.names) :]),
        capacity=np.zeros((demand.shape[1], 0), np.int32),
        full=np.array([row.full for row in rows], np.int64),
        budget=np.array([*budgets.values()], np.int64),
    )


def _rules(project: Project, activity: Activity) -> tuple[int, ...]:
    deadline = NEVER if activity.deadline is None else activity.deadline
    splitting = project.splitting_of(activity)
    if splitting is Splitting.FREE and activity.max_splits != 0:
        policy = LIMITED if activity._limits_splits() else FREE
        segments = NEVER if activity.max_splits is None else activity.max_splits + 1
        return policy, segments, activity.min_chunk, activity.restart, activity.release, deadline
    policy = _POLICIES.get(splitting, UNSPLIT)
    return policy, 1 if policy == UNSPLIT else NEVER, 1, 0, activity.release, deadline


def _join_groups(project: Project, activities: Array) -> None:
    activities["leader"] = activities["next_member"] = np.arange(len(activities))
    groups: dict[str, list[int]] = {}
    for index, activity in enumerate(project.activities):
        if activity.mode_group is not None:
            groups.setdefault(activity.mode_group, []).append(index)
    for members in groups.values():
        activities["leader"][members] = members[0]
        activities["next_member"][members] = [*members[1:], members[0]]


def _links(project: Project, activities: Array) -> tuple[Array, Array]:
    position = {activity.name: index for index, activity in enumerate(project.activities)}
    rows = [
        (position[link.activity], index, link.lag, link.type[0] == "S", link.type[1] == "F")
        for index, activity in enumerate(project.activities)
        for link in activity.predecessors
    ]
    return _link_tables(activities, np.array(rows, np.int64).reshape(-1, 5))


def _link_tables(activities: Array, rows: Array) -> tuple[Array, Array]:
    """`incoming` and `outgoing` from rows (before, after, lag, from start, to finish).

    Enters each activity's ranges in `activities`.
    """
    tables = []
    for side, owner, columns in (("in", 1, [0, 2, 3, 4]), ("out", 0, [1, 2, 4, 3])):
        bounds = offsets(np.bincount(rows[:, owner], minlength=len(activities)))
        activities[f"first_{side}"], activities[f"end_{side}"] = bounds[:-1], bounds[1:]
        ordered = rows[np.argsort(rows[:, owner], kind="stable")][:, columns]
        tables.append(np.ascontiguousarray(ordered).view(LINK).ravel())
    return tables[0], tables[1]


def _possible_modes(project: Project, activity: Activity) -> tuple[Mode, ...]:
    modes = project.modes_of(activity)
    return modes if activity.fixed_mode is None else (modes[activity.fixed_mode],)


def _modes(pools: Pools, budgets: list[str], activities: Array) -> tuple[Array, Array]:
    """The mode table, and each mode's demands for the pools, in their steps, and for the budgets.

    Enters each activity's range in `activities`.
    """
    project = pools.project
    column = {name: index for index, name in enumerate([*pools.names, *budgets])}
    lists = [_possible_modes(project, activity) for activity in project.activities]
    flat = [mode for modes in lists for mode in modes]
    counts = [len(modes) for modes in lists]
    bounds = offsets(counts)
    activities["first_mode"], activities["end_mode"] = bounds[:-1], bounds[1:]
    modes = np.zeros(len(flat), MODE)
    modes["activity"] = np.repeat(np.arange(len(lists)), counts)
    skipped = np.array([activity.fixed_mode or 0 for activity in project.activities], np.int64)
    modes["user_mode"] = np.arange(len(flat)) + (skipped - bounds[:-1])[modes["activity"]]
    modes["duration"] = [mode.duration for mode in flat]
    # A last column takes the demands of 0 for people who are no pool.
    amounts = np.zeros((len(flat), len(column) + 1), np.int64)
    rows = np.repeat(np.arange(len(flat)), [len(mode.demands) for mode in flat])
    columns = np.array([column.get(name, -1) for mode in flat for name in mode.demands], np.int64)
    given = np.array([amount for mode in flat for amount in mode.demands.values()], np.float64)
    steps = np.array([*pools.steps, *[WHOLE] * (len(budgets) + 1)])
    amounts[rows, columns] = np.rint(given * (WHOLE // steps)[columns])
    return modes, amounts[:, :-1]
