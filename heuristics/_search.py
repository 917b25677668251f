"""`search`: annealing over modes, order and cuts, taking turns with a beam search.

Each worker has a chain of its own. They meet in the shared best schedule, which sets the
makespan that all of them aim below.
"""

from dataclasses import replace
from functools import partial
from itertools import count

from splitplan._energy import Prices, energy_bound, find_prices
from splitplan._instance import NEVER
from splitplan._supervise import together
from splitplan._task import Task
from splitplan.model import Project

from ._annealer import Annealer
from ._balance import balanced_plans
from ._packer import Packer, can_pack

#: Each cycle is this many times as long as the one before.
_GROWTH = 3
_FIRST_CYCLE = 20


def run(task: Task) -> None:
    """With `schedules`, no choice depends on the clock."""
    best = task.best
    _find_a_start(task)
    plan = best.plan or best.late
    if plan is None or best.settled or not len(plan.mode):
        return
    prices = find_prices(task.instance, plan.makespan)
    if "schedules" not in best.stats:
        best.stats["schedules"] = 0
        for balanced in balanced_plans(task, prices, plan.makespan):
            task.offer(balanced)
    schedules = task.options["schedules"]
    quota = NEVER if schedules is None else -(-schedules // task.workers)
    together(task.deadline, *[partial(_work, task, prices, quota)] * task.workers)


def uses(project: Project) -> list[str]:
    free = any(project.splitting_of(activity) == "free" for activity in project.activities)
    return ["nhsp", "repack"] if free else ["nhsp"]


def warm_up(task: Task) -> None:
    """The sample is solved at once, so the annealer is called directly."""
    task.delegate("nhsp")
    assert task.best.plan is not None
    prices = find_prices(task.instance, task.best.makespan)
    annealer = Annealer(task, task.best.plan, prices, 0)
    annealer.begin_cycle(1)
    annealer.step(1)


def _find_a_start(task: Task) -> None:
    """Tight budgets can take several attempts."""
    best = task.best
    for attempt in count() if task.options["schedules"] is None else range(10):
        if best.plan or best.late or best.infeasible or (attempt and task.deadline.expired):
            return
        replace(task, seed=task.seed + attempt).delegate("nhsp")
        if not len(task.instance.budget):
            return


def _work(task: Task, prices: Prices, quota: int) -> None:
    best, deadline, stream = task.best, task.deadline, next(task.best.streams)
    plan = best.plan or best.late
    assert plan is not None
    if deadline.expired:
        return
    annealer = Annealer(task, plan, prices, stream)
    state = annealer.state
    packer = Packer(task, prices, stream)
    packing = can_pack(task.instance, plan.makespan)
    # The beam's effort for each unit of the annealer's; it follows their successes.
    share = 1.0 if energy_bound(task.instance, prices) > 0.7 * plan.makespan else 0.25
    least_share = 0.6 * share
    credit, sweeps, began = 0.0, 0, 0.0
    while not deadline.expired and (left := quota - packer.schedules) > state["trials"]:
        before, placed, packed = best.makespan, int(state["placements"]), packer.effort
        if packing and best.plan is not None and credit > 0:
            packer.step()
            credit -= packer.effort - packed
            share = min(3.0, share * 1.3) if best.makespan < before else share
            continue
        if annealer.cycle_over:
            pace = sweeps / (deadline.elapsed - began) if quota == NEVER else 0
            sweeps, began = (
                _next_cycle(sweeps, pace, deadline.remaining, len(plan.mode)),
                deadline.elapsed,
            )
            annealer.begin_cycle(sweeps)
        annealer.step(left)
        credit += share * (int(state["placements"]) - placed)
        share = max(least_share, share * 0.9) if best.makespan < before else share
    best.count("schedules", int(state["trials"]) + packer.schedules)


def _next_cycle(last: int, pace: float, seconds: float, size: int) -> int:
    """The sweeps of the next cycle. At a known `pace` the last one is fitted to the time left."""
    sweeps = last * _GROWTH if last else max(2, min(_FIRST_CYCLE, 5000 // size))
    if pace and sweeps * (1 + _GROWTH) > pace * seconds:
        return max(2, int(0.97 * pace * seconds))
    return sweeps
