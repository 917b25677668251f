"""The `states` helper: dynamic programming over periods, for plainly `free` work.

With `rising` it decides the bound, forward and backward in time by turns, since one direction is
often far easier. Otherwise it runs ever wider beams for one period less than the incumbent.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from splitplan.arrays.features import Feature, Traits
from splitplan.arrays.instance import Instance, is_plainly_free
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp, warm_up

from .attempt import Attempt
from .parameters import ASCENT, STATES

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
    attempt = Attempt(context, 4, False, None)
    while attempt.advance():
        pass


def _may_apply(traits: Traits) -> bool:
    is_suited = Feature.FREE in traits.features and _UNSUITED.isdisjoint(traits.features)
    return is_suited and traits.activities <= ASCENT.most_activities


def _applies(instance: Instance) -> bool:
    """A state does not say what has been spent, so no budget may bear on the modes."""
    return is_plainly_free(instance) and not instance.cost.any()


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
