"""Simulated annealing on the schedule itself, by ejection chains (Glover 1996).

A step takes one activity out and aims it at another time. Whatever is in its way there is taken
out too: work that holds its resources, and neighbours whose links it would break. Each goes back
where it costs least, and may push out successors in turn. Resources and links hold after each step.

A step takes time for the few activities that it touches, where a trial of `chain.py` places them
all. But it cannot shift a whole tail of the schedule, which that does with ease.
"""

from splitplan.arrays.instance import Instance
from splitplan.common.compiler import Array, compiled, is_set

from ..sgs.matched import Guard
from ..sgs.mode_choice import ModeChoice
from ..sgs.serial import book
from .cost import Goal, adapt_penalty, is_best, tolerated_rise
from .recreate import recreate
from .ruin import ruin
from .walk import Walk, append, assess, save_best, undo

#: How often the penalty changes in a run.
_PENALTY_CHANGES = 500


@compiled
def eject(
    instance: Instance,
    goal: Goal,
    walk: Walk,
    choice: ModeChoice,
    guard: Guard | None,
    cooling: tuple[int, float, float],
    stop_flag: Array,
) -> None:
    """Make so many steps, from one temperature down to another."""
    steps, hot, cold = cooling
    score, size = walk.score[0], len(walk.terms)
    distance = late = all_splits = 0
    ties = 0.0
    for index in range(size):
        book(walk.partial, index, 1, 0)
        assess(goal, walk, walk.terms, index)
        own = walk.terms[index]
        distance, ties = distance + own.distance, ties + own.ties
        late, all_splits = late + own.excess, all_splits + own.splits
    temperature = hot
    for step in range(steps):
        score.excess = late + max(0, all_splits - goal.split_budget)
        if score.excess == 0 and is_best(score, distance, ties):
            save_best(walk)
        if is_set(stop_flag):
            return
        if step % (1 + steps // _PENALTY_CHANGES) == 0:
            adapt_penalty(score)
        if step % 64 == 0:
            temperature = hot * (cold / hot) ** (step / steps)
        allowed = tolerated_rise(score, temperature, walk.random)
        ruin(instance, goal, walk)
        if not recreate(instance, goal, walk, choice, guard, allowed, all_splits):
            undo(instance, walk, choice)
            continue
        for index in walk.touched[1 : walk.touched[0] + 1]:
            old, new = walk.terms[index], walk.new_terms[index]
            distance, ties = distance + new.distance - old.distance, ties + new.ties - old.ties
            late, all_splits = late + new.excess - old.excess, all_splits + new.splits - old.splits
            walk.terms[index] = new
            mark = walk.marks[index]
            if not mark.is_stale:
                append(walk.stale, index)
            mark.is_touched, mark.is_stale = 0, 1
        walk.touched[0] = 0
