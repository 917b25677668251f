"""The parts of a clause-learning solver that know nothing of scheduling."""
