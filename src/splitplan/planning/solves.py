"""Many solves under one time limit, with one set of warnings."""

import logging
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any

from splitplan.common.checks import real, record, shown
from splitplan.common.errors import InputError
from splitplan.model import Project
from splitplan.reports.result import Result
from splitplan.solver.api import request_from, run_quietly
from splitplan.solver.request import Request

_log = logging.getLogger(__name__)


class Interrupted(Exception):
    """The time is up, or Ctrl-C has come."""


class Solves:
    """Keeps the time, of which loading and compiling the engines is no part."""

    def __init__(
        self,
        project: Project,
        time_limit: float,
        arguments: Mapping[str, Any],
        allowed: Collection[str],
        progress: Callable[[str], object] | None,
    ) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, not {shown(progress)}.")
        self.request = request_from(project, record(arguments, (), allowed))
        self.limit = real(time_limit, "time_limit")
        self.messages: dict[str, None] = {}
        self.is_interrupted = False
        self._progress, self._began = progress, perf_counter()

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._began

    @property
    def remaining(self) -> float:
        return 0.0 if self.is_interrupted else max(0.0, self.limit - self.elapsed)

    @contextmanager
    def until_ctrl_c(self) -> Iterator[None]:
        """It may come during a solve, or between two."""
        try:
            yield
        except KeyboardInterrupt:
            self.is_interrupted = True
        if self.is_interrupted:
            _log.info("Interrupted: this is the best so far.")

    def say(self, text: str) -> None:
        if self._progress is not None:
            self._progress(text)

    def run(self, request: Request, seconds: float) -> Result:
        """A solve of up to so many of the seconds that remain."""
        began = perf_counter()
        result, messages = run_quietly(replace(request, time_limit=min(seconds, self.remaining)))
        self._began += perf_counter() - began - result.runtime
        # A model that is too large for a short trial may still be built in a longer one.
        self.messages |= dict.fromkeys(own for own in messages if "was not run" not in own)
        self.is_interrupted |= bool(result.stats.get("interrupted"))
        return result
