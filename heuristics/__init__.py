"""The native engines: compiled heuristics, search and branch-and-bound."""
