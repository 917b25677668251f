"""When work has to stop: at a time, or when told."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np


class Deadline:
    """A stop signal for Python code, compiled code and solver libraries alike.

    The thread that supervises a solve calls `tick`, which passes the signal on.
    """

    def __init__(self, seconds: float, until: Callable[[], bool] | None = None) -> None:
        self.began = time.perf_counter()
        self.end = self.began + seconds
        #: Nonzero once work has to stop. Compiled code reads it with `halted`.
        self.halt = np.zeros(1, np.int64)
        self._until = until
        self._lock = threading.RLock()
        self._children: list[Deadline] = []
        self._stoppers: list[Callable[[], object]] = []

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float:
        return 0.0 if self.halt[0] else max(0.0, self.end - time.perf_counter())

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def check(self) -> None:
        """Raise TimeoutError once expired. It ends an engine without a warning."""
        if self.expired:
            raise TimeoutError

    def stop(self) -> None:
        """Expire now, with every deadline made by `within`."""
        with self._lock:
            self.halt[0] = 1
            for child in self._children:
                child.stop()

    def tick(self) -> None:
        """Raise the flags that are due, and interrupt the libraries that wait on them."""
        with self._lock:
            if self.expired or (self._until is not None and self._until()):
                self.stop()
                for stopper in self._stoppers:
                    stopper()
            for child in self._children:
                child.tick()

    @contextmanager
    def within(
        self, seconds: float = float("inf"), until: Callable[[], bool] | None = None
    ) -> Iterator["Deadline"]:
        """A deadline that comes no later than this one, and sooner once `until()` holds."""
        with self._lock:
            child = Deadline(min(seconds, self.remaining), until)
            child.tick()
            self._children.append(child)
        try:
            yield child
        finally:
            with self._lock:
                self._children.remove(child)

    @contextmanager
    def calling(self, stopper: Callable[[], object]) -> Iterator[None]:
        """Call `stopper` on every tick after expiry: a solver misses one that comes too early."""
        with self._lock:
            self._stoppers.append(stopper)
        try:
            yield
        finally:
            with self._lock:
                self._stoppers.remove(stopper)
