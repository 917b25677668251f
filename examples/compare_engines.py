"""Compares exact engines with heuristics, one of which is your own.

Run it as `python examples/compare_engines.py`. It writes runs.csv and comparison.png.
"""

import random

import splitplan as sp
from splitplan.benchmarks import benchmark, generate


def best_of_random_orders(project: sp.Project, seed: int) -> sp.Schedule:
    """A heuristic of your own: it takes a project, and returns a schedule."""
    chance, activities = random.Random(seed), project.activities
    orders = (chance.sample(activities, len(activities)) for _ in range(50))
    return min((sp.decode(project, order) for order in orders), key=lambda own: own.makespan)


projects = [generate(12, resource_strength=0.25, vacation_share=0.2, seed=k) for k in range(4)]
# With "alone", an engine gets no warm start, bound or last pass that it did not ask for.
engines = ["nhsp:alone", "mrs:alone", "cpsat:alone:start=nhsp", "milp:alone:start=nhsp"]
report = benchmark(projects, [best_of_random_orders, *engines], 1, workers=1, output="runs.csv")
print(report)
report.plot("comparison.png", "all")

rows = report.to_dataframe()
print(rows.pivot(index="instance", columns="engine", values="makespan").to_string())
