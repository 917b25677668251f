"""Warm-ups: calls that make Numba compile or load an engine's code, before the clock starts."""

from collections.abc import Callable
from typing import NamedTuple

from .context import EngineContext


class WarmUp(NamedTuple):
    """A function that calls some compiled code on the context's sample project.

    The sample has two activities of two modes each, no budget, and a schedule that is not the
    shortest. A warm-up must stand at the top level of its module, where other processes find it.
    """

    function: Callable[[EngineContext], object]
    #: About how many seconds it takes to compile. The longest are started first.
    seconds: float

    @property
    def address(self) -> str:
        return f"{self.function.__module__}:{self.function.__name__}"


def warm_up(seconds: float) -> Callable[[Callable[[EngineContext], object]], WarmUp]:
    """Make a function a `WarmUp`."""
    return lambda function: WarmUp(function, seconds)
