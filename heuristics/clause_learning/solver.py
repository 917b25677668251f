"""One search of a formula, which can be interrupted, given more facts, and resumed."""

import numpy as np

from splitplan.common.compiler import Array
from splitplan.engine.stop import Stop

from .analysis import new_nogood
from .core import clauses
from .core.branching import new_branching
from .core.buckets import new_buckets
from .core.literals import VALUE_BITS
from .core.trail import domain_sizes, new_trail
from .formula import Layout
from .parameters import LEARNING
from .search import Search, run


class Solver:
    """`candidates` are the literals to branch on at first, and `terms` all that must be fixed."""

    def __init__(self, layout: Layout, candidates: Array, terms: Array) -> None:
        bounds, given = layout.bounds, len(layout.clauses)
        shift = int(2 * domain_sizes(bounds).sum() // LEARNING.most_buckets).bit_length()
        buckets = new_buckets(bounds, shift)
        self._store = clauses.new_clauses(
            buckets,
            given + len(bounds) + LEARNING.most_clauses + LEARNING.conflicts_a_reduction,
            given + 4 * len(bounds) + LEARNING.most_words,
        )
        longest = len(bounds) + 4 * len(layout.loads) + 3 * len(layout.energy.jobs) + 8
        trail = new_trail(bounds, longest + len(layout.sums.parts))
        self._search = Search(
            layout.constraints(self._store),
            trail,
            new_nogood(trail),
            new_branching(buckets, bounds, terms),
        )
        #: Clauses and candidates that the next call of `run` takes in.
        self._waiting, self._candidates = [layout.clauses], candidates
        self._next_reduction = LEARNING.conflicts_a_reduction

    @property
    def conflicts(self) -> int:
        return int(self._store.state[0]["conflicts"])

    def require(self, literals: Array) -> None:
        """Make these literals true for good. All that was learned still holds."""
        words = np.zeros((len(literals), clauses.HEADER + 1), np.int64)
        words[:, clauses.HEADER + clauses.SIZE], words[:, clauses.HEADER] = 1, literals
        self._waiting.insert(0, words.ravel())

    def guide(self, bounds: Array) -> None:
        """Branch toward these values, which are given as the bounds of fixed variables."""
        self._search.branching.guide[:] = bounds

    def values(self, terms: Array) -> Array:
        """Those of the solution that the last call of `search` found."""
        return self._search.trail.bounds[terms >> VALUE_BITS] - terms

    def search(self, stop: Stop, conflicts: int) -> int:
        """Go on until the formula is REFUTED or SOLVED, or for so many conflicts: UNDECIDED."""
        is_full = self._store.state[0]["end"] > LEARNING.most_words
        if is_full or self.conflicts + conflicts > self._next_reduction:
            self._reduce()
        words = np.concatenate([np.zeros(0, np.int64), *self._waiting])
        status = run(self._search, words, self._candidates, conflicts, stop.flag)
        self._waiting, self._candidates = [], self._candidates[:0]
        return status

    def _reduce(self) -> None:
        """Keep the given clauses, and of the learned ones those that were used last."""
        store = self._store
        places = clauses.places(store)
        glue, used = store.store[places + clauses.GLUE], store.store[places + clauses.USED]
        count = int(LEARNING.first_kept + LEARNING.kept_a_conflict * self.conflicts)
        learned = np.flatnonzero(glue)
        learned = learned[np.argsort(-used[learned])][: min(count, LEARNING.most_clauses)]
        sizes = np.cumsum(store.store[places[learned] + clauses.SIZE] + clauses.HEADER)
        kept = glue == 0
        kept[learned[sizes < LEARNING.most_words // 2]] = True
        self._waiting.append(clauses.copied(store, places[kept]))
        store.heads[:] = store.state["count"] = store.state["end"] = 0
        self._next_reduction = self.conflicts + LEARNING.conflicts_a_reduction
