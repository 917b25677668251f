"""Questions that take many solves: splits against makespan, and whom to hire."""
