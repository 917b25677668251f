"""One search of a formula, which can be interrupted, given more facts, and resumed."""

import numpy as np

from splitplan.common.compiler import Array
from splitplan.engine.stop import Stop

from .analysis import new_nogood
from .core import clauses
from .core.branching import new_branching
from .core.buckets import new_buckets
from .core.literals import TRUE, VALUE_BITS
from .core.trail import domain_sizes, new_trail
from .formula import Layout
from .parameters import LEARNING
from .search import News, Search, run

_NOTHING = np.zeros(0, np.int64)


class Solver:
    """`candidates` are the literals to branch on at first, and `terms` all that must be fixed."""

    def __init__(self, layout: Layout, candidates: Array, terms: Array) -> None:
        bounds, given = layout.bounds, len(layout.clauses)
        shift = int(2 * domain_sizes(bounds).sum() // LEARNING.most_buckets).bit_length()
        buckets = new_buckets(bounds, shift)
        self._most_clauses = given + 2 * LEARNING.most_clauses
        self._store = clauses.new_clauses(
            buckets,
            self._most_clauses + LEARNING.conflicts_a_step,
            2 * given + 4 * len(bounds) + LEARNING.most_words,
        )
        longest = len(bounds) + 4 * len(layout.loads) + 3 * len(layout.energy.jobs) + 8
        trail = new_trail(bounds, longest + len(layout.sums.parts))
        self._search = Search(
            layout.constraints(self._store),
            trail,
            new_nogood(trail),
            new_branching(buckets, bounds, terms),
        )
        #: What the next call of `run` takes in.
        self._waiting, self._candidates, self._guide = [layout.clauses], candidates, _NOTHING
        self._next_reduction = LEARNING.conflicts_a_reduction
        self._told = bounds

    @property
    def conflicts(self) -> int:
        return int(self._store.state[0]["conflicts"])

    def require(self, literals: Array) -> None:
        """Make these literals true for good. All that was learned still holds."""
        self._waiting.insert(0, clauses.units(literals))

    def learned(self, count: int) -> Array:
        """Of the last so many clauses the best, and all bounds that hold for good, for `take`."""
        store, root = self._store, self._search.trail.root
        places = clauses.places(store)[::-1][:count]
        glue = store.store[places + clauses.GLUE]
        fixed, self._told = root[root > self._told], root.copy()
        best = places[(glue > 0) & (glue <= LEARNING.traded_glue)]
        return np.concatenate([clauses.units(fixed), clauses.copied(store, best)])

    def take(self, learned: list[Array]) -> None:
        """Add what other searches of the formula have learned."""
        self._waiting += learned

    def guide(self, bounds: Array) -> None:
        """Branch toward these values, which are given as the bounds of fixed variables."""
        self._guide = bounds

    def values(self, terms: Array) -> Array:
        """Those of the solution that the last call of `search` found."""
        return self._search.trail.bounds[terms >> VALUE_BITS] - terms

    def search(self, stop: Stop) -> int:
        """Go on until the formula is REFUTED or SOLVED, or else for one step: UNDECIDED."""
        state, conflicts = self._store.state[0], LEARNING.conflicts_a_step
        is_full = state["end"] > LEARNING.most_words or state["count"] > self._most_clauses
        if is_full or self.conflicts + conflicts > self._next_reduction:
            self._reduce()
        news = News(np.concatenate([_NOTHING, *self._waiting]), self._candidates, self._guide)
        status = run(self._search, news, conflicts, stop.flag)
        self._waiting, self._candidates, self._guide = [], _NOTHING, _NOTHING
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
        # The last clause is always true. It makes the search start again even if none is kept.
        self._waiting += [clauses.copied(store, places[kept]), clauses.units(np.array([TRUE]))]
        store.heads[:] = store.state["count"] = store.state["end"] = 0
        self._next_reduction = self.conflicts + LEARNING.conflicts_a_reduction
