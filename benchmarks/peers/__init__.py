"""Other open solvers, run beside ours."""
