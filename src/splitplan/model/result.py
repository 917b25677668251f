"""What a solve found and proved, as data. `reports.result.Result` adds the ways to show it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import Any, NamedTuple, Self

from .absences import presence
from .capacity import Capacity
from .changes import Change
from .project import Project
from .schedule import Assignment, Schedule, Shift
from .work_left import work_left

#: The latest version of the JSON formats. A file gets the lowest that can hold its content.
FORMAT = 3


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
    period_minutes: int | None = None
    split_budget: int | None = None
    baseline: Schedule | None = field(default=None, compare=False)
    changes: tuple[Change, ...] | None = None
    least_late: Self | None = None
    late_by: Mapping[str, int] | None = None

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

    @property
    def start_time(self) -> datetime | None:
        """When the schedule starts. None unless periods are parts of a day."""
        return min((start for e in self.schedule or () for start, _ in e.times), default=None)

    @property
    def end_time(self) -> datetime | None:
        """When the schedule ends. None unless periods are parts of a day."""
        return max((end for e in self.schedule or () for _, end in e.times), default=None)

    def to_dict(self) -> dict[str, Any]:
        """The result format, ready for `json.dumps`."""
        data: dict[str, Any] = {
            "format": 2 if self.period_minutes or any(map(_is_new, self.schedule or ())) else 1,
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
        if self.start_time and self.end_time:
            data["start_time"], data["end_time"] = _times_data((self.start_time, self.end_time))
        if self.period_minutes:
            data["period_minutes"] = self.period_minutes
        if self.reason is not None:
            data["reason"] = self.reason
        if self.stats:
            data["stats"] = dict(self.stats)
        added = {
            "split_budget": self.split_budget,
            "late_by": self.late_by and dict(self.late_by),
            "least_late": self.least_late and self.least_late.to_dict(),
            "changes": None if self.changes is None else [*map(_change_data, self.changes)],
        }
        if added := {key: value for key, value in added.items() if value is not None}:
            data |= added | {"format": 3}
        data["activities"] = [_entry_data(entry) for entry in self.schedule or ()]
        return data


def utilisation(project: Project, schedule: Schedule) -> dict[str, float]:
    """Unit-periods used over unit-periods available before the makespan.

    For a role, that is all the work of its people, also in their other roles.
    """
    used: defaultdict[str, float] = defaultdict(int)
    worked: defaultdict[str, float] = defaultdict(int)
    for activity in work_left(project).activities:
        entry = schedule[activity.name]
        periods = sum([end - start for start, end in entry.segments])
        for name, demand in project.modes_of(activity)[entry.mode].demands.items():
            used[name] += periods * demand
        for shift in entry.people:
            worked[shift.person] += (shift.end - shift.start) * shift.share
    makespan = schedule.makespan
    available = {
        resource.name: sum((b - a) * level for a, b, level in Capacity(resource).steps(0, makespan))
        for resource in project.resources
        if resource.renewable
    }
    for role in (role for person in project.people for role in person.roles):
        used[role] = available[role] = 0
    for person in project.people:
        at_work = presence(project.calendar, person, makespan).count(1) * person.max_units
        for role in person.roles:
            used[role] += worked[person.name]
            available[role] += at_work
    return {name: used[name] / total if total else 0.0 for name, total in available.items()}


def _is_new(entry: Assignment) -> bool:
    """Whether format 1 cannot hold it."""
    shifts = (shift.times or shift.role or shift.share != 1 for shift in entry.people)
    return bool(entry.id or entry.group or entry.times or any(shifts))


def _change_data(change: Change) -> dict[str, Any]:
    dates = [day.isoformat() for day in change.old_dates or ()]
    people = {"old_people": [*change.old_people], "new_people": [*change.new_people]}
    data = change._asdict() | people | {"old_dates": dates}
    return {key: value for key, value in data.items() if value != []}


def _times_data(times: tuple[datetime, datetime]) -> list[str]:
    return [moment.isoformat(timespec="minutes") for moment in times]


def _entry_data(entry: Assignment) -> dict[str, Any]:
    data: dict[str, Any] = {"name": entry.name, "mode": entry.mode}
    data["segments"] = [list(segment) for segment in entry.segments]
    details = {
        "id": entry.id,
        "group": [*entry.group],
        "dates": [[day.isoformat() for day in pair] for pair in entry.dates],
        "times": [*map(_times_data, entry.times)],
        "people": [*map(_shift_data, entry.people)],
    }
    return data | {key: value for key, value in details.items() if value}


def _shift_data(shift: Shift) -> dict[str, Any]:
    details = {
        "dates": shift.dates and [day.isoformat() for day in shift.dates],
        "times": shift.times and _times_data(shift.times),
        "role": shift.role,
        "share": None if shift.share == 1 else shift.share,
    }
    data = {"person": shift.person, "start": shift.start, "end": shift.end}
    return data | {key: value for key, value in details.items() if value is not None}
