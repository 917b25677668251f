"""The engine contract: an engine is a function `run(task)`."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from . import _registry as registry
from ._deadline import Deadline
from ._errors import InputError
from ._incumbent import Incumbent
from ._instance import Instance, Plan

_log = logging.getLogger("splitplan")


class TooLargeError(Exception):
    """A model would not fit the time or the memory, and is not built."""


@dataclass(frozen=True)
class Task:
    """What an engine gets. It reports through `offer` and `raise_bound` as it goes."""

    best: Incumbent
    deadline: Deadline
    seed: int
    workers: int
    #: The engine's name in the registry, and all of its options.
    name: str = "start"
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def instance(self) -> Instance:
        return self.best.problem.instance

    def offer(self, plan: Plan) -> None:
        """Report a schedule. It may miss deadlines, but must keep every other rule."""
        self.best.offer(plan, self.name)

    def raise_bound(self, bound: int) -> None:
        """Report the proof that no schedule ends before `bound`."""
        self.best.raise_bound(bound, self.name)

    def delegate(
        self, name: str, seconds: float = float("inf"), workers: int = 0, /, **options: Any
    ) -> bool:
        """Run a registered engine for at most `seconds`. A failure becomes a warning and False."""
        engine = registry.find(name)
        with self.deadline.within(seconds) as deadline:
            task = replace(
                self,
                deadline=deadline,
                workers=workers or self.workers,
                name=name,
                options=engine.defaults() | options,
            )
            try:
                registry.load(engine)(task)
            except TimeoutError:
                pass
            except InputError:
                raise
            except TooLargeError as error:
                self.best.warnings.append(f'"{name}" was not run: {error}')
                return False
            except Exception as error:
                _log.debug("%s failed", name, exc_info=True)
                self.best.warnings.append(f'"{name}" failed: {type(error).__name__}: {error}')
                return False
        return True
