"""Lower bounds from linear programs, each of which refutes a trial makespan."""
