"""The CP-SAT models of a project."""
