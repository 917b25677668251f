"""The certificates of a search over states, and the search for more.

While a layer is large, the multipliers are optimised again for some of its states. Those that
refute one state mostly refute many like it, in this layer and in later ones.
"""

import time
from collections.abc import Generator
from functools import cached_property

import numpy as np

from splitplan.common.compiler import Array

from .layers import Expansion
from .multipliers import MARGIN, Multipliers
from .parameters import STATES

_TEMPERATURES = np.geomspace(STATES.first_temperature, STATES.last_temperature, STATES.steps)


class Certificates:
    """The root's comes first. It and the `given` ones stay, and the others while they pay."""

    def __init__(
        self, root: Multipliers, given: list[Array], work: Expansion, random: np.random.Generator
    ) -> None:
        self._root, self._work, self._random = root, work, random
        self._tables = [root.certificate(), *given]
        self._staying = len(self._tables)

    @cached_property
    def _multipliers(self) -> Multipliers:
        """Those for single states. Their tables are large, and a beam never needs them."""
        return Multipliers(self._root.relaxation, 0)

    def at(self, now: int) -> Array:
        """[code, certificate] for the states at a time."""
        self._work.dropped[:] *= STATES.memory
        table = np.zeros((self._root.relaxation.codes, STATES.certificates))
        table[:, : len(self._tables)] = np.column_stack([own[now] for own in self._tables])
        return table

    def thin_out(self, now: int, codes: Array, seconds: float) -> Generator[bool, None, Array]:
        """The places of the states that are left. Expanding one takes about so many `seconds`."""
        alive = np.arange(len(codes))
        credit = STATES.trial_share * len(alive) * seconds
        while len(alive) > STATES.least_states and credit > 0:
            began = time.perf_counter()
            self._multipliers.paths.prices[:] = self._root.paths.prices
            left = self._work_left(codes[self._random.choice(alive)])
            if self._multipliers.ascend(_TEMPERATURES, now, left) > MARGIN:
                table = self._multipliers.certificate()
                passes = table[now][codes[alive]].sum(axis=1) <= MARGIN
                alive, dropped = alive[passes], int(np.count_nonzero(~passes))
                self._keep(table, dropped)
                saved = STATES.states_saved * seconds
                credit = min(credit + dropped * saved, STATES.trial_share * len(alive) * saved)
            credit -= time.perf_counter() - began
            yield True
        return alive

    def _work_left(self, state: Array) -> Array:
        """By mode, as `ascend` takes it."""
        relaxation, mode_of = self._root.relaxation, self._work.mode_of
        left = self._root.whole * (state == relaxation.jobs["unstarted"])[relaxation.modes["job"]]
        started = state[mode_of[state] >= 0]
        left[mode_of[started]] = started - relaxation.modes["code"][mode_of[started]]
        return left

    def _keep(self, table: Array, dropped: int) -> None:
        """It replaces the one that has lately dropped least. A state has about five children."""
        counts, children = self._work.dropped, 5 * dropped
        most = min(STATES.certificates, max(self._staying + 1, STATES.most_cells // table.size))
        if len(self._tables) < most:
            counts[len(self._tables)] = children
            self._tables.append(table)
            return
        place = self._staying + int(counts[self._staying : most].argmin())
        if counts[place] < children:
            self._tables[place], counts[place] = table, children
