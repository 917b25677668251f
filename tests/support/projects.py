"""Hand-made and mid-sized projects, and contexts for calling an engine's parts directly."""

import random

import splitplan as sp
from splitplan.engine.context import new_context
from splitplan.engine.stop import Stop
from splitplan.lowering.prepare import prepare
from splitplan.lowering.traits import traits_of


def single(duration=3, vacations=((2, 4),), **rules):
    """One activity, and one person who is away in [2, 4)."""
    activity = sp.Activity("task", duration=duration, demands={"person": 1}, **rules)
    return sp.Project([activity], [sp.Resource("person", 1, vacations)])


def busy(size, seed=0, splitting="free", stretch=1):
    """A project with two modes an activity, scarce resources and many vacations."""
    rng = random.Random(seed)
    starts = range(0, 4 * size * stretch, 3 * stretch)
    resources = [
        sp.Resource(
            name, 9, [(t, t + rng.randint(1, 3) * stretch, rng.randint(1, 4)) for t in starts]
        )
        for name in "xy"
    ]
    activities = [
        sp.Activity(
            f"a{index}",
            [
                (rng.randint(1, 4) * stretch, {"x": rng.randint(3, 7), "y": rng.randint(3, 7)}),
                (rng.randint(4, 7) * stretch, {"x": rng.randint(1, 4), "y": rng.randint(1, 4)}),
            ],
            {f"a{rng.randrange(max(0, index - 12), index)}" for _ in range(index > 3)},
        )
        for index in range(size)
    ]
    return sp.Project(activities, resources, splitting=splitting)


def context_for(project, start=None, seconds=60, gap=0.0):
    """A context with no supervisor: only engines that keep time themselves stop by `seconds`."""
    prepared = prepare(project, start)
    context = new_context(prepared, traits_of(project), Stop(seconds), seed=0, workers=1, gap=gap)
    if start is not None:
        context.offer(prepared.solution_of(start))
    return context
