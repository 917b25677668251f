"""The formula for "some schedule ends by the horizon"."""

from collections import defaultdict
from itertools import combinations, product

import numpy as np

from splitplan.arrays.instance import Instance, never_together
from splitplan.arrays.model_input import ModelInput
from splitplan.arrays.solution import Solution, solution_of
from splitplan.arrays.windows import Windows
from splitplan.common.compiler import Array
from splitplan.engine.stop import Stop

from .calendars import Calendars
from .core.literals import FALSE, TRUE, VALUE_BITS, ZERO, Literal, Term, negation, negative
from .formula import Formula
from .solver import Solver
from .work import Work


class Model:
    def __init__(self, instance: Instance, windows: Windows, relaxed: bool, stop: Stop) -> None:
        self._instance, self.horizon = instance, windows.horizon
        data = ModelInput(instance, windows, 0, None)
        self._formula = formula = Formula(data.capacity)
        self._calendars = Calendars(instance, formula)
        self._works: list[Work] = []
        for activity in data.activities:
            stop.check()
            self._works.append(Work(formula, self._calendars, activity, relaxed))
        self.is_relaxed = relaxed and not all(work.is_rigid for work in self._works)
        #: Literals that say that one term is at least another.
        self._orders: list[tuple[Literal, Term, Term]] = []
        self._links()
        self._groups_and_budgets(data.budgets)
        self._resources(data.capacity, windows.work.tolist(), stop)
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

    def _resources(self, capacity: Array, least_work: list[int], stop: Stop) -> None:
        users: defaultdict[int, list[tuple[Work, list[int]]]] = defaultdict(list)
        for work in self._works:
            for resource, demands in work.demands().items():
                users[resource].append((work, demands))
        apart = never_together(self._instance)
        ordered: set[tuple[int, int]] = set()
        for resource, own in users.items():
            stop.check()
            top, is_settled = int(capacity[resource].max(initial=0)), True
            for (first, needs), (second, others) in combinations(own, 2):
                pair = first.activity.index, second.activity.index
                if apart[pair] or pair in ordered:
                    continue
                if min(needs) + min(others) > top and self._order(first, second):
                    ordered.add(pair)
                else:
                    is_settled = False
            if not is_settled or not all(work.is_rigid for work, _ in own):
                for work, demands in own:
                    work.add_loads(resource, demands)
            jobs = []
            for work, demands in own:
                energy = [d * least_work[m.index] for d, m in zip(demands, work.modes, strict=True)]
                jobs.append((work.start, work.finish, work.choice.amount(energy)))
            self._formula.energy(jobs, capacity[resource])

    def _order(self, first: Work, second: Work) -> bool:
        """Two that cannot share a period go one after the other, unless one can pause for it."""
        if not (first.is_rigid and second.is_rigid):
            return False
        for one, other in ((first, second), (second, first)):
            for pausing, mode in product(one.modes if one.pauses else (), other.modes):
                if mode.duration <= self._calendars.room_in_pauses(pausing, mode):
                    return False
        if (
            first.activity.finishes[-1] <= second.activity.starts[0]
            or second.activity.finishes[-1] <= first.activity.starts[0]
        ):
            return True
        literal = self._formula.boolean()
        self._formula.edge(first.finish, second.start, 0, literal)
        self._formula.edge(second.finish, first.start, 0, negation(literal))
        self._orders.append((literal, first.finish, second.start))
        return True

    def solver(self) -> Solver:
        candidates = [TRUE, *(c for work in self._works for c in work.choice.chosen)]
        candidates += [own for work in self._works for own in work.resumes]
        candidates += [literal for literal, _, _ in self._orders]
        terms = [t for work in self._works for t in (work.start, *work.units, work.finish)]
        return Solver(self._layout, np.array(candidates), np.array(terms, np.int64))

    def within(self, windows: Windows) -> Array:
        """Literals that hold for every schedule within some narrower windows."""
        instance, usable = self._instance, windows.usable
        first = instance.activities["first_mode"]
        earliest = np.minimum.reduceat(
            np.where(usable, windows.earliest_start, windows.horizon), first
        )
        latest = np.maximum.reduceat(np.where(usable, windows.latest_finish, 0), first)
        return np.concatenate(
            [
                negation(self._chosen[~usable]),
                self._starts + earliest,
                negative(self._finishes + latest),
            ]
        )

    def guide(self, solution: Solution) -> Array:
        """The values of a schedule, which need not lie within the windows, as bounds."""
        pairs = [(ZERO, 0)]
        orders = [*self._orders]
        for work, mode, start, finish in zip(
            self._works,
            solution.mode.tolist(),
            solution.start.tolist(),
            solution.finish.tolist(),
            strict=True,
        ):
            place = next((i for i, own in enumerate(work.modes) if own.index == mode), 0)
            pairs += [(term, values[place]) for term, values in work.choice.variables]
            if work.units:
                periods = solution.periods_of(work.activity.index)
                resumed = [b for a, b in zip(periods, periods[1:]) if b > a + 1]
                restarting = {
                    t for time in resumed for t in range(time, time + work.activity.restart)
                }
                periods = [t for t in periods if t not in restarting]
                periods += [max(start, finish - 1)] * len(work.units)
                pairs += zip(work.units, periods, strict=False)
                orders += [
                    (r, a - 2, b)
                    for r, a, b in zip(work.resumes, work.units, work.units[1:])
                    if r != FALSE
                ]
            pairs += [(work.finish, finish), (work.start, start)]
        bounds = self._layout.bounds.copy()
        fixed = np.array(pairs).sum(axis=1)
        bounds[fixed >> VALUE_BITS], bounds[negative(fixed) >> VALUE_BITS] = fixed, negative(fixed)
        literals, before, after = np.array(orders, np.int64).reshape(-1, 3).T
        holds = bounds[after >> VALUE_BITS] - after >= bounds[before >> VALUE_BITS] - before
        fixed = literals - 1 + holds
        bounds[fixed >> VALUE_BITS], bounds[negative(fixed) >> VALUE_BITS] = fixed, negative(fixed)
        return bounds

    def solution(self, solver: Solver) -> Solution:
        rows = []
        places, starts = solver.values(self._places).tolist(), solver.values(self._starts).tolist()
        for work, place, start in zip(self._works, places, starts, strict=True):
            units = solver.values(np.array(work.units, np.int64)).tolist()
            rows.append((work.modes[place].index, start, work.periods(place, start, units)))
        return solution_of(rows)
