"""What helpers keep from one turn to the next, so that a proof goes on where it was stopped."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_Kept = TypeVar("_Kept")


class Memory:
    """Lasts for one solve. What is kept here must not rest on a bound, which may be withdrawn."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._lock = threading.Lock()

    def kept(self, key: Hashable, make: Callable[[], _Kept]) -> _Kept:
        """What is kept under a key. The first call makes it, which has to be quick."""
        with self._lock:
            if key not in self._kept:
                self._kept[key] = make()
            return self._kept[key]
