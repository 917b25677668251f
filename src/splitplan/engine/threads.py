"""Runs work in other threads, so that the calling thread can keep time and take Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from .stop import Stop

_TICK = 0.004


def supervise(work: Callable[[], None], stop: Stop, watch: Callable[[], None]) -> bool:
    """Do `work`, calling `watch` from this thread meanwhile. Returns whether Ctrl-C came.

    Ctrl-C and any error in `watch` trigger `stop`; the work has ended before this returns.
    """
    done = threading.Event()
    errors: list[BaseException] = []
    interrupted = False

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=guarded, name="splitplan")
    thread.start()
    while True:
        try:
            finished = done.wait(_TICK)
            stop.tick()
            if not errors:
                watch()
            if finished:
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

    def guarded(function: Callable[[], object]) -> None:
        try:
            function()
        except BaseException:
            stop.trigger()
            raise

    with ThreadPoolExecutor(max(1, len(others)), "splitplan") as pool:
        futures = [pool.submit(guarded, function) for function in others]
        guarded(first)
        for future in futures:
            future.result()
