"""The `states` helper: dynamic programming over periods, for work without limits on splitting.

With `rising` it decides the bound, forward and backward in time by turns, since one direction is
often far easier. Otherwise it runs ever wider beams for one period less than the incumbent.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.instance import BREAKS, FREE, UNSPLIT, is_plain
from splitplan.arrays.windows import time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp, warm_up

from .attempt import Attempt
from .layers import index_states, new_expansion, new_layer
from .parameters import ASCENT, STATES
from .relaxation import relax

#: What a project must not have, as far as its traits tell.
_UNSUITED = {Feature.LAGS, Feature.LINK_TYPES, Feature.MODE_GROUP, Feature.PARALLEL}


def run(context: EngineContext) -> Iterator[bool]:
    if _may_apply(context.traits) and is_plain(context.instance, (FREE, UNSPLIT, BREAKS)):
        while context.best.solution is None:
            yield False
        yield from _climb(context) if context.options["rising"] else _descend(context)


def uses(traits: Traits) -> list[str]:
    return ["lagrange"]


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_states] if _may_apply(traits) else []


@warm_up(seconds=4)
def _compile_states(context: EngineContext) -> None:
    instance, windows = context.instance, time_windows(context.instance, 4)
    assert windows is not None
    index_states(new_layer(new_expansion(instance, relax(instance, windows, []), 1), 1, 1))
    attempt = Attempt(context, 4, False, None)
    while attempt.advance():
        pass


def _may_apply(traits: Traits) -> bool:
    return _UNSUITED.isdisjoint(traits.features) and traits.activities <= ASCENT.most_activities


def _climb(context: EngineContext) -> Iterator[bool]:
    """The direction that has got further gets more of the time."""
    while not context.best.settled:
        known = context.best.bound, len(context.notes.set_prices)
        attempts = [Attempt(context, known[0], backward, None) for backward in (False, True)]
        while known == (context.best.bound, len(context.notes.set_prices)):
            if attempts:
                attempt = min(attempts, key=lambda own: own.seconds / (1 + own.now) ** 2)
                if not attempt.advance():
                    attempts.remove(attempt)
            yield bool(attempts) or known[0] < context.best.bound


def _descend(context: EngineContext) -> Iterator[bool]:
    width = STATES.first_width
    for run_number in count(context.notes.new_stream()):
        best = context.best
        cells = width * best.makespan * len(context.instance.activities)
        if best.settled or 4 * cells > STATES.most_bytes:
            return
        attempt = Attempt(context, best.target, run_number % 2 == 1, int(width))
        while context.best.makespan == best.makespan and attempt.advance():
            yield True
        if context.best.makespan == best.makespan:
            width *= STATES.width_growth
