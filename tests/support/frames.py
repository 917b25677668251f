"""Frames with slack, so that a model and not the preprocessing has to find the optimum."""

import splitplan as sp
from splitplan._frame import Frame
from splitplan._instance import horizon_of
from splitplan._windows import windows

from .projects import task_for


def loose_frame(project, makespan):
    """A task without a schedule, and a frame that reaches past `makespan` and has no bound."""
    task = task_for(project)
    cut = windows(task.instance, min(makespan + 2, horizon_of(task.instance)))
    return task, Frame(task.instance, cut, 0, None)


def hinted_frames(project):
    """Frames around schedules of different make: greedy, and a solver's without the last pass."""
    for engine in ("nhsp", "cpsat"):
        start = sp.solve(project, engine, warm_start=False, tidy=False, workers=1).schedule
        if start is not None:
            task = task_for(project, start)
            cut = windows(task.instance, start.makespan)
            yield Frame(task.instance, cut, 0, task.best.plan)
