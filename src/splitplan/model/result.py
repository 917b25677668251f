"""What a solve found and proved, as data. `reports.result.Result` adds the ways to show it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from .absences import presence
from .capacity import Capacity
from .project import Project
from .schedule import Assignment, Schedule

FORMAT = 1


class Status(StrEnum):
    """What is known of a project after a solve. Each equals its plain string.

    Attributes:
        OPTIMAL: "optimal": it is proved that no schedule is shorter.
        FEASIBLE: "feasible": there is a schedule, and none is shorter than the lower bound.
        INFEASIBLE: "infeasible": it is proved that there is no schedule.
        UNKNOWN: "unknown": neither a schedule nor such a proof was found.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def relative_gap(makespan: int | None, lower_bound: int) -> float | None:
    """(makespan - bound) / makespan, or None without a schedule."""
    if makespan is None:
        return None
    return (makespan - lower_bound) / makespan if makespan else 0.0


class Progress(NamedTuple):
    """The state of a solve just after its schedule or its bound improved.

    Attributes:
        time: Seconds since the solve began.
        makespan: That of the best schedule so far, or None if there is none yet.
        lower_bound: No schedule is shorter than this.
        source: The engine or helper that made the improvement.
        schedule: The best schedule so far, verified, without dates and people. A result's
            `history` does not keep it.
    """

    time: float
    makespan: int | None
    lower_bound: int
    source: str
    schedule: Schedule | None = None

    @property
    def gap(self) -> float | None:
        """(makespan - lower_bound) / makespan, or None without a schedule."""
        return relative_gap(self.makespan, self.lower_bound)


@dataclass(frozen=True, repr=False, kw_only=True)
class ResultData:
    """The fields of `Result`, which documents them. Every report is made from these."""

    status: Status
    schedule: Schedule | None
    lower_bound: int
    engine: str
    runtime: float
    reason: str | None = None
    utilisation: Mapping[str, float] = field(default_factory=dict)
    stats: Mapping[str, Any] = field(default_factory=dict)
    history: tuple[Progress, ...] = field(default=(), compare=False)
    project: Project | None = field(default=None, compare=False)

    @property
    def makespan(self) -> int | None:
        """The last end, or None without a schedule."""
        return None if self.schedule is None else self.schedule.makespan

    @property
    def gap(self) -> float | None:
        """(makespan - lower_bound) / makespan, or None without a schedule."""
        return relative_gap(self.makespan, self.lower_bound)

    @property
    def splits(self) -> int:
        """How often work is interrupted, over all activities."""
        return 0 if self.schedule is None else self.schedule.splits

    @property
    def start_date(self) -> date | None:
        """The first date of the schedule, milestones included. None without a calendar."""
        return min((first for e in self.schedule or () for first, _ in e.dates), default=None)

    @property
    def end_date(self) -> date | None:
        """The last date of the schedule, milestones included. None without a calendar."""
        return max((last for e in self.schedule or () for _, last in e.dates), default=None)

    def to_dict(self) -> dict[str, Any]:
        """The result format, ready for `json.dumps`."""
        data: dict[str, Any] = {
            "format": FORMAT,
            "status": self.status.value,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "splits": self.splits,
            "engine": self.engine,
            "runtime": self.runtime,
            "utilisation": dict(self.utilisation),
        }
        if self.start_date and self.end_date:
            data |= {
                "start_date": self.start_date.isoformat(),
                "end_date": self.end_date.isoformat(),
            }
        if self.reason is not None:
            data["reason"] = self.reason
        if self.stats:
            data["stats"] = dict(self.stats)
        data["activities"] = [_entry_data(entry) for entry in self.schedule or ()]
        return data


def utilisation(project: Project, schedule: Schedule) -> dict[str, float]:
    """Unit-periods used over unit-periods available before the makespan."""
    used = {resource.name: 0 for resource in project.resources}
    for activity in project.activities:
        entry = schedule[activity.name]
        periods = sum([end - start for start, end in entry.segments])
        for name, demand in project.modes_of(activity)[entry.mode].demands.items():
            used[name] += periods * demand
    shares = {}
    makespan = schedule.makespan
    away: Counter[str] = Counter()
    for person in project.people:
        away[person.role] += presence(project, person, makespan).count(0)
    for resource in (resource for resource in project.resources if resource.renewable):
        steps = Capacity(resource).steps(0, makespan)
        available = sum((end - start) * level for start, end, level in steps) - away[resource.name]
        shares[resource.name] = used[resource.name] / available if available else 0.0
    return shares


def _entry_data(entry: Assignment) -> dict[str, Any]:
    data: dict[str, Any] = {"name": entry.name, "mode": entry.mode}
    data["segments"] = [list(segment) for segment in entry.segments]
    if entry.dates:
        data["dates"] = [[day.isoformat() for day in pair] for pair in entry.dates]
    if entry.people:
        data["people"] = [
            {"person": shift.person, "start": shift.start, "end": shift.end}
            | ({"dates": [day.isoformat() for day in shift.dates]} if shift.dates else {})
            for shift in entry.people
        ]
    return data
