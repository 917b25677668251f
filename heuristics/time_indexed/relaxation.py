"""A project within its time windows, as the arrays of the Lagrangian relaxation.

Each activity by itself is a shortest path through time, whose nodes say how much work is left in
which mode. All that ties activities together is a row of the form "use <= supply":

    a resource in a period       what the working modes demand <= the capacity
    a link i -> j in a period    (i has not finished) + (j has started) <= 1
    a budget                     what the chosen modes cost <= the budget

Rules that do not fit this form are relaxed. Work that is `parallel`, or that may take no time, is
left out, and links pass through it. Lags, and links other than finish-start, act only through the
time windows. Limits on splitting do too, and through the restarts that the calendar forces.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import (
    BREAKS,
    FREE,
    PARALLEL,
    UNSPLIT,
    Instance,
    integer_record,
    offsets,
    per_activity,
    precedes,
)
from splitplan.arrays.windows import Windows
from splitplan.common.compiler import Array, by_reference, record_type

#: What a mode that has started can do in a period.
MAY_WORK, MAY_WAIT = 1, 2
#: `first` and `end` are its window. Its node with k periods of work left has the code `code` + k.
_MODE = integer_record("index", "job", "work", "first", "end", "code", "first_need", "end_need")
#: A job is an activity that is not left out. `unstarted` is its code before it has a mode.
_JOB = integer_record("activity", "first_mode", "end_mode", "unstarted", "is_free")
#: A demand, as a share of the resource's highest capacity.
_NEED = record_type([("row", np.int64), ("share", np.float64)])
#: The link can be broken only in [first, end).
_LINK = integer_record("before", "after", "first", "end")


class DerivedResource(NamedTuple):
    """Any prices of modes are demands, if a period's capacity is the worth of its best set."""

    demand: Array
    capacity: Array


@by_reference
class Relaxation(NamedTuple):
    """The rows of `supply` are the resources, then the links."""

    jobs: Array
    modes: Array
    needs: Array
    links: Array
    #: [mode, period]: MAY_WORK and MAY_WAIT.
    allowed: Array
    #: [row, period]. It is 0 for a link outside its periods.
    supply: Array
    #: [mode, budget], scaled so that each budget is the horizon.
    cost: Array
    codes: int


def job_activities(instance: Instance, windows: Windows) -> Array:
    """Whether each activity is a job."""
    instant = per_activity(instance, np.logical_or, windows.usable & (windows.work == 0))
    return ~instant & (instance.activities["policy"] != PARALLEL)


def relax(instance: Instance, windows: Windows, derived: Sequence[DerivedResource]) -> Relaxation:
    """`derived` resources are further rows."""
    horizon, owner = windows.horizon, instance.modes["activity"]
    is_job = job_activities(instance, windows)
    kept = np.flatnonzero(windows.usable & is_job[owner])
    jobs, modes = np.zeros(np.count_nonzero(is_job), _JOB), np.zeros(len(kept), _MODE)
    modes["index"], modes["job"] = kept, np.cumsum(is_job)[owner[kept]] - 1
    modes["first"], modes["end"] = windows.earliest_start[kept], windows.latest_finish[kept]
    modes["work"] = windows.work[kept]
    codes, firsts = offsets(modes["work"] + 1), offsets(np.bincount(modes["job"]))
    modes["code"] = codes[:-1]
    jobs["activity"] = np.flatnonzero(is_job)
    jobs["is_free"] = instance.activities["policy"][is_job] == FREE
    jobs["first_mode"], jobs["end_mode"] = firsts[:-1], firsts[1:]
    jobs["unstarted"] = codes[-1] + np.arange(len(jobs))

    demand = np.column_stack([instance.demand, *(own.demand for own in derived)])[kept]
    capacity = np.vstack([instance.capacity[:, :horizon], *(own.capacity for own in derived)])
    highest = np.maximum(capacity.max(axis=1), 1e-9)
    users, rows = np.nonzero(demand)
    needs = np.zeros(len(rows), _NEED)
    needs["row"], needs["share"] = rows, demand[users, rows] / highest[rows]
    firsts = offsets(np.bincount(users, minlength=len(kept)))
    modes["first_need"], modes["end_need"] = firsts[:-1], firsts[1:]

    links = _links(instance, jobs, modes)
    times = np.arange(horizon)
    breakable = (links["first"][:, None] <= times) & (times < links["end"][:, None])
    least = per_activity(instance, np.minimum, instance.cost)
    left = np.maximum(instance.budget - least.sum(axis=0), 1)
    return Relaxation(
        jobs=jobs,
        modes=modes,
        needs=needs,
        links=links,
        allowed=_allowed(instance, modes, horizon),
        supply=np.ascontiguousarray(np.vstack([capacity / highest[:, None], breakable])),
        cost=np.ascontiguousarray((instance.cost - least[owner])[kept] / left * horizon),
        codes=int(codes[-1]) + len(jobs),
    )


def _links(instance: Instance, jobs: Array, modes: Array) -> Array:
    """The pairs of jobs that a path of links orders, with no job between them."""
    order = precedes(instance)[np.ix_(jobs["activity"], jobs["activity"])].astype(np.float32)
    before, after = np.nonzero(order * (order @ order == 0))
    links = np.zeros(len(before), _LINK)
    links["before"], links["after"] = before, after
    links["first"] = np.minimum.reduceat(modes["first"], jobs["first_mode"])[after]
    links["end"] = np.maximum.reduceat(modes["end"], jobs["first_mode"])[before]
    return links[links["first"] < links["end"]]


def _allowed(instance: Instance, modes: Array, horizon: int) -> Array:
    times, is_open = np.arange(horizon), np.ones((len(modes), horizon), np.bool_)
    for demand, capacity in zip(instance.demand[modes["index"]].T, instance.capacity, strict=True):
        users = np.flatnonzero(demand)
        is_open[users] &= demand[users, None] <= capacity[:horizon]
    policy = instance.activities["policy"][instance.modes["activity"][modes["index"]], None]
    waits = (policy != UNSPLIT) & ~(is_open & (policy == BREAKS))
    works = is_open & (modes["first"][:, None] <= times) & (times < modes["end"][:, None])
    return (MAY_WORK * works + MAY_WAIT * waits).astype(np.uint8)
