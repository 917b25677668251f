"""Branch and price: refutes a makespan that the sets LP cannot refute by itself.

The LP mixes modes, and it lets the two ends of a link overlap in time. A branch forbids one of
those: an activity takes a mode or does not, or it ends by a time t or else its successors start
after t. Every schedule lies in one of the two branches, so if all leaves are refuted, so is the
makespan. Branches only narrow time windows, so the pricing problem stays as it is.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance, per_activity
from splitplan.arrays.windows import time_windows
from splitplan.common.compiler import Array
from splitplan.common.steps import yielding

from .sets_lp import Mix, SetsLp

#: Modes come first while a mix spreads an activity's duration by more than this.
_SPREAD = 0.5
_TINY = 1e-6


class _Node(NamedTuple):
    """The modes that are left, and the activities with their narrowed releases and deadlines."""

    allowed: Array
    activities: Array


def refutation(lp: SetsLp, horizon: int) -> Iterator[bool]:
    """Yields False after each step, and at last True if no schedule ends by `horizon`.

    It ends without True at a node that it can neither refute nor branch on.
    """
    instance = lp.instance
    stack = [_Node(np.ones(len(instance.modes), np.bool_), instance.activities)]
    while stack:
        lp.stop.check()
        node = stack.pop()
        windows = time_windows(instance._replace(activities=node.activities), horizon, node.allowed)
        if (
            windows is not None
            and (mix := (yield from yielding(lambda: False, lp.mix(windows)))) is not None
        ):
            node = node._replace(allowed=windows.usable)
            spread = _spread(instance, mix)
            children = [] if spread.max() > _SPREAD else _by_link(instance, node, mix)
            if not children and spread.max() > _TINY:
                children = _by_mode(instance, node, mix, int(spread.argmax()))
            if not children:
                return
            stack += children
        yield not stack


def _spread(instance: Instance, mix: Mix) -> Array:
    """For each activity, how far its mix is from one mode: mostly its deviation in duration."""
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
    """Branch on the link and time at which most of the two activities' work is out of order."""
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
