"""The `lagrange` helper: refutes trial makespans with the Lagrangian relaxation."""

from collections.abc import Generator, Iterator, Mapping
from typing import Any

from splitplan.arrays.features import Traits
from splitplan.arrays.windows import Windows, time_windows
from splitplan.engine.context import EngineContext
from splitplan.engine.ladder import climb
from splitplan.engine.warm_up import WarmUp, warm_up

from .multipliers import MARGIN
from .parameters import ASCENT
from .root import cells, new_multipliers, optimise


def run(context: EngineContext) -> Iterator[bool]:
    """Climb with ever longer ascents while they come near a proof, and anew on further advice."""
    instance, steps, is_near = context.instance, ASCENT.steps, False

    def refutes(windows: Windows) -> Generator[bool, None, bool]:
        nonlocal is_near
        if not 0 < cells(instance, windows) <= ASCENT.most_cells:
            return False
        multipliers = new_multipliers(context, instance, windows)
        excess = yield from optimise(instance, windows, multipliers, steps)
        is_near |= -ASCENT.near * windows.horizon < excess <= MARGIN
        return excess > MARGIN

    while context.best.solution is None:
        yield False
    while len(instance.activities) <= ASCENT.most_activities and not context.best.settled:
        advice, is_near = len(context.notes.set_prices), False
        yield from climb(context, refutes)
        steps *= ASCENT.longer
        while advice == len(context.notes.set_prices) and not (
            is_near and steps <= ASCENT.most_steps
        ):
            yield False
        if advice < len(context.notes.set_prices):
            steps = ASCENT.steps


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_ascent] if traits.activities <= ASCENT.most_activities else []


@warm_up(seconds=3)
def _compile_ascent(context: EngineContext) -> None:
    windows = time_windows(context.instance, 4)
    assert windows is not None
    next(
        optimise(context.instance, windows, new_multipliers(context, context.instance, windows), 1)
    )
