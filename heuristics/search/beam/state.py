"""The arrays of the beam search. `kernel.py` says what the search does with them."""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance, integer_record
from splitplan.common.compiler import Array, by_reference, record_type

from .parameters import BEAM

#: An activity in a state: `local_mode` is -1 until it starts. `waiting` counts its unfinished
#: predecessors, and is -1 once it is done. `resume` is the period after its last work.
_WORK = record_type(
    [("left", np.int16), ("local_mode", np.int16), ("waiting", np.int32), ("resume", np.int32)]
)


#: A mode that could run in this period: its packed demand, what it adds to a state's hash, what
#: it takes off the potential, its load, and the ratio of those two.
_ITEM = record_type(
    integer_record("mode", "activity", "need", "key").descr
    + [(name, np.float64) for name in ("gain", "load", "ratio")]
)


#: A state of the next period: its parent's place, and a bit for each item that works.
_CHILD = record_type([("potential", np.float64), *integer_record("parent", "members", "key").descr])


#: `members` has a bit for each item, so only the best of them are listed.
MOST_ITEMS = 62


@by_reference
class Guide(NamedTuple):
    """The terms of the potential, and the time windows, for one run."""

    #: By mode: its priced demand, and the weight of its term for falling due.
    load: Array
    urgency: Array
    #: By activity: when it should be done.
    due: Array
    #: That term grows by a factor of e in this many periods.
    scale: float
    #: [period, mode]: the open periods from then on within its window, 0 if it is not usable.
    open_count: Array
    #: By mode: its earliest start.
    earliest: Array
    #: The priced capacity of each period.
    period_value: Array
    split_cost: float


@by_reference
class Beam(NamedTuple):
    """The states of two periods, and the search's scratch space."""

    #: [parity of the period, place in the beam, activity]
    states: Array
    #: [parity, place]: each state's hash, and its splits so far.
    keys: Array
    splits: Array
    #: [period, place]: where each state came from.
    trail: Array
    #: [period, activity]: the schedule found.
    worked: Array
    #: The next period's states, the hashes met lately, and each mode's part of a hash.
    heap: Array
    seen: Array
    salts: Array
    #: For one state: its items, those in the set being built, and its best children.
    items: Array
    stack: Array
    best: Array
    #: By activity: exp((t - due) / scale) in the current period, and its potential if not started.
    pressure: Array
    idle: Array
    #: By periods of work left: the sum for k = 1..left of exp(k / scale).
    growth: Array
    #: The number of states expanded so far.
    expanded: Array


def new_beam(instance: Instance, guide: Guide, width: int) -> Beam:
    """Room for `width` states in each period."""
    count, horizon = len(instance.activities), len(guide.period_value)
    steps = np.arange(instance.modes["duration"].max() + 1) / guide.scale
    return Beam(
        states=np.zeros((2, width, count), _WORK),
        keys=np.zeros((2, width), np.int64),
        splits=np.zeros((2, width), np.int64),
        trail=np.zeros((horizon, width), _CHILD),
        worked=np.zeros((horizon, count), np.bool_),
        heap=np.zeros(width + 1, _CHILD),
        seen=np.zeros(1 << (8 * width * BEAM.children).bit_length(), np.int64),
        salts=np.random.default_rng(0).integers(1 << 62, size=len(instance.modes)),
        items=np.zeros(MOST_ITEMS + 1, _ITEM),
        stack=np.zeros(MOST_ITEMS + 1, np.int64),
        best=np.zeros(BEAM.children + 1, _CHILD),
        pressure=np.zeros(count),
        idle=np.zeros(count),
        growth=np.cumsum(np.exp(np.minimum(steps, 30))) - 1,
        expanded=np.zeros(1, np.int64),
    )
