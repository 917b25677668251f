"""The incumbent is read without a lock, so each snapshot must be whole and never change."""

import sys

import pytest
from support.projects import context_for, single

from splitplan.arrays.instance import NEVER
from splitplan.arrays.solution import solution_of
from splitplan.engine import incumbent


def starting_at(time):
    return solution_of([(0, time, [time, time + 1, time + 2])])


def test_no_step_of_an_update_shows_a_mix_of_old_and_new():
    """Looks at every instruction, as a reader in another thread could."""
    context, seen = context_for(single(vacations=())), []

    def look(frame, event, argument):
        frame.f_trace_opcodes = True
        seen.append(context.best)
        return look if frame.f_code.co_filename == incumbent.__file__ else None

    before = sys.gettrace()
    sys.settrace(look)
    try:
        context.raise_bound(2)
        for time in (5, 2, 0):
            context.offer(starting_at(time))
    finally:
        sys.settrace(before)
    assert {best.makespan for best in seen} == {NEVER, 8, 5, 3}
    for best in seen:
        parts = {part.makespan if part else NEVER for part in (best.solution, best.schedule)}
        assert parts == {best.makespan}


def test_a_snapshot_stays_as_it_was():
    context = context_for(single(vacations=()))
    context.offer(starting_at(4))
    old = context.best
    context.offer(starting_at(0))
    context.raise_bound(3)
    assert (old.makespan, old.bound, old.settled) == (7, 0, False)
    assert (context.best.makespan, context.best.bound, context.best.settled) == (3, 3, True)
    with pytest.raises(ValueError, match="read-only"):
        old.solution.finish[0] = 1
