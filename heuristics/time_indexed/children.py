"""From the states before one period to those after it.

A state has a code for each job: unstarted, or so much work left in some mode. Its children are the
sets of modes that can work in the period. Three rules drop a child, and each keeps some child that
can be finished in time if there is one.

    Maximal sets   If an idle `free` job would fit beside the set, in whichever mode it may yet
                   take, then one of its later periods could be moved here.
    Dominance      Another state has spent no more, and is the same except that one job is further
                   on. It can do all that this one can, and leave out that job's last periods.
                   `layers.py` applies this rule, once the layer is complete.
    Certificates   Its codes' entries in a table of `multipliers.py` sum to more than 0.
"""

from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import (
    Array,
    by_reference,
    compiled,
    inlined,
    unsigned,
)

from .layers import DONE, Expansion, Layer, slot_of
from .multipliers import HOPELESS, MARGIN
from .paths import price_of
from .relaxation import MAY_WAIT, MAY_WORK, Relaxation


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
        work.is_blocked[job], row = work.mode_of[parent[job]] == DONE, table[parent[job]]
        for number in range(len(sums)):
            sums[unsigned(number)] += row[unsigned(number)]
    for link in relaxation.links:
        work.is_blocked[unsigned(link.after)] |= work.mode_of[parent[unsigned(link.before)]] != DONE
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
    slot = slot_of(work, layer, state.count, key)
    if not layer.slots[slot]:
        entry.parent, entry.key, entry.score = state.parent, key, sums[0]
        layer.slots[slot] = state.count = state.count + 1
