"""What the commands show: results on standard output, all else on standard error."""

import logging
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from rich import progress as bars
from rich.console import Console
from rich.live import Live
from rich.text import Text

from splitplan.io.json_format import dumps
from splitplan.model.result import Progress
from splitplan.reports.reading import fitted, paragraph

_SECONDS_BETWEEN_LINES = 3


def _console(stderr: bool = False) -> Console:
    """Names are text: nothing in them is read as markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    """Text without the control characters that a terminal would act on."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def say(message: str) -> None:
    """Print a message to standard error."""
    _console(stderr=True).print(printable(message), soft_wrap=True)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print a header and rows, no wider than the terminal."""
    print(fitted([[printable(cell) for cell in row] for row in rows]))


def print_text(text: str) -> None:
    print(paragraph(printable(text)))


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def messages_to_stderr() -> Iterator[None]:
    """Show the library's notices and warnings as plain lines."""
    logger, handler = logging.getLogger("splitplan"), _Notices()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """A callback for solve() that keeps one line up to date, if there is a terminal."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    latest: list[tuple[Progress, float]] = []

    def note(progress: Progress) -> None:
        latest[:] = [(progress, time.perf_counter() - progress.time)]

    def line() -> Text:
        if not latest:
            return Text("starting")
        progress, began = latest[0]
        best = "none yet" if progress.makespan is None else progress.makespan
        gap = "" if progress.gap is None else f"  gap {progress.gap:.1%}"
        seconds = time.perf_counter() - began
        return Text(f"best {best}  bound {progress.lower_bound}{gap}  {seconds:.1f} s")

    with Live(get_renderable=line, console=console, transient=True, refresh_per_second=8):
        yield note


@contextmanager
def live_text() -> Iterator[Callable[[str], None]]:
    """A callback that takes a line: kept up to date on a terminal, else said every few seconds."""
    console, began = _console(stderr=True), time.perf_counter()
    latest, said_at = ["starting"], [began]

    def note(text: str) -> None:
        latest[0] = printable(text)
        if not console.is_terminal and time.perf_counter() > said_at[0] + _SECONDS_BETWEEN_LINES:
            said_at[0] = time.perf_counter()
            say(text)

    def line() -> Text:
        return Text(f"{time.perf_counter() - began:.1f} s  {latest[0]}")

    live = Live(get_renderable=line, console=console, transient=True, refresh_per_second=8)
    with live if console.is_terminal else nullcontext():
        yield note


@contextmanager
def batch_progress() -> Iterator[Callable[[int, int], None]]:
    """A callback that takes (done, total): a bar on a terminal, else about ten lines."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield (
            lambda done, total: (
                say(f"{done} of {total} runs done") if done % max(1, total // 10) == 0 else None
            )
        )
        return
    columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn())
    with bars.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("runs", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_json(data: Mapping[str, Any]) -> None:
    """Print one of our formats as UTF-8, whatever the terminal's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(dumps(data).encode())
