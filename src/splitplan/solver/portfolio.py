"""`auto`: a portfolio of search, bounds and exact engines around one incumbent.

One worker in three, and at least one, is a prover. The provers give the methods below a turn each,
in rounds, and search for whatever time a round leaves. The other workers run `search` throughout.
A single worker does both, half and half. Every method reads the latest makespan and bound, so each
one's gain narrows the others' time windows, and the solve ends when the two meet.

    Turn              When                                       Can improve
    delay or tree     small projects on which they are fastest   both
    cpsat             no schedule has been found yet             both
    lp                within the sizes that it sets itself       the bound
    prove             up to `provable` activities                both
    lp, branching     that size, if most activities may split    the bound
    delay or tree     CP-SAT has failed                          both
    prove, rising     that size, if most activities are unsplit  the bound
    prove, at length  a proof looks near                         both
    improve           up to `improvable` activities              the schedule
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import is_mostly_splittable
from splitplan.engine.context import EngineContext
from splitplan.engine.registry import ENGINES
from splitplan.engine.threads import together


@dataclass(frozen=True)
class Sizes:
    """Numbers of activities up to which a method is worth its turn."""

    #: `tree` is faster than the LP and CP-SAT on unsplit projects.
    tree: int = 24
    #: CP-SAT usually finishes a proof, whatever the gap.
    quickly_proved: int = 41
    #: Proofs are usual: `delay` is fastest, and branching on the LP often closes the gap.
    small: int = 62
    #: Proofs still occur.
    provable: int = 250
    #: CP-SAT is fast enough on a window of the schedule.
    improvable: int = 500


@dataclass(frozen=True)
class Shares:
    """The most that each turn takes of a round. A turn ends once its method can do no more."""

    delay: float = 0.1
    tree: float = 0.02
    first_schedule: float = 0.5
    lp: float = 0.15
    prove: float = 0.12
    branch_if_small: float = 0.35
    branch: float = 0.05
    rising: float = 0.08
    prove_at_length_if_splittable: float = 0.25
    prove_at_length: float = 0.7
    improve: float = 0.1
    #: The provers search at least this long after a round, even if its turns have used it up.
    least_search: float = 0.1


@dataclass(frozen=True)
class PortfolioParameters:
    """The tuning constants of `auto`."""

    sizes: Sizes = field(default_factory=Sizes)
    shares: Shares = field(default_factory=Shares)
    #: One worker in this many is a prover, and always at least one.
    workers_per_prover: int = 3
    #: A short search opens the solve, so that the first models get tight windows. It has this
    #: many schedules for each activity squared, within these seconds and this share of the limit.
    opening_effort: int = 20
    opening_seconds: float = 0.05
    opening_share: float = 0.2
    #: The first round takes all the time there is, up to this. Each later one doubles.
    first_round_seconds: float = 30.0
    #: A shorter round calls CP-SAT only for a first schedule: it takes about a second to load.
    cpsat_seconds: float = 1.5
    #: A proof looks near within this relative gap, or within one period.
    near_gap: float = 0.03


_TUNING = PortfolioParameters()
_SIZES, _SHARES = _TUNING.sizes, _TUNING.shares


class _Turn(NamedTuple):
    engine: str
    #: Its share of the round.
    share: float
    options: Mapping[str, Any] = {}


def run(context: EngineContext) -> None:
    size = context.traits.activities
    if size <= _SIZES.provable:
        seconds = min(_TUNING.opening_seconds, _TUNING.opening_share * context.stop.remaining)
        context.delegate("search", seconds, schedules=_TUNING.opening_effort * size**2 + 1)
    if context.best.settled:
        return
    provers = max(1, context.workers // _TUNING.workers_per_prover)
    if context.workers == 1:
        _take_turns(context, 1)
    else:
        searching = partial(context.delegate, "search", float("inf"), context.workers - provers)
        together(context.stop, searching, partial(_take_turns, context, provers))


def uses(traits: Traits) -> list[str]:
    """CP-SAT is not among these: it is loaded only if the search and the LP leave a gap."""
    native = _fastest_native(traits) if _has_cpsat() else _any_native(traits)
    return ["search", "lp", *filter(None, [native])]


def _take_turns(context: EngineContext, workers: int) -> None:
    """Play round after round. An engine that has failed gets no further turn."""
    stop, alone = context.stop, context.workers == 1
    seconds = min(stop.remaining, _TUNING.first_round_seconds)
    failed: set[str] = set()
    while not stop.reached:
        end = stop.elapsed + seconds
        for turn in _round(context, seconds, failed):
            if stop.reached:
                return
            began, length = stop.elapsed, turn.share * seconds / (2 if alone else 1)
            if turn.engine not in failed and not context.delegate(
                turn.engine, length, workers, **turn.options
            ):
                failed.add(turn.engine)
            if alone:
                context.delegate("search", stop.elapsed - began)
        context.delegate("search", max(end - stop.elapsed, _SHARES.least_search * seconds), workers)
        seconds = min(2 * seconds, stop.remaining)


def _round(context: EngineContext, seconds: float, failed: set[str]) -> Iterator[_Turn]:
    """The turns of a round. Each is chosen only when those before it have been played."""
    size, splittable = context.traits.activities, is_mostly_splittable(context.instance)
    provable, has_time_for_cpsat = size <= _SIZES.provable, seconds > _TUNING.cpsat_seconds
    if native := _fastest_native(context.traits):
        yield _Turn(native, _SHARES.delay if native == "delay" else _SHARES.tree)
    if context.best.solution is None:
        yield _Turn("cpsat", _SHARES.first_schedule)
    yield _Turn("lp", _SHARES.lp)
    if provable and has_time_for_cpsat:
        yield _Turn("prove", _SHARES.prove)
    if provable and splittable:
        share = _SHARES.branch_if_small if size <= _SIZES.small else _SHARES.branch
        yield _Turn("lp", share, {"branch": True})
    if failed & {"prove", "cpsat"} and (native := _any_native(context.traits)):
        yield _Turn(native, 1.0)
    if not has_time_for_cpsat:
        return
    if provable and not splittable:
        yield _Turn("prove", _SHARES.rising, {"rising": True})
    best = context.best
    near = best.makespan - best.bound <= max(1, _TUNING.near_gap * best.makespan)
    if size <= _SIZES.quickly_proved or (near and provable and not splittable):
        share = _SHARES.prove_at_length_if_splittable if splittable else _SHARES.prove_at_length
        yield _Turn("prove", share)
    if size <= _SIZES.improvable:
        yield _Turn("improve", _SHARES.improve)


def _has_cpsat() -> bool:
    try:
        return find_spec("ortools") is not None
    except (ImportError, ValueError):
        return False


def _any_native(traits: Traits) -> str | None:
    """The native branch-and-bound that supports the project, if any, and if it has a chance."""
    if traits.activities > _SIZES.provable:
        return None
    return next((name for name in ("delay", "tree") if ENGINES[name].can_solve(traits)), None)


def _fastest_native(traits: Traits) -> str | None:
    """The same, if on such projects it is faster than the LP and CP-SAT."""
    name, size = _any_native(traits), traits.activities
    wins = size <= _SIZES.small if name == "delay" else size <= _SIZES.tree and not traits.may_split
    return name if wins else None
