"""From the states before one period to those after it.

A state has a code for each job: unstarted, or so much work left in some mode. Its children are the
sets of modes that can work in the period. Three rules drop a child, and each keeps some child that
can be finished in time if there is one.

    Maximal sets   If an idle `free` job would fit beside the set, in whichever mode it may yet
                   take, then one of its later periods could be moved here.
    Dominance      Another state has spent no more, and is the same except that one job is further
                   on. It can do all that this one can, and leave out that job's last periods.
    Certificates   Its codes' entries in a table of `multipliers.py` sum to more than 0.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import Instance, integer_record, per_activity
from splitplan.common.compiler import (
    Array,
    by_reference,
    compiled,
    inlined,
    outlined,
    record_type,
    unsigned,
)

from .multipliers import HOPELESS, MARGIN
from .paths import price_of
from .relaxation import MAY_WAIT, MAY_WORK, Relaxation

_UNSTARTED, _DONE = -1, -2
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
    #: By code: its mode, _UNSTARTED or _DONE; and its part of a hash. Those all differ, except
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
    mode_of = np.full(codes, _UNSTARTED)
    mode_of[: codes - len(jobs)] = np.repeat(np.arange(len(modes)), modes["work"] + 1)
    mode_of[modes["code"]] = _DONE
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


@by_reference
class Period(NamedTuple):
    """`table` is [code, certificate] after the period. The prices are the first certificate's."""

    time: int
    table: Array
    prices: Array
    #: What the capacity of the period is worth at those prices.
    worth: float


@compiled
def expand(
    relaxation: Relaxation,
    work: Expansion,
    period: Period,
    parents: Array,
    layer: Layer,
    nodes: int,
) -> bool:
    """Add the children of further parents, for about so many nodes. False if the layer is full."""
    state = layer.state[0]
    while state.parent < len(parents) and nodes > 0:
        count = _list_options(relaxation, work, period, parents[state.parent])
        spent = _enumerate(work, period, parents[state.parent], layer, count)
        if spent < 0:
            return False
        state.parent, nodes = state.parent + 1, nodes - spent - parents.shape[1]
    return True


@inlined
def _list_options(relaxation: Relaxation, work: Expansion, period: Period, parent: Array) -> int:
    """Fill in the levels, and return their number."""
    jobs, table, sums = relaxation.jobs, period.table, work.sums[0]
    for number in range(len(sums)):
        sums[number] = 0.0
    for job in range(len(jobs)):
        work.is_blocked[job], row = work.mode_of[parent[job]] == _DONE, table[parent[job]]
        for number in range(len(sums)):
            sums[unsigned(number)] += row[unsigned(number)]
    for link in relaxation.links:
        work.is_blocked[unsigned(link.after)] |= (
            work.mode_of[parent[unsigned(link.before)]] != _DONE
        )
    count = end = 0
    for job in range(len(jobs)):
        if not work.is_blocked[job]:
            level = work.levels[count]
            level.job, level.first = job, end
            _list_own(relaxation, work, period, parent, count)
            if level.end > end + 1 or (level.end > end and work.options[end].mode >= 0):
                count, end = count + 1, level.end
    last = work.levels[count]
    last.least_change = last.least_priced = 0.0
    for resource in range(work.left.shape[1]):
        work.left[0, resource] = work.capacity[resource, period.time]
        work.later[count, resource] = 0
    for depth in range(count - 1, -1, -1):
        level, below = work.levels[depth], work.levels[depth + 1]
        level.least_change += below.least_change
        level.least_priced = work.options[level.first].priced + below.least_priced
        for resource in range(work.left.shape[1]):
            work.later[depth, resource] = (
                work.later[depth + 1, resource] + work.highest[depth, resource]
            )
    return count


@inlined
def _list_own(
    relaxation: Relaxation, work: Expansion, period: Period, parent: Array, depth: int
) -> None:
    """The options of one job, the least priced first."""
    level, options, table = work.levels[depth], work.options, period.table
    job, code = relaxation.jobs[level.job], np.int64(parent[level.job])
    own = work.mode_of[code]
    idle = options[level.first]
    idle.mode, idle.code, idle.change, idle.priced = -1, code, 0.0, 0.0
    may_wait = own < 0 or relaxation.allowed[own, period.time] & MAY_WAIT > 0
    level.end, level.can_move = level.first + may_wait, job.is_free
    level.least_change = 0.0 if may_wait else HOPELESS
    for resource in range(work.left.shape[1]):
        work.highest[depth, resource] = 0
    for number in range(job.first_mode if own < 0 else own, job.end_mode if own < 0 else own + 1):
        mode = relaxation.modes[number]
        before = mode.code + mode.work if own < 0 else code
        following = before - 1
        if not relaxation.allowed[number, period.time] & MAY_WORK:
            level.can_move &= table[before, 0] > HOPELESS / 2
        elif table[following, 0] < HOPELESS / 2:
            change = table[following, 0] - table[code, 0]
            priced = change + price_of(relaxation, period.prices, mode, period.time)
            place = level.end
            while place > level.first and options[place - 1].priced > priced - 1e-9:
                options[place] = options[place - 1]
                place -= 1
            option = options[place]
            option.mode, option.code, option.change, option.priced = (
                number,
                following,
                change,
                priced,
            )
            level.end, level.least_change = level.end + 1, min(level.least_change, change)
            for resource in range(work.left.shape[1]):
                demand = work.demand[number, resource]
                work.highest[depth, resource] = max(work.highest[depth, resource], demand)


@inlined
def _enumerate(work: Expansion, period: Period, parent: Array, layer: Layer, count: int) -> int:
    """Depth first through the options. Returns the nodes visited, or -1 if the layer is full."""
    levels, state, left = work.levels, layer.state[0], work.left
    levels[0].change, levels[0].priced = work.sums[0, 0], work.sums[0, 0] - period.worth
    levels[0].taken, depth, nodes = levels[0].first - 1, 0, 0
    while depth >= 0:
        if depth == count:
            if state.count == len(layer.codes):
                return -1
            if _is_maximal(work, count):
                _add_child(work, period.table, parent, layer, count)
            depth -= 1
            continue
        level, below = levels[unsigned(depth)], levels[unsigned(depth + 1)]
        level.taken += 1
        if level.taken == level.end:
            depth -= 1
            continue
        nodes += 1
        if nodes > state.most_nodes:
            state.is_whole = False
            break
        option = work.options[unsigned(level.taken)]
        below.change, below.priced = level.change + option.change, level.priced + option.priced
        if max(below.change + below.least_change, below.priced + below.least_priced) > state.cutoff:
            continue
        fits, will_fit = True, level.can_move and option.mode < 0
        for resource in range(left.shape[1]):
            rest = left[unsigned(depth), resource]
            will_fit &= rest >= work.later[unsigned(depth), resource]
            rest -= work.demand[unsigned(option.mode), resource] if option.mode >= 0 else 0
            left[unsigned(depth + 1), resource] = rest
            fits &= rest >= 0
        if fits and not will_fit:
            depth, below.taken = depth + 1, below.first - 1
    return nodes


@inlined
def _is_maximal(work: Expansion, count: int) -> bool:
    for depth in range(count):
        level = work.levels[depth]
        if level.can_move and work.options[unsigned(level.taken)].mode < 0:
            fits = True
            for resource in range(work.left.shape[1]):
                fits &= work.highest[depth, resource] <= work.left[unsigned(count), resource]
            if fits:
                return False
    return True


@inlined
def _add_child(work: Expansion, table: Array, parent: Array, layer: Layer, count: int) -> None:
    state, sums = layer.state[0], work.sums[1]
    for number in range(len(sums)):
        sums[unsigned(number)] = work.sums[0, unsigned(number)]
    for level in work.levels[:count]:
        option = work.options[unsigned(level.taken)]
        if option.mode >= 0:
            new, old = table[unsigned(option.code)], table[parent[unsigned(level.job)]]
            for number in range(len(sums)):
                sums[unsigned(number)] += new[unsigned(number)] - old[unsigned(number)]
    for number in range(len(sums)):
        if sums[unsigned(number)] > (MARGIN if number else state.cutoff):
            work.dropped[unsigned(number)] += 1
            return
    child, entry = layer.codes[state.count], layer.entries[state.count]
    for job in range(len(parent)):
        child[unsigned(job)] = parent[unsigned(job)]
    for level in work.levels[:count]:
        child[unsigned(level.job)] = work.options[unsigned(level.taken)].code
    spent, key = layer.spent[state.count], 0
    for budget in range(len(spent)):
        so_far = most = 0
        for code in child:
            so_far, most = so_far + work.cost[code, budget], most + work.most_cost[code, budget]
        if so_far > work.budget[budget]:
            return
        spent[budget] = so_far if most > work.budget[budget] else 0
    for code in child:
        key ^= work.salts[code]
    slot = _slot_of(work, layer, state.count, key)
    if not layer.slots[slot]:
        entry.parent, entry.key, entry.score = state.parent, key, sums[0]
        layer.slots[slot] = state.count = state.count + 1


@outlined
def _slot_of(work: Expansion, layer: Layer, own: int, key: int) -> int:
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
        found = layer.slots[_slot_of(work, layer, place, key)] if len(work.budget) else 0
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
                found, codes[index] = layer.slots[_slot_of(work, layer, place, other)], code
        kept[place - first] = not found
