"""Measures of the precedence network that priority rules are made of. Calendars do not count."""

import numpy as np

from splitplan.arrays.instance import Instance, mirrored
from splitplan.common.compiler import Array, compiled
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import warm_up


def earliest_starts(instance: Instance, durations: Array) -> Array:
    """The forward pass of the critical path method, with a duration for each activity."""
    starts = instance.activities["release"].copy()
    _forward(instance, np.ascontiguousarray(durations), starts)
    return starts


def latest_finishes(instance: Instance, durations: Array, end: int) -> Array:
    """The backward pass, from `end` and from the deadlines."""
    mirror = mirrored(instance, 0)
    starts = np.maximum(0, end - instance.activities["deadline"])
    _forward(mirror, np.ascontiguousarray(durations), starts)
    return end - starts


def list_order(instance: Instance, times: Array) -> Array:
    """The activities in order of `times`, but none before a predecessor."""
    plain = instance.incoming.copy()
    plain["lag"] = 0
    keys = times.copy()
    _forward(instance._replace(incoming=plain), np.zeros_like(keys), keys)
    return np.lexsort((np.argsort(instance.order), keys))


@compiled
def _forward(instance: Instance, durations: Array, starts: Array) -> None:
    for index in instance.order:
        activity = instance.activities[index]
        for position in range(activity.first_in, activity.end_in):
            link = instance.incoming[position]
            time = starts[link.other] + link.lag + (1 - link.other_far) * durations[link.other]
            starts[index] = max(starts[index], time - link.own_far * durations[index])


def successor_sums(instance: Instance, weights: Array) -> Array:
    """For each activity, the weights of its direct and indirect successors, summed."""
    count = len(weights)
    padded = np.zeros(-(-count // 64) * 64, np.int64)
    padded[:count] = weights[instance.order]
    # For each eight activities in topological order, the sum of every subset of them.
    subsets = padded.reshape(-1, 8) @ (np.arange(256) >> np.arange(8)[:, None] & 1)
    sums = -weights.astype(np.int64)
    _add_reachable(instance, subsets, np.zeros(count, np.int64), sums)
    return sums


@compiled
def _add_reachable(instance: Instance, subsets: Array, reach: Array, sums: Array) -> None:
    """Takes the successors 64 at a time, as the bits of a word, so memory stays linear."""
    count = len(reach)
    for block in range(0, count, 64):
        for rank in range(min(block + 64, count) - 1, -1, -1):
            index = instance.order[rank]
            activity = instance.activities[index]
            bits = np.int64(rank >= block) << max(0, rank - block)
            for position in range(activity.first_out, activity.end_out):
                bits |= reach[instance.outgoing[position].other]
            reach[index] = bits
            if bits:
                for byte in range(8):
                    sums[index] += subsets[block // 8 + byte, (bits >> 8 * byte) & 255]


@warm_up(seconds=0.3)
def compile_successor_sums(context: EngineContext) -> None:
    successor_sums(context.instance, context.instance.order)
