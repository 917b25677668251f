"""Drives an annealing chain through its cycles, toward the shared best schedule's next target."""

from typing import Any

import numpy as np

from splitplan._energy import Prices, energy_bound
from splitplan._instance import (
    FREE,
    NEVER,
    UNSPLIT,
    Instance,
    Plan,
    horizon_of,
    mirrored,
    mirrored_plan,
    per_activity,
    shortened,
)
from splitplan._jit import Array, random_state
from splitplan._task import Task

from ._anneal import anneal
from ._board import new_board, plan_from
from ._budgets import purse_of
from ._chain import GENE, OUTCOME, STATE, Chain, Side, Style
from ._moves import MOST_SWITCHES
from ._paths import latest_finishes, list_order

#: A style for each of four kinds of project, fitted to random samples of that kind: splittable
#: work, unsplit work with modes, unsplit work without, and networks that are nearly a chain.
_STYLES: dict[str, tuple[Any, ...]] = {
    "late": (6.0, 2.4, 0.9, 1.4),
    "finish": (1.0, 0.3, 1.5, 0.5),
    "makespan": (0.35, 1.1, 1.3, 1.7),
    "moment": (0.8, 0.45, 0.4, 0.2),
    "energy": (1.5, 0.6, 0.0, 0.25),
    "cut": (0.1, 0.1, 0.1, 0.1),
    "slack": (0.4, 0.6, 1.8, 1.1),
    "tail": (0.1, 0.1, 0.0, 1.0),
    "hot": (0.16, 0.2, 0.6, 0.35),
    "cold": (0.012, 0.015, 0.06, 0.1),
    "switch": (0.5, 0.75, 0.0, 0.75),
    "pair": (0.4, 0.6, 0.0, 0.5),
    "recut": (0.1, 0.05, 0.1, 0.06),
    "turn": (0.45, 1.0, 1.0, 0.25),
    "tries": (3, 1, 1, 6),
    "reach": (16, 90, 33, 60),
    "margin": (16.0, 4.2, 1.7, 2.7),
    "streak": (5, 12, 22, 13),
}
_PACKING, _MODES, _ORDER, _NARROW = (
    Style(**{name: values[kind] for name, values in _STYLES.items()}) for kind in range(4)
)

#: Up to this many activities a trial decodes the whole rest of the list.
_WHOLE_LIST = 300
_LOOKAHEAD = 60
#: About how many items are placed between two looks at what the other threads have found.
_BATCH = 500_000


def _style_for(instance: Instance, plan: Plan) -> Style:
    splittable = (instance.activities["policy"] != UNSPLIT).mean() > 0.5
    if len(instance.modes) == len(instance.activities):
        return _PACKING._replace(switch=0.0) if splittable else _ORDER
    if len(plan.periods) < 2.2 * plan.makespan and _is_steady(instance):
        return _NARROW
    return _PACKING if splittable else _MODES


def _is_steady(instance: Instance) -> bool:
    """Whether a schedule stays valid when it is shifted in time."""
    activities = instance.activities
    dated = activities["release"].any() or (activities["deadline"] < NEVER).any()
    return not dated and bool((instance.capacity == instance.full[:, None]).all())


class Annealer:
    """Cools from hot to cold in a cycle of sweeps, then heats up for the next."""

    def __init__(self, task: Task, plan: Plan, prices: Prices, stream: int) -> None:
        self._task = task
        horizon = min(horizon_of(task.instance), 2 * plan.makespan + 50)
        self._instance = instance = shortened(task.instance, horizon)
        self._shortest = per_activity(instance, np.minimum, instance.modes["duration"])
        self._steady = _is_steady(instance)
        self._chain = self._new_chain(plan, prices, stream)
        self.state = self._chain.state[0]
        self.state["budget_weight"], self.state["touched_from"] = 100, horizon
        self._kept = new_board(instance)
        self._target, self._feasible = -1, False
        self._length = self._swept = 0
        self._sweeps_a_batch = 1
        self._load(plan)

    def _new_chain(self, plan: Plan, prices: Prices, stream: int) -> Chain:
        instance, count = self._instance, len(plan.mode)
        style, makespan = _style_for(instance, plan), max(plan.makespan, 1)
        whole = count <= _WHOLE_LIST
        unit = max(1.0, self._shortest.mean() / 3)
        # A long list is weighed a stretch at a time, as if that were the project.
        size, span = (count, makespan) if whole else (100, max(50 * unit, makespan * 100 / count))
        style = style._replace(
            late=style.late / 5,
            finish=style.finish * 4 / size,
            moment=style.moment / span,
            slack=style.slack * unit,
            hot=style.hot * unit * (1 if whole else 0.1),
            cold=style.cold * unit * (1 if whole else 0.3),
            cut=style.cut * style.cold,
        )
        genes = np.zeros(count, GENE)
        genes["cuttable"] = whole & (instance.activities["policy"] == FREE)
        for links in (instance.incoming, instance.outgoing):
            genes["cuttable"][links["other"][links["other_far"] == 1]] = False
        load = instance.demand @ prices.resources
        tightness = min(1.0, energy_bound(instance, prices) / makespan)
        values = load * instance.modes["duration"] + 0.2 * instance.cost @ prices.budgets
        return Chain(
            done=np.zeros(2 * count + 1, np.int64),
            todo=np.zeros(2 * count + 1, np.int64),
            genes=genes,
            purse=purse_of(instance, plan.mode),
            current=np.zeros(2 * count, OUTCOME),
            trial=np.zeros(2 * count, OUTCOME),
            saved=np.zeros(2 * count + 1, np.int64),
            switched=np.zeros(MOST_SWITCHES + 1, np.int64),
            load=load,
            mode_cost=style.energy * tightness**2 * values,
            style=style,
            lookahead=2 * count + 1 if whole else _LOOKAHEAD,
            state=np.zeros(1, STATE),
            random=random_state(self._task.seed, stream),
        )

    def _load(self, plan: Plan) -> None:
        """Go on from a schedule: its modes, and its order of starts as far as the links allow."""
        chain, head = self._chain, len(plan.mode) + 1
        chain.todo[head:] = list_order(self._instance, plan.start)
        chain.genes["cut"] = 0
        chain.purse.modes[:], chain.purse.spent[:] = purse_of(self._instance, plan.mode)
        self.state["head"], self.state["side"] = head, 0

    def _aim(self, plan: Plan, feasible: bool) -> None:
        """Set the due times, and mirror the project, for ending a period sooner than `plan`."""
        instance, state = self._instance, self.state
        target = min(plan.makespan - 1, horizon_of(instance)) if feasible else horizon_of(instance)
        if (target, feasible) == (self._target, self._feasible):
            return
        self._target, self._feasible = target, feasible
        state["record"], state["record_lateness"] = target + 1, 0 if feasible else NEVER
        extra = instance.modes["duration"][plan.mode] - self._shortest
        durations = self._shortest + np.round(self._chain.style.tail * extra).astype(np.int64)
        backward = mirrored(instance, target, horizon_of(instance) - target)
        # Backward, any segment may turn out to be the one that pays for a restart.
        backward.activities["min_chunk"] += backward.activities["restart"]
        self._sides = self._side(instance, durations), self._side(backward, durations)

    def _side(self, instance: Instance, durations: Array) -> Side:
        board = new_board(instance)
        due = latest_finishes(instance, durations, self._target) - self._chain.style.slack
        return Side(instance, board, board.free.copy(), due)

    @property
    def cycle_over(self) -> bool:
        return self._swept >= self._length

    def begin_cycle(self, sweeps: int) -> None:
        self._length, self._swept = max(1, sweeps), 0

    def step(self, most_trials: int) -> None:
        """Anneal for a moment, and report any schedule that is better."""
        best, state, chain = self._task.best, self.state, self._chain
        plan, feasible = (best.plan, True) if best.plan is not None else (best.late, False)
        assert plan is not None
        if feasible and plan.makespan == 0:
            return
        self._aim(plan, feasible)
        if not feasible:
            chain = chain._replace(style=chain.style._replace(turn=0.0))
        progress = np.arange(self._swept, min(self._length, self._swept + self._sweeps_a_batch))
        hot, cold = chain.style.hot, chain.style.cold
        temperatures = hot * (cold / hot) ** (progress / self._length)
        record, placed = (state["record_lateness"], state["record"]), state["placements"]
        halt = self._task.deadline.halt
        sweeps = anneal(self._sides, chain, self._kept, temperatures, most_trials, halt)
        self._swept += abs(sweeps)
        self._sweeps_a_batch = 1 + _BATCH * abs(sweeps) // int(state["placements"] - placed + 1)
        if (state["record_lateness"], state["record"]) < record:
            found = plan_from(self._kept.jobs, self._kept.periods)
            if state["record_side"]:
                found = mirrored_plan(found, found.makespan if self._steady else self._target)
            self._task.offer(found)
        if sweeps < 0:
            state["trials"] += 1
            self._load(plan)
