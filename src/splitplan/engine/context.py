"""The engine contract. An engine is a module with these functions:

run(context)               Search until `context.stop`, reporting through `context`.
warm_ups(traits, options)  Only if it has compiled code: the `WarmUp`s for all of it that
                           such a project needs under these options.
uses(traits)               Only if it delegates: the engines to get ready with it.

To take turns in `auto`, `run` is a generator. It yields True after each short step, and False when
it can do nothing until the makespan, the bound or the notes have changed.
"""

import logging
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import Instance
from splitplan.arrays.labels import Labels
from splitplan.arrays.matching import Matching
from splitplan.arrays.solution import Solution
from splitplan.common.errors import InputError
from splitplan.lowering.prepared import Prepared

from . import registry
from .incumbent import Incumbent, Snapshot
from .memory import Memory
from .notes import Notes
from .stop import Stop, StopReached
from .threads import GRACE_SECONDS, finishes

_log = logging.getLogger("splitplan")


class TooLargeError(Exception):
    """A model would not fit the time or the memory, and is not built."""


@dataclass(frozen=True)
class EngineContext:
    """All that an engine gets."""

    traits: Traits
    incumbent: Incumbent
    notes: Notes
    stop: Stop
    seed: int
    workers: int
    #: The engine's name in the registry, and all of its options.
    name: str = registry.GIVEN_START
    options: Mapping[str, Any] = field(default_factory=dict)
    #: How often bounds had been withdrawn when the engine began.
    withdrawals: int = 0
    #: False if the user wants the engine alone, so that it must call on no optional helper.
    assist: bool = True
    #: The engine that this one runs as a part of, and that gets the credit. See `include`.
    whole: str | None = None
    memory: Memory = field(default_factory=Memory)
    #: Compiles or loads engines that `uses` has not named, with the clock stopped. No other engine
    #: may be running.
    get_ready: Callable[[Iterable[str]], None] = field(default=lambda names: None)

    @property
    def instance(self) -> Instance:
        """The problem to solve."""
        return self.incumbent.prepared.instance

    @property
    def unreduced(self) -> Instance:
        """The same with every mode that the user gave, and no calendar."""
        return self.incumbent.prepared.unreduced

    @property
    def matching(self) -> Matching | None:
        """What the instance leaves unsaid of overlapping roles. Only `list` and `tidy` heed it."""
        return self.incumbent.prepared.matching

    @property
    def split_budget(self) -> int | None:
        """The most splits in all, if that matters. A schedule with more counts as a late one."""
        return self.incumbent.prepared.split_budget

    @property
    def labels(self) -> Labels:
        """The user's names, for a model that is written out."""
        return self.incumbent.prepared.labels

    @property
    def best(self) -> Snapshot:
        """The best schedule and bound as of now. Read it again to see what has changed."""
        return self.incumbent.snapshot

    def offer(self, solution: Solution) -> None:
        """Report a schedule. It may miss deadlines and the split budget, but no other rule."""
        self.incumbent.offer(solution, self.whole or self.name)

    def raise_bound(self, bound: int) -> None:
        """Report the proof that no schedule ends before `bound`.

        Past a valid horizon, that is the proof that there is no schedule.
        """
        self.incumbent.raise_bound(bound, self.whole or self.name, self.withdrawals)

    def prove_infeasible(self) -> None:
        """Report the proof that there is no schedule of any length."""
        self.incumbent.prove_infeasible(self.whole or self.name, self.withdrawals)

    def delegate(
        self, name: str, seconds: float = float("inf"), workers: int = 0, /, **options: Any
    ) -> bool:
        """Run a registered engine for at most `seconds`, on `workers` threads or else on all.

        Returns False if it does not support the project, or if it failed, which is a warning.
        """
        with self.stop.within(seconds) as stop:
            steps = replace(self, stop=stop).steps(name, workers or self.workers, **options)
            with closing(steps):
                try:
                    while next(steps) and not stop.reached:
                        pass
                except StopIteration as end:
                    return end.value
        return True

    def steps(self, name: str, workers: int, /, **options: Any) -> Generator[bool, None, bool]:
        """As `delegate`, one step at a time. An engine that is no generator has a single step."""
        engine = registry.find(name)
        settings = engine.defaults() | options
        if not engine.can_solve(self.traits, settings):
            return False
        context = replace(
            self, workers=workers, name=name, options=settings, withdrawals=self.best.withdrawals
        )
        try:
            yield from registry.load(engine)(context) or ()
        except StopReached:
            pass
        except InputError:
            raise
        except TooLargeError as error:
            self.notes.skipped[name] = f'"{name}" was not run: {error}'
            self.notes.warnings.append(self.notes.skipped[name])
            return False
        except Exception as error:
            _log.debug("%s failed", name, exc_info=True)
            self.notes.warnings.append(f'"{name}" failed: {type(error).__name__}: {error}')
            return False
        return True

    def include(self, name: str) -> None:
        """Run another engine as a step of this one's own method, and so in its name."""
        replace(self, whole=self.whole or self.name).delegate(name)

    def delegate_or_abandon(
        self, name: str, seconds: float = float("inf"), /, **options: Any
    ) -> None:
        """As `delegate`, but an engine that does not stop is left behind, with a warning."""
        grace = GRACE_SECONDS + 2 * self.incumbent.verify_seconds
        with self.stop.within(seconds) as stop:
            work = partial(replace(self, stop=stop).delegate, name, **options)
            if not finishes(work, stop, grace, self._is_excused):
                self.notes.warnings.append(f'"{name}" did not stop in time, and was left running.')

    def _is_excused(self) -> bool:
        return self.notes.overtime.locked() or registry.is_loading()


def new_context(
    prepared: Prepared, traits: Traits, stop: Stop, seed: int, workers: int, gap: float = 0.0
) -> EngineContext:
    """The context of a solve that has found nothing yet. It triggers `stop` once settled."""
    notes = Notes()
    return EngineContext(traits, Incumbent(prepared, stop, notes, gap), notes, stop, seed, workers)
