"""What the engines of a solve share besides the incumbent."""

import threading
from itertools import count
from typing import Any

from splitplan.common.compiler import Array


class Notes:
    """Statistics, warnings and advice. Nothing here bears on a schedule's validity or a proof."""

    def __init__(self) -> None:
        #: These become `Result.stats`, and an EngineWarning each.
        self.stats: dict[str, Any] = {}
        self.warnings: list[str] = []
        #: By engine: why its model was not built.
        self.skipped: dict[str, str] = {}
        #: By the option that asked for a file: None once it is written, or why it cannot be.
        self.files: dict[str, str | None] = {}
        #: Advice from the sets LP to the beam search, by mode: whether the LP uses it at the
        #: bound, and the dual price of a period's work in it.
        self.lp_modes: Array | None = None
        self.lp_prices: Array | None = None
        #: Prices of modes from the "packing" LP and the "sets" LP. Whoever makes a resource of them
        #: proves its capacity anew.
        self.set_prices: dict[str, Array] = {}
        #: Held during work that is waited for whatever the time, such as an export.
        self.overtime = threading.Lock()
        self._streams = count()
        self._lock = threading.Lock()

    def apart(self) -> "Notes":
        """For the solve of another problem: with the same warnings, but no figures or advice."""
        notes = Notes()
        notes.warnings, notes.overtime = self.warnings, self.overtime
        return notes

    def new_stream(self) -> int:
        """A number to seed with besides the user's seed, so that no two workers draw alike."""
        return next(self._streams)

    def count(self, figure: str, amount: int) -> None:
        """Add to one of the `stats`."""
        with self._lock:
            self.stats[figure] = self.stats.get(figure, 0) + amount
