"""The bounds that every result gets: critical path, time windows and resource energy."""

from ._energy import energy_bound, find_prices
from ._instance import NEVER
from ._task import Task
from ._windows import critical_path, windows


def run(task: Task) -> None:
    """After the two quick bounds, bisect for the first makespan that the windows do not refute."""
    best, instance = task.best, task.instance
    task.raise_bound(critical_path(instance))
    if best.settled:
        return
    estimate = max(best.bound, energy_bound(instance, find_prices(instance, best.target)))
    task.raise_bound(max(estimate, energy_bound(instance, find_prices(instance, estimate))))
    low, high = best.bound, best.target
    trial = high if (instance.activities["deadline"] < NEVER).any() else low
    while low <= high and not task.deadline.expired:
        if windows(instance, trial) is None:
            task.raise_bound(trial + 1)
            low = trial + 1
        else:
            high = trial - 1
        trial = min((low + high) // 2, 2 * low + 1)


def warm_up(task: Task) -> None:
    run(task)
