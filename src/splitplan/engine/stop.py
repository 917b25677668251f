"""The stop signal: work ends at a time, or when told."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np


class StopReached(Exception):
    """Ends an engine without a warning. It is no TimeoutError, which a library may raise too."""


class Stop:
    """A stop signal for Python code, compiled code and solver libraries alike.

    Python code asks `reached` or calls `check`, compiled code reads `flag`, and a library is
    interrupted through `calling`. The last two rely on the supervising thread, which calls `tick`.

    Args:
        seconds: When it is reached, counted from now.
        until: A condition that triggers it sooner.
    """

    def __init__(self, seconds: float, until: Callable[[], bool] | None = None) -> None:
        self.began = time.perf_counter()
        self.end = self.began + seconds
        #: Nonzero once work has to stop. Compiled code reads it with `is_set`.
        self.flag = np.zeros(1, np.int64)
        self._until = until
        self._lock = threading.RLock()
        self._children: list[Stop] = []
        self._stoppers: list[Callable[[], object]] = []

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float:
        return 0.0 if self.flag[0] else max(0.0, self.end - time.perf_counter())

    @property
    def reached(self) -> bool:
        return self.remaining == 0

    def check(self) -> None:
        """Raise StopReached once the stop is reached. That ends an engine without a warning."""
        if self.reached:
            raise StopReached

    def trigger(self) -> None:
        """Stop now, with every signal made by `within`."""
        with self._lock:
            self.flag[0] = 1
            for child in self._children:
                child.trigger()

    def postpone(self, seconds: float) -> None:
        """Let so many seconds not count, here and for every signal made by `within`."""
        with self._lock:
            self.began, self.end = self.began + seconds, self.end + seconds
            for child in self._children:
                child.postpone(seconds)

    def tick(self) -> None:
        """Raise the flags that are due, and interrupt the libraries that wait on them."""
        with self._lock:
            if self.reached or (self._until is not None and self._until()):
                self.trigger()
                for stopper in self._stoppers:
                    stopper()
            for child in self._children:
                child.tick()

    @contextmanager
    def within(
        self, seconds: float = float("inf"), until: Callable[[], bool] | None = None
    ) -> Iterator["Stop"]:
        """A signal that comes no later than this one, and sooner once `until()` holds."""
        with self._lock:
            child = Stop(min(seconds, self.remaining), until)
            child.tick()
            self._children.append(child)
        try:
            yield child
        finally:
            with self._lock:
                self._children.remove(child)

    @contextmanager
    def calling(self, stopper: Callable[[], object]) -> Iterator[None]:
        """Call `stopper` on every tick after the stop: a solver misses a call that comes early."""
        with self._lock:
            self._stoppers.append(stopper)
        try:
            yield
        finally:
            with self._lock:
                self._stoppers.remove(stopper)
