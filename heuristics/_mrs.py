"""`mrs`: priority rules with moving resource strength (Buddhakulsomsiri's thesis, chapter 5)."""

from itertools import product
from typing import NamedTuple

import numpy as np

from splitplan._byref import by_reference
from splitplan._errors import InputError
from splitplan._instance import NEVER, UNSPLIT, Instance, integer_record, per_activity
from splitplan._jit import Array, compiled, halted, inner, random_state, shared
from splitplan._task import Task

from . import _budgets as budgets
from ._board import Board, new_board, plan_from
from ._budgets import Purse, affordable, switch
from ._kernel import book, clear, copy_job, find, lateness, links_and_release, splits
from ._paths import earliest_starts, latest_finishes, successor_sums
from ._priorities import BIASED, DETERMINISTIC, REGRET, combine, inverse, select, split_priority
from ._strength import Strength, critical, measure, new_strength

_ALL_PAIRS = tuple(product(("lft", "lst", "mts", "grpw", "slk"), ("sfm", "ltru", "lcru")))
#: The first seven of Table 5.8.
_BEST_PAIRS = (
    *(("grpw", "sfm"), ("lft", "sfm"), ("mts", "lcru"), ("slk", "ltru")),
    *(("lst", "sfm"), ("slk", "sfm"), ("grpw", "lcru")),
)
_METHODS = {"dm": DETERMINISTIC, "brs": BIASED, "rbrs": REGRET}

#: An activity in a pass. `probed` is the mode for which its job holds a place that is still
#: free, or -1; `bound` says that a member of its mode group is placed.
_STATE = integer_record("waiting", "start", "finish", "mode", "probed", "split", "bound")


@by_reference
class _Rules(NamedTuple):
    """The settings of a pass. Values are ready to normalise: higher is better."""

    activity_values: Array
    mode_values: Array
    latest_finish: Array
    #: The mode rule is LCRU, whose values change with the resource strength.
    by_critical_resource: bool
    weigh_splits: bool
    benefit_below: float
    penalty_above: float
    method: int
    beta: float


@by_reference
class _Scratch(NamedTuple):
    states: Array
    eligible: Array
    activity_values: Array
    mode_values: Array
    priorities: Array
    strength: Strength
    purse: Purse
    random: Array


def run(task: Task) -> None:
    """DM makes one pass with each pair of rules; BRS and RBRS sample with the best seven."""
    instance, options = task.instance, task.options
    benefit = options["threshold"]
    penalty = benefit if options["penalty_threshold"] is None else options["penalty_threshold"]
    if penalty < benefit:
        raise InputError(f"penalty_threshold {penalty} must not be below threshold {benefit}.")
    thrifty = budgets.thrifty_purse(task)
    if thrifty is None:
        return
    method = _METHODS[options["method"]]
    pairs, passes = (_ALL_PAIRS, 1) if method == DETERMINISTIC else (_BEST_PAIRS, options["passes"])
    values, latest_finish = rule_values(instance)
    board, kept = new_board(instance), new_board(instance)
    scratch = _new_scratch(instance, thrifty, task.seed)
    record = np.full(3, NEVER)
    task.best.stats["passes"] = 0
    for activity_rule, mode_rule in pairs:
        rules = _Rules(
            activity_values=values[activity_rule],
            mode_values=values[mode_rule],
            latest_finish=latest_finish,
            by_critical_resource=mode_rule == "lcru",
            weigh_splits=options["split_priority"],
            benefit_below=benefit,
            penalty_above=penalty,
            method=method,
            beta=float(options["beta"]),
        )
        before = record.copy()
        task.best.stats["passes"] += _sample(
            instance, (board, kept), rules, scratch, thrifty, passes, record, task.deadline.halt
        )
        if (record != before).any():
            task.offer(plan_from(kept.jobs, kept.periods))
        if task.deadline.expired:
            break


def warm_up(task: Task) -> None:
    run(task)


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


@compiled
def _invert(values: Array, inverted: Array) -> None:
    for position in range(len(values)):
        inverted[position] = inverse(values[position])


def _new_scratch(instance: Instance, thrifty: Purse, seed: int) -> _Scratch:
    count = len(instance.activities)
    return _Scratch(
        states=np.zeros(count, _STATE),
        eligible=np.zeros(count, np.int64),
        activity_values=np.zeros(count),
        mode_values=np.zeros(count),
        priorities=np.zeros(count),
        strength=new_strength(instance),
        purse=budgets.purse_of(instance, thrifty.modes),
        random=random_state(seed),
    )


@compiled
def _sample(
    instance: Instance,
    boards: tuple[Board, Board],
    rules: _Rules,
    scratch: _Scratch,
    thrifty: Purse,
    passes: int,
    record: Array,
    halt: Array,
) -> int:
    """Make passes on the first board, and copy to the second one that beats `record`.

    The record is (lateness, makespan, splits). Returns the number of passes made.
    """
    board, kept = boards
    for done in range(passes):
        for index in range(len(thrifty.modes)):
            scratch.purse.modes[index] = thrifty.modes[index]
        for budget in range(len(thrifty.spent)):
            scratch.purse.spent[budget] = thrifty.spent[budget]
        complete, makespan = _one_pass(instance, board, rules, scratch, halt)
        clear(board, 0, makespan)
        if complete:
            late = breaks = 0
            for index in range(len(board.jobs)):
                late += lateness(instance, board, index)
                breaks += splits(board, index)
            if (late, makespan, breaks) < (record[0], record[1], record[2]):
                record[0], record[1], record[2] = late, makespan, breaks
                for index in range(len(board.jobs)):
                    copy_job(board, kept, index)
        if halted(halt):
            return done + complete
    return passes


@inner
def _one_pass(
    instance: Instance, board: Board, rules: _Rules, scratch: _Scratch, halt: Array
) -> tuple[bool, int]:
    """The serial scheme. Returns whether it placed everything, and the last end."""
    count = makespan = 0
    for index in range(len(scratch.states)):
        activity, state = instance.activities[index], scratch.states[index]
        state.waiting, state.bound = activity.end_in - activity.first_in, 0
        if state.waiting == 0:
            count = _admit(instance, board, scratch, index, count)
    while count > 0:
        if halted(halt):
            return False, makespan
        if rules.weigh_splits or rules.by_critical_resource:
            _measure_strength(instance, board, rules, scratch, count, makespan)
        _prioritise(instance, board, rules, scratch, count)
        position = select(scratch.priorities[:count], rules.method, rules.beta, scratch.random)
        index = scratch.eligible[position]
        if not _probe(instance, board, scratch, index):
            return False, makespan
        count -= 1
        scratch.eligible[position] = scratch.eligible[count]
        count = _commit(instance, board, scratch, index, count)
        makespan = max(makespan, board.jobs[index].finish)
    return True, makespan


@shared
def _admit(instance: Instance, board: Board, scratch: _Scratch, index: int, count: int) -> int:
    state = scratch.states[index]
    state.start, state.finish = links_and_release(instance, board, index)
    state.probed = -1
    scratch.eligible[count] = index
    return count + 1


@inner
def _measure_strength(
    instance: Instance, board: Board, rules: _Rules, scratch: _Scratch, count: int, makespan: int
) -> None:
    """The window runs from the least earliest start to the least latest finish."""
    horizon = board.free.shape[1]
    start, end = horizon - 1, horizon
    for index in scratch.eligible[:count]:
        start = min(start, scratch.states[index].start)
        end = min(end, rules.latest_finish[index])
    if horizon > 0:
        measure(instance, board, scratch.strength, start, max(end, start + 1), makespan)


@inner
def _prioritise(
    instance: Instance, board: Board, rules: _Rules, scratch: _Scratch, count: int
) -> None:
    """Give each eligible activity its best mode, and the pair its priority: (5.1) and (5.3)."""
    for position in range(count):
        index = scratch.eligible[position]
        scratch.activity_values[position] = rules.activity_values[index]
        scratch.mode_values[position] = _choose_mode(instance, rules, scratch, index)
    combine(scratch.activity_values, scratch.mode_values, scratch.priorities[:count])
    if rules.weigh_splits:
        for position in range(count):
            index = scratch.eligible[position]
            state = scratch.states[index]
            if (
                instance.activities[index].policy != UNSPLIT
                and _probe(instance, board, scratch, index)
                and state.split
            ):
                strength = critical(instance, scratch.strength, state.mode)[0]
                bonus = split_priority(strength, rules.benefit_below, rules.penalty_above)
                scratch.priorities[position] += bonus


@inner
def _choose_mode(instance: Instance, rules: _Rules, scratch: _Scratch, index: int) -> float:
    """Enter the best mode that budgets and mode group allow, and return its value."""
    activity, state = instance.activities[index], scratch.states[index]
    held = scratch.purse.modes[index]
    best = -1.0
    for mode in range(activity.first_mode, activity.end_mode):
        value = rules.mode_values[mode]
        if rules.by_critical_resource:
            demand = critical(instance, scratch.strength, mode)[1]
            value = inverse(float(demand * instance.modes[mode].duration))
        if value > best and (
            mode == held or (not state.bound and affordable(instance, scratch.purse, mode))
        ):
            best, state.mode = value, mode
    return best


@inner
def _probe(instance: Instance, board: Board, scratch: _Scratch, index: int) -> bool:
    """Find where an activity would go in its chosen mode, unless that is still known."""
    state = scratch.states[index]
    if state.probed != state.mode:
        state.probed = -1
        if not find(instance, board, state.mode, state.start, state.finish, board.free.shape[1]):
            return False
        state.probed, state.split = state.mode, splits(board, index)
    return True


@inner
def _commit(instance: Instance, board: Board, scratch: _Scratch, index: int, count: int) -> int:
    """Book a probed activity and admit its successors. Returns the number now eligible."""
    activity, job = instance.activities[index], board.jobs[index]
    book(board, index, 1, 0)
    switch(instance, scratch.purse, job.mode)
    member = activity.next_member
    while member != index:
        scratch.states[member].bound = 1
        member = instance.activities[member].next_member
    for other in scratch.eligible[:count]:
        if board.jobs[other].start < job.finish and job.start < board.jobs[other].finish:
            scratch.states[other].probed = -1
    for position in range(activity.first_out, activity.end_out):
        other = instance.outgoing[position].other
        scratch.states[other].waiting -= 1
        if scratch.states[other].waiting == 0:
            count = _admit(instance, board, scratch, other, count)
    return count
