"""A script: solves the job on standard input with PyJobShop. It does not import splitplan."""

import json
import sys
import time
from typing import Any


def _resource(model: Any, resource: dict[str, Any]) -> Any:
    capacity = resource["capacity"]
    if not resource["renewable"]:
        return model.add_consumable(capacity)
    if any(0 < level < capacity for _, _, level in resource["steps"]):
        sys.exit("it has no vacations that take only a part of a resource")
    away = [(start, end) for start, end, level in resource["steps"] if level < capacity]
    return model.add_renewable(capacity, away)


def _solve(job: dict[str, Any]) -> dict[str, Any]:
    import pyjobshop

    began = time.perf_counter()
    model = pyjobshop.Model()
    resources = [_resource(model, resource) for resource in job["resources"]]
    tasks, labels = [], []
    for activity in job["activities"]:
        latest = {} if activity["deadline"] is None else {"latest_end": activity["deadline"]}
        tasks.append(model.add_task(earliest_start=activity["release"], **latest))
        for label, (duration, demands) in enumerate(activity["modes"]):
            used = [index for index, demand in enumerate(demands) if demand]
            model.add_mode(
                tasks[-1], [resources[i] for i in used], duration, [demands[i] for i in used]
            )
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
