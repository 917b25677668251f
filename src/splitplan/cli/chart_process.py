"""Draws charts in a second process. As a script, this module is that process.

Importing Matplotlib takes about as long as loading the engines, so the command does both at once.
"""

import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from splitplan.common.files import replace_file
from splitplan.common.machine import cores, rare_collections
from splitplan.common.processes import start_python
from splitplan.io.writing import result_file, write
from splitplan.reports.figures import SUFFIXES, new_figure, rendered
from splitplan.reports.result import Result


@contextmanager
def result_writer(paths: Sequence[Path], workers: int) -> Iterator[Callable[[Result, Path], None]]:
    """A function like `write`. It uses a second process if that has a chart and a core to use."""
    process = None
    if min(workers, cores()) > 1 and any(p.suffix.lower() in SUFFIXES for p in paths):
        with suppress(OSError):
            pipe = subprocess.PIPE
            process = start_python(
                ["-m", __name__], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
            )
    if process is None:
        yield write
        return
    try:
        yield partial(_write_through, process)
    finally:
        process.kill()
        with suppress(OSError), process:
            pass


def _write_through(process: "subprocess.Popen[bytes]", result: Result, path: Path) -> None:
    """If the process fails for any reason, the file is made here, with its proper error."""
    assert process.stdin is not None and process.stdout is not None
    content = None
    if path.suffix.lower() in SUFFIXES:
        with suppress(OSError, EOFError, pickle.PickleError):
            pickle.dump((result, path.suffix), process.stdin)
            process.stdin.flush()
            content, messages = pickle.load(process.stdout)
    if content is None:
        write(result, path)
        return
    for message in messages:
        warnings.warn(message, stacklevel=1)
    replace_file(path, content)


def _main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not end up among the answers.
    with rare_collections():
        rendered(new_figure(1, 1), ".svg")
        while True:
            result, suffix = pickle.load(sys.stdin.buffer)
            with warnings.catch_warnings(record=True) as caught:
                content = result_file(result, suffix)
            pickle.dump((content, [str(own.message) for own in caught]), answers)
            answers.flush()


if __name__ == "__main__":
    _main()
