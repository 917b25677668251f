"""The helpers that CP-SAT gives `auto`."""

from support.projects import busy, context_for

import splitplan as sp


def test_cpsat_improves_a_window_of_a_poor_schedule():
    for splitting in ("free", "none"):
        start = sp.solve(busy(30, splitting=splitting), "nhsp").schedule
        # With a bound of 1, this gap is reached once the schedule is a few periods shorter.
        context = context_for(
            busy(30, splitting=splitting), start, gap=1 - 1 / (start.makespan - 3)
        )
        context.raise_bound(1)
        assert context.delegate("improve")
        assert context.best.makespan <= start.makespan - 3


def test_cpsat_climbs_from_the_bound_to_the_optimum():
    project = busy(8, splitting="none")
    context = context_for(project, sp.solve(project, "nhsp").schedule)
    assert context.delegate("prove")
    assert context.best.bound == context.best.makespan == sp.solve(project, "tree").makespan
