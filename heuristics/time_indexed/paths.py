"""The jobs' cheapest paths at given multipliers, and gradient ascent on those.

The cheapest path changes abruptly with the multipliers, which makes plain subgradient steps slow.
So during the ascent each minimum is smoothed (Nesterov 2005): a job splits between two choices
whose costs are within a temperature of each other. The steps are those of Adam (Kingma and Ba
2015). Proofs use the true minimum.
"""

import math
from typing import NamedTuple

import numpy as np

from splitplan.common.compiler import Array, Record, by_reference, compiled, inlined, unsigned

from .parameters import ASCENT
from .relaxation import MAY_WAIT, MAY_WORK, Relaxation

#: The cost of a node from which the job cannot finish in time.
DEAD = 1e9


@by_reference
class Paths(NamedTuple):
    """The multipliers, and what follows from them."""

    #: [row, period], with a last row for the budgets. Then Adam's two moments, and the use.
    prices: Array
    mean: Array
    square: Array
    use: Array
    #: [job, time]: the multipliers from then on of the links into it, and of those out of it.
    into: Array
    out_of: Array
    #: [time, code]: the cost to go, less those two sums; and the share that works.
    to_go: Array
    works: Array
    #: By mode: its cost from the origin above its job's least, and the share that takes it.
    regrets: Array
    weights: Array
    #: [job, time]: the shares that start then, and that finish then.
    starts: Array
    finishes: Array
    #: By work left: the share of the job that is there.
    mass: Array


def new_paths(relaxation: Relaxation) -> Paths:
    """With all multipliers 0."""
    rows, horizon = relaxation.supply.shape
    by_row = (rows + 1, max(horizon, relaxation.cost.shape[1]))
    by_job, by_code = (len(relaxation.jobs), horizon + 1), (horizon + 1, relaxation.codes)
    return Paths(
        prices=np.zeros(by_row),
        mean=np.zeros(by_row),
        square=np.zeros(by_row),
        use=np.zeros(by_row),
        into=np.zeros(by_job),
        out_of=np.zeros(by_job),
        to_go=np.full(by_code, DEAD),
        works=np.zeros(by_code),
        regrets=np.zeros(len(relaxation.modes)),
        weights=np.zeros(len(relaxation.modes)),
        starts=np.zeros(by_job),
        finishes=np.zeros(by_job),
        mass=np.zeros(relaxation.modes["work"].max() + 1),
    )


@compiled
def ascend(
    relaxation: Relaxation, paths: Paths, origin: int, left: Array, temperatures: Array
) -> float:
    """Take a step at each temperature. Returns by how much the jobs' costs then exceed the supply.

    The jobs set out at the time `origin`, with `left` periods of work in each mode, or 0 in a mode
    that is not to be taken. Afterwards `to_go` is exact from the origin on.
    """
    step = 0
    while True:
        temperature = temperatures[step] if step < len(temperatures) else 0.0
        worth = _normalise(relaxation, paths, origin)
        for number in range(len(left)):
            if left[number] or (origin and not temperature):
                _backward(relaxation, paths, number, origin, temperature)
        total = _choose_modes(relaxation, paths, origin, left, temperature)
        if not temperature:
            return total - worth
        if total > worth + (
            ASCENT.enough if origin else 1e-3
        ):  # Smoothing only lowers a cost, so this is a proof.
            step = len(temperatures)
        else:
            _forward(relaxation, paths, origin, left)
            _step(relaxation, paths, origin, total / worth, temperature)
            step += 1


@inlined
def _normalise(relaxation: Relaxation, paths: Paths, origin: int) -> float:
    """Scale the multipliers so that the supply is worth 1 a period, and sum those of the links."""
    prices, supply, horizon = paths.prices, relaxation.supply, relaxation.supply.shape[1]
    worth = 0.0
    for row in range(len(supply)):
        for time in range(origin, horizon):
            worth += prices[row, unsigned(time)] * supply[row, unsigned(time)]
    for budget in range(relaxation.cost.shape[1]):
        worth += prices[-1, budget] * horizon
    scale = (horizon - origin) / max(worth, 1e-3)
    for row in range(len(prices)):
        for time in range(prices.shape[1]):
            prices[row, unsigned(time)] *= scale
    for job in range(len(paths.into)):
        for time in range(horizon + 1):
            paths.into[job, unsigned(time)] = paths.out_of[job, unsigned(time)] = 0.0
    for number in range(len(relaxation.links)):
        link, own = relaxation.links[number], prices[len(supply) - len(relaxation.links) + number]
        for time in range(link.first, link.end):
            paths.into[link.after, unsigned(time)] += own[unsigned(time)]
            paths.out_of[link.before, unsigned(time)] += own[unsigned(time)]
    for job in range(len(paths.into)):
        for time in range(horizon - 1, -1, -1):
            paths.into[job, unsigned(time)] += paths.into[job, unsigned(time + 1)]
            paths.out_of[job, unsigned(time)] += paths.out_of[job, unsigned(time + 1)]
    return max(worth * scale, 1e-9)


@inlined
def price_of(relaxation: Relaxation, prices: Array, mode: Record, time: int) -> float:
    """That of a period's work."""
    price = 0.0
    for number in range(mode.first_need, mode.end_need):
        need = relaxation.needs[unsigned(number)]
        price += need.share * prices[unsigned(need.row), unsigned(time)]
    return price


@inlined
def _backward(
    relaxation: Relaxation, paths: Paths, number: int, origin: int, temperature: float
) -> None:
    """One mode's costs to go, from the end of its window back."""
    mode, slope = relaxation.modes[number], 0.5 / max(temperature, 1e-12)
    code, whole = mode.code, mode.code + mode.work
    for time in range(mode.end - 1, max(origin, mode.first if temperature else 0) - 1, -1):
        now, later = paths.to_go[unsigned(time)], paths.to_go[unsigned(time + 1)]
        works, allowed = paths.works[unsigned(time)], relaxation.allowed[number, unsigned(time)]
        later[unsigned(code)] = -paths.out_of[mode.job, unsigned(time + 1)]
        price = price_of(relaxation, paths.prices, mode, time) if allowed & MAY_WORK else DEAD
        pause, opening = 0.0 if allowed & MAY_WAIT else DEAD, paths.into[mode.job, unsigned(time)]
        for node in range(code + 1, min(whole, code + mode.end - time) + 1):
            waiting = later[unsigned(node)] + (0.0 if node == whole else pause)
            working = later[unsigned(node - 1)] + price + (opening if node == whole else 0.0)
            share = min(1.0, max(0.0, 0.5 + (waiting - working) * slope))
            both = min(share, 1 - share)
            now[unsigned(node)] = min(waiting, working) - temperature * both * both
            works[unsigned(node)] = share


@inlined
def _choose_modes(
    relaxation: Relaxation, paths: Paths, origin: int, left: Array, temperature: float
) -> float:
    """Set the weights. Returns the cost of all jobs."""
    total, weights = 0.0, paths.weights
    for index in range(len(relaxation.jobs)):
        job, least = relaxation.jobs[index], math.inf
        for number in range(job.first_mode, job.end_mode):
            mode, cost = relaxation.modes[number], math.inf
            if left[number]:
                cost = paths.to_go[max(origin, mode.first), mode.code + left[number]]
                cost += paths.out_of[index, origin]
                cost += paths.into[index, origin] * (left[number] < mode.work)
                for budget in range(relaxation.cost.shape[1]):
                    cost += paths.prices[-1, budget] * relaxation.cost[number, budget]
            weights[number], least = cost, min(least, cost)
        total += least if least < math.inf else paths.into[index, origin]
        whole = 1e-300
        for number in range(job.first_mode, job.end_mode):
            paths.regrets[number] = weights[number] - least
            excess = paths.regrets[number] / max(temperature, 1e-12)
            weights[number] = math.exp(-excess) if excess < 10 else 0.0
            whole += weights[number]
        for number in range(job.first_mode, job.end_mode):
            weights[number] /= whole
    return total


@inlined
def _forward(relaxation: Relaxation, paths: Paths, origin: int, left: Array) -> None:
    """Send each job along its paths, and add up what it uses."""
    use, mass, horizon = paths.use, paths.mass, relaxation.supply.shape[1]
    for row in range(len(use)):
        for time in range(use.shape[1]):
            use[row, unsigned(time)] = 0.0
    for index in range(len(relaxation.jobs)):
        job, starts, finishes = relaxation.jobs[index], paths.starts[index], paths.finishes[index]
        for time in range(horizon + 1):
            starts[unsigned(time)] = finishes[unsigned(time)] = 0.0
        starts[origin] = finishes[origin] = 1.0
        for number in range(job.first_mode, job.end_mode):
            mode, weight, top = relaxation.modes[number], paths.weights[number], left[number]
            if weight == 0:
                continue
            finishes[origin] -= weight
            starts[origin] -= weight * (top == mode.work)
            for budget in range(relaxation.cost.shape[1]):
                use[-1, budget] += weight * relaxation.cost[number, budget]
            for work in range(top):
                mass[unsigned(work)] = 0.0
            mass[top] = weight
            for time in range(max(origin, mode.first), mode.end):
                works, working, moved = paths.works[unsigned(time)], 0.0, 0.0
                for work in range(1, top + 1):
                    moved = mass[unsigned(work)] * works[unsigned(mode.code + work)]
                    mass[unsigned(work)] -= moved
                    mass[unsigned(work - 1)] += moved
                    working += moved
                starts[unsigned(time)] += moved * (top == mode.work)
                finishes[unsigned(time + 1)] += mass[0]
                weight, mass[0] = weight - mass[0], 0.0
                for position in range(mode.first_need, mode.end_need):
                    need = relaxation.needs[unsigned(position)]
                    use[unsigned(need.row), unsigned(time)] += working * need.share
                if weight < 1e-6:
                    break
        for time in range(origin, horizon):
            starts[unsigned(time + 1)] += starts[unsigned(time)]
            finishes[unsigned(time + 1)] += finishes[unsigned(time)]


@inlined
def _step(
    relaxation: Relaxation, paths: Paths, origin: int, load: float, temperature: float
) -> None:
    """Raise the multipliers of the rows that are used more than the mean `load`."""
    supply, horizon = relaxation.supply, relaxation.supply.shape[1]
    resources, size = len(supply) - len(relaxation.links), ASCENT.step * temperature
    for row in range(resources):
        for time in range(origin, horizon):
            excess = paths.use[row, unsigned(time)] - load * supply[row, unsigned(time)]
            _move(paths, row, time, excess, size)
    for number in range(len(relaxation.links)):
        link = relaxation.links[number]
        starts, finishes = paths.starts[link.after], paths.finishes[link.before]
        for time in range(max(origin, link.first), link.end):
            excess = starts[unsigned(time)] + 1 - finishes[unsigned(time)] - load
            _move(paths, resources + number, time, excess, size)
    for budget in range(relaxation.cost.shape[1]):
        excess = paths.use[-1, budget] / horizon - load
        _move(paths, len(supply), budget, excess, ASCENT.budget_step * temperature)


@inlined
def _move(paths: Paths, row: int, column: int, gradient: float, size: float) -> None:
    at = unsigned(row), unsigned(column)
    mean = paths.mean[at] = paths.mean[at] + ASCENT.mean_rate * (gradient - paths.mean[at])
    square = paths.square[at] + ASCENT.square_rate * (gradient * gradient - paths.square[at])
    paths.square[at] = square
    paths.prices[at] = max(0.0, paths.prices[at] + size * mean / math.sqrt(square + ASCENT.floor))
