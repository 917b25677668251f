"""Warm-starts a MIP from several things, and takes the model to a solver outside splitplan.

Run it as `python examples/warm_start_and_export.py`. It writes model.lp and start.sol.
"""

from dataclasses import replace
from pathlib import Path

import highspy

import splitplan as sp

project = sp.read(Path(__file__).with_name("prototype.json"))

# From a heuristic by name, from an activity list, and from start times.
order = ["specify", "firmware", "housing", "circuit", "assemble", "test", "ship"]
starts: dict[str, str | sp.Schedule] = {
    "mrs": "mrs:method=dm",
    "a list": sp.decode(project, order),
    "times": sp.repair(project, {"specify": 0, "circuit": 5, "test": 15}),
}
for source, start in starts.items():
    result = sp.solve(project, "milp", warm_start=start, assist=False)
    print(f"from {source}: {result.stats['start_makespan']} -> {result.makespan}, {result.status}")

# From that result, after the technician has fallen ill.
technician = sp.Resource("technician", 1, [(6, 9), (14, 15)])
resources = tuple(technician if own.name == "technician" else own for own in project.resources)
changed = replace(project, resources=resources)
repaired = sp.repair(changed, result)

model = sp.milp.build(changed, "tight", horizon=repaired.makespan, warm_start=repaired)
print(f"repaired: {repaired.makespan}, and the LP bound is {model.relaxation():.2f}")
model.write("model.lp")
model.write_start("start.sol")

# Any MIP solver can go on from the two files.
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.readModel("model.lp")
highs.readSolution("start.sol", 0)
highs.run()
values = dict(zip(highs.allVariableNames(), highs.getSolution().col_value, strict=True))
print(f"HiGHS by itself: {model.schedule(values).makespan}")
