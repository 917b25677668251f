"""The last passes of a solve, which remove splits and keep the makespan."""
