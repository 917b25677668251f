"""A script: solves the job on standard input with PyJobShop. It does not import splitplan."""

import json
import sys
import time
from typing import Any


def _resource(model: Any, resource: dict[str, Any], is_machine: bool) -> Any:
    capacity = resource["capacity"]
    if not resource["renewable"]:
        return model.add_consumable(capacity)
    if any(0 < level < capacity for _, _, level in resource["steps"]):
        sys.exit("it has no vacations that take only a part of a resource")
    away = [(start, end) for start, end, level in resource["steps"] if level < capacity]
    return model.add_machine(away) if is_machine else model.add_renewable(capacity, away)


def _machines(job: dict[str, Any]) -> list[bool]:
    """Which resources are machines, as its users would have them: those of capacity 1.

    A machine takes no demand, so it would not refuse a mode that needs more of it. And a task that
    takes no time may not lie within another on a machine, as it may here.
    """
    modes = [mode for activity in job["activities"] for mode in activity["modes"]]
    return [
        resource["renewable"]
        and resource["capacity"] == 1
        and all(demands[index] <= min(1, duration) for duration, demands in modes)
        for index, resource in enumerate(job["resources"])
    ]


def _solve(job: dict[str, Any]) -> dict[str, Any]:
    import pyjobshop

    began = time.perf_counter()
    model = pyjobshop.Model()
    machines = _machines(job)
    resources = [_resource(model, *pair) for pair in zip(job["resources"], machines, strict=True)]
    tasks, labels = [], []
    for activity in job["activities"]:
        latest = {} if activity["deadline"] is None else {"latest_end": activity["deadline"]}
        tasks.append(model.add_task(earliest_start=activity["release"], **latest))
        for label, (duration, demands) in enumerate(activity["modes"]):
            used = [index for index, demand in enumerate(demands) if demand]
            amounts = [0 if machines[index] else demands[index] for index in used]
            model.add_mode(tasks[-1], [resources[index] for index in used], duration, amounts)
            labels.append(label)
    point = {"S": "start", "F": "end"}
    for task, activity in zip(tasks, job["activities"], strict=True):
        for before, kind, lag in activity["links"]:
            getattr(model, f"add_{point[kind[0]]}_before_{point[kind[1]]}")(
                tasks[before], task, lag
            )
    result = model.solve(
        time_limit=job["time_limit"],
        num_workers=job["workers"],
        random_seed=job["seed"],
        display=True,
    )
    placed = [[labels[task.mode], [[task.start, task.end]]] for task in result.best.tasks]
    return {
        "activities": placed,
        "bound": result.lower_bound,
        "runtime": time.perf_counter() - began,
    }


if __name__ == "__main__":
    print("\nANSWER", json.dumps(_solve(json.load(sys.stdin))))
