"""What solve() returns, and its place in the result format."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from ._capacity import Capacity
from ._errors import counted
from ._schedule import Schedule
from ._text import aligned
from .model import Project

FORMAT = 1


class Status(StrEnum):
    """What is known. `optimal` and `infeasible` are proved."""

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
    """The state of a solve just after its schedule or its bound improved."""

    time: float
    makespan: int | None
    lower_bound: int
    #: The engine that made the improvement.
    source: str
    #: The best schedule so far, verified. A result's history does not keep these.
    schedule: Schedule | None = None

    @property
    def gap(self) -> float | None:
        """(makespan - lower_bound) / makespan."""
        return relative_gap(self.makespan, self.lower_bound)


@dataclass(frozen=True, repr=False, kw_only=True)
class Result:
    """The best schedule found, verified, and what is proved about it."""

    status: Status
    schedule: Schedule | None
    lower_bound: int
    engine: str
    runtime: float
    #: Why there is no schedule.
    reason: str | None = None
    #: For each renewable resource, the share of its capacity in use until the makespan.
    utilisation: Mapping[str, float] = field(default_factory=dict)
    #: Figures that the engines report of their own work.
    stats: Mapping[str, Any] = field(default_factory=dict)
    history: tuple[Progress, ...] = field(default=(), compare=False)
    #: The project as solved, after any `splitting=`. A result read from a file has none.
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
        if self.reason is not None:
            data["reason"] = self.reason
        if self.stats:
            data["stats"] = dict(self.stats)
        data["activities"] = [
            {"name": entry.name, "mode": entry.mode, "segments": list(map(list, entry.segments))}
            for entry in self.schedule or ()
        ]
        return data

    def __repr__(self) -> str:
        return f"<Result {headline(self)}>"

    def __str__(self) -> str:
        if self.schedule is None:
            return summary(self)
        header, *rows = table(self)
        if len(rows) > 60:
            rows[50:] = [(f"... {len(rows) - 50} more", *[""] * (len(header) - 1))]
        return f"{summary(self)}\n\n{aligned([header, *rows])}"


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
    for resource in project.resources:
        if resource.renewable:
            steps = Capacity(resource).steps(0, makespan)
            available = sum((end - start) * level for start, end, level in steps)
            shares[resource.name] = used[resource.name] / available if available else 0.0
    return shares


def headline(result: Result) -> str:
    """The status and the main figures, in one line."""
    if result.schedule is None:
        return f"{result.status}: {result.reason}"
    return (
        f"{result.status}: makespan {result.makespan}, lower bound {result.lower_bound}, "
        f"gap {result.gap:.1%}, {counted(result.splits, 'split')}"
    )


def summary(result: Result) -> str:
    """The headline, with the engine, its time and the utilisation."""
    lines = [headline(result), f"engine {result.engine}, {result.runtime:.2f} s"]
    if result.utilisation:
        shares = ", ".join(f"{name} {share:.0%}" for name, share in result.utilisation.items())
        lines.append(f"utilisation: {shares}")
    return "\n".join(lines)


def table(result: Result) -> list[tuple[str, ...]]:
    """A header, and a row for each activity in order of time."""
    rows: list[tuple[str, ...]] = [("Activity", "Mode", "Start", "End", "Segments")]
    for entry in sorted(result.schedule or (), key=lambda entry: (entry.start, entry.end)):
        segments = " ".join(f"[{start}, {end})" for start, end in entry.segments)
        if entry.start == entry.end:
            segments = "milestone"
        rows.append((entry.name, str(entry.mode), str(entry.start), str(entry.end), segments))
    return rows
