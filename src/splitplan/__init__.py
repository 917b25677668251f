"""Shortest project schedules with modes, vacations and splitting, with proved bounds.

Build a `Project`, or `read` one from a file, and pass it to `solve`. The `Result` has a verified
`Schedule` and a lower bound, and `write` saves it as data, a table or a chart.
`splitplan.benchmarks` has generators, the benchmark runner and the papers' studies.
`splitplan.milp` and `splitplan.cpmodels` hand over the exact models.
"""

import typing as _typing
from importlib import import_module as _import_module

from .common import pickles as _pickles
from .common.errors import EngineWarning, InputError, InputWarning, UnsupportedError
from .io.reading import read, read_result
from .io.writing import write
from .model import (
    Activity,
    Calendar,
    Link,
    Mode,
    Person,
    Project,
    Resource,
    Splitting,
    Vacation,
    Work,
)
from .model.changes import Change
from .model.result import Progress, Status
from .model.schedule import Assignment, Schedule, Shift
from .model.steps import Step
from .planning.hiring import least_capacity
from .planning.tradeoff import split_tradeoff
from .reports.hiring import Hiring
from .reports.result import Result
from .reports.tradeoff import Tradeoff
from .solver.api import solve, verify
from .solver.decoding import decode
from .solver.many import solve_many
from .solver.repairing import repair

__version__ = "0.1.0"

__all__ = [
    "Activity",
    "Assignment",
    "Calendar",
    "Change",
    "EngineWarning",
    "Hiring",
    "InputError",
    "InputWarning",
    "Link",
    "Mode",
    "Person",
    "Progress",
    "Project",
    "Resource",
    "Result",
    "Schedule",
    "Shift",
    "Splitting",
    "Status",
    "Step",
    "Tradeoff",
    "UnsupportedError",
    "Vacation",
    "Work",
    "decode",
    "least_capacity",
    "read",
    "read_result",
    "repair",
    "solve",
    "solve_many",
    "split_tradeoff",
    "verify",
    "write",
]


if _typing.TYPE_CHECKING:
    # In a checkout these folders lie beside the package, where mypy does not find them.
    from . import benchmarks as benchmarks
    from . import cpmodels as cpmodels  # type: ignore[attr-defined]
    from . import milp as milp  # type: ignore[attr-defined]
else:

    def __getattr__(name: str) -> object:
        """These sub-packages are loaded on first use, so they need no import of their own."""
        if name in ("benchmarks", "cpmodels", "milp"):
            return _import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# The names under which pickles of version 0.1 know the public classes.
_pickles.alias_modules(
    {
        "splitplan._activities": "splitplan.model.activities",
        "splitplan._dates": "splitplan",
        "splitplan._errors": "splitplan",
        "splitplan._resources": "splitplan",
        "splitplan._result": "splitplan",
        "splitplan._schedule": "splitplan",
    }
)
