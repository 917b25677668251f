"""Runs work in other threads, so that the calling thread can keep time and take Ctrl-C."""

import atexit
import threading
import time
from collections.abc import Callable

from .stop import Stop

_TICK = 0.004
#: How long a solver may take to stop. With the last pass, that keeps a solve within a second.
GRACE_SECONDS = 0.5
#: The most of the grace that passes between two looks. In a longer gap the whole interpreter has
#: stood still, as for the garbage collector, so the work had no chance to stop.
_LONGEST_GAP = 0.1
_left_running: list[threading.Thread] = []
#: How long the interpreter's exit waits for those.
_SECONDS_AT_EXIT = 5.0


def supervise(work: Callable[[], None], stop: Stop, watch: Callable[[], None]) -> bool:
    """Do `work`, calling `watch` from this thread meanwhile. Returns whether Ctrl-C came.

    Ctrl-C and any error in `watch` trigger `stop`; the work has ended before this returns. It
    begins only once Ctrl-C is caught here, since one that escaped would leave it running.
    """
    may_begin, done = threading.Event(), threading.Event()
    errors: list[BaseException] = []
    interrupted = called_off = False

    def guarded() -> None:
        may_begin.wait()
        try:
            if not called_off:
                work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=guarded, name="splitplan")
    try:
        thread.start()
    except BaseException:
        called_off = True
        may_begin.set()
        raise
    while True:
        try:
            may_begin.set()
            # The waiting loop lies within the `try`, as Python also takes signals between rounds.
            finished = False
            while not finished:
                finished = done.wait(_TICK)
                stop.tick()
                if not errors:
                    watch()
            thread.join()
            break
        except KeyboardInterrupt:
            interrupted = True
            stop.trigger()
        except BaseException as error:
            errors.append(error)
            stop.trigger()
    if errors:
        raise errors[0]
    return interrupted


def together(stop: Stop, first: Callable[[], object], *others: Callable[[], object]) -> None:
    """Run some functions at once, the first in this thread. An error in one triggers `stop`."""
    threads = [_Worker(function, stop) for function in others]
    try:
        first()
    except BaseException:
        stop.trigger()
        raise
    finally:
        for thread in threads:
            thread.join()
    for thread in threads:
        thread.raise_error()


def finishes(
    work: Callable[[], object], stop: Stop, grace: float, busy: Callable[[], bool]
) -> bool:
    """Do `work`, but wait for it only until `grace` seconds after the stop, or after it is `busy`.

    Returns False if it had to be left running. A thread cannot be killed, so that is the only
    way to keep the time limit when a solver library does not heed its stop.
    """
    thread, waited, last = _Worker(work, stop), 0.0, time.perf_counter()
    while thread.is_alive():
        now = time.perf_counter()
        waited = waited + min(now - last, _LONGEST_GAP) if stop.reached and not busy() else 0.0
        if waited > grace:
            _left_running.append(thread)
            return False
        last = now
        thread.join(5 * _TICK)
    thread.raise_error()
    return True


def any_left_running() -> bool:
    """Whether work that `finishes` gave up on is still going on."""
    return any(thread.is_alive() for thread in _left_running)


@atexit.register
def _wait_a_little() -> None:
    """A library that returns while the interpreter is shutting down can abort the process."""
    until = time.perf_counter() + _SECONDS_AT_EXIT
    for thread in _left_running:
        thread.join(max(0.0, until - time.perf_counter()))


class _Worker(threading.Thread):
    """Starts at once. It is a daemon, so that one left running does not keep the process alive."""

    def __init__(self, work: Callable[[], object], stop: Stop) -> None:
        super().__init__(name="splitplan", daemon=True)
        self._work, self._stop_signal = work, stop
        self._error: BaseException | None = None
        self.start()

    def run(self) -> None:
        try:
            self._work()
        except BaseException as error:
            self._error = error
            self._stop_signal.trigger()

    def raise_error(self) -> None:
        if self._error is not None:
            raise self._error
