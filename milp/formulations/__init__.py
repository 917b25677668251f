"""The time-indexed integer programs of a project."""
