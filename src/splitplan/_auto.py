"""The default engine."""

from ._task import Task


def run(task: Task) -> None:
    """CP-SAT, from the heuristic start that every exact engine gets."""
    task.delegate("cpsat")
