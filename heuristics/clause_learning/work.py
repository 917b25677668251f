"""How one activity does its work: its start, its finish, and its loads on the resources.

An unsplit activity is one load on each resource. Under `breaks` it is one for each mode, with that
mode's calendar. Any other is a chain of one-period units, as in the `units` encoding of `cpsat`.
"""

from itertools import pairwise

import numpy as np

from splitplan.arrays.instance import BREAKS, LIMITED, PARALLEL
from splitplan.arrays.model_input import ActivityData
from splitplan.arrays.solution import Solution
from splitplan.common.compiler import Array

from .calendars import Calendars
from .core.literals import FALSE, TRUE, Literal, Term, negation, negative
from .formula import Amount, Formula
from .modes import ModeChoice


class Work:
    """With `relaxed`, an activity that has a choice of periods gets no units and no loads."""

    def __init__(
        self, formula: Formula, calendars: Calendars, activity: ActivityData, relaxed: bool
    ) -> None:
        self._formula, self._calendars, self.activity = formula, calendars, activity
        self.choice = ModeChoice(formula, activity.modes)
        self.modes = modes = self.choice.modes
        #: Whether it has no choice once its mode and start are chosen.
        self.is_rigid = activity.is_one_block or activity.policy == BREAKS
        #: Whether it may pause for a vacation.
        self.pauses = not activity.is_one_block and any(map(calendars.has_closed_periods, modes))
        self.units: list[Term] = []
        #: For each unit after the first, under limits on splitting: whether it opens a segment.
        self.resumes: list[Literal] = []
        self.start = formula.integer(activity.starts[0], activity.starts[-1])
        if self.is_rigid and not self.pauses and modes[0].duration == modes[-1].duration:
            self.finish = self.start - modes[0].duration
        else:
            self.finish = formula.integer(activity.finishes[0], activity.finishes[-1])
        self._least_span()
        if self.is_rigid:
            self._most_span()
        elif not relaxed:
            self._chain_of_units()

    def _least_span(self) -> None:
        """It ends no sooner than any of the modes that are left could, alone."""
        starts = self._formula.domain(self.start)
        tables = [self._calendars.finishes(self.activity, mode, starts) for mode in self.modes]
        self._by_mode(self.start, self.finish, tables, longer=True)

    def _most_span(self) -> None:
        finishes = self._formula.domain(self.finish)
        tables = [self._calendars.starts(self.activity, mode, finishes) for mode in self.modes]
        self._by_mode(self.finish, self.start, tables, longer=False)

    def _by_mode(self, before: Term, after: Term, tables: list[Array], longer: bool) -> None:
        """Each mode's table holds if it is chosen; and the least of those that may still be."""
        formula, choice, count = self._formula, self.choice, len(tables)
        places = range(count - 1, -1, -1) if longer else range(count)
        least = tables[places[0]]
        for place in places:
            least = np.minimum(least, tables[place])
            condition = choice.place + place if longer else negative(choice.place + place)
            formula.table(before, after, least, TRUE if place == places[-1] else condition)
            if (tables[place] > least).any():
                formula.table(before, after, tables[place], choice.chosen[place])

    def _chain_of_units(self) -> None:
        """Where a mode is shorter than the longest, the spare units sit on its last one."""
        formula, activity, choice = self._formula, self.activity, self.choice
        shortest, longest = self.modes[0].duration, self.modes[-1].duration
        step = int(activity.policy != PARALLEL)
        first, last = activity.starts[0], max(activity.starts[-1], activity.finishes[-1] - 1)
        self.units = [self.start, *(formula.integer(first, last) for _ in range(longest - 2))]
        self.units.append(self.finish + 1 if shortest else formula.integer(first, last))
        for count, (unit, following) in enumerate(pairwise(self.units), 2):
            formula.edge(unit, following, step, choice.lasts(count))
            if count > shortest:
                formula.edge(unit, following, 0)
                formula.edge(following, unit, 0, negation(choice.lasts(count)))
        if not shortest:
            for lag, condition in ((1, choice.lasts(1)), (0, negation(choice.lasts(1)))):
                formula.edge(self.units[-1], self.finish, lag, condition)
                formula.edge(self.finish, self.units[-1], -lag, condition)
        if activity.policy == LIMITED:
            self._limit_splits()

    def _limit_splits(self) -> None:
        """Segments open at least a chunk apart, a chunk from either end, and not too often."""
        formula, activity, chunk = self._formula, self.activity, self.activity.min_chunk
        for done, (unit, following) in enumerate(pairwise(self.units), 1):
            if done < chunk or done + chunk > len(self.units):
                formula.edge(following, unit, -1)
                self.resumes.append(FALSE)
                continue
            resume = formula.boolean()
            formula.edge(unit, following, 2 + activity.restart, resume)
            formula.edge(following, unit, -1, negation(resume))
            formula.clause(negation(resume), self.choice.lasts(done + chunk))
            for earlier in self.resumes[done - chunk :]:
                formula.clause(negation(resume), negation(earlier))
            self.resumes.append(resume)
        possible = [own for own in self.resumes if own != FALSE]
        if activity.max_segments <= len(possible):
            formula.limit((Amount(own - 1, (0, 1)) for own in possible), activity.max_segments - 1)

    def demands(self) -> dict[int, list[int]]:
        """For each resource that it may need: the demand of each mode."""
        demands = [dict(mode.demands) if mode.duration else {} for mode in self.modes]
        return {r: [own.get(r, 0) for own in demands] for r in sorted(set().union(*demands))}

    def add_loads(self, resource: int, demands: list[int]) -> None:
        formula, choice, ends = self._formula, self.choice, (self.start, self.finish)
        if self.is_rigid and self.pauses:
            for mode, chosen, demand in zip(self.modes, choice.chosen, demands, strict=True):
                if demand:
                    calendar = self._calendars.number(mode)
                    formula.load(resource, ends, choice.amount([demand]), chosen, calendar)
            return
        amount = choice.amount(demands)
        if self.is_rigid:
            formula.load(resource, ends, amount, TRUE, 0)
        for count, unit in enumerate(self.units, 1):
            formula.load(resource, (unit, unit - 1), amount, choice.lasts(count), 0)
        if restart := self.activity.restart:
            for unit, resume in zip(self.units[1:], self.resumes, strict=False):
                if resume != FALSE:
                    formula.load(resource, (unit + restart, unit), amount, resume, 0)

    def periods(self, place: int, start: int, units: list[int]) -> list[int]:
        """Its periods in a solution, from the values of its terms."""
        mode = self.modes[place]
        if self.is_rigid:
            return self._calendars.periods_from(mode, start)
        work = units[: mode.duration]
        resumed = [after for before, after in pairwise(work) if after > before + 1]
        return work + [t for time in resumed for t in range(time - self.activity.restart, time)]

    def splits(self) -> list[tuple[Literal, Term, Term]]:
        """For each literal that a segment opens: the unit before plus 2, and the unit itself."""
        steps = zip(self.resumes, pairwise(self.units), strict=False)
        return [(own, before - 2, after) for own, (before, after) in steps if own != FALSE]

    def values_in(self, solution: Solution) -> list[tuple[Term, int]]:
        """Its terms with their values in a schedule, as far as it still has that mode."""
        index, restart = self.activity.index, self.activity.restart
        start, finish = int(solution.start[index]), int(solution.finish[index])
        place = next(
            (i for i, own in enumerate(self.modes) if own.index == solution.mode[index]), 0
        )
        pairs = [(term, values[place]) for term, values in self.choice.variables]
        if self.units:
            periods = solution.periods_of(index)
            resumed = [after for before, after in pairwise(periods) if after > before + 1]
            restarting = {t for time in resumed for t in range(time, time + restart)}
            periods = [period for period in periods if period not in restarting]
            spare = [max(start, finish - 1)] * len(self.units)
            pairs += zip(self.units, periods + spare, strict=False)
        return [*pairs, (self.finish, finish), (self.start, start)]
