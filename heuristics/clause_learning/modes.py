"""An activity's choice of mode, as literals and as amounts."""

from collections.abc import Sequence

from splitplan.arrays.model_input import ModeData

from .core.literals import TRUE, ZERO, Literal, Term, negation, negative
from .formula import Amount, Formula


class ModeChoice:
    """`place` is that of the chosen mode among `modes`, which are sorted by duration."""

    def __init__(self, formula: Formula, modes: list[ModeData]) -> None:
        self._formula = formula
        self.modes = sorted(modes, key=lambda mode: mode.duration)
        last = len(modes) - 1
        self.place = formula.integer(0, last) if last else ZERO
        #: Each variable that was made, with its value under each mode.
        self.variables: list[tuple[Term, tuple[int, ...]]] = []
        self._ranks = {tuple(range(last + 1)): self.place}
        #: For each mode, the literal that it is chosen.
        self.chosen = [TRUE]
        if last:
            self.variables.append((self.place, tuple(range(last + 1))))
            middle = [self._is_at(place) for place in range(1, last)]
            self.chosen = [negative(self.place), *middle, self.place + last]

    def _is_at(self, place: int) -> Literal:
        formula, literal = self._formula, self._formula.boolean()
        conditions = [self.place + place, negative(self.place + place)]
        formula.clause(literal, *map(negation, conditions))
        for condition in conditions:
            formula.clause(negation(literal), condition)
        values = tuple(int(own == place) for own in range(len(self.modes)))
        self.variables.append((literal - 1, values))
        self._ranks[values] = literal - 1
        return literal

    def lasts(self, duration: int) -> Literal:
        """The literal that the chosen mode is at least so long."""
        return self.place + sum(mode.duration < duration for mode in self.modes)

    def amount(self, values: Sequence[int]) -> Amount:
        """The one of `values` that belongs to the chosen mode."""
        levels = tuple(sorted(set(values)))
        if len(levels) == 1:
            return Amount(ZERO, levels)
        rank_of = {level: rank for rank, level in enumerate(levels)}
        ranks, top = tuple(rank_of[value] for value in values), len(levels) - 1
        if opposite := self._ranks.get(tuple(top - rank for rank in ranks)):
            return Amount(negative(opposite) - top, levels)
        if ranks not in self._ranks:
            self._ranks[ranks] = self._new_rank(ranks)
        return Amount(self._ranks[ranks], levels)

    def _new_rank(self, ranks: tuple[int, ...]) -> Term:
        formula, pairs = self._formula, list(zip(self.chosen, ranks, strict=True))
        term = formula.integer(0, max(ranks))
        for chosen, rank in pairs:
            formula.clause(negation(chosen), term + rank)
            formula.clause(negation(chosen), negative(term + rank))
        for least in range(1, max(ranks) + 1):
            formula.clause(negation(term + least), *(own for own, rank in pairs if rank >= least))
            formula.clause(term + least, *(own for own, rank in pairs if rank < least))
        self.variables.append((term, ranks))
        return term
