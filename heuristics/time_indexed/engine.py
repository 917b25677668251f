"""The `states` helper: dynamic programming over periods, for plainly `free` work.

With `rising` it decides the bound, forward and backward in time by turns, since one direction is
often far easier. Otherwise it runs ever wider beams for one period less than the incumbent.
"""

import time
from collections.abc import Generator, Iterator, Mapping
from itertools import count
from typing import Any

import numpy as np

from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.instance import Instance, is_plainly_free, mirrored, shortened
from splitplan.arrays.solution import mirrored_solution, solution_from_work
from splitplan.arrays.windows import time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp, warm_up

from .multipliers import MARGIN
from .parameters import ASCENT, STATES
from .root import cells, new_multipliers, optimise
from .states import StateSearch

#: What a project must not have, as far as its traits tell.
_UNSUITED = {Feature.LAGS, Feature.LINK_TYPES, Feature.MODE_GROUP}


def run(context: EngineContext) -> Iterator[bool]:
    if _may_apply(context.traits) and _applies(context.instance):
        while context.best.solution is None:
            yield False
        yield from _climb(context) if context.options["rising"] else _descend(context)


def uses(traits: Traits) -> list[str]:
    return ["lagrange"]


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_states] if _may_apply(traits) else []


@warm_up(seconds=4)
def _compile_states(context: EngineContext) -> None:
    all(decide(context, 4, False, None))


def _may_apply(traits: Traits) -> bool:
    is_suited = Feature.FREE in traits.features and _UNSUITED.isdisjoint(traits.features)
    return is_suited and traits.activities <= ASCENT.most_activities


def _applies(instance: Instance) -> bool:
    """A state does not say what has been spent, so no budget may bear on the modes."""
    return is_plainly_free(instance) and not instance.cost.any()


def _climb(context: EngineContext) -> Iterator[bool]:
    while not context.best.settled:
        known = context.best.bound, len(context.notes.set_prices)
        spent = {decide(context, known[0], backward, None): 0.0 for backward in (False, True)}
        while known == (context.best.bound, len(context.notes.set_prices)):
            if not spent or context.best.settled:
                yield False
                continue
            steps, began = min(spent, key=spent.__getitem__), time.perf_counter()
            if next(steps, False):
                spent[steps] += time.perf_counter() - began
            else:
                del spent[steps]
            yield True


def _descend(context: EngineContext) -> Iterator[bool]:
    width = STATES.first_width
    for run_number in count(context.notes.new_stream()):
        best = context.best
        if best.settled or 4 * width * best.makespan * len(context.instance.activities) > STATES.most_bytes:
            return
        for _ in decide(context, best.target, run_number % 2 == 1, int(width)):
            yield True
            if context.best.makespan < best.makespan:
                break
        if context.best.makespan == best.makespan:
            width *= STATES.width_growth


def decide(
    context: EngineContext, horizon: int, backward: bool, width: int | None
) -> Generator[bool, None, None]:
    """One search, in steps. It reports a schedule that ends by `horizon`, or that there is none."""
    instance = (mirrored if backward else shortened)(context.instance, horizon)
    if (windows := time_windows(instance, horizon)) is not None:
        if not 0 < cells(instance, windows) <= STATES.most_cells or windows.work.sum() > 40_000:
            return
        multipliers = new_multipliers(context, instance, windows)
        certificates = multipliers.derived_certificates()
        if (yield from optimise(instance, windows, multipliers, ASCENT.steps)) <= MARGIN:
            random = np.random.default_rng([context.seed, context.notes.new_stream()])
            search = StateSearch(instance, multipliers, certificates, random)
            if (found := (yield from search.run(width))) is not None:
                solution = solution_from_work(instance, *found)
                context.offer(mirrored_solution(solution, horizon) if backward else solution)
            if found is not None or not search.is_whole:
                return
    context.raise_bound(horizon + 1)
