"""Branch and price: refutes a makespan that the LP over sets cannot refute by itself.

It branches on the modes that the LP mixes, and on the links whose two ends it lets overlap.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splitplan._instance import Array, Instance, per_activity
from splitplan._windows import windows

from ._sets_lp import Mix, SetsLp

#: Modes come first while a mix spreads an activity's duration by more than this.
_SPREAD = 0.5
_TINY = 1e-6


class _Node(NamedTuple):
    """The modes that are left, and the activities with their narrowed releases and deadlines."""

    allowed: Array
    activities: Array


def refutation(lp: SetsLp, horizon: int) -> Iterator[bool]:
    """Yields False after each node, and at last True if no schedule ends by `horizon`.

    It ends without True at a node that it can neither refute nor branch on.
    """
    instance = lp.instance
    stack = [_Node(np.ones(len(instance.modes), np.bool_), instance.activities)]
    while stack:
        lp.deadline.check()
        node = stack.pop()
        cut = windows(instance._replace(activities=node.activities), horizon, node.allowed)
        if cut is not None and (mix := lp.mix(cut)) is not None:
            node = node._replace(allowed=cut.usable)
            spread = _spread(instance, mix)
            children = [] if spread.max() > _SPREAD else _by_link(instance, node, mix)
            if not children and spread.max() > _TINY:
                children = _by_mode(instance, node, mix, int(spread.argmax()))
            if not children:
                return
            stack += children
        yield not stack


def _spread(instance: Instance, mix: Mix) -> Array:
    """For each activity, how far its mix is from one mode."""
    durations = instance.modes["duration"]
    mean = per_activity(instance, np.add, mix.weights * durations)[instance.modes["activity"]]
    deviation = per_activity(instance, np.add, mix.weights * np.abs(durations - mean))
    return deviation + 0.1 * (1 - per_activity(instance, np.maximum, mix.weights))


def _by_mode(instance: Instance, node: _Node, mix: Mix, index: int) -> list[_Node]:
    """The activity takes its heaviest mode, or it does not."""
    own = instance.modes["activity"] == index
    heaviest = np.arange(len(own)) == np.argmax(mix.weights * own)
    choices = (node.allowed & ~heaviest, node.allowed & (heaviest | ~own))
    return [node._replace(allowed=allowed) for allowed in choices]


def _by_link(instance: Instance, node: _Node, mix: Mix) -> list[_Node]:
    """An activity ends by a time, or else its finish-start successors all start after it."""
    links, activities = instance.incoming, node.activities
    plain = (links["lag"] >= 0) & (links["other_far"] == 0) & (links["own_far"] == 0)
    after = np.repeat(np.arange(len(activities)), activities["end_in"] - activities["first_in"])
    before, after = links["other"][plain], after[plain]
    work = per_activity(instance, np.add, mix.work.T)
    done = np.cumsum(work, axis=1)
    overlap = (done[:, -1:] - done + work)[before] * done[after]
    if overlap.max(initial=0) <= _TINY:
        return []
    link, time = np.unravel_index(overlap.argmax(), overlap.shape)
    early, late = activities.copy(), activities.copy()
    early["deadline"][before[link]] = time
    successors = after[before == before[link]]
    late["release"][successors] = np.maximum(late["release"][successors], time + 1)
    return [node._replace(activities=early), node._replace(activities=late)]
