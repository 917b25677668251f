"""The verifier's checks of pins, and of started work."""

from collections.abc import Iterable, Iterator, Mapping

from splitplan.common.errors import listing
from splitplan.model import Activity, Mode, Person, Project
from splitplan.model.capacity import Capacity
from splitplan.model.schedule import Assignment
from splitplan.model.shares import thousandths

from .capacities import members_of
from .matching import Matcher


def pin_faults(activity: Activity, entry: Assignment) -> Iterator[str]:
    if activity.fixed_start not in (None, entry.start):
        yield f"starts at {entry.start}, but its start is fixed at {activity.fixed_start}"
    if activity.fixed_mode not in (None, entry.mode):
        yield f"runs in mode {entry.mode}, but has to keep mode {activity.fixed_mode}"


def _kept(people: list[Person], crew: Iterable[str], amount: float) -> tuple[list[Person], int]:
    """Those of a role's people who are in the crew, and the thousandths that they have to give."""
    own = [person for person in people if person.name in crew]
    return own, min(thousandths(amount), sum(thousandths(person.max_units) for person in own))


def crew_faults(
    project: Project, placed: Iterable[tuple[Activity, Mode, Assignment]]
) -> Iterator[str]:
    """Those who started an activity do as much of each of its roles as they can."""
    for activity, mode, entry in placed:
        members = members_of(project, mode.demands) if activity.started_by else {}
        for role, people in members.items():
            crew, due = _kept(people, activity.started_by, mode.demands[role])
            names = [person.name for person in crew]
            shifts = [s for s in entry.people if s.person in names and s.role in (None, role)]
            for period in (t for segment in entry.segments for t in range(*segment)):
                if sum(thousandths(s.share) for s in shifts if s.start <= period < s.end) < due:
                    yield (
                        f'"{entry.name}" was started by {listing(names)}, but passes to somebody '
                        f"else in period {period}."
                    )
                    break


def unexplained_pause(
    project: Project, activity: Activity, mode: Mode, entry: Assignment
) -> int | None:
    """The first period before its end in which an activity rests, though all it needs is there.

    If the project does not say who started it, those whom the schedule names count.
    """
    begins = (0, *(end for _, end in entry.segments))
    pauses = [range(a, b) for a, (b, _) in zip(begins, entry.segments, strict=False) if a < b]
    if not pauses:
        return None
    crew = activity.started_by or {shift.person for shift in entry.people}
    members: dict[str, list[Person]] = {}
    needs: dict[str, int] = {}
    teams = members_of(project, mode.demands)
    for name, people in teams.items():
        own, kept = _kept(people, crew, mode.demands[name])
        members |= {f"crew {name}": own, f"any {name}": people}
        needs |= {f"crew {name}": kept, f"any {name}": thousandths(mode.demands[name]) - kept}
    # A matcher heeds only names that share a person, so each person gets a second name.
    members["everybody"] = [person for people in teams.values() for person in people]
    matcher = Matcher(project, members, entry.end)
    needs = {name: amount for name, amount in needs.items() if amount}
    things = {r.name: Capacity(r) for r in project.resources if r.renewable and r.name not in teams}
    for period in (period for pause in pauses for period in pause):
        if _are_there(things, mode, period) and not matcher.short_of_people(needs, period):
            return period
    return None


def _are_there(things: Mapping[str, Capacity], mode: Mode, period: int) -> bool:
    return all(
        next(things[name].steps(period, period + 1))[2] >= amount
        for name, amount in mode.demands.items()
        if name in things
    )
