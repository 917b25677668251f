"""Shares the workers among methods that take turns, by what each has lately achieved.

A method is a helper that works in steps. It keeps its state from one turn to the next, whichever
worker plays it. Each turn goes to the method that has had least time for its weight.
"""

import threading
import time
from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from splitplan.engine.context import EngineContext
from splitplan.engine.incumbent import Snapshot


class TurnParameters(NamedTuple):
    """How long a turn is, and what success earns."""

    #: A turn lasts this share of the time so far, held between the two times.
    turn_share: float = 0.02
    least_seconds: float = 0.02
    most_seconds: float = 2.0
    #: The weight of the method that last raised the bound is multiplied by the first, and that of
    #: the method that last shortened the schedule by the second.
    bound_reward: float = 3.0
    schedule_reward: float = 3.0
    #: While the gap is wide, one period more matters less than a leap. So a method then gains its
    #: own weight again for each such share of the makespan by which it has raised the bound.
    leap: float = 0.02
    #: The share of all time for `search`: while it pays, and once it is stale. It is stale when
    #: the solve has lasted `stale_after` times as long as when it last shortened the schedule.
    search_share: float = 0.5
    stale_share: float = 0.3
    stale_after: float = 5.0
    least_stale_seconds: float = 1.0
    #: Its share, after those seconds, while the gap is wider than `wide_gap`. No proof is near
    #: then, and it is never stale, since the annealer's long last cycle pays only toward its end.
    wide_share: float = 0.7
    wide_gap: float = 0.05
    #: Its share, after those seconds, while it is outdone: others have shortened the schedule
    #: in so many turns in a row, and are not stale themselves.
    outdone_share: float = 0.1
    outdone_after: int = 3
    #: More search does most for a short solve. So its share is raised, up to `short_share`, to give
    #: it `short_seconds` of every worker. That holds until it is stale by `short_stale_after`.
    short_seconds: float = 0.45
    short_share: float = 0.9
    short_stale_after: float = 10.0


_TUNING = TurnParameters()
_Steps = Generator[bool, None, bool]


@dataclass(eq=False)
class Method:
    """A helper with its options, and its account."""

    name: str
    weight: float
    options: Mapping[str, Any] = field(default_factory=dict)
    #: Whether several workers may play it at once, each with a run of its own.
    is_shared: bool = False
    #: The seconds that it has had, divided by its weight at the time. A start above 0 delays it,
    #: and one below 0 gives it a head start.
    used: float = 0.0
    #: The periods by which it has raised the bound.
    raised: int = 0
    #: It gets no turn with less time than this left.
    least_seconds: float = 0.0
    #: Its runs that wait for a turn, the one played last at the end; and how many are being played.
    waiting: list[_Steps] = field(default_factory=list)
    playing: int = 0
    #: What was known when it last had nothing to do. It rests until that changes.
    rests_at: object = None
    has_ended: bool = False


class Turns:
    """Each worker calls `play`."""

    def __init__(self, context: EngineContext, search: Method, others: list[Method]) -> None:
        self._context, self._search, self._others = context, search, others
        self._lock = threading.Lock()
        self._bound_by: Method | None = None
        self._found_by: Method | None = None
        #: When `search` last shortened the schedule, and when others have since.
        self._search_gained_at = context.stop.elapsed
        self._gains_of_others: list[float] = []
        wanted = _TUNING.short_seconds / (context.stop.elapsed + context.stop.remaining)
        self._first_share = min(max(wanted, _TUNING.search_share), _TUNING.short_share)
        #: The seconds that `search` is owed.
        self._owed = 0.0
        self._withdrawals = context.best.withdrawals

    def play(self) -> None:
        stop = self._context.stop
        while not stop.reached:
            with self._lock:
                if (method := self._next()) is None:
                    return
                method.playing += 1
                steps = method.waiting.pop() if method.waiting else None
            self._turn(method, steps or self._context.steps(method.name, 1, **method.options))

    def close(self) -> None:
        """Let the runs that wait finish what they have to, such as their counts."""
        for method in [self._search, *self._others]:
            while method.waiting:
                method.waiting.pop().close()

    def _known(self) -> object:
        best = self._context.best
        return best.bound, best.makespan, len(self._context.notes.set_prices)

    def _search_share(self) -> float:
        elapsed = self._context.stop.elapsed
        if elapsed < _TUNING.least_stale_seconds:
            is_fresh = elapsed < _TUNING.short_stale_after * self._search_gained_at
            return self._first_share if is_fresh else _TUNING.search_share
        gains = self._gains_of_others
        if len(gains) >= _TUNING.outdone_after and elapsed < _TUNING.stale_after * gains[-1]:
            return _TUNING.outdone_share
        if _has_wide_gap(self._context.best):
            return _TUNING.wide_share
        is_stale = elapsed > _TUNING.stale_after * self._search_gained_at
        return _TUNING.stale_share if is_stale else _TUNING.search_share

    def _next(self) -> Method | None:
        """None if no method has anything left to do."""
        search, known = self._search, self._known()
        if self._withdrawals < (withdrawals := self._context.best.withdrawals):
            self._withdrawals = withdrawals  # A run that began before may claim no more.
            for method in self._others:
                method.waiting.clear()
        ready = [
            method
            for method in self._others
            if not method.has_ended
            and method.rests_at != known
            and method.least_seconds <= self._context.stop.remaining
            and (method.is_shared or not method.playing)
        ]
        may_search = not search.has_ended and search.rests_at != known
        # Its whole workers are always its own. A fraction of one is paid as it falls due.
        missing = self._search_share() * self._context.workers - search.playing
        if may_search and (not ready or missing >= 1 or (missing > 0 and self._owed >= 0)):
            return search
        return min(ready, key=lambda method: method.used, default=None)

    def _turn(self, method: Method, steps: _Steps) -> None:
        context, began = self._context, time.perf_counter()
        seconds = _TUNING.turn_share * context.stop.elapsed
        end = began + min(max(_TUNING.least_seconds, seconds), _TUNING.most_seconds)
        before, known = context.best, None
        went_on: bool | None = True
        while went_on and time.perf_counter() < end and not context.stop.reached:
            known = self._known()
            went_on = next(steps, None)
        with self._lock:
            self._settle(method, time.perf_counter() - began, before)
            method.playing -= 1
            if went_on is not None:
                method.waiting.append(steps)
                method.rests_at = None if went_on else known
            elif before.withdrawals == context.best.withdrawals:
                method.has_ended = True

    def _settle(self, method: Method, seconds: float, before: Snapshot) -> None:
        """Enter a turn in the accounts."""
        best = self._context.best
        if best.bound > before.bound and best.bound_by == method.name:
            self._bound_by = method
            method.raised += best.bound - before.bound
        if best.makespan < before.makespan and best.found_by == method.name:
            self._found_by = method
            if method is self._search:
                self._search_gained_at, self._gains_of_others = self._context.stop.elapsed, []
            else:
                self._gains_of_others.append(self._context.stop.elapsed)
        self._owed += seconds * (self._search_share() - (method is self._search))
        self._owed = min(max(self._owed, -_TUNING.most_seconds), _TUNING.most_seconds)
        weight = method.weight
        weight *= _TUNING.bound_reward if method is self._bound_by else 1
        weight *= _TUNING.schedule_reward if method is self._found_by else 1
        if _has_wide_gap(best):
            weight *= 1 + method.raised / (_TUNING.leap * best.makespan)
        method.used += seconds / weight


def _has_wide_gap(best: Snapshot) -> bool:
    return best.solution is not None and best.bound < (1 - _TUNING.wide_gap) * best.makespan
