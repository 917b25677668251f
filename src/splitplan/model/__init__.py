"""The project as users state it, and the schedule that they get back.

Time is whole periods from 0 and every interval is half-open. Wherever a part is expected,
a dict with the keys of the project format will do, or a tuple of its arguments.
"""

from .activities import Activity, Link, Mode, Splitting, Work
from .calendar import Calendar
from .people import Person
from .project import Project
from .resources import Resource, Vacation

__all__ = [
    "Activity",
    "Calendar",
    "Link",
    "Mode",
    "Person",
    "Project",
    "Resource",
    "Splitting",
    "Vacation",
    "Work",
]
