"""The priority-rule heuristics of the literature: `mrs` and `nhsp`."""
