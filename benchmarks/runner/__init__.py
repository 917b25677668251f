"""Runs engines and peers on sets of projects, and reports on them."""
