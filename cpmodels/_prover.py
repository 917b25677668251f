"""The `prove` helper: asks CP-SAT for a schedule that beats the best, within tight windows."""

from splitplan._frame import Frame
from splitplan._task import Task
from splitplan._windows import windows

from ._engine import build, choose_encoding, model_size
from ._solver import QUICK, solve

#: Models larger than this, for each second left, are not tried.
_SIZE_A_SECOND = 12_000


def run(task: Task) -> None:
    """With `rising`, ask for the bound itself instead, which raises it step by step."""
    best = task.best
    while not best.settled and not task.deadline.expired:
        horizon = min(best.bound, best.target) if task.options["rising"] else best.target
        if not _decide(task, horizon):
            return


def _decide(task: Task, horizon: int) -> bool:
    """Whether the question was answered, here or by another engine."""
    best, instance = task.best, task.instance
    cut = windows(instance, horizon)
    if cut is None:
        task.raise_bound(horizon + 1)
        return horizon < best.target
    encoding = choose_encoding(instance, cut, None)
    if model_size(instance, cut, encoding) > _SIZE_A_SECOND * min(task.deadline.remaining, 60):
        return False

    def answered() -> bool:
        return not best.bound <= horizon < best.makespan

    with task.deadline.within(until=answered) as deadline:
        try:
            model = build(encoding, Frame(instance, cut, horizon, None), deadline)
            parameters = QUICK | {"num_workers": task.workers, "random_seed": task.seed}
            solve(model, deadline, task.offer, task.raise_bound, None, **parameters)
        except TimeoutError:
            task.deadline.check()
    return answered()
