"""The `improve` helper: CP-SAT reschedules a window of the best schedule, to end a period sooner.

Activities that touch the window are free within it. The others keep their modes and nearly
their times: those before it may only move up a little, and those after it must.
"""

from contextlib import suppress

import numpy as np

from splitplan._frame import Frame
from splitplan._instance import Instance, Plan
from splitplan._task import Task
from splitplan._windows import Windows, windows

from ._engine import build, choose_encoding
from ._solver import QUICK, solve

_SECONDS_A_WINDOW = 0.3
#: How far the activities outside the window may move up.
_GIVE = 2


def run(task: Task) -> None:
    """Windows grow while they are refuted in time, and shrink when they are not."""
    best = task.best
    random = np.random.default_rng([task.seed, next(best.streams)])
    size = 15.0
    while (plan := best.plan) is not None and not best.settled and not task.deadline.expired:
        count = min(int(size), len(plan.mode))
        first = random.integers(len(plan.mode) - count + 1)
        chosen = np.argsort(plan.start + plan.finish + random.random(len(plan.mode)))[first:][
            :count
        ]
        cut = _window(task.instance, plan, chosen)
        answered = cut is None or _reschedule(task, cut)
        if answered and count == len(plan.mode) and best.plan is plan:
            return
        size = max(6.0, size * (1.15 if answered else 0.8))


def _window(instance: Instance, plan: Plan, chosen: np.ndarray) -> Windows | None:
    begin, end = plan.start[chosen].min(), plan.finish[chosen].max()
    release, deadline = plan.start - _GIVE, plan.finish.copy()
    release[chosen], deadline[chosen] = begin - _GIVE, end
    activities = instance.activities.copy()
    activities["release"] = np.maximum(activities["release"], release)
    activities["deadline"] = np.minimum(activities["deadline"], deadline)
    allowed = np.isin(instance.modes["activity"], chosen)
    allowed[plan.mode] = True
    return windows(instance._replace(activities=activities), plan.makespan - 1, allowed)


def _reschedule(task: Task, cut: Windows) -> bool:
    """Whether CP-SAT answered in time. That a window has no such schedule bounds nothing."""
    encoding = choose_encoding(task.instance, cut, None)
    with task.deadline.within(_SECONDS_A_WINDOW) as deadline, suppress(TimeoutError):
        model = build(encoding, Frame(task.instance, cut, cut.horizon, None), deadline)
        parameters = QUICK | {"num_workers": 1, "random_seed": task.seed}
        return solve(model, deadline, task.offer, lambda bound: None, None, **parameters)
    return False
