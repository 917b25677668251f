"""Processes that run warm-ups beside this one. As a script, this module is such a process.

It reads the address of a warm-up on each line of its input, and writes a line whenever it is free.
"""

import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pkgutil import resolve_name

from splitplan.common.machine import rare_collections
from splitplan.common.processes import start_python
from splitplan.engine.warm_up import WarmUp

from .sample import sample_context


class CompileHelpers:
    """They take warm-ups from a queue that the caller takes from too.

    Leaving the `with` block waits for the warm-ups that they have begun, unless there is an error.
    """

    def __init__(self, queue: deque[WarmUp], on_finished: Callable[[WarmUp], None]) -> None:
        self._queue, self._on_finished = queue, on_finished
        self._threads: dict[subprocess.Popen[bytes], threading.Thread] = {}
        self._busy: set[subprocess.Popen[bytes]] = set()
        self._lock = threading.Lock()

    def take(self, helper: "subprocess.Popen[bytes] | None" = None) -> WarmUp | None:
        """The next warm-up, for a helper or else for the caller."""
        with self._lock:
            if self._queue and helper is not None:
                self._busy.add(helper)
            return self._queue.popleft() if self._queue else None

    def start(self, count: int) -> None:
        """Start so many. Where no process can be started, the caller does all the work."""
        pipe = subprocess.PIPE
        with suppress(OSError):
            for _ in range(count):
                process = start_python(
                    ["-m", __name__], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
                )
                self._threads[process] = threading.Thread(
                    target=self._feed, args=[process], name="splitplan"
                )
                self._threads[process].start()

    def __enter__(self) -> None:
        """Nothing is started until `start`."""

    def __exit__(self, error_type: object, *details: object) -> None:
        try:
            for process in self._busy if error_type is None else ():
                self._threads[process].join()
        finally:
            for process, thread in self._threads.items():
                process.kill()
                thread.join()

    def _feed(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin is not None and process.stdout is not None
        with suppress(OSError), process:
            is_alive = process.stdout.readline()
            while is_alive and (own := self.take(process)):
                process.stdin.write(f"{own.address}\n".encode())
                process.stdin.flush()
                if is_alive := process.stdout.readline():
                    self._on_finished(own)
            process.kill()


def _main() -> None:
    with rare_collections():
        print(flush=True)
        for address in sys.stdin:
            resolve_name(address.strip()).function(sample_context())
            print(flush=True)


if __name__ == "__main__":
    _main()
