"""From the user's project to the engines' arrays, and from their solutions back to schedules.

`prepare.prepare` is the one way down, and the `Prepared` that it returns has the one way back.
A planning feature that can be said in periods and capacities belongs here, and leaves the
engines alone.
"""
