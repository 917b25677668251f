"""What an engine does before it builds an exact model: find its windows, and check its size."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from splitplan.arrays.windows import Windows, time_windows

from .context import EngineContext, TooLargeError
from .incumbent import Snapshot


class SizeLimit(NamedTuple):
    """The largest model that an engine builds: for each second left, and at all."""

    per_second: int
    most: int


def windows_for(context: EngineContext, best: Snapshot) -> Windows | None:
    """Windows that hold the schedule of `best`. If they refute the horizon, that is reported."""
    horizon = best.target if best.solution is None else best.makespan
    windows = time_windows(context.instance, horizon)
    if windows is None:
        context.raise_bound(horizon + 1)
    return windows


@contextmanager
def timed_build(context: EngineContext) -> Iterator[None]:
    """Report the seconds that building a model takes, or took until it was stopped."""
    began = time.perf_counter()
    try:
        yield
    finally:
        context.notes.stats["build_time"] = round(time.perf_counter() - began, 4)


def check_size(context: EngineContext, size: int, limit: SizeLimit) -> None:
    """Refuse a model that is too large for the memory, or for the time left.

    Each engine counts `size` in its own way, and gives `limit` in the same terms.
    """
    if size > limit.most:
        raise TooLargeError("its model is too large for the memory.")
    if size > limit.per_second * max(context.stop.remaining, 2):
        raise TooLargeError(
            "its model is too large for the time limit. It is built only with "
            f"{math.ceil(size / limit.per_second)} s or more left for the engine."
        )
