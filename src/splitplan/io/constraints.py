"""The date constraints of planning programs, as an activity's release, deadline and pin."""

from dataclasses import replace
from enum import IntEnum

from splitplan.model import Activity


class Constraint(IntEnum):
    """With the numbers that MS Project XML has for them."""

    AS_SOON_AS_POSSIBLE = 0
    AS_LATE_AS_POSSIBLE = 1
    MUST_START_ON = 2
    MUST_FINISH_ON = 3
    START_NO_EARLIER_THAN = 4
    START_NO_LATER_THAN = 5
    FINISH_NO_EARLIER_THAN = 6
    FINISH_NO_LATER_THAN = 7

    @property
    def has_date(self) -> bool:
        return self > Constraint.AS_LATE_AS_POSSIBLE

    @property
    def is_of_finish(self) -> bool:
        return "FINISH" in self.name

    @property
    def remark(self) -> str:
        """How it is not modelled exactly; empty if it is."""
        if self is Constraint.AS_LATE_AS_POSSIBLE:
            return '"as late as possible" is planned as soon as possible'
        if self.value in (3, 5, 6):
            name = self.name.replace("_", " ").lower()
            return f'"{name}" is kept as if the task had no pause, which is stricter'
        return ""


def constrained(activity: Activity, kind: Constraint, time: int) -> Activity:
    """The activity with the constraint besides its own dates."""
    shortest = min((mode.duration for mode in activity.modes), default=0)
    if kind is Constraint.MUST_START_ON:
        return replace(activity, fixed_start=time)
    if "EARLIER" in kind.name or kind is Constraint.MUST_FINISH_ON:
        release = time - shortest * kind.is_of_finish
        activity = replace(activity, release=max(activity.release, release))
    if "LATER" in kind.name or kind is Constraint.MUST_FINISH_ON:
        due = time + shortest * (not kind.is_of_finish)
        known = due if activity.deadline is None else activity.deadline
        activity = replace(activity, deadline=min(due, known))
    return activity
