"""Adds a constraint and an objective of your own, to the MILP and to the CP-SAT model.

Run it as `python examples/own_constraint.py`.
"""

from pathlib import Path

import pulp

import splitplan as sp

project = sp.read(Path(__file__).with_name("prototype.json"))

# The circuit and the firmware need the one test bench, which the project does not know of.
milp = sp.milp.build(project, "tight", horizon=24)
for period in range(milp.horizon):
    milp.problem += milp.works("circuit", period) + milp.works("firmware", period) <= 1
shortest = milp.solve(time_limit=10)
print(f"one bench: {shortest!r}")

# Among the shortest such schedules, finish the first three parts as soon as can be.
milp.problem += milp.makespan <= shortest.makespan
milp.problem.setObjective(pulp.lpSum(map(milp.finish, ["circuit", "firmware", "housing"])))
print(f"parts early: {milp.solve(time_limit=10)!r}")

# A maximum lag, which splitplan's links do not have. It holds only if the housing is bought.
cp = sp.cpmodels.build(project, "units")
wait = cp.start("assemble") - cp.finish("housing")
cp.model.add(wait <= 1).only_enforce_if(cp.uses_mode("housing", 1))
result = cp.solve(time_limit=10, linearization_level=2)
print(f"maximum lag: {result!r}, waiting {cp.value(wait)}")
