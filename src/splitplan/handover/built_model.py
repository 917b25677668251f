"""The base of the two public model classes: the project's terms, by the user's names."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from splitplan.arrays.solution import Solution
from splitplan.common import limits
from splitplan.common.checks import shown, whole
from splitplan.common.errors import InputError, suggest
from splitplan.model import Activity
from splitplan.model.schedule import Schedule
from splitplan.model.work_left import work_left
from splitplan.solver.completion import completed

from .findings import verified
from .problem import Problem


class BuiltModel(ABC):
    """Subclasses hold the library's own model, and make its expressions."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._positions = {
            own.name: k for k, own in enumerate(work_left(problem.project).activities)
        }
        began = time.perf_counter()
        self._build()
        self._build_time = round(time.perf_counter() - began, 4)

    @property
    def horizon(self) -> int:
        """The model holds every valid schedule that ends by this time, and no other."""
        return self._problem.horizon

    @property
    def makespan(self) -> Any:
        """An expression for the time at which the last activity finishes."""
        return self._makespan()

    def start(self, name: str | Activity) -> Any:
        """An expression for the first period of an activity's work, or the time of a milestone.

        Args:
            name: The activity, or its name.
        """
        index = self._index(name)
        return self._zero() if self._problem.obstacle else self._ends(index)[0]

    def finish(self, name: str | Activity) -> Any:
        """An expression for the end of an activity's last period of work, as `Assignment.end`.

        Args:
            name: The activity, or its name.
        """
        index = self._index(name)
        return self._zero() if self._problem.obstacle else self._ends(index)[1]

    def uses_mode(self, name: str | Activity, index: int) -> Any:
        """An expression that is 1 if an activity runs in a mode, and else 0.

        Args:
            name: The activity, or its name.
            index: The mode's place among those that the activity was given, from 0.
        """
        project, position = work_left(self._problem.project), self._index(name)
        activity = project.activities[position]
        what = f'a mode of "{activity.name}", counted from 0,'
        index = whole(index, what, len(project.modes_of(activity)) - 1)
        modes = [] if self._problem.obstacle else self._problem.data.activities[position].modes
        usable = [mode.user_mode for mode in modes]
        return self._chosen(position, usable.index(index)) if index in usable else self._zero()

    def works(self, name: str | Activity, t: int) -> Any:
        """An expression that is 1 if an activity works or restarts in a period, and else 0.

        Under "parallel" it counts the parts that run. The `units` encoding has no such expression.

        Args:
            name: The activity, or its name.
            t: The period, from 0.
        """
        index, t = self._index(name), whole(t, "the period", limits.TIME, -limits.TIME)
        return self._zero() if self._problem.obstacle else self._parts(index, t)

    def _index(self, name: str | Activity) -> int:
        key = name.name if isinstance(name, Activity) else name
        if not isinstance(key, str) or key not in self._positions:
            if any(own.name == key for own in self._problem.project.activities):
                raise InputError(f'"{key}" is done or inactive, and so is not in the model.')
            raise InputError(f"{shown(key)} is no activity's name. {suggest(key, self._positions)}")
        return self._positions[key]

    def _schedule(self, solution: Callable[[], Solution]) -> Schedule:
        """The verified schedule in values that the user's own solve has left."""
        try:
            return completed(self._problem.prepared, verified(self._problem, solution()))
        except (RuntimeError, StopIteration) as error:
            raise InputError(f"the values are no solution of the model: {error}") from None

    @abstractmethod
    def _build(self) -> None: ...

    @abstractmethod
    def _zero(self) -> Any: ...

    @abstractmethod
    def _makespan(self) -> Any: ...

    @abstractmethod
    def _ends(self, index: int) -> tuple[Any, Any]: ...

    @abstractmethod
    def _chosen(self, index: int, position: int) -> Any:
        """`position` is among the modes that the windows leave usable."""

    @abstractmethod
    def _parts(self, index: int, period: int) -> Any: ...
