"""The `search` engine: simulated annealing and beam search."""
