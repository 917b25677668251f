"""Checks a schedule against a project, rule by rule.

It works on the model alone and shares no code with the engines, so that a fault in them
cannot hide itself.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from splitplan.common import limits
from splitplan.common.errors import counted, listing, suggest
from splitplan.model import Activity, Mode, Project, Splitting
from splitplan.model.calendar import period_minutes_of
from splitplan.model.capacity import Capacity
from splitplan.model.people import is_ever_away
from splitplan.model.progress import carries_on, is_open, state_of
from splitplan.model.schedule import Assignment, Schedule
from splitplan.model.shares import share_text
from splitplan.model.work_left import work_left

from .capacities import capacities_until, members_of
from .dates import date_faults
from .matching import Matcher, matching_faults
from .people import staffing_faults
from .progress import crew_faults, pin_faults, unexplained_pause

_Chosen = dict[str, tuple[Activity, Mode, Assignment]]
_Capacities = dict[str, Capacity]


class _Supply(NamedTuple):
    """What there is of each name, and of those that have people in common."""

    capacities: _Capacities
    matcher: Matcher
    #: The demanded names that people fill.
    pools: set[str]


def _supply(project: Project, chosen: _Chosen, end: int) -> _Supply:
    members = members_of(project, (name for _, mode, _ in chosen.values() for name in mode.demands))
    return _Supply(
        capacities_until(project, members, end), Matcher(project, members, end), {*members}
    )


def violations(project: Project, schedule: Schedule) -> list[str]:
    """One sentence for each rule that the schedule breaks."""
    chosen: _Chosen = {}
    found = list(_match_activities(project, schedule, chosen))
    project = work_left(project)
    end = max(1, schedule.makespan)
    if end > limits.DATED_PERIODS and (project.calendar or any(map(is_ever_away, project.people))):
        unit = "periods" if period_minutes_of(project.calendar) else "working days"
        return [*found, f"the schedule is past the limit of {limits.DATED_PERIODS:,} {unit}."]
    days = project.calendar.days(end) if project.calendar else ()
    supply = _supply(project, chosen, end)
    for activity, mode, entry in chosen.values():
        for fault in _activity_faults(project, activity, mode, entry, supply):
            found.append(f'"{activity.name}" {fault}.')
    found += _links(chosen)
    found += _mode_groups(chosen)
    found += _budgets(project, chosen)
    found += _capacities(supply.capacities, chosen)
    if supply.matcher.members:
        found += matching_faults(supply.matcher, (placed[1:] for placed in chosen.values()))
    for entry in schedule:
        if entry.dates or entry.times or entry.people:
            found += date_faults(project.calendar, entry, days)
    # A schedule that names nobody at all is judged by the capacities alone.
    if any(entry.people for entry in schedule):
        placed = ((mode, entry) for _, mode, entry in chosen.values())
        found += staffing_faults(project, placed, supply.pools, days)
        found += crew_faults(project, chosen.values())
    return found


def placed_by_own_rules(project: Project, schedule: Schedule) -> set[str]:
    """The activities whose segments break no rule that concerns them alone."""
    chosen: _Chosen = {}
    deque(_match_activities(project, schedule, chosen), maxlen=0)
    supply = _supply(project, chosen, max(1, min(schedule.makespan, limits.DATED_PERIODS)))
    return {
        name
        for name, (activity, mode, entry) in chosen.items()
        if not any(_activity_faults(project, activity, mode, entry, supply))
    }


def _match_activities(project: Project, schedule: Schedule, chosen: _Chosen) -> Iterator[str]:
    """Each activity appears once, in a mode it has. Those that do are entered in `chosen`."""
    activities = {activity.name: activity for activity in work_left(project).activities}
    others = project.activities if project._has_progress else ()
    closed = {activity.name: state_of(activity) for activity in others if not is_open(activity)}
    seen = set()
    strangers = 0
    for entry in schedule:
        name = entry.name
        if name in closed:
            yield f'"{name}" is {closed[name]}, and so has no place in the schedule.'
        elif name not in activities:
            strangers += 1
            hint = f" {suggest(name, activities)}" if strangers <= 3 else ""
            yield f'"{name}" is not an activity of the project.{hint}'
        elif name in seen:
            yield f'"{name}" is scheduled twice.'
        elif not 0 <= entry.mode < len(modes := project.modes_of(activities[name])):
            yield f'"{name}" has no mode {entry.mode}; its modes are 0 to {len(modes) - 1}.'
        elif not entry.segments:
            yield f'"{name}" has no segment.'
        else:
            chosen[name] = activities[name], modes[entry.mode], entry
        seen.add(name)
    for name in activities:
        if name not in seen:
            yield f'"{name}" is missing from the schedule.'


def _activity_faults(
    project: Project, activity: Activity, mode: Mode, entry: Assignment, supply: _Supply
) -> Iterator[str]:
    segments, policy = entry.segments, project.splitting_of(activity)
    if project._has_progress:
        yield from pin_faults(activity, entry)
    if entry.start < activity.release:
        limit = f"its release at {activity.release}" if activity.release else "time 0"
        yield f"starts at {entry.start}, before {limit}"
    if activity.deadline is not None and entry.end > activity.deadline:
        yield f"ends at {entry.end}, after its deadline at {activity.deadline}"
    if mode.duration == 0:
        if len(segments) > 1 or segments[0][0] != segments[0][1]:
            yield "is a milestone and must have the one segment [t, t]"
        return
    if fault := _shape_fault(segments, policy):
        yield fault
        return
    restart = activity.restart if policy is Splitting.FREE and activity.max_splits != 0 else 0
    work = [end - start - (restart if i else 0) for i, (start, end) in enumerate(segments)]
    if sum(work) != mode.duration:
        besides = " besides its restarts" if restart and len(work) > 1 else ""
        yield f"works {counted(sum(work), 'period')}{besides}, but its duration is {mode.duration}"
    if project._has_progress and carries_on(activity, policy):
        if (period := unexplained_pause(project, activity, mode, entry)) is not None:
            yield f"has started and may not be split, but does not carry on in period {period}"
        return
    if len(segments) == 1:
        return
    if policy is Splitting.NONE:
        yield f'has {len(segments)} segments, but its splitting is "none"'
    elif policy is Splitting.FREE:
        yield from _split_limits(activity, mode, work)
    elif policy is Splitting.BREAKS:
        yield from _pauses(mode, entry, supply)


def _shape_fault(segments: tuple[tuple[int, int], ...], policy: Splitting) -> str | None:
    for start, end in segments:
        if end <= start:
            return f"has the empty or reversed segment [{start}, {end}]"
    for (start, end), (next_start, _) in pairwise(segments):
        if next_start < start:
            return "has segments out of time order"
        if next_start <= end and policy is not Splitting.PARALLEL:
            return f"has segments that touch or overlap at {next_start}"
    return None


def _split_limits(activity: Activity, mode: Mode, work: list[int]) -> Iterator[str]:
    if activity.max_splits is not None and len(work) - 1 > activity.max_splits:
        yield f"has {counted(len(work) - 1, 'split')}, but max_splits is {activity.max_splits}"
    if min(work) < 1:
        yield f"has a segment that does no work after its restart of {activity.restart}"
    elif min(work) < min(activity.min_chunk, mode.duration):
        yield f"does only {min(work)} of work in a segment, but min_chunk is {activity.min_chunk}"


def _pauses(mode: Mode, entry: Assignment, supply: _Supply) -> Iterator[str]:
    """Under `breaks`, vacations alone make each period of a pause unworkable."""
    capacities, needs = supply.capacities, supply.matcher.needs(mode)
    for (_, stop), (resume, _) in pairwise(entry.segments):
        closed = sorted(
            (start, end)
            for name, demand in mode.demands.items()
            if name in capacities
            for start, end, level in capacities[name].steps(stop, resume)
            if level < demand
        )
        reach = stop
        for start, end in [*closed, (resume, resume)]:
            while reach < start and len(needs) > 1 and supply.matcher.short_of_people(needs, reach):
                reach += 1
            if start > reach:
                break
            reach = max(reach, end)
        if reach < resume:
            yield f'pauses in period {reach}, which "breaks" allows only for a vacation'


def _links(chosen: _Chosen) -> Iterator[str]:
    points = {
        "S": {name: entry.start for name, (_, _, entry) in chosen.items()},
        "F": {name: entry.end for name, (_, _, entry) in chosen.items()},
    }
    verb = {"S": "starts", "F": "ends"}
    for name, (activity, _, _) in chosen.items():
        for link in activity.predecessors:
            if link.activity not in chosen:
                continue
            theirs, ours = points[link.type[0]][link.activity], points[link.type[1]][name]
            if ours < theirs + link.lag:
                lag = f" with lag {link.lag}" if link.lag else ""
                yield (
                    f'"{name}" {verb[link.type[1]]} at {ours}, but its {link.type} predecessor'
                    f'{lag}, "{link.activity}", {verb[link.type[0]]} at {theirs}.'
                )


def _mode_groups(chosen: _Chosen) -> Iterator[str]:
    firsts: dict[str, Assignment] = {}
    for activity, _, entry in chosen.values():
        if activity.mode_group is not None:
            first = firsts.setdefault(activity.mode_group, entry)
            if first.mode != entry.mode:
                yield (
                    f'"{entry.name}" runs in mode {entry.mode}, but "{first.name}" of the same '
                    f'mode group "{activity.mode_group}" runs in mode {first.mode}.'
                )


def _budgets(project: Project, chosen: _Chosen) -> Iterator[str]:
    for resource in project.resources:
        if not resource.renewable:
            spent = sum(mode.demands.get(resource.name, 0) for _, mode, _ in chosen.values())
            if spent > resource.capacity:
                yield f'budget "{resource.name}" has {resource.capacity}, but {spent} is spent.'


def _capacities(capacities: _Capacities, chosen: _Chosen) -> Iterator[str]:
    """Names the first overloaded period of each resource."""
    changes: dict[str, defaultdict[int, float]] = {name: defaultdict(int) for name in capacities}
    for _, mode, entry in chosen.values():
        for name, demand in mode.demands.items():
            if name in changes and mode.duration:
                for start, end in entry.segments:
                    if start < end:
                        changes[name][start] += demand
                        changes[name][end] -= demand
    for name, change in changes.items():
        if overload := _first_overload(capacities[name], change):
            period, load, level = overload
            users = [
                entry.name
                for _, mode, entry in chosen.values()
                if mode.demands.get(name) and any(a <= period < b for a, b in entry.segments)
            ]
            yield (
                f'resource "{name}" has {share_text(level)} available in period {period}, '
                f"but {share_text(load)} is used by {listing(users)}."
            )


def _first_overload(
    capacity: Capacity, change: dict[int, float]
) -> tuple[int, float, float] | None:
    load: float = 0
    for time, until in pairwise(sorted(change)):
        load = round(load + change[time], 3)  # Shares are exact to a thousandth.
        for start, _, level in capacity.steps(time, until):
            if load > level:
                return start, load, level
    return None
