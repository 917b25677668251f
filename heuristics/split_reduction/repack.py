"""The `repack` helper: beam searches for the same makespan again, now with a cost on splits.

Unlike `tidy`, it builds a new schedule and may change modes. The incumbent keeps a result only
if it has no more splits.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from splitplan.arrays.energy import find_prices
from splitplan.arrays.features import Traits
from splitplan.engine.context import EngineContext
from splitplan.engine.warm_up import WarmUp

from ..search.beam.driver import BeamSearch, beam_applies, beam_warm_ups
from ..search.beam.parameters import BEAM


@dataclass(frozen=True)
class RepackParameters:
    """The penalty of a split rises while the beam still reaches the makespan, and else falls."""

    #: The effort of a run, which sets the beam's width within these limits. A project on which a
    #: width of 1 takes more than `most_effort` is left as it is.
    effort_a_run: int = 375_000
    most_effort: int = 300_000
    least_width: int = 2
    most_width: int = 100
    #: The most runs; and the same for a solve that has kept time back for them.
    runs: int = 16
    timed_runs: int = 200
    #: In periods of an average activity's work.
    first_penalty: float = 1.5
    least_penalty: float = 0.05
    most_penalty: float = 10
    rise: float = 1.6
    fall: float = 0.8


_TUNING = RepackParameters()


def run(context: EngineContext) -> None:
    best, instance = context.best, context.instance
    if best.solution is None or best.splits < 2 or not beam_applies(instance, best.makespan):
        return
    effort = best.makespan * (BEAM.knapsack_nodes + len(instance.activities))
    if effort > _TUNING.most_effort:
        return
    beam = BeamSearch(context, find_prices(instance, best.makespan), context.notes.new_stream())
    width = min(_TUNING.most_width, max(_TUNING.least_width, _TUNING.effort_a_run / effort))
    # Unless the clock has cut the solve short, the work is fixed, so that the result repeats.
    timed = context.options["timed"] and not best.settled
    penalty = _TUNING.first_penalty
    for _ in range(_TUNING.timed_runs if timed else min(_TUNING.runs, best.splits)):
        context.stop.check()
        reached = beam.attempt(context.best.makespan, width, penalty)
        penalty *= _TUNING.rise if reached else _TUNING.fall
        penalty = min(max(penalty, _TUNING.least_penalty), _TUNING.most_penalty)


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return beam_warm_ups(traits)
