"""The indexed arrays that every engine works on, and the form in which it reports a schedule.

Activities keep the user's order. Modes are numbered across the project; the k-th mode of an
activity is its `option` k, and the members of a mode group all take the same option.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._byref import by_reference

Array = NDArray[Any]

#: Policies. LIMITED is `free` under max_splits, min_chunk or restart.
UNSPLIT, FREE, LIMITED, BREAKS, PARALLEL = range(5)
#: Later than any time: the deadline of an activity that has none.
NEVER = 1 << 50


def integer_record(*names: str) -> np.dtype[Any]:
    """A record type of 64-bit integers."""
    return np.dtype([(name, np.int64) for name in names], align=True)


ACTIVITY = integer_record(
    *("first_mode", "end_mode"),  # its range of `modes`
    *("first_in", "end_in", "first_out", "end_out"),  # its ranges of `incoming` and `outgoing`
    *("policy", "max_pieces", "min_chunk", "restart", "release", "deadline"),
    *("leader", "next_member"),  # the first of its mode group, and a ring through the group
)
#: `label` is the user's index of the mode.
MODE = integer_record("activity", "label", "duration")
#: A link as its owner sees it. A finish-start link joins the two ends that face each other;
#: `other_far` and `own_far` move it to the far end, which makes it SS and FF for a successor.
LINK = integer_record("other", "lag", "other_far", "own_far")


@by_reference
class Instance(NamedTuple):
    """A project without names, and without the modes that cannot or need not be used."""

    activities: Array
    modes: Array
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
    budget: Array


class Plan(NamedTuple):
    """A schedule as arrays. Activity j works in `periods[first[j] : first[j + 1]]`.

    The periods are in order. They include restarts, and repeat where parts run in parallel.
    """

    mode: Array
    start: Array
    finish: Array
    first: Array
    periods: Array

    @property
    def makespan(self) -> int:
        return int(self.finish.max(initial=0))

    @property
    def splits(self) -> int:
        return int(np.count_nonzero((np.diff(self.periods) > 1) & (np.diff(self.owners()) == 0)))

    def owners(self) -> Array:
        """The activity of each entry of `periods`."""
        return np.repeat(np.arange(len(self.mode)), np.diff(self.first))

    def periods_of(self, activity: int) -> list[int]:
        return self.periods[self.first[activity] : self.first[activity + 1]].tolist()


def offsets(counts: Any) -> Array:
    """Where each of some consecutive ranges begins, and where the last one ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(counts, dtype=np.int64)])


def ranges(firsts: Array, counts: Array) -> Array:
    """The ranges [first, first + count), one after the other."""
    bounds = offsets(counts)
    return np.arange(bounds[-1]) + np.repeat(firsts - bounds[:-1], counts)


def plan_of(rows: list[tuple[int, int, list[int]]]) -> Plan:
    """A plan from each activity's mode, start and periods. Only a milestone needs its start."""
    return Plan(
        mode=np.array([mode for mode, _, _ in rows], np.int64),
        start=np.array([min(periods, default=start) for _, start, periods in rows], np.int64),
        finish=np.array([max(p, default=start - 1) + 1 for _, start, p in rows], np.int64),
        first=offsets([len(periods) for _, _, periods in rows]),
        periods=np.array([t for _, _, periods in rows for t in sorted(periods)], np.int64),
    )


def horizon_of(instance: Instance) -> int:
    """The number of periods that the calendar covers."""
    return instance.capacity.shape[1]


def shortened(instance: Instance, horizon: int) -> Instance:
    """The instance with its calendar cut off at `horizon`."""
    return instance._replace(capacity=np.ascontiguousarray(instance.capacity[:, :horizon]))


def mirrored(instance: Instance, end: int, overrun: int = 0) -> Instance:
    """The instance with time running backward from `end`.

    The calendar goes on for `overrun` periods before time 0, at full capacity.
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


def mirrored_plan(plan: Plan, end: int) -> Plan:
    """The plan with time running backward from `end`."""
    periods = end - 1 - plan.periods
    periods = periods[np.lexsort((periods, plan.owners()))]
    return Plan(plan.mode, end - plan.finish, end - plan.start, plan.first, periods)


def per_activity(instance: Instance, reduce: np.ufunc, values: Array) -> Array:
    """Reduce the values of each activity's modes to one, as with `np.minimum`."""
    return reduce.reduceat(values, instance.activities["first_mode"])


def leading_modes(instance: Instance) -> Array:
    """For each mode, the same option of its group's leader."""
    activities, owner = instance.activities, instance.modes["activity"]
    first = activities["first_mode"]
    return np.arange(len(owner)) - first[owner] + first[activities["leader"][owner]]


def best_modes(instance: Instance, scores: Array) -> Array:
    """The mode of each activity, where each group takes its option of least total score."""
    leading = leading_modes(instance)
    totals = np.bincount(leading, scores, len(scores))[leading]
    owner = instance.modes["activity"]
    least = totals == per_activity(instance, np.minimum, totals)[owner]
    return per_activity(instance, np.minimum, np.where(least, np.arange(len(owner)), NEVER))


def never_together(instance: Instance) -> Array:
    """[activity, activity]: whether a path of finish-start links keeps the two apart."""
    before = np.zeros((len(instance.activities),) * 2, np.bool_)
    for index in instance.order:
        activity = instance.activities[index]
        links = instance.incoming[activity["first_in"] : activity["end_in"]]
        for other, lag, *far in links.tolist():
            if lag >= 0 and not any(far):
                before[index] |= before[other]
                before[index, other] = True
    return before | before.T
