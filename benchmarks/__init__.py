"""Generators, the benchmark runner and the papers' studies."""
