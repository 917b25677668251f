"""A script: solves the job on standard input with discrete-optimization's pre-emptive CP-SAT
model. It does not import splitplan, whose ortools that library excludes.
"""

import json
import sys
import time
from typing import Any


def _capacities(resource: dict[str, Any], horizon: int) -> list[int]:
    """Ends at full capacity, or the library would drop the last vacation."""
    levels = [
        level for start, end, level in resource["steps"] for _ in range(start, min(end, horizon))
    ]
    return [*levels, resource["capacity"], resource["capacity"]]


def _problem(job: dict[str, Any]) -> Any:
    """Activities count from 1, between a source and a sink."""
    from discrete_optimization.rcpsp.problem_preemptive import PreemptiveRcpspProblem

    names = [f"R{index}" for index in range(len(job["resources"]))]
    resources = dict(zip(names, job["resources"], strict=True))
    sink = len(job["activities"]) + 1
    dummy: dict[str, Any] = {"modes": [[0, [0] * len(names)]], "links": [], "free": False}
    activities = dict(enumerate([dummy, *job["activities"], dummy]))
    successors: dict[int, list[int]] = {number: [] for number in activities}
    for number in range(1, sink):
        for before in [link[0] + 1 for link in activities[number]["links"]] or [0]:
            successors[before].append(number)
    return PreemptiveRcpspProblem(
        resources={name: _capacities(r, job["horizon"]) for name, r in resources.items()},
        non_renewable_resources=[name for name, r in resources.items() if not r["renewable"]],
        mode_details={
            number: {
                label: {"duration": duration, **dict(zip(names, demands, strict=True))}
                for label, (duration, demands) in enumerate(activity["modes"], 1)
            }
            for number, activity in activities.items()
        },
        successors={n: after or [sink] * (n != sink) for n, after in successors.items()},
        horizon=job["horizon"],
        preemptive_indicator={number: activity["free"] for number, activity in activities.items()},
    )


def _solve(job: dict[str, Any]) -> dict[str, Any]:
    from discrete_optimization.generic_tools.cp_tools import ParametersCp
    from discrete_optimization.rcpsp.solvers.preemptive.cpsat import CpSatPreemptiveRcpspSolver

    solver = CpSatPreemptiveRcpspSolver(_problem(job))
    began = time.perf_counter()
    parameters = ParametersCp.default_cpsat()
    parameters.nb_process = job["workers"]
    found = solver.solve(
        parameters_cp=parameters,
        time_limit=job["time_limit"],
        ortools_cpsat_solver_kwargs={"log_search_progress": True, "random_seed": job["seed"]},
    )
    answer = {"activities": [], "bound": 0, "runtime": time.perf_counter() - began}
    if len(found):
        best = found[-1][0]
        times = [best.rcpsp_schedule[number + 1] for number in range(len(job["activities"]))]
        answer["bound"] = solver.get_current_best_internal_objective_bound()
        answer["activities"] = [
            [mode - 1, list(zip(when["starts"], when["ends"], strict=True))]
            for mode, when in zip(best.rcpsp_modes, times, strict=True)
        ]
    return answer


if __name__ == "__main__":
    print("\nANSWER", json.dumps(_solve(json.load(sys.stdin))))
