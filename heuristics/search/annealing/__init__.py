"""Simulated annealing over an activity list, modes and split points."""
