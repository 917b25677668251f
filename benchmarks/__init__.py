"""Generators, the benchmark runner and the papers' studies."""

from splitplan.common import pickles as _pickles

from .generators.indicators import Indicators, measure
from .generators.projects import generate
from .generators.vacations import add_vacations
from .runner.report import Report, read_report
from .runner.runs import benchmark
from .studies.runs import Study, study

__all__ = [
    "Indicators",
    "Report",
    "Study",
    "add_vacations",
    "benchmark",
    "generate",
    "measure",
    "read_report",
    "study",
]


# The names under which pickles of version 0.1 know the public classes.
_pickles.alias_modules(
    {f"{__name__}.{old}": __name__ for old in ("_indicators", "_report", "_studies")}
)
