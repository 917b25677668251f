"""`mrs`: priority rules with moving resource strength (Buddhakulsomsiri's thesis, chapter 5).

A pass is the serial scheme. At each step every eligible activity gets a mode by a mode rule, and
a priority from that and an activity rule. One that would be split gains priority where the
capacity left is uneven, and loses it elsewhere. Equation and table numbers are the thesis's.

    Activity rules                               Mode rules
    lft   least latest finish time               sfm   shortest feasible mode
    lst   least latest start time                ltru  least total resource usage
    slk   least slack                            lcru  least critical resource usage
    mts   most total successors
    grpw  greatest rank positional weight

The thesis leaves two things open, and each is an option. With `feasible_modes`, the shortest
feasible mode is the one that would end first in the capacity that is left, and not the one of least
duration. With `wait`, a penalised activity waits until it fits whole (section 5.1.3), where the
split would have no benefit (Figure 5.1). That is if it then ends no later than the work placed so
far, or if the path of its successors then ends no later than one of theirs.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from splitplan.arrays.features import Traits
from splitplan.arrays.instance import NEVER, UNSPLIT, Instance, integer_record, per_activity
from splitplan.common.compiler import Array, by_reference, compiled, inlined, is_set, outlined
from splitplan.common.errors import InputError
from splitplan.common.rng import random_state
from splitplan.engine.context import EngineContext
from splitplan.engine.registry import ENGINES
from splitplan.engine.warm_up import WarmUp, warm_up

from ..sgs import mode_choice
from ..sgs.critical_path import earliest_starts, latest_finishes, successor_sums
from ..sgs.mode_choice import ModeChoice, affordable, switch
from ..sgs.partial_schedule import PartialSchedule, new_partial, solution_from
from ..sgs.serial import (
    book,
    clear,
    copy_placement,
    earliest_ends,
    find_placement,
    lateness,
    place_unsplit,
    splits,
)
from .priorities import BIASED, DETERMINISTIC, REGRET, combine, inverse, select, split_priority
from .strength import Strength, critical, measure, new_strength

_ALL_PAIRS = tuple(product(("lft", "lst", "mts", "grpw", "slk"), ("sfm", "ltru", "lcru")))
#: The first seven of Table 5.8.
_BEST_PAIRS = (
    *(("grpw", "sfm"), ("lft", "sfm"), ("mts", "lcru"), ("slk", "ltru")),
    *(("lst", "sfm"), ("slk", "sfm"), ("grpw", "lcru")),
)
_METHODS = {"dm": DETERMINISTIC, "brs": BIASED, "rbrs": REGRET}

#: An activity in a pass. `probed` is the mode for which its placement holds periods that are
#: still free, or -1. `mode_is_fixed` says that a member of its mode group is placed.
_STATE = integer_record("waiting", "start", "finish", "mode", "probed", "split", "mode_is_fixed")
#: A mode of an eligible activity: when it would finish, and whether work has been booked in its
#: way since. It would then finish no earlier.
_OUTLOOK = integer_record("finish", "is_stale")


@by_reference
class _Rules(NamedTuple):
    """The settings of a pass. Values are ready to normalise: higher is better."""

    activity_values: Array
    mode_values: Array
    latest_finish: Array
    #: The longest path after an activity, and the latest finish that deadlines alone leave it.
    tails: Array
    dues: Array
    #: The mode rule is LCRU, whose values change with the resource strength.
    by_critical_resource: bool
    #: The mode rule is SFM, and goes by when a mode would finish.
    by_finish: bool
    weigh_splits: bool
    waits: bool
    benefit_below: float
    penalty_above: float
    method: int
    beta: float


@by_reference
class _Scratch(NamedTuple):
    states: Array
    outlooks: Array
    eligible: Array
    activity_values: Array
    mode_values: Array
    priorities: Array
    strength: Strength
    choice: ModeChoice
    random: Array


def run(context: EngineContext) -> None:
    """`dm` makes one deterministic pass with each pair of rules.

    `brs` and `rbrs` make many with the best seven, by biased and by regret-based random sampling.
    """
    instance, options = context.instance, context.options
    benefit = options["threshold"]
    penalty = benefit if options["penalty_threshold"] is None else options["penalty_threshold"]
    if penalty < benefit:
        raise InputError(f"penalty_threshold {penalty} must not be below threshold {benefit}.")
    cheap = mode_choice.cheap_choice(context)
    if cheap is None:
        return
    method = _METHODS[options["method"]]
    pairs, passes = (_ALL_PAIRS, 1) if method == DETERMINISTIC else (_BEST_PAIRS, options["passes"])
    values, latest_finish = rule_values(instance)
    tails, dues = _tails_and_dues(instance)
    partial, kept = new_partial(instance), new_partial(instance)
    scratch = _new_scratch(instance, cheap, context.seed)
    record = np.full(3, NEVER)
    context.notes.stats["passes"] = 0
    for activity_rule, mode_rule in pairs:
        rules = _Rules(
            activity_values=values[activity_rule],
            mode_values=values[mode_rule],
            latest_finish=latest_finish,
            tails=tails,
            dues=dues,
            by_critical_resource=mode_rule == "lcru",
            by_finish=mode_rule == "sfm" and options["feasible_modes"],
            weigh_splits=options["split_priority"],
            waits=options["split_priority"] and options["wait"],
            benefit_below=benefit,
            penalty_above=penalty,
            method=method,
            beta=float(options["beta"]),
        )
        before = record.copy()
        context.notes.stats["passes"] += _sample(
            instance, (partial, kept), rules, scratch, cheap, passes, record, context.stop.flag
        )
        if (record != before).any():
            context.offer(solution_from(kept.placements, kept.periods))
        if context.stop.reached:
            break


def warm_ups(traits: Traits, options: Mapping[str, Any]) -> list[WarmUp]:
    return [_compile_passes]


@warm_up(seconds=4)
def _compile_passes(context: EngineContext) -> None:
    run(replace(context, options=ENGINES["mrs"].defaults()))


def rule_values(instance: Instance) -> tuple[dict[str, Array], Array]:
    """The values of the rules in Tables 5.1 and 5.2, and each activity's latest finish."""
    durations = instance.modes["duration"]
    shortest = per_activity(instance, np.minimum, durations)
    longest = per_activity(instance, np.maximum, durations)
    latest_finish = latest_finishes(instance, shortest, int(longest.sum()))
    latest_start = latest_finish - shortest
    activities = instance.activities
    owner = np.repeat(np.arange(len(longest)), activities["end_out"] - activities["first_out"])
    smaller_first = {
        "lft": latest_finish,
        "lst": latest_start,
        "slk": latest_start - earliest_starts(instance, shortest),
        "sfm": durations,
        "ltru": durations * instance.demand.sum(axis=1, dtype=np.float64),
    }
    values = {rule: np.empty(len(value)) for rule, value in smaller_first.items()}
    for rule, value in smaller_first.items():
        _invert(value.astype(np.float64), values[rule])
    values["lcru"] = values["ltru"]  # Stands in until the first measurement.
    values["mts"] = successor_sums(instance, np.ones_like(longest)).astype(np.float64)
    following = np.bincount(owner, longest[instance.outgoing["other"]], len(longest))
    values["grpw"] = (longest + following).astype(np.float64)
    return values, latest_finish


def _tails_and_dues(instance: Instance) -> tuple[Array, Array]:
    shortest = per_activity(instance, np.minimum, instance.modes["duration"])
    undated = instance.activities.copy()
    undated["deadline"] = NEVER
    tails = -latest_finishes(instance._replace(activities=undated), shortest, 0)
    return tails, latest_finishes(instance, shortest, NEVER)


@compiled
def _invert(values: Array, inverted: Array) -> None:
    for position in range(len(values)):
        inverted[position] = inverse(values[position])


def _new_scratch(instance: Instance, cheap: ModeChoice, seed: int) -> _Scratch:
    count = len(instance.activities)
    return _Scratch(
        states=np.zeros(count, _STATE),
        outlooks=np.zeros(len(instance.modes), _OUTLOOK),
        eligible=np.zeros(count, np.int64),
        activity_values=np.zeros(count),
        mode_values=np.zeros(count),
        priorities=np.zeros(count),
        strength=new_strength(instance),
        choice=mode_choice.choice_of(instance, cheap.modes),
        random=random_state(seed),
    )


@compiled
def _sample(
    instance: Instance,
    partials: tuple[PartialSchedule, PartialSchedule],
    rules: _Rules,
    scratch: _Scratch,
    cheap: ModeChoice,
    passes: int,
    record: Array,
    stop_flag: Array,
) -> int:
    """Make passes on the first schedule, and copy one that beats `record` to the second.

    The record is (lateness, makespan, splits). Returns the number of passes made.
    """
    partial, kept = partials
    for done in range(passes):
        for index in range(len(cheap.modes)):
            scratch.choice.modes[index] = cheap.modes[index]
        for budget in range(len(cheap.spent)):
            scratch.choice.spent[budget] = cheap.spent[budget]
        complete, makespan = _one_pass(instance, partial, rules, scratch, stop_flag)
        clear(partial, 0, makespan)
        if complete:
            late = split_count = 0
            for index in range(len(partial.placements)):
                late += lateness(instance, partial, index)
                split_count += splits(partial, index)
            if (late, makespan, split_count) < (record[0], record[1], record[2]):
                record[0], record[1], record[2] = late, makespan, split_count
                for index in range(len(partial.placements)):
                    copy_placement(partial, kept, index)
        if is_set(stop_flag):
            return done + complete
    return passes


@inlined
def _one_pass(
    instance: Instance, partial: PartialSchedule, rules: _Rules, scratch: _Scratch, stop_flag: Array
) -> tuple[bool, int]:
    """The serial scheme. Returns whether it placed everything, and the last end."""
    count = makespan = longest_path = 0
    for index in range(len(scratch.states)):
        activity, state = instance.activities[index], scratch.states[index]
        state.waiting, state.mode_is_fixed = activity.end_in - activity.first_in, 0
        if state.waiting == 0:
            count = _admit(instance, partial, scratch, index, count)
    while count > 0:
        if is_set(stop_flag):
            return False, makespan
        if rules.weigh_splits or rules.by_critical_resource:
            _measure_strength(instance, partial, rules, scratch, count, makespan)
        _prioritise(instance, partial, rules, scratch, count)
        position = select(scratch.priorities[:count], rules.method, rules.beta, scratch.random)
        index = scratch.eligible[position]
        if not _probe(instance, partial, scratch, index):
            return False, makespan
        if rules.waits and _split_priority(instance, partial, rules, scratch, index) < 0:
            limit = max(makespan, longest_path - rules.tails[index])
            _try_whole(instance, partial, scratch, index, min(limit, rules.dues[index]))
        count -= 1
        scratch.eligible[position] = scratch.eligible[count]
        count = _commit(instance, partial, scratch, index, count)
        makespan = max(makespan, partial.placements[index].finish)
        longest_path = max(longest_path, partial.placements[index].finish + rules.tails[index])
    return True, makespan


@outlined
def _admit(
    instance: Instance, partial: PartialSchedule, scratch: _Scratch, index: int, count: int
) -> int:
    state = scratch.states[index]
    state.start, state.finish = earliest_ends(instance, partial, index)
    state.probed = -1
    for mode in range(instance.activities[index].first_mode, instance.activities[index].end_mode):
        scratch.outlooks[mode].finish, scratch.outlooks[mode].is_stale = state.start, 1
    scratch.eligible[count] = index
    return count + 1


@inlined
def _measure_strength(
    instance: Instance,
    partial: PartialSchedule,
    rules: _Rules,
    scratch: _Scratch,
    count: int,
    makespan: int,
) -> None:
    """The window runs from the least earliest start to the least latest finish."""
    horizon = partial.remaining.shape[1]
    start, end = horizon - 1, horizon
    for index in scratch.eligible[:count]:
        start = min(start, scratch.states[index].start)
        end = min(end, rules.latest_finish[index])
    if horizon > 0:
        measure(instance, partial, scratch.strength, start, max(end, start + 1), makespan)


@inlined
def _prioritise(
    instance: Instance, partial: PartialSchedule, rules: _Rules, scratch: _Scratch, count: int
) -> None:
    """Give each eligible activity its best mode, and the pair its priority: (5.1) and (5.3)."""
    for position in range(count):
        index = scratch.eligible[position]
        scratch.activity_values[position] = rules.activity_values[index]
        if rules.by_finish:
            scratch.mode_values[position] = _choose_first_to_finish(
                instance, partial, scratch, index
            )
        else:
            scratch.mode_values[position] = _choose_mode(instance, rules, scratch, index)
    combine(scratch.activity_values, scratch.mode_values, scratch.priorities[:count])
    if rules.weigh_splits:
        for position in range(count):
            index = scratch.eligible[position]
            scratch.priorities[position] += _split_priority(
                instance, partial, rules, scratch, index
            )


@inlined
def _split_priority(
    instance: Instance, partial: PartialSchedule, rules: _Rules, scratch: _Scratch, index: int
) -> float:
    """What an activity gains or loses if its chosen mode would be split: (5.4)."""
    state = scratch.states[index]
    if instance.activities[index].policy == UNSPLIT or not _probe(
        instance, partial, scratch, index
    ):
        return 0.0
    if not state.split:
        return 0.0
    strength = critical(instance, scratch.strength, state.mode)[0]
    return split_priority(strength, rules.benefit_below, rules.penalty_above)


@inlined
def _choose_mode(instance: Instance, rules: _Rules, scratch: _Scratch, index: int) -> float:
    """Enter the best mode that budgets and mode group allow, and return its value."""
    activity, state = instance.activities[index], scratch.states[index]
    best = -1.0
    for mode in range(activity.first_mode, activity.end_mode):
        value = rules.mode_values[mode]
        if rules.by_critical_resource:
            demand = critical(instance, scratch.strength, mode)[1]
            value = inverse(float(demand * instance.modes[mode].duration))
        if value > best and _is_allowed(instance, scratch, index, mode):
            best, state.mode = value, mode
    return best


@inlined
def _is_allowed(instance: Instance, scratch: _Scratch, index: int, mode: int) -> bool:
    if mode == scratch.choice.modes[index]:
        return True
    return not scratch.states[index].mode_is_fixed and affordable(instance, scratch.choice, mode)


@inlined
def _choose_first_to_finish(
    instance: Instance, partial: PartialSchedule, scratch: _Scratch, index: int
) -> float:
    """The same for SFM by finish. Only a mode that may be the first is placed on trial."""
    activity, state = instance.activities[index], scratch.states[index]
    while True:
        first = NEVER + 1
        for mode in range(activity.first_mode, activity.end_mode):
            if scratch.outlooks[mode].finish < first and _is_allowed(
                instance, scratch, index, mode
            ):
                first, state.mode = scratch.outlooks[mode].finish, mode
        outlook = scratch.outlooks[state.mode]
        if not outlook.is_stale:
            return inverse(float(first - state.start))
        fits = _probe(instance, partial, scratch, index)
        outlook.finish, outlook.is_stale = partial.placements[index].finish if fits else NEVER, 0


@inlined
def _try_whole(
    instance: Instance, partial: PartialSchedule, scratch: _Scratch, index: int, limit: int
) -> None:
    """Place a probed activity unsplit, if it then ends by `limit`."""
    state = scratch.states[index]
    duration = instance.modes[state.mode].duration
    start = max(state.start, state.finish - duration)
    limit = min(limit, partial.remaining.shape[1])
    if not place_unsplit(partial, index, duration, start, limit):
        state.probed = -1
        _probe(instance, partial, scratch, index)


@outlined
def _probe(instance: Instance, partial: PartialSchedule, scratch: _Scratch, index: int) -> bool:
    """Find where an activity would go in its chosen mode, unless that is still known."""
    state = scratch.states[index]
    if state.probed != state.mode:
        state.probed = -1
        if not find_placement(
            instance, partial, state.mode, state.start, state.finish, partial.remaining.shape[1]
        ):
            return False
        state.probed, state.split = state.mode, splits(partial, index)
    return True


@inlined
def _commit(
    instance: Instance, partial: PartialSchedule, scratch: _Scratch, index: int, count: int
) -> int:
    """Book a probed activity and admit its successors. Returns the number now eligible."""
    activity, placement = instance.activities[index], partial.placements[index]
    book(partial, index, 1, 0)
    switch(instance, scratch.choice, placement.mode)
    member = activity.next_member
    while member != index:
        scratch.states[member].mode_is_fixed = 1
        member = instance.activities[member].next_member
    for other in scratch.eligible[:count]:
        if (
            partial.placements[other].start < placement.finish
            and placement.start < partial.placements[other].finish
        ):
            scratch.states[other].probed = -1
        if scratch.states[other].start < placement.finish:
            modes = instance.activities[other]
            for mode in range(modes.first_mode, modes.end_mode):
                scratch.outlooks[mode].is_stale |= placement.start < scratch.outlooks[mode].finish
    for position in range(activity.first_out, activity.end_out):
        other = instance.outgoing[position].other
        scratch.states[other].waiting -= 1
        if scratch.states[other].waiting == 0:
            count = _admit(instance, partial, scratch, other, count)
    return count
