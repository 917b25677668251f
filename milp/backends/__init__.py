"""The solvers that take a program: HiGHS directly, and any other through PuLP."""
