"""Dynamic programming over periods: all states after one period, then all after the next.

If a layer comes out empty and no state was left out, no schedule ends by the horizon. With a limit
on the width it is a beam search, which keeps the states that the Lagrangian bound likes best.
"""

import time
from collections.abc import Generator

import numpy as np

from splitplan.arrays.instance import Instance
from splitplan.common.compiler import Array

from .children import Period, expand
from .cuts import Certificates
from .layers import ENTRY, Layer, index_states, mark_undominated, new_expansion, new_layer
from .multipliers import Multipliers
from .parameters import STATES


class StateSearch:
    """One run. `given` are certificates besides that of the `root`."""

    def __init__(
        self, instance: Instance, root: Multipliers, given: list[Array], random: np.random.Generator
    ) -> None:
        self._instance, self._root, self._relaxation = instance, root, root.relaxation
        self._work = new_expansion(instance, root.relaxation, STATES.certificates)
        self._certificates = Certificates(root, given, self._work, random)
        #: For each time so far: the states' codes, and the places of their parents.
        self._layers = [
            (root.relaxation.jobs["unstarted"].astype(np.uint16)[None], np.zeros(1, np.int32))
        ]
        #: The time that the last layer took to expand.
        self._seconds = 0.0
        #: Whether every state was kept that might lead to a schedule.
        self.is_whole = True

    @property
    def now(self) -> int:
        """The time of the last layer that is complete."""
        return len(self._layers) - 1

    def run(self, width: int | None) -> Generator[bool, None, tuple[Array, Array] | None]:
        """The schedule found, if any: the modes, and [period, activity] who works."""
        free, horizon = STATES.most_bytes, self._relaxation.supply.shape[1]
        for now in range(horizon):
            parents = self._layers[-1][0]
            to_come = max(1.0, STATES.layers_a_period * (horizon - now))
            room = int(free / to_come / (parents[0].nbytes + ENTRY.itemsize))
            layer = yield from self._children(now, parents, width, room)
            self.is_whole &= layer is not None and bool(layer.state[0]["is_whole"])
            if layer is None:
                return None
            size = int(layer.state[0]["count"])
            kept = np.ones(size, np.bool_)
            for first in range(0, size, STATES.states_a_step):
                some = kept[first : first + STATES.states_a_step]
                mark_undominated(self._relaxation, self._work, layer, first, some)
                yield True
            codes, entries = layer.codes[:size][kept], layer.entries[:size][kept]
            del layer
            # A beam makes better use of the time by growing wider.
            each = self._seconds / len(parents) if width is None else 0.0
            alive = yield from self._certificates.thin_out(now + 1, codes, each)
            if width is not None and len(alive) > width:
                alive, self.is_whole = alive[np.argsort(entries["score"][alive])[:width]], False
            if not len(alive):
                return None
            self._layers.append((codes[alive], entries["parent"][alive].astype(np.int32)))
            free -= sum(own.nbytes for own in self._layers[-1])
        return self._schedule()

    def _children(
        self, now: int, parents: Array, width: int | None, room: int
    ) -> Generator[bool, None, Layer | None]:
        """None if a full search has to give up: they are more than `room`, or too hard to list."""
        prices, rows = self._root.paths.prices, self._root.resources
        worth = float(prices[:rows, now] @ self._relaxation.supply[:rows, now])
        period = Period(now, self._certificates.at(now + 1), prices, worth)
        if width is None:
            layer = new_layer(self._work, 4 * len(parents) + 1000, STATES.most_nodes)
        else:
            layer = new_layer(self._work, 4 * width + STATES.beam_nodes, STATES.beam_nodes)
        self._seconds = 0.0
        while layer.state[0]["parent"] < len(parents):
            began = time.perf_counter()
            has_room = expand(
                self._relaxation, self._work, period, parents, layer, STATES.nodes_a_step
            )
            self._seconds += time.perf_counter() - began
            size = int(layer.state[0]["count"])
            if width is None and (size >= room or not layer.state[0]["is_whole"]):
                return None
            if not has_room and width is None:
                layer = self._moved(layer, np.arange(size), min(room, 3 * size))
            elif not has_room and width is not None:
                best = np.argsort(layer.entries["score"])[: 2 * width]
                layer.state["cutoff"] = layer.entries["score"][best[-1]] - 1e-9
                layer.state["is_whole"] = False
                layer = self._moved(layer, best, size)
            yield True
        return layer

    def _moved(self, old: Layer, kept: Array, room: int) -> Layer:
        """A new layer with some of the states."""
        layer = new_layer(self._work, room, 0)
        for new, own in zip(layer[:3], old[:3], strict=True):
            new[: len(kept)] = own[kept]
        layer.state[:] = old.state
        layer.state["count"] = len(kept)
        index_states(layer)
        return layer

    def _schedule(self) -> tuple[Array, Array]:
        """Follow the parents back from the last state, in which all is done."""
        way, place, relaxation = [], 0, self._relaxation
        for codes, parents in reversed(self._layers):
            way.append(codes[place])
            place = parents[place]
        active = relaxation.jobs["activity"]
        worked = np.zeros((len(way) - 1, len(self._instance.activities)), np.bool_)
        worked[:, active] = np.diff(way[::-1], axis=0) != 0
        modes = self._instance.activities["first_mode"].copy()
        modes[active] = relaxation.modes["index"][np.searchsorted(relaxation.modes["code"], way[0])]
        return modes, worked
