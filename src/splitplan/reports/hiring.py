"""The answer of least_capacity()."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from splitplan.model.moments import moment_text, time_text
from splitplan.model.result import Status

from .result import Result


class Extra(dict[str, int]):
    """Units by resource. One that it does not list has 0."""

    def __missing__(self, name: str) -> int:
        return 0


@dataclass(frozen=True, repr=False)
class Hiring:
    """What has to be added to meet a deadline. Printing it gives a sentence.

    Attributes:
        status: "optimal" if it is proved that nothing cheaper will do, "feasible" if that is not,
            "infeasible" if it is proved that no extra capacity will do, and else "unknown".
        extra: The units to add, by renewable resource or role. It is empty if none are needed, and
            None if there is no answer.
        result: The plan with them, whose `project` has them too. If there is no answer, a result
            without a schedule.
        deadline: The makespan that had to be met.
        cost: That of the extra units, which without costs is their number. None without an answer.
        lower_bound: It is proved that nothing cheaper meets the deadline.
        reason: Why there is no answer, in a sentence. None if there is one.
        earliest: If none will do: the makespan below which no extra capacity gets.
        earliest_date: The same as a date, if there is a calendar.
        has_costs: Whether costs were given.
    """

    status: Status
    extra: dict[str, int] | None
    result: Result
    deadline: int
    cost: float | None
    lower_bound: float
    reason: str | None = None
    earliest: int | None = None
    earliest_date: date | None = None
    has_costs: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Ready for `json.dumps`, with the plan in the result format."""
        data = {own.name: getattr(self, own.name) for own in fields(self)}
        day = self.earliest_date and self.earliest_date.isoformat()
        result = data.pop("result").to_dict()
        return data | {"status": self.status.value, "earliest_date": day, "result": result}

    def __repr__(self) -> str:
        return f"<Hiring {self.status}: {self.reason or self.extra}>"

    def __str__(self) -> str:
        if self.extra is None or self.result.makespan is None:
            return f"{self.status}: {self.reason}"
        calendar = self.result.project.calendar if self.result.project else None
        by = f"end by {time_text(calendar, self.deadline, True)}"
        ends = f"ends {moment_text(calendar, self.result.makespan, True)}"
        if not self.extra:
            return f"Nothing need be added to {by}. The plan {ends}."
        added = " and ".join(f'{units} of "{name}"' for name, units in self.extra.items())
        added += f", at a cost of {self.cost:,.10g}" * self.has_costs
        proof = f"That is proved to be the {'cheapest' if self.has_costs else 'fewest'}."
        if self.status is not Status.OPTIMAL:
            proof = f"Less may do, but no less than {self.lower_bound:,.10g}."
        return f"To {by}, add {added}. {proof} The plan then {ends}."
