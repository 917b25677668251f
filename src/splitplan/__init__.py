"""Shortest project schedules with modes, vacations and splitting, with proved bounds.

Build a `Project`, or `read` one from a file, and pass it to `solve`. The `Result` has a verified
`Schedule` and a lower bound, and `write` saves it as data, a table or a chart.
`splitplan.benchmarks` has generators, the benchmark runner and the papers' studies.
"""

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
from .model.result import Progress, Status
from .model.schedule import Assignment, Schedule, Shift
from .reports.result import Result
from .solver.api import solve, verify
from .solver.many import solve_many

__version__ = "0.1.0"

__all__ = [
    "Activity",
    "Assignment",
    "Calendar",
    "EngineWarning",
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
    "UnsupportedError",
    "Vacation",
    "Work",
    "read",
    "read_result",
    "solve",
    "solve_many",
    "verify",
    "write",
]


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
