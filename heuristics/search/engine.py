"""`search`: simulated annealing, which takes turns with a beam search where that applies.

Each worker has an annealing chain and a beam search of its own. They meet only in the incumbent,
which sets the makespan that all of them aim below. Turns are measured in work done and not in
seconds, so with one worker and the option `schedules` the seed decides the result.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from splitplan.arrays.energy import Prices, energy_bound, find_prices
from splitplan.arrays.features import Traits
from splitplan.arrays.instance import NEVER
from splitplan.engine.context import EngineContext
from splitplan.engine.stop import Stop
from splitplan.engine.threads import together
from splitplan.engine.warm_up import WarmUp, warm_up

from .annealing.annealer import Annealer
from .beam.driver import BeamSearch, beam_applies, beam_warm_ups
from .initial_modes import balanced_solutions


@dataclass(frozen=True)
class SearchParameters:
    """How a worker divides its effort."""

    #: The first cooling cycle has this many sweeps, or fewer if those would pass so many
    #: activities in all. Each later cycle is `cycle_growth` times as long as the one before.
    first_cycle_sweeps: int = 20
    first_cycle_activities: int = 5000
    cycle_growth: int = 3
    #: The last cycle is planned to cool down within this share of the time left.
    last_cycle_share: float = 0.97
    #: The beam's first share of effort, for each unit of the annealer's. Resources count as
    #: tight if the energy bound is above `tight_resources` of the makespan.
    beam_share_if_tight: float = 1.0
    beam_share: float = 0.25
    tight_resources: float = 0.7
    #: The share is multiplied by these when the makespan falls in a turn of the beam, or of the
    #: annealer. It stays between a fraction of the first share and an absolute most.
    beam_gain: float = 1.3
    beam_loss: float = 0.9
    least_beam_fraction: float = 0.6
    most_beam_share: float = 3.0
    #: With `schedules`: the attempts at a first choice of modes within the budgets.
    start_attempts: int = 10


_TUNING = SearchParameters()


def run(context: EngineContext) -> Iterator[bool]:
    """With one worker it goes in steps."""
    yield from _find_a_start(context)
    while (solution := context.best.solution or context.best.late) is None:
        yield False
    if context.best.settled or not len(solution.mode):
        return
    prices = find_prices(context.instance, solution.makespan)
    if "schedules" not in context.notes.stats:  # The first search of this solve.
        context.notes.stats["schedules"] = 0
        for balanced in balanced_solutions(context, prices, solution.makespan):
            context.offer(balanced)
    schedules = context.options["schedules"]
    quota = NEVER if schedules is None else -(-schedules // context.workers)
    if context.workers == 1:
        yield from _work(context, prices, quota)
    else:
        together(context.stop, *[lambda: all(_work(context, prices, quota))] * context.workers)


def uses(traits: Traits) -> list[str]:
    return ["nhsp"]


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_annealer, *beam_warm_ups(traits)]


@warm_up(seconds=6)
def _compile_annealer(context: EngineContext) -> None:
    solution = context.best.solution
    assert solution is not None
    annealer = Annealer(context, solution, find_prices(context.instance, solution.makespan), 0)
    annealer.begin_cycle(1)
    annealer.step(1)


def _find_a_start(context: EngineContext) -> Iterator[bool]:
    """Tight budgets can take several attempts."""
    timed = context.options["schedules"] is None
    for attempt in count() if timed else range(_TUNING.start_attempts):
        best = context.best
        if best.solution or best.late or best.infeasible or (attempt and context.stop.reached):
            return
        replace(context, seed=context.seed + attempt).include("nhsp")
        if not len(context.instance.budget):
            return
        yield True


def _work(context: EngineContext, prices: Prices, quota: int) -> Iterator[bool]:
    """One worker, until the stop or until it has tried `quota` schedules."""
    best, stop, stream = context.best, context.stop, context.notes.new_stream()
    solution = best.solution or best.late
    assert solution is not None
    if stop.reached:
        return
    annealer = Annealer(context, solution, prices, stream)
    cycles = _Cycles(annealer, stop, len(solution.mode), is_timed=quota == NEVER)
    beam = BeamSearch(context, prices, stream)
    has_beam = context.split_budget is None and beam_applies(context.instance, solution.makespan)
    tight = energy_bound(context.instance, prices) > _TUNING.tight_resources * solution.makespan
    share = _TUNING.beam_share_if_tight if tight else _TUNING.beam_share
    least_share = _TUNING.least_beam_fraction * share
    # The annealer's effort earns the beam credit, which the beam's own effort spends.
    credit = 0.0
    try:
        while not stop.reached and (left := quota - beam.schedules) > annealer.trials:
            before = context.best
            if has_beam and before.solution is not None and credit > 0:
                effort = beam.effort
                beam.step()
                credit -= beam.effort - effort
                share_on_gain = min(_TUNING.most_beam_share, share * _TUNING.beam_gain)
            else:
                cycles.keep_up()
                effort = annealer.effort
                annealer.step(left)
                credit += share * (annealer.effort - effort)
                share_on_gain = max(least_share, share * _TUNING.beam_loss)
            if context.best.makespan < before.makespan:
                share = share_on_gain
            yield True
    finally:
        context.notes.count("schedules", annealer.trials + beam.schedules)


@dataclass
class _Cycles:
    """The cooling cycles of an annealer. If `is_timed`, the last is fitted to the time left."""

    annealer: Annealer
    stop: Stop
    activities: int
    is_timed: bool
    #: Of the present cycle.
    sweeps: int = 0
    began: float = 0.0
    is_last: bool = False

    def keep_up(self) -> None:
        """Call before each step of the annealer."""
        annealer, stop = self.annealer, self.stop
        spent = stop.elapsed - self.began
        if self.is_last:  # It cools by the clock, since its share of the time may change.
            annealer.cool_to(spent / (spent + stop.remaining) / _TUNING.last_cycle_share)
        if annealer.cycle_over:
            pace = self.sweeps / spent if self.is_timed else 0
            self.sweeps, self.is_last = _next_cycle(
                self.sweeps, pace, stop.remaining, self.activities
            )
            self.began = stop.elapsed
            annealer.begin_cycle(self.sweeps)


def _next_cycle(last: int, pace: float, seconds: float, size: int) -> tuple[int, bool]:
    """The sweeps of the next cycle, after one of `last` sweeps at `pace` sweeps a second.

    If the one after it would not fit the time left, this one is the last and takes all of that.
    Whether it is the last is returned too.
    """
    first = max(2, min(_TUNING.first_cycle_sweeps, _TUNING.first_cycle_activities // size))
    sweeps = last * _TUNING.cycle_growth if last else first
    if pace and sweeps * (1 + _TUNING.cycle_growth) > pace * seconds:
        return max(2, int(_TUNING.last_cycle_share * pace * seconds)), True
    return sweeps, False
