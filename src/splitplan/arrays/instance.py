"""The project as indexed arrays, which is what every engine works on.

Activities keep the user's order. A mode has three indices:

    mode        its row in `Instance.modes`, counted across the project
    local_mode  its place among the modes that its activity has kept: mode - first_mode
    user_mode   its place in the user's list, before any modes were dropped

The members of a mode group all take the same local mode.
"""

from typing import Any, NamedTuple

import numpy as np

from splitplan.common.compiler import Array, by_reference, record_type

#: Splitting policies. UNSPLIT is `none`. LIMITED is `free` with max_splits, min_chunk or restart.
UNSPLIT, FREE, LIMITED, BREAKS, PARALLEL = range(5)
#: Later than any time: the deadline of an activity that has none.
NEVER = 1 << 50


def integer_record(*names: str) -> np.dtype[Any]:
    """A record type of 64-bit integers."""
    return record_type([(name, np.int64) for name in names])


ACTIVITY = integer_record(
    *("first_mode", "end_mode"),  # its range of `modes`
    *("first_in", "end_in", "first_out", "end_out"),  # its ranges of `incoming` and `outgoing`
    *("policy", "max_segments", "min_chunk", "restart", "release", "deadline"),
    *("leader", "next_member"),  # the first of its mode group, and a ring through the group
)
MODE = integer_record("activity", "user_mode", "duration")
#: A link as one of its two activities sees it, in a form that holds in both directions of time.
#: The near ends of two linked activities face each other: the predecessor's finish and the
#: successor's start. The flags move the link to the other activity's or its own far end. So in
#: `incoming`, (other_far, own_far) is FS (0, 0), SS (1, 0), FF (0, 1) or SF (1, 1).
LINK = integer_record("other", "lag", "other_far", "own_far")


@by_reference
class Instance(NamedTuple):
    """A project without names, and without the modes that cannot or need not be used."""

    #: Records of ACTIVITY and of MODE.
    activities: Array
    modes: Array
    #: Records of LINK: each link once by its successor, and once by its predecessor.
    incoming: Array
    outgoing: Array
    #: Activities, each after its predecessors.
    order: Array
    #: [mode, renewable resource]
    demand: Array
    #: [mode, budget]. The leader of a mode group carries the costs of the whole group.
    cost: Array
    #: [renewable resource, period], after vacations, up to the horizon.
    capacity: Array
    #: The capacity of each renewable resource when nobody is away.
    full: Array
    #: The amount of each non-renewable resource.
    budget: Array


def offsets(counts: Any) -> Array:
    """Where each of some consecutive ranges begins, and where the last one ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(counts, dtype=np.int64)])


def ranges(firsts: Array, counts: Array) -> Array:
    """The ranges [first, first + count), one after the other."""
    bounds = offsets(counts)
    return np.arange(bounds[-1]) + np.repeat(firsts - bounds[:-1], counts)


def horizon_of(instance: Instance) -> int:
    """The number of periods that the calendar covers."""
    return instance.capacity.shape[1]


def shortened(instance: Instance, horizon: int) -> Instance:
    """The instance with its calendar cut off at `horizon`."""
    return instance._replace(capacity=np.ascontiguousarray(instance.capacity[:, :horizon]))


def mirrored(instance: Instance, end: int, overrun: int = 0) -> Instance:
    """The instance with time running backward from `end`.

    Successors become predecessors and deadlines become releases, so a forward algorithm on the
    mirror is a backward algorithm on the original. The calendar goes on for `overrun` periods
    before time 0, at full capacity.
    """
    old = instance.activities
    new = old.copy()
    for one, other in (("first_in", "first_out"), ("end_in", "end_out")):
        new[one], new[other] = old[other], old[one]
    new["release"] = np.maximum(0, end - old["deadline"])
    new["deadline"] = np.where(old["release"] > 0, end - old["release"], NEVER)
    capacity = np.empty((len(instance.full), end + overrun), instance.capacity.dtype)
    capacity[:, :end] = instance.capacity[:, :end][:, ::-1]
    capacity[:, end:] = instance.full[:, None]
    return instance._replace(
        activities=new,
        incoming=instance.outgoing,
        outgoing=instance.incoming,
        order=instance.order[::-1].copy(),
        capacity=capacity,
    )


def per_activity(instance: Instance, reduce: np.ufunc, values: Array) -> Array:
    """Reduce the values of each activity's modes to one, as with `np.minimum`."""
    return reduce.reduceat(values, instance.activities["first_mode"])


def leading_modes(instance: Instance) -> Array:
    """For each mode, the same local mode of its group's leader."""
    activities, owner = instance.activities, instance.modes["activity"]
    first = activities["first_mode"]
    return np.arange(len(owner)) - first[owner] + first[activities["leader"][owner]]


def best_modes(instance: Instance, scores: Array) -> Array:
    """The mode of each activity, where each group takes its local mode of least total score."""
    leading = leading_modes(instance)
    totals = np.bincount(leading, scores, len(scores))[leading]
    owner = instance.modes["activity"]
    least = totals == per_activity(instance, np.minimum, totals)[owner]
    return per_activity(instance, np.minimum, np.where(least, np.arange(len(owner)), NEVER))


def never_together(instance: Instance) -> Array:
    """[activity, activity]: whether a path of finish-start links keeps the two apart."""
    order = precedes(instance)
    return order | order.T


def precedes(instance: Instance) -> Array:
    """[activity, activity]: whether a path of finish-start links leads from one to the other."""
    before = np.zeros((len(instance.activities),) * 2, np.bool_)
    for index in instance.order:
        activity = instance.activities[index]
        links = instance.incoming[activity["first_in"] : activity["end_in"]]
        for other, lag, *far in links.tolist():
            if lag >= 0 and not any(far):
                before[index] |= before[other]
                before[index, other] = True
    return before.T


def with_modes(instance: Instance, kept: Array) -> Instance:
    """The instance with only the modes for which `kept` is true."""
    activities = instance.activities.copy()
    before = offsets(kept)
    for name in ("first_mode", "end_mode"):
        activities[name] = before[activities[name]]
    return instance._replace(
        activities=activities,
        modes=instance.modes[kept],
        demand=instance.demand[kept],
        cost=instance.cost[kept],
    )


def is_mostly_splittable(instance: Instance) -> bool:
    """Whether more than half of the activities may be split."""
    return bool((instance.activities["policy"] != UNSPLIT).mean() > 0.5)


def is_plain(instance: Instance, policies: tuple[int, ...]) -> bool:
    """Whether it has only work under these policies, milestones, and plain finish-start links."""
    links, activities, durations = (
        instance.incoming,
        instance.activities,
        instance.modes["duration"],
    )
    working = per_activity(instance, np.maximum, durations) > 0
    one_mode = activities["end_mode"] - activities["first_mode"] == 1
    fits = np.isin(activities["policy"], policies) & (
        per_activity(instance, np.minimum, durations) > 0
    )
    has_plain_links = not (links["lag"] | links["other_far"] | links["own_far"]).any()
    return has_plain_links and bool(np.where(working, fits, one_mode).all())


def has_choice_of_periods(instance: Instance) -> Array:
    """For each activity: whether it has periods to choose, once its mode and start are given."""
    policy = instance.activities["policy"]
    return (policy != UNSPLIT) & (policy != BREAKS)
