"""What this machine offers, and how the interpreter uses it."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


def cores() -> int:
    """The cores that this process may use, given its affinity and a container's CPU quota."""
    from loky import cpu_count

    return cpu_count()


@contextmanager
def rare_collections() -> Iterator[None]:
    """Imports and compiling make millions of objects, which the collector would keep rereading."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 50, 50)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
