"""Runs work in other threads, so that the calling thread can keep time and take Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ._deadline import Deadline

_TICK = 0.004


def supervise(work: Callable[[], None], deadline: Deadline, watch: Callable[[], None]) -> bool:
    """Do `work`, calling `watch` from this thread meanwhile. Returns whether Ctrl-C came.

    Ctrl-C and any error in `watch` stop the deadline; the work has ended before this returns.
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
            deadline.tick()
            if not errors:
                watch()
            if finished:
                thread.join()
                break
        except KeyboardInterrupt:
            interrupted = True
            deadline.stop()
        except BaseException as error:
            errors.append(error)
            deadline.stop()
    if errors:
        raise errors[0]
    return interrupted


def together(
    deadline: Deadline, first: Callable[[], object], *others: Callable[[], object]
) -> None:
    """Run some functions at once, the first in this thread. An error in one stops `deadline`."""

    def guarded(function: Callable[[], object]) -> None:
        try:
            function()
        except BaseException:
            deadline.stop()
            raise

    with ThreadPoolExecutor(max(1, len(others)), "splitplan") as pool:
        futures = [pool.submit(guarded, function) for function in others]
        guarded(first)
        for future in futures:
            future.result()
