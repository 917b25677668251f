"""split_tradeoff(): the efficient schedules, by the epsilon-constraint method.

Each solve has a split budget. A larger budget never makes the shortest schedule longer, so a
schedule counts for all larger budgets, and a bound for all smaller ones. Budgets are tried by
bisection, and one for which the two meet needs no solve.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from splitplan.common.errors import counted
from splitplan.engine.registry import check_split_budget
from splitplan.model import Project
from splitplan.model.result import Status
from splitplan.reports.result import Result
from splitplan.reports.tradeoff import Tradeoff
from splitplan.solver.api import give_warnings

from .solves import Solves

#: The shares of the time limit for the two ends, and the least for any solve.
_END_SHARE, _LEAST_SHARE = 0.2, 0.04
#: With no time limit, a first solve has so many seconds.
_FIRST_SECONDS = 60.0


def split_tradeoff(
    project: Project,
    time_limit: float = 30,
    *,
    progress: Callable[[str], object] | None = None,
    **arguments: Any,
) -> Tradeoff:
    """Find what each further split gains, from no split to the shortest schedule.

    Ctrl-C ends the search early and returns the points so far.

    Args:
        project: The `Project`.
        time_limit: Seconds for all the solves together.
        progress: Called with a line of text before each solve.
        arguments: Those of `solve` that are called engine, workers, seed, splitting and options.

    Returns:
        A `Tradeoff`: a sequence of `Result` objects, each with more splits and a shorter makespan
        than the one before.

    Raises:
        UnsupportedError: The engine takes no split budget.

    Example:
        >>> task = Activity("a", duration=3, demands={"crew": 1})
        >>> points = split_tradeoff(Project([task], [("crew", 1, [(2, 4)])]))
        >>> [(point.splits, point.makespan) for point in points], points.is_proved
        ([(0, 7), (1, 5)], True)
    """
    allowed = ("engine", "workers", "seed", "splitting", "options")
    solves = Solves(project, time_limit, arguments, allowed, progress)
    check_split_budget(solves.request.engine)
    front = _Front(solves)
    shortest = front.solve(None, min(_END_SHARE * solves.limit, _FIRST_SECONDS))
    with solves.until_ctrl_c():
        front.explore()
    give_warnings(solves.request, shortest.schedule, solves.messages)
    points = front.points()
    reason = None if points else shortest.reason
    return Tradeoff(points, not front.open_budgets(), reason)


class _Front:
    """The schedules found and the bounds proved. The budget None is no limit."""

    def __init__(self, solves: Solves) -> None:
        self._solves = solves
        self._found: list[Result] = []
        self._bounds: dict[int | None, float] = {}
        self._tries: Counter[int | None] = Counter()

    def _best(self, budget: int | None) -> Result | None:
        within = [own for own in self._found if budget is None or own.splits <= budget]
        return min(within, key=lambda own: (own.makespan, own.splits), default=None)

    def _bound(self, budget: int | None) -> float:
        """Infinite if there is no schedule."""
        larger = (k for k in self._bounds if k is None or (budget is not None and k >= budget))
        return max((self._bounds[k] for k in larger), default=0)

    def _makespan(self, budget: int | None) -> float:
        best = self._best(budget)
        return math.inf if best is None or best.makespan is None else best.makespan

    def open_budgets(self) -> list[int | None]:
        """Those whose shortest makespan is not proved, up to the shortest schedule's splits."""
        shortest = self._best(None)
        budgets = [*range(shortest.splits if shortest else 0), None]
        return [own for own in budgets if self._bound(own) < self._makespan(own)]

    def solve(self, budget: int | None, seconds: float) -> Result:
        best, request = self._best(budget), self._solves.request
        limit = "any number of splits" if budget is None else f"up to {counted(budget, 'split')}"
        self._solves.say(f"{counted(len(self.points()), 'point')} so far; trying {limit}")
        start, bound = best.schedule if best else None, int(self._bound(budget))
        request = replace(
            request, split_budget=budget, start=start, known_bound=bound * bool(budget)
        )
        result = self._solves.run(replace(request, explains=budget is None), seconds)
        self._tries[budget] += 1
        self._found += [result] * (result.schedule is not None)
        proved = math.inf if result.status is Status.INFEASIBLE else result.lower_bound
        self._bounds[budget] = max(proved, self._bounds.get(budget, 0))
        return result

    def explore(self) -> None:
        """First where new points are likeliest. Then again, for longer, where a proof lacks."""
        solves = self._solves
        while solves.remaining and (budgets := self.open_budgets()):
            budget = min(budgets, key=self._rank)
            if self._tries[budget] and not solves.request.engine.exact and solves.limit == math.inf:
                return
            shortest, longest = self._makespan(None), self._makespan(0)
            expected = min(len(budgets), 1 + 2 * (longest - shortest) if longest < math.inf else 9)
            seconds = max(_LEAST_SHARE * solves.limit, solves.remaining / (expected + 1))
            if budget == 0 and not self._tries[0]:
                seconds = _END_SHARE * solves.limit
            self.solve(budget, min(seconds, _FIRST_SECONDS) * 2 ** self._tries[budget])

    def _rank(self, budget: int | None) -> tuple[float, ...]:
        """Least first. Between two tried budgets, it is the middle of the widest fall."""
        if budget is None or self._tries[budget] or not self._tries[0]:
            return self._tries[budget], budget != 0
        known = [own for own in self._tries if own is not None] + [
            own.splits for own in self._found
        ]
        below = max(own for own in known if own <= budget)
        above = min(own for own in known if own > budget)
        fall = min(self._makespan(below) - self._makespan(above), 1e9) if self._best(above) else 1e9
        return 0, -fall * min(budget - below + 0.5, above - budget)

    def points(self) -> list[Result]:
        """Each with the bound that holds for its own number of splits."""
        efficient: list[Result] = []
        for own in sorted(self._found, key=lambda own: (own.splits, own.makespan)):
            if own is self._best(own.splits):
                bound = int(self._bound(own.splits))
                status = Status.OPTIMAL if bound == own.makespan else Status.FEASIBLE
                efficient.append(
                    replace(own, lower_bound=bound, status=status, split_budget=own.splits)
                )
        return efficient
