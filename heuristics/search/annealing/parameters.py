"""The annealer's tuning constants.

`AnnealingParameters` are fitted, one set for each kind of project; `tools/fit_annealing.py`
fits a set and compares it with the one here. `AnnealingConstants` are the same for all kinds.
The weights appear in the cost formula at the top of `chain.py`.
"""

from enum import StrEnum
from typing import NamedTuple

from splitplan.common.compiler import by_reference


@by_reference
class AnnealingParameters(NamedTuple):
    """How a chain weighs a schedule, and which moves it tries. See `scaled` for the units."""

    #: The cost of a period by which an activity ends after its due time, of a period of its
    #: finish, and of a period of the makespan.
    tardiness_weight: float
    finish_weight: float
    makespan_weight: float
    #: The cost of doing a unit of priced work a period later. It packs early periods tightly.
    work_time_weight: float
    #: The cost of a mode's priced work and budget, and that of a split point.
    mode_weight: float
    split_weight: float
    #: Due times are the latest finishes of the critical path method, less this margin.
    due_margin: float
    #: The durations in that method: 0 is each activity's shortest, 1 those of the best schedule.
    due_mode_share: float
    #: The temperature falls geometrically between these in each cycle.
    start_temperature: float
    end_temperature: float
    #: The chances that a move changes a mode, that it then changes a second one nearby, and that
    #: it changes a split point. Any other move reorders the list.
    mode_change_rate: float
    second_change_rate: float
    split_move_rate: float
    #: The chance that the direction of time is reversed after a sweep.
    reversal_rate: float
    #: The moves tried at each position of the list, and the most positions that an item moves.
    trials_per_position: int
    move_distance: int
    #: Decoding a trial is aborted once its cost is this many temperatures above what would be
    #: accepted, or above that at all after this many items in a row have kept their periods.
    abort_margin: float
    abort_streak: int


class ProjectKind(StrEnum):
    """The kinds of project that have parameters of their own."""

    SPLITTABLE = "splittable"
    MULTI_MODE = "multi-mode"
    SINGLE_MODE = "single-mode"
    #: Multi-mode, with few activities running at a time, and no vacation, release or deadline.
    SERIAL = "serial"


FITTED = {
    ProjectKind.SPLITTABLE: AnnealingParameters(
        tardiness_weight=6.0,
        finish_weight=1.0,
        makespan_weight=0.35,
        work_time_weight=0.8,
        mode_weight=1.5,
        split_weight=0.1,
        due_margin=0.4,
        due_mode_share=0.1,
        start_temperature=0.16,
        end_temperature=0.012,
        mode_change_rate=0.5,
        second_change_rate=0.4,
        split_move_rate=0.1,
        reversal_rate=0.45,
        trials_per_position=3,
        move_distance=16,
        abort_margin=16.0,
        abort_streak=5,
    ),
    ProjectKind.MULTI_MODE: AnnealingParameters(
        tardiness_weight=2.4,
        finish_weight=0.3,
        makespan_weight=1.1,
        work_time_weight=0.45,
        mode_weight=0.6,
        split_weight=0.1,
        due_margin=0.6,
        due_mode_share=0.1,
        start_temperature=0.2,
        end_temperature=0.015,
        mode_change_rate=0.75,
        second_change_rate=0.6,
        split_move_rate=0.05,
        reversal_rate=1.0,
        trials_per_position=1,
        move_distance=90,
        abort_margin=4.2,
        abort_streak=12,
    ),
    ProjectKind.SINGLE_MODE: AnnealingParameters(
        tardiness_weight=0.9,
        finish_weight=1.5,
        makespan_weight=1.3,
        work_time_weight=0.4,
        mode_weight=0.0,
        split_weight=0.1,
        due_margin=1.8,
        due_mode_share=0.0,
        start_temperature=0.6,
        end_temperature=0.06,
        mode_change_rate=0.0,
        second_change_rate=0.0,
        split_move_rate=0.1,
        reversal_rate=1.0,
        trials_per_position=1,
        move_distance=33,
        abort_margin=1.7,
        abort_streak=22,
    ),
    ProjectKind.SERIAL: AnnealingParameters(
        tardiness_weight=1.4,
        finish_weight=0.5,
        makespan_weight=1.7,
        work_time_weight=0.2,
        mode_weight=0.25,
        split_weight=0.1,
        due_margin=1.1,
        due_mode_share=1.0,
        start_temperature=0.35,
        end_temperature=0.1,
        mode_change_rate=0.75,
        second_change_rate=0.5,
        split_move_rate=0.06,
        reversal_rate=0.25,
        trials_per_position=6,
        move_distance=60,
        abort_margin=2.7,
        abort_streak=13,
    ),
}


class AnnealingConstants(NamedTuple):
    """What does not depend on the kind of project. Compiled code reads these as constants."""

    #: A project is SERIAL if fewer activities than this run at a time, on average.
    serial_parallelism: float = 2.2
    #: The cost of a period past a deadline.
    deadline_weight: float = 3.0
    #: In a mode's cost, the weight of priced budget beside that of priced work.
    budget_share: float = 0.2
    #: The penalty for overspending starts here. After each sweep it rises or falls by the step,
    #: so it settles where the chain is within the budgets half of the time.
    first_budget_penalty: float = 100.0
    budget_penalty_step: float = 0.03
    least_budget_penalty: float = 1e-2
    most_budget_penalty: float = 1e9
    #: Under a split budget, the penalty for a split adapts likewise, from the start temperature.
    #: At least this share of the moves changes into how many segments an activity may be split.
    split_penalty_step: float = 0.06
    budgeted_split_move_rate: float = 0.25
    #: A trial is not decoded if its overspending alone is this many abort margins too costly.
    hopeless_margins: int = 4
    #: The most modes that one move changes; the draws in search of a second change that offsets
    #: the first's overspending; and how many positions ahead any other second change is drawn.
    most_mode_changes: int = 3
    paying_draws: int = 12
    second_change_distance: int = 8
    #: One change of mode in this many also reorders the list. One that overspends goes without an
    #: offsetting change once in this many times.
    reorder_with_change: int = 4
    unpaid_change: int = 4
    #: Of five reorderings, this many push an item later. The rest pull one; the last does both.
    pushes_in_five: int = 2
    #: A LIMITED activity is capped at fewer segments than this, or not at all.
    segment_caps: int = 4
    #: The draws in search of an item that can be pulled to the cursor.
    pull_draws: int = 6
    #: With more activities than this there are no split points, and a trial decodes only the next
    #: items: `lookahead_effort` divided by the activities, held between the two numbers.
    whole_list: int = 300
    lookahead_effort: int = 1_000_000
    least_lookahead: int = 60
    most_lookahead: int = 160
    #: Such a long list is weighed like a project of this many activities and of at least this
    #: many time units. Its two temperatures and two of its weights are multiplied by these factors.
    long_list_activities: int = 100
    long_list_least_units: int = 50
    long_start_factor: float = 0.1
    long_end_factor: float = 0.3
    long_finish_factor: float = 0.3
    long_work_time_factor: float = 10.0
    #: The weight of the LP's prices in a mode's load, once there are any.
    lp_weight: float = 0.7
    #: About how many items are decoded between two looks at the incumbent.
    batch: int = 500_000


CONSTANTS = AnnealingConstants()


def scaled(
    fitted: AnnealingParameters, activities: int, makespan: int, mean_duration: float
) -> AnnealingParameters:
    """Fitted values in the units of one project, so that a set serves projects of any size.

    Margins and temperatures are fitted in time units of a third of the mean shortest duration,
    and the weight of a split as a multiple of the fitted end temperature. The finish and work-time
    terms add up over all activities and all periods, so their weights are divided by those.
    """
    unit = max(1.0, mean_duration / 3)
    size, span = activities, float(makespan)
    if activities > CONSTANTS.whole_list:
        size = CONSTANTS.long_list_activities
        span = max(CONSTANTS.long_list_least_units * unit, makespan * size / activities)
        fitted = fitted._replace(
            start_temperature=fitted.start_temperature * CONSTANTS.long_start_factor,
            end_temperature=fitted.end_temperature * CONSTANTS.long_end_factor,
            finish_weight=fitted.finish_weight * CONSTANTS.long_finish_factor,
            work_time_weight=fitted.work_time_weight * CONSTANTS.long_work_time_factor,
        )
    # The 5 and the 4 only bring the fitted values near 1.
    return fitted._replace(
        tardiness_weight=fitted.tardiness_weight / 5,
        finish_weight=fitted.finish_weight * 4 / size,
        work_time_weight=fitted.work_time_weight / span,
        split_weight=fitted.split_weight * fitted.end_temperature,
        due_margin=fitted.due_margin * unit,
        start_temperature=fitted.start_temperature * unit,
        end_temperature=fitted.end_temperature * unit,
    )
