"""The arithmetic of the dissertation's priorities, from rule values to a selection."""

from splitplan.common.compiler import Array, compiled, inlined
from splitplan.common.rng import uniform

DETERMINISTIC, BIASED, REGRET = range(3)
#: What a priority that a split penalty has made negative counts for in sampling.
_FLOOR = 0.05


@compiled
def inverse(value: float) -> float:
    """1 / value, for a rule that prefers small values (Table 5.3).

    That fails at zero slack or zero use, so below 1 it goes on rising in a straight line.
    """
    return 1 / value if value >= 1 else 2 - value


@compiled
def combine(activity_values: Array, mode_values: Array, priorities: Array) -> None:
    """Scale both kinds of value to sum to 1 over the eligible activities, and add them: (5.1)."""
    activity_total = mode_total = 0.0
    for position in range(len(priorities)):
        activity_total += activity_values[position]
        mode_total += mode_values[position]
    activity_scale = 1 / activity_total if activity_total > 0 else 0.0
    mode_scale = 1 / mode_total
    for position in range(len(priorities)):
        priorities[position] = (
            activity_values[position] * activity_scale + mode_values[position] * mode_scale
        )


@compiled
def split_priority(strength: float, benefit_below: float, penalty_above: float) -> float:
    """What an activity gains or loses for being split: (5.4), or (5.5) with equal thresholds."""
    if strength <= benefit_below:
        return 1 - strength
    return -strength if strength > penalty_above else 0.0


@compiled
def select(priorities: Array, method: int, beta: float, state: Array) -> int:
    """The position of the highest priority, or one drawn by (5.6) or by the regret of (5.7)."""
    if method == DETERMINISTIC:
        return _highest(priorities)
    total, least = 0.0, 1e300
    for position in range(len(priorities)):
        if priorities[position] <= 0:
            priorities[position] = _FLOOR
        total += priorities[position]
        least = min(least, priorities[position])
    shift = least / beta - least if method == REGRET else 0.0
    draw = uniform(state) * (total + shift * len(priorities))
    for position in range(len(priorities) - 1):
        draw -= priorities[position] + shift
        if draw < 0:
            return position
    return len(priorities) - 1


@inlined
def _highest(priorities: Array) -> int:
    best = 0
    for position in range(1, len(priorities)):
        if priorities[position] > priorities[best]:
            best = position
    return best
