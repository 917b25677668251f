"""The states after a period, in a hash table, and dominance among them. See `children.py`."""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance, integer_record, per_activity
from splitplan.common.compiler import (
    Array,
    by_reference,
    compiled,
    outlined,
    record_type,
    unsigned,
)

from .multipliers import MARGIN
from .relaxation import Relaxation

UNSTARTED, DONE = -1, -2
#: What a job can do in the period. The mode is -1 for staying idle. `change` is that of the first
#: certificate, against staying idle, and `priced` is that plus the price of the work.
_OPTION = record_type(
    [*integer_record("mode", "code").descr, ("change", np.float64), ("priced", np.float64)]
)
#: A job that may work: its range of options, and the one that it has taken. `can_move` says that
#: every mode that it may yet take is among them. The sums are of the changes before it, and of
#: the least that it and later ones can add.
_LEVEL = record_type(
    integer_record("job", "first", "end", "taken", "can_move").descr
    + [(name, np.float64) for name in ("change", "priced", "least_change", "least_priced")]
)
#: `cutoff` is the highest score to keep. `is_whole` is cleared once a parent runs out of nodes.
_STATE = record_type(
    [*integer_record("count", "parent", "most_nodes", "is_whole").descr, ("cutoff", np.float64)]
)
#: Its parent's place, its hash, and its sum in the first certificate.
ENTRY = record_type([("parent", np.int64), ("key", np.int64), ("score", np.float64)])


@by_reference
class Layer(NamedTuple):
    """The states after a period, in a hash table."""

    #: [state, job], and [state, budget]. Nothing counts as spent of a budget that cannot run out.
    codes: Array
    spent: Array
    entries: Array
    #: The place of a state plus 1, or 0. Its length is a power of 2.
    slots: Array
    state: Array


@by_reference
class Expansion(NamedTuple):
    """What does not change from period to period, and scratch space."""

    #: [mode of the relaxation, resource] and [resource, period]
    demand: Array
    capacity: Array
    #: By code: its mode, UNSTARTED or DONE; and its part of a hash. Those all differ, except
    #: that it does not matter in which mode a job was done.
    mode_of: Array
    salts: Array
    #: [code, budget]: what the job has spent above its least, and the most that it can come to.
    cost: Array
    most_cost: Array
    #: What the least costs leave of each budget.
    budget: Array
    options: Array
    levels: Array
    is_blocked: Array
    #: [level, resource]: what is left before it, its highest demand, and the sum of later ones.
    left: Array
    highest: Array
    later: Array
    #: By certificate: the sums of the parent and of a child, and the children that it has dropped.
    sums: Array
    dropped: Array


def new_layer(work: Expansion, room: int, most_nodes: int) -> Layer:
    """An empty one."""
    return Layer(
        np.empty((room, len(work.is_blocked)), np.uint16),
        np.empty((room, len(work.budget)), np.int64),
        np.empty(room, ENTRY),
        np.zeros(2 << room.bit_length(), np.int32),
        np.array([(0, 0, most_nodes, 1, MARGIN)], _STATE),
    )


def new_expansion(instance: Instance, relaxation: Relaxation, certificates: int) -> Expansion:
    """For up to so many certificates."""
    jobs, modes, codes = relaxation.jobs, relaxation.modes, relaxation.codes
    mode_of = np.full(codes, UNSTARTED)
    mode_of[: codes - len(jobs)] = np.repeat(np.arange(len(modes)), modes["work"] + 1)
    mode_of[modes["code"]] = DONE
    salts = np.random.default_rng(0).choice(1 << 62, codes, replace=False)
    salts[modes["code"]] = salts[modes["code"][jobs["first_mode"]]][modes["job"]]
    least = per_activity(instance, np.minimum, instance.cost)
    extra = (instance.cost - least[instance.modes["activity"]])[modes["index"]].astype(np.int64)
    chosen, most = (
        extra.repeat(modes["work"] + 1, 0),
        np.maximum.reduceat(extra, jobs["first_mode"]),
    )
    by_level = (len(jobs) + 1, len(instance.full))
    return Expansion(
        demand=np.ascontiguousarray(instance.demand[modes["index"]], np.int64),
        capacity=np.ascontiguousarray(instance.capacity[:, : relaxation.supply.shape[1]], np.int64),
        mode_of=mode_of,
        salts=salts,
        cost=np.ascontiguousarray(np.vstack([chosen, 0 * most])),
        most_cost=np.ascontiguousarray(np.vstack([chosen, most])),
        budget=(instance.budget - least.sum(axis=0)).astype(np.int64),
        options=np.zeros(len(modes) + len(jobs), _OPTION),
        levels=np.zeros(len(jobs) + 1, _LEVEL),
        is_blocked=np.zeros(len(jobs), np.bool_),
        left=np.zeros(by_level, np.int64),
        highest=np.zeros(by_level, np.int64),
        later=np.zeros(by_level, np.int64),
        sums=np.zeros((2, certificates)),
        dropped=np.zeros(certificates),
    )


@outlined
def slot_of(work: Expansion, layer: Layer, own: int, key: int) -> int:
    """That of another state with the same codes that has spent no more, or else a free one."""
    mask, codes = len(layer.slots) - 1, layer.codes[own]
    slot = key & mask
    while layer.slots[unsigned(slot)]:
        place = layer.slots[unsigned(slot)] - 1
        if layer.entries[unsigned(place)].key == key and place != own:
            differences, other = 0, layer.codes[unsigned(place)]
            for budget in range(len(work.budget)):
                differences |= layer.spent[place, budget] > layer.spent[own, budget]
            for job in range(0 if differences else len(codes)):
                differences |= work.salts[other[unsigned(job)]] ^ work.salts[codes[unsigned(job)]]
            if not differences:
                break
        slot = (slot + 1) & mask
    return unsigned(slot)


@compiled
def index_states(layer: Layer) -> None:
    """Enter the states in an empty hash table."""
    mask = len(layer.slots) - 1
    for place in range(layer.state[0].count):
        slot = layer.entries[place].key & mask
        while layer.slots[slot]:
            slot = (slot + 1) & mask
        layer.slots[slot] = place + 1


@compiled
def mark_undominated(
    relaxation: Relaxation, work: Expansion, layer: Layer, first: int, kept: Array
) -> None:
    """Fill in `kept` for the states from `first` on."""
    for place in range(first, first + len(kept)):
        codes, key = layer.codes[place], layer.entries[place].key
        found = layer.slots[slot_of(work, layer, place, key)] if len(work.budget) else 0
        for index in range(len(codes)):
            job, code = relaxation.jobs[index], np.int64(codes[index])
            better, mode = code, relaxation.modes[job.first_mode]
            if code == job.unstarted:
                # Having started ties a job to its mode, and unless it is `free` to its periods.
                is_tied = job.end_mode > job.first_mode + 1 or not job.is_free
                better = mode.code + (1 if is_tied else mode.work)
            while not found and work.mode_of[better] >= 0:
                better -= 1
                codes[index], other = better, key ^ work.salts[code] ^ work.salts[better]
                found, codes[index] = layer.slots[slot_of(work, layer, place, other)], code
        kept[place - first] = not found
