"""Shortest project schedules with modes, vacations and splitting, with proved bounds."""

from ._dates import Calendar, Person
from ._errors import EngineWarning, InputError, InputWarning, UnsupportedError
from ._io import read, read_result, write
from ._many import solve_many
from ._result import Progress, Result, Status
from ._schedule import Assignment, Schedule, Shift
from ._solve import solve, verify
from .model import Activity, Link, Mode, Project, Resource, Splitting, Vacation, Work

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
