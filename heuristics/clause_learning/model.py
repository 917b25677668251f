"""The formula for "some schedule ends by the horizon", and the way to and from its solutions."""

import numpy as np

from splitplan.arrays.instance import Instance, has_choice_of_periods, per_activity
from splitplan.arrays.model_input import ModelInput
from splitplan.arrays.solution import Solution, solution_of
from splitplan.arrays.windows import Windows
from splitplan.common.compiler import Array
from splitplan.engine.stop import Stop

from .calendars import Calendars
from .core.literals import FALSE, TRUE, VALUE_BITS, ZERO, negation, negative
from .formula import Formula
from .parameters import LEARNING
from .resources import Resources
from .solver import Solver
from .work import Work


def fits(instance: Instance, windows: Windows, relaxed: bool, seconds: float) -> bool:
    """Whether the formula is small enough for the memory, and to be of use in so many seconds."""
    usable = windows.usable
    longest = per_activity(instance, np.maximum, instance.modes["duration"] * usable)
    variables = 2 + longest * (has_choice_of_periods(instance) & (not relaxed))
    widths = (windows.latest_finish - windows.earliest_start) * usable
    values = variables @ per_activity(instance, np.maximum, widths) + widths.sum()
    most = min(LEARNING.most_variables, LEARNING.variables_a_second * seconds)
    return bool(variables.sum() + usable.sum() <= most and values <= LEARNING.most_values)


class Model:
    """A `relaxed` one lets split work take its resources at any rate, so it is far smaller."""

    def __init__(self, instance: Instance, windows: Windows, relaxed: bool, stop: Stop) -> None:
        self._instance, self.horizon = instance, windows.horizon
        data = ModelInput(instance, windows, 0, None)
        self._formula = formula = Formula(data.capacity)
        calendars = Calendars(instance, formula)
        self._works: list[Work] = []
        for activity in data.activities:
            stop.check()
            self._works.append(Work(formula, calendars, activity, relaxed))
        #: Whether its solutions need not be schedules.
        self.is_relaxed = relaxed and not all(work.is_rigid for work in self._works)
        self._links()
        self._groups_and_budgets(data.budgets)
        resources = Resources(instance, formula, calendars, stop)
        resources.add(self._works, windows.work.tolist())
        #: Rows of a literal and two terms: it says that the second is at least the first.
        orders = resources.orders + [own for work in self._works for own in work.splits()]
        self._orders = np.array(orders, np.int64).reshape(-1, 3)
        self._layout = formula.laid_out()
        self._starts = np.array([work.start for work in self._works], np.int64)
        self._finishes = np.array([work.finish for work in self._works], np.int64)
        self._places = np.array([work.choice.place for work in self._works], np.int64)
        self._chosen = np.full(len(instance.modes), FALSE)
        for work in self._works:
            self._chosen[[mode.index for mode in work.modes]] = work.choice.chosen

    def _links(self) -> None:
        for work in self._works:
            for arc in work.activity.arcs:
                other = self._works[arc.before]
                theirs = other.start if arc.from_start else other.finish
                self._formula.edge(theirs, work.finish if arc.to_finish else work.start, arc.lag)

    def _groups_and_budgets(self, budgets: list[int]) -> None:
        for work in self._works:
            leader = self._works[work.activity.leader]
            if leader is not work:
                local_modes = [mode.local_mode for mode in leader.modes]
                leading = dict(zip(local_modes, leader.choice.chosen, strict=True))
                for mode, chosen in zip(work.modes, work.choice.chosen, strict=True):
                    self._formula.clause(chosen, negation(leading[mode.local_mode]))
                    self._formula.clause(negation(chosen), leading[mode.local_mode])
        for budget, amount in enumerate(budgets):
            costs = (w.choice.amount([mode.costs[budget] for mode in w.modes]) for w in self._works)
            self._formula.limit(costs, amount)

    def solver(self) -> Solver:
        """A new search of the formula."""
        candidates = np.concatenate([[TRUE], self._chosen, self._orders[:, 0]])
        terms = [t for work in self._works for t in (work.start, *work.units, work.finish)]
        return Solver(self._layout, candidates, np.array(terms, np.int64))

    def within(self, windows: Windows) -> Array:
        """Literals that hold for every schedule within some narrower windows."""
        starts = np.where(windows.usable, windows.earliest_start, windows.horizon)
        finishes = np.where(windows.usable, windows.latest_finish, 0)
        return np.concatenate(
            [
                negation(self._chosen[~windows.usable]),
                self._starts + per_activity(self._instance, np.minimum, starts),
                negative(self._finishes + per_activity(self._instance, np.maximum, finishes)),
            ]
        )

    def guide(self, solution: Solution) -> Array:
        """The values of a schedule, which need not lie within the windows, as bounds."""
        pairs = [(ZERO, 0), *(pair for work in self._works for pair in work.values_in(solution))]
        bounds = self._layout.bounds.copy()
        _fix(bounds, np.array(pairs).sum(axis=1))
        literals, before, after = self._orders.T
        holds = bounds[after >> VALUE_BITS] - after >= bounds[before >> VALUE_BITS] - before
        _fix(bounds, literals - 1 + holds)
        return bounds

    def solution(self, solver: Solver) -> Solution:
        """The schedule that a search has found."""
        rows = []
        places, starts = solver.values(self._places).tolist(), solver.values(self._starts).tolist()
        for work, place, start in zip(self._works, places, starts, strict=True):
            units = solver.values(np.array(work.units, np.int64)).tolist() if work.units else []
            rows.append((work.modes[place].index, start, work.periods(place, start, units)))
        return solution_of(rows)


def _fix(bounds: Array, literals: Array) -> None:
    """Give each literal's variable just the literal's value."""
    for own in (literals, negative(literals)):
        bounds[own >> VALUE_BITS] = own
