"""Generators, the benchmark runner and the papers' studies."""

from ._benchmark import benchmark
from ._report import Report

__all__ = ["Report", "benchmark"]
