"""Generators, the benchmark runner and the papers' studies."""

from ._benchmark import benchmark
from ._generator import generate
from ._indicators import Indicators, measure
from ._report import Report
from ._studies import Study, study
from ._vacations import add_vacations

__all__ = [
    "Indicators",
    "Report",
    "Study",
    "add_vacations",
    "benchmark",
    "generate",
    "measure",
    "study",
]
