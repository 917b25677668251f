"""The bounds that every result gets: critical path, time windows and resource energy."""

from ._task import Task
from ._windows import critical_path, windows


def run(task: Task) -> None:
    """Find by bisection the first makespan that the time windows do not refute."""
    best = task.best
    task.raise_bound(critical_path(task.instance))
    low, high = best.bound, best.target
    trial = low if best.plan is not None else high
    while low <= high and not task.deadline.expired:
        if windows(task.instance, trial) is None:
            task.raise_bound(trial + 1)
            low = trial + 1
        else:
            high = trial - 1
        trial = (low + high) // 2


def warm_up(task: Task) -> None:
    run(task)
