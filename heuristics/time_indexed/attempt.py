"""One search over states from start to end: the windows, the root's multipliers, and the answer."""

import time
from collections.abc import Iterator

import numpy as np

from splitplan.arrays.instance import mirrored, shortened
from splitplan.arrays.solution import mirrored_solution, solution_from_work
from splitplan.arrays.windows import time_windows
from splitplan.common.steps import yielding
from splitplan.engine.context import EngineContext

from .multipliers import MARGIN
from .parameters import ASCENT, STATES
from .root import cells, new_multipliers, optimise
from .states import StateSearch

#: A state has 16 bits for each job's code.
_MOST_CODES = 2**16


class Attempt:
    """Reports a schedule that ends by `horizon`, or that there is none, unless it gives up."""

    def __init__(
        self, context: EngineContext, horizon: int, backward: bool, width: int | None
    ) -> None:
        self._steps = _decide(context, horizon, backward, width)
        #: The periods that it has got through, and the time that it has taken.
        self.now, self.seconds = 0, 0.0

    def advance(self) -> bool:
        """Take a step. False once it has ended."""
        began, now = time.perf_counter(), next(self._steps, None)
        self.seconds += time.perf_counter() - began
        self.now = self.now if now is None else now
        return now is not None


def _decide(
    context: EngineContext, horizon: int, backward: bool, width: int | None
) -> Iterator[int]:
    """Yields the periods done. It is no method, so that a dropped attempt frees its states."""
    instance = (mirrored if backward else shortened)(context.instance, horizon)
    if (windows := time_windows(instance, horizon)) is not None:
        has_few_codes = (windows.work + 2).sum() < _MOST_CODES
        if not (0 < cells(instance, windows) <= ASCENT.most_cells and has_few_codes):
            return
        multipliers = new_multipliers(context, instance, windows)
        certificates = multipliers.derived_certificates()
        steps = STATES.root_steps if width is None else STATES.beam_steps
        ascent = optimise(instance, windows, multipliers, steps)
        if (yield from yielding(lambda: 0, ascent)) <= MARGIN:
            random = np.random.default_rng([context.seed, context.notes.new_stream()])
            search = StateSearch(instance, multipliers, certificates, random)
            if (found := (yield from yielding(lambda: search.now, search.run(width)))) is not None:
                solution = solution_from_work(instance, *found)
                context.offer(mirrored_solution(solution, horizon) if backward else solution)
            if found is not None or not search.is_whole:
                return
    context.raise_bound(horizon + 1)
