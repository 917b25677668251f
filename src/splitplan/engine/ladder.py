"""Chooses the trial makespans of destructive improvement (Klein and Scholl 1999).

A trial makespan gives time windows. A method that finds no room for a schedule within those has
shown that none ends by then, which raises the bound.
"""

from collections.abc import Callable, Generator, Iterator

from splitplan.arrays.windows import Windows, time_windows

from .context import EngineContext

#: The step doubles if the effort has grown by less than the first, and halves above the second.
_SLOW_GROWTH, _FAST_GROWTH = 2.0, 6.0
#: A trial that has taken this many times the effort of the last is lowered.
_PATIENCE = 10.0


def climb(
    context: EngineContext, refutes: Callable[[Windows], Generator[bool, None, bool]]
) -> Iterator[bool]:
    """For a relaxation: try makespans from the bound up, in steps that grow while it succeeds."""
    unrefuted, step = context.best.makespan, 1
    while (best := context.best).bound < min(unrefuted, best.makespan):
        trial = min(best.bound + step, unrefuted, best.makespan) - 1
        windows = time_windows(context.instance, trial)
        if windows is None or (yield from refutes(windows)):
            context.raise_bound(trial + 1)
            step *= 2
        else:
            unrefuted, step = trial, max(1, step // 4)
        yield True


class Ladder:
    """For a search, whose effort grows about exponentially with the makespan that it refutes.

    Steps of one period would repeat much of the work, and a step that is too long is never
    finished. So the step is adapted until each trial takes a few times the effort of the last.
    Effort is in the caller's own unit. Up to `cheap`, all efforts count alike.
    """

    def __init__(self, cheap: float) -> None:
        self._cheap = cheap
        self._step = 1
        self._last = 0.0
        #: The effort at which the trial in hand was last lowered.
        self._lowered_at = 0.0

    def next_trial(self, bound: int, highest: int) -> int:
        self._lowered_at = 0.0
        self._step = min(self._step, highest - bound + 1)
        return bound + self._step - 1

    def revised(self, trial: int, bound: int, effort: float) -> int:
        """The trial in hand, or a lower one if it has taken too long."""
        if trial > bound and effort - self._lowered_at > _PATIENCE * max(self._last, self._cheap):
            self._lowered_at = effort
            self.note_failed(trial, bound)
            return bound + self._step - 1
        return trial

    def note_failed(self, trial: int, bound: int) -> None:
        """A trial could not be refuted, so the next is halfway down to the bound."""
        self._step = max(1, (trial - bound + 1) // 2)

    def note_refuted(self, effort: float) -> None:
        growth = effort / max(self._last, self._cheap)
        if growth < _SLOW_GROWTH and not self._lowered_at:
            self._step *= 2
        elif growth > _FAST_GROWTH:
            self._step = max(1, self._step // 2)
        self._last = effort
