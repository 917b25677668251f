"""Drives the beam search: run after run, forward and backward, each with a guide drawn afresh."""

import numpy as np

from splitplan._energy import Prices, find_prices
from splitplan._instance import (
    FREE,
    Array,
    Instance,
    Plan,
    mirrored,
    mirrored_plan,
    offsets,
    per_activity,
    shortened,
)
from splitplan._task import Task
from splitplan._windows import Windows, open_periods, windows

from ._beam import NODES, Beam, Guide, new_beam, search
from ._board import new_board
from ._paths import latest_finishes

#: Periods times modes, and states times activities or periods.
_MOST_CELLS = 4_000_000
_REPACK_EFFORT = 3_000_000


def run(task: Task) -> None:
    """The `repack` helper: seek the best makespan again, with a growing reluctance to split."""
    best = task.best
    if best.plan is None or best.plan.splits < 2 or not can_pack(task.instance, best.makespan):
        return
    size = best.makespan * (NODES + len(best.plan.mode))
    if size > _REPACK_EFFORT / 10:
        return
    packer = Packer(task, find_prices(task.instance, best.makespan), next(best.streams))
    width, reluctance = min(100, max(2, _REPACK_EFFORT / 8 / size)), 1.5
    # A solve that is cut short by the clock has kept time back for this; others do a fixed amount.
    for _ in range(min(16, best.plan.splits) if best.settled or not task.options["timed"] else 200):
        task.deadline.check()
        reluctance *= 1.6 if packer.attempt(best.makespan, width, reluctance) else 0.8
        reluctance = min(max(reluctance, 0.05), 10)


def warm_up(task: Task) -> None:
    task.delegate("nhsp")
    Packer(task, find_prices(task.instance, task.best.makespan), 0).attempt(
        task.best.makespan, 1, 0.0
    )


def can_pack(instance: Instance, makespan: int) -> bool:
    """Whether all work is plainly `free` with plain links, and the tables would be small enough."""
    links, durations = instance.incoming, instance.modes["duration"]
    working = per_activity(instance, np.maximum, durations) > 0
    one_mode = instance.activities["end_mode"] - instance.activities["first_mode"] == 1
    free = (instance.activities["policy"] == FREE) & (
        per_activity(instance, np.minimum, durations) > 0
    )
    return bool(
        np.where(working, free, one_mode).all()
        and not (links["lag"] | links["other_far"] | links["own_far"]).any()
        and 0 < durations.max() < 30_000
        and 0 < sum(full.bit_length() + 1 for full in instance.full.tolist()) <= 63
        and makespan * len(durations) <= _MOST_CELLS
    )


class Packer:
    """The beam widens from run to run."""

    def __init__(self, task: Task, prices: Prices, stream: int) -> None:
        self._task = task
        self._prices = prices.resources
        self._found: Plan | None = None
        self._random = np.random.default_rng([task.seed, stream])
        self._runs = 0
        self._width = 8.0
        #: The work done so far: in about the time of placing one item, and in states kept.
        self.effort = self.schedules = 0

    def step(self) -> None:
        """Make one run for a shorter schedule; now and then for one as long, as a new guide."""
        random, makespan = self._random, self._task.best.makespan
        width = self._width ** random.uniform(0.6, 1)
        if random.random() < 0.25:
            self.attempt(makespan, width, random.choice([0.0, 0.1, 0.5]))
        elif not self.attempt(makespan - 1, width, random.choice([0.0, 0.0, 0.0, 0.1])):
            self._width *= 1.1

    def attempt(self, target: int, wanted: float, reluctance: float) -> bool:
        """Offer a schedule that ends by `target`, if a beam of about the `wanted` width finds one.

        A split counts as `reluctance` periods of an average activity's work.
        """
        plan, instance = self._task.best.plan, self._task.instance
        assert plan is not None
        if self._found is not None and self._found.makespan == plan.makespan:
            plan = self._found
        self._runs += 1
        self.effort += 20_000
        backward = self._runs % 2 == 0
        if backward:
            instance, plan = mirrored(instance, target), mirrored_plan(plan, target)
        else:
            instance = shortened(instance, target)
        cut = windows(instance, target, self._allowed_modes(instance, plan))
        if cut is None:
            return False
        guide = self._guide(instance, cut, plan, reluctance)
        width = int(min(wanted, 1 + _MOST_CELLS / 4 / max(target, len(plan.mode))))
        beam = new_beam(instance, guide, width)
        end = search(instance, new_board(instance), guide, beam, self._task.deadline.halt)
        self.effort += int(beam.expanded[0]) * (NODES + len(plan.mode)) // 2
        self.schedules += width
        if end >= 0:
            found = _plan(instance, beam)
            self._found = mirrored_plan(found, target) if backward else found
            self._task.offer(self._found)
        return end >= 0

    def _guide(self, instance: Instance, cut: Windows, plan: Plan, reluctance: float) -> Guide:
        """Due times lie between the best schedule's finishes and the critical path's."""
        random, target = self._random, cut.horizon
        durations = instance.modes["duration"][plan.mode]
        unit = max(1.0, durations.mean() / 4)
        prices = self._prices + random.choice([0.03, 0.3, 0.3]) * self._prices.mean()
        prices *= random.lognormal(0, 0.18, len(prices)) * self._prices.sum() / prices.sum()
        load = instance.demand @ prices
        worth = prices @ instance.capacity
        if (by_lp := self._task.best.mode_prices) is not None:
            share = random.choice([0.0, 0.5, 0.85])
            load, worth = (1 - share) * load + share * by_lp, worth * (1 + share / 8)
        trust = random.choice([0.0, 0.3, 0.6, 0.8])
        due = trust * plan.finish + (1 - trust) * latest_finishes(instance, durations, target)
        return Guide(
            load=load,
            urgency=0.6 * random.lognormal(0, 0.7) * load + 0.04 * random.lognormal(0, 0.7),
            due=due + 0.5 * unit * random.normal(size=len(due)),
            scale=max(5 * unit * random.lognormal(0, 0.5), target / 500),
            room=open_periods(instance, cut),
            earliest=cut.earliest_start,
            worth=worth,
            split_cost=reluctance * load[plan.mode].mean(),
        )

    def _allowed_modes(self, instance: Instance, plan: Plan) -> Array:
        """All modes, or those that an LP mixes, or mostly those of `plan`.

        The beam knows no budgets and no groups, so under those it always keeps the modes of `plan`.
        """
        activities, owner = instance.activities, instance.modes["activity"]
        tied = activities["next_member"] != np.arange(len(activities))
        tied |= per_activity(instance, np.logical_or, instance.cost.sum(axis=1) > 0)
        draw, mixed = self._random.random(), self._task.best.mixed_modes
        if draw < 0.25:
            tied |= self._random.random(len(tied)) < 0.7
        choices = mixed if mixed is not None and draw > 0.7 else True
        return np.where(tied[owner], plan.mode[owner] == np.arange(len(owner)), choices)


def _plan(instance: Instance, beam: Beam) -> Plan:
    activities = instance.activities
    owners, periods = np.nonzero(beam.worked.T)
    first = offsets(np.bincount(owners, minlength=len(activities)))
    start, finish = np.zeros((2, len(activities)), np.int64)
    for index in instance.order:
        if first[index] < first[index + 1]:
            start[index], finish[index] = periods[first[index]], periods[first[index + 1] - 1] + 1
        else:
            own = activities[index]
            before = instance.incoming["other"][own["first_in"] : own["end_in"]]
            start[index] = finish[index] = finish[before].max(initial=own["release"])
    modes = activities["first_mode"] + beam.states[0, 0]["option"]
    return Plan(modes, start, finish, first, np.ascontiguousarray(periods))
