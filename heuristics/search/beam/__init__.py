"""Beam search that fills one period after another."""
