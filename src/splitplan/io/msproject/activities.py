"""A file's tasks as activities, in periods of a given length."""

from collections import defaultdict
from datetime import datetime
from fractions import Fraction
from typing import Any

from splitplan.common.errors import InputError, located
from splitplan.model import Activity, Calendar, Link
from splitplan.model.hours import length_text
from splitplan.model.progress import PLANNED, state_of

from .. import elapsed
from ..constraints import Constraint, constrained
from ..tables.lengths import Lengths
from .document import Node
from .remarks import Remarks
from .resources import Crew, Resources
from .tasks import Task, Tie, is_elapsed

#: The resource of an assignment that has none.
NOBODY = -65535
_ELAPSED = "elapsed time counts as the working time that is always enough for it, in"


def assignments_by_task(root: Node) -> dict[int, list[Node]]:
    found = defaultdict(list)
    for node in root.all("Assignments/Assignment"):
        with located(f"assignment {node.text('UID')[:20]}"):
            found[node.integer("TaskUID", None)].append(node)
    return found


class ActivityMaker:
    """`now` is the moment from which work is planned, on the calendar's first day or before."""

    def __init__(
        self,
        calendar: Calendar,
        now: datetime,
        lengths: Lengths,
        resources: Resources,
        remarks: Remarks,
    ) -> None:
        self._calendar, self._now, self._lengths = calendar, now, lengths
        self._resources, self._remarks = resources, remarks

    def activity(
        self, task: Task, ties: list[Tie], assigned: list[Node], keeps_start: bool
    ) -> Activity:
        node = task.node
        with located(task.place):
            minutes = node.minutes("Duration")
            if minutes is None and not node.flag("Milestone"):
                minutes = self._between(task)
            layout = node.integer("DurationFormat", 7)
            if task.has_other_hours and task.start and task.finish and not is_elapsed(layout):
                minutes = self._between(task) or minutes
            duration = self._periods(task, minutes or Fraction(0), is_elapsed(layout))
            links = (
                Link(t.before.name, t.type, self._periods(task, t.lag, t.is_elapsed)) for t in ties
            )
            activity = Activity(
                task.name,
                [(duration, self._demands(task, assigned, minutes or 0))],
                [*dict.fromkeys(links)],
                splitting=None if node.flag("LevelingCanSplit", True) else "breaks",
                id=task.id,
                group=[own.name for own in task.ancestors],
                **self._progress(task, is_elapsed(layout)),
            )
            for own in (*task.ancestors, task):
                activity = self._with_dates(own, activity)
            is_held = node.flag("Manual") or node.flag("ExternalTask") or (keeps_start and not ties)
            earliest = max(self._now, task.start) if is_held and task.start else self._now
            if state_of(activity) == PLANNED:
                activity = constrained(
                    activity, Constraint.START_NO_EARLIER_THAN, self.time(earliest)
                )
        return activity

    def time(self, moment: datetime, is_end: bool = False) -> int:
        if moment.date() < self._calendar.start:
            return 0
        return self._lengths.time_at(moment, is_end)

    def _periods(self, task: Task, minutes: Fraction, is_elapsed: bool) -> int:
        text = length_text(round(abs(minutes)))
        if is_elapsed and minutes:
            self._remarks.add(_ELAPSED, task.name)
            minutes = elapsed.working_minutes(self._calendar, minutes)
        return self._lengths.periods(minutes / self._lengths.units.day, int(task.id), text)

    def _between(self, task: Task) -> Fraction:
        if task.start is None or task.finish is None:
            raise InputError("it has no <Duration>, and no <Start> and <Finish>.")
        self._remarks.add(
            "the durations of these are the project's working time between their dates", task.name
        )
        return self._lengths.minutes_between(task.start, task.finish)

    def _demands(
        self, task: Task, assigned: list[Node], minutes: Fraction | int
    ) -> dict[str, float]:
        demands: dict[str, Fraction] = defaultdict(Fraction)
        #: By their units and their resources' group: those that cover a part, with their work.
        parts: dict[tuple[Fraction, str], list[tuple[Crew, Fraction]]] = defaultdict(list)
        for node in assigned:
            units, crew = node.number("Units", 1), self._crew(task, node)
            if crew is None or units < Fraction(1, 1000):
                continue
            if (work := node.minutes("Work")) and work < units * minutes:
                parts[units, crew.group].append((crew, work))
            else:
                self._hold(task, demands, crew, units if minutes else min(units, crew.units))
        rest: dict[Fraction, list[tuple[Crew, Fraction]]] = defaultdict(list)
        for (units, _), own in parts.items():
            if not self._take_turns(task, demands, own, units, minutes):
                rest[units] += own
        for units, own in rest.items():
            if self._take_turns(task, demands, own, units, minutes):
                continue
            for crew, work in own:
                if work < units * minutes * Fraction(9, 10):
                    self._remarks.add(
                        "a resource that works on only a part of a task is held for all of it, in",
                        task.name,
                    )
                self._hold(task, demands, crew, units)
        return {name: float(units) for name, units in demands.items()}

    def _take_turns(
        self,
        task: Task,
        demands: dict[str, Fraction],
        parts: list[tuple[Crew, Fraction]],
        units: Fraction,
        minutes: Fraction | int,
    ) -> bool:
        """If their work adds up to the whole task, once or several times, any of them will do."""
        at_once = sum(work for _, work in parts) / (units * minutes)
        if at_once.denominator > 1 or units > 1:
            return False
        if (role := self._resources.pool([crew for crew, _ in parts])) is not None:
            self._remarks.add(
                "resources that take turns on a task may do any part of it, in", task.name
            )
            demands[role] += units * at_once
        return role is not None

    def _crew(self, task: Task, assignment: Node) -> Crew | None:
        uid = assignment.integer("ResourceUID", NOBODY)
        if name := self._resources.others.get(uid):
            self._remarks.add("materials and costs do not limit the plan", name)
        elif uid > 0 and uid not in self._resources.crews:
            self._remarks.add("resources that are not in the file are left out, of", task.name)
        return self._resources.crews.get(uid)

    def _hold(self, task: Task, demands: dict[str, Fraction], crew: Crew, units: Fraction) -> None:
        if demands[crew.name] + units > crew.units:
            self._remarks.add(
                "these ask for more of a resource than there is, and get all of it", task.name
            )
        demands[crew.name] = min(demands[crew.name] + units, crew.units)

    def _progress(self, task: Task, is_elapsed: bool) -> dict[str, Any]:
        node = task.node
        if not all(own.node.flag("Active", True) for own in (*task.ancestors, task)):
            return {"status": "inactive"}
        percent = min(100.0, max(0.0, float(node.number("PercentComplete"))))
        start, finish = node.moment("ActualStart"), node.moment("ActualFinish")
        if not (percent or start or finish):
            return {}
        past: dict[str, Any] = {"actual_start": self._past(start or task.start, False)}
        if finish or percent == 100:
            return past | {
                "status": "done",
                "actual_finish": self._past(finish or task.finish, True),
            }
        left = node.minutes("RemainingDuration")
        # Some programs leave it at 0, or at the whole duration.
        if left and (not percent or left < (node.minutes("Duration") or 0)):
            past["remaining"] = self._periods(task, left, is_elapsed)
        return past | {"status": "started", "percent_complete": percent}

    def _past(self, moment: datetime | None, is_end: bool) -> int | None:
        if moment is None:
            return None
        return self._lengths.past_time(moment.date(), moment.time(), is_end)

    def _with_dates(self, task: Task, activity: Activity) -> Activity:
        """With the deadline and the constraint of its own task, or of a summary above that."""
        node = task.node
        if deadline := node.moment("Deadline"):
            activity = constrained(
                activity, Constraint.FINISH_NO_LATER_THAN, self.time(deadline, True)
            )
        for ending in ("", "2"):  # Primavera has a second constraint.
            kind = Constraint(node.integer(f"ConstraintType{ending}", 0, range(8)))
            activity = self._constrained(
                task, activity, kind, node.moment(f"ConstraintDate{ending}")
            )
        return activity

    def _constrained(
        self, task: Task, activity: Activity, kind: Constraint, moment: datetime | None
    ) -> Activity:
        if not (state_of(activity) == PLANNED or kind is Constraint.FINISH_NO_LATER_THAN):
            return activity
        if kind.remark:
            self._remarks.add(f"{kind.remark}, for", task.name)
        if not kind.has_date or moment is None:
            return activity
        if task.members and kind.value not in (4, 7):
            self._remarks.add("the constraints of these summaries are left out", task.name)
        elif kind is Constraint.MUST_START_ON and moment < self._now:
            self._remarks.add("these had to start in the past, and are planned freely", task.name)
        else:
            return constrained(activity, kind, self.time(moment, kind.is_of_finish))
        return activity
