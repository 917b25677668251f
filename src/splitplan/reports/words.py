"""A result in sentences."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import date

from splitplan.common.errors import counted
from splitplan.model import Activity, Calendar, Link, Project
from splitplan.model.changes import DROPPED, KINDS, MOVED, NEW, Change
from splitplan.model.hours import length_text
from splitplan.model.moments import Spelling, in_digits, in_words, length_in_words, time_text
from splitplan.model.result import ResultData
from splitplan.model.schedule import Assignment, Shift
from splitplan.model.shares import share_text


def calendar_of(result: ResultData) -> Calendar | None:
    return result.project.calendar if result.project else None


def headline(result: ResultData) -> str:
    """The status and the main figures, in one line."""
    if result.makespan is None:
        return f"{result.status}: {result.reason}"
    length = f"makespan {result.makespan}"
    if result.end_time is not None and result.period_minutes:
        periods = f"{counted(result.makespan, 'period')} of {length_text(result.period_minutes)}"
        length = f"{periods}, ending on {result.end_time.date()} at {result.end_time:%H:%M}"
    elif result.end_date is not None:
        length = f"{counted(result.makespan, 'working day')}, ending on {result.end_date}"
    splits = counted(result.splits, "split")
    if result.late_by:
        return f"LATE, missing {counted(len(result.late_by), 'deadline')}: {length}, {splits}"
    if isinstance(objective := result.stats.get("objective"), int | float):
        # The status is about the user's own objective, and the makespan has no bound.
        return f"{result.status}: objective {objective:.10g}, {length}, {splits}"
    if result.split_budget is not None:
        splits += f" of at most {result.split_budget}"
    bound = f"lower bound {result.lower_bound}, gap {result.gap:.1%}"
    return f"{result.status}: {length}, {bound}, {splits}"


def summary(result: ResultData) -> str:
    """The headline, with the engine, its time, the utilisation and any remarks."""
    lines = [headline(result), f"engine {result.engine}, {result.runtime:.2f} s"]
    if result.utilisation:
        shares = ", ".join(f"{name} {share:.0%}" for name, share in result.utilisation.items())
        lines.append(f"utilisation: {shares}")
    return "\n".join([*lines, *remarks(result)])


def was_overdue(result: ResultData, name: str) -> bool:
    """Whether a late activity was due before the first day, from which its lateness counts."""
    entry = result.schedule[name] if result.schedule and name in result.schedule else None
    return bool(entry and entry.dates and entry.end == (result.late_by or {}).get(name))


def remarks(result: ResultData) -> Iterator[str]:
    if result.late_by:
        total = length(result, sum(result.late_by.values()))
        total = "at least " * any(was_overdue(result, own) for own in result.late_by) + total
        least = (
            "No plan is less late."
            if result.stats.get("least_lateness")
            else "A less late plan may exist."
        )
        deadlines = counted(len(result.late_by), "deadline")
        yield f"This plan misses {deadlines}, by {total} in all. {least}"
    if result.changes is not None:
        yield _changes_in_all(result, result.changes)


def _changes_in_all(result: ResultData, changes: tuple[Change, ...]) -> str:
    if not changes:
        return "Nothing has changed since the baseline."
    counts = Counter(change.kind for change in changes)
    text = f"Since the baseline: {', '.join(f'{counts[k]} {k}' for k in KINDS if counts[k])}."
    shortest = result.stats.get("shortest")
    if isinstance(shortest, int) and (traded := (result.makespan or 0) - shortest) > 0:
        text += f" To change less, it is {length(result, traded)} longer than the shortest found."
    if any(change.start_shift or change.end_shift for change in changes):
        is_least = result.stats.get("least_change")
        text += " No plan as short moves less." if is_least else " A calmer plan may exist."
    end, moves = result.stats.get("calm_makespan"), result.stats.get("calm_moves")
    if isinstance(end, int) and isinstance(shortest, int) and result.makespan:
        gap = math.ceil(100 * (end - shortest) / end) / 100
        text += f" A plan that is {length(result, end - result.makespan)} longer moves "
        text += f"{moves or 'none'}: a gap of {gap:g} allows it."
    return text


def lead(result: ResultData) -> str:
    """When it ends and how good that is, in a plain sentence."""
    if result.makespan is None:
        proved = "There is no plan" if result.status == "infeasible" else "No plan was found"
        return f"{proved}: {result.reason}"
    end, calendar = result.end_time or result.end_date, calendar_of(result)
    ends = f"Ends on {in_words(end)}" if end else f"Takes {length(result, result.makespan)}"
    if result.late_by:
        return f"{ends}, and misses {counted(len(result.late_by), 'deadline')}."
    if "objective" in result.stats or not result.schedule:
        return f"{ends}." if result.schedule else "Nothing is left to plan."
    plan = "no plan"
    if result.split_budget is not None:
        plan += f" with at most {counted(result.split_budget, 'split')}"
    if result.lower_bound >= result.makespan:
        return f"{ends}; {plan} can end earlier."
    if calendar is None or end is None:
        return f"{ends}; {plan} can take less than {length(result, result.lower_bound)}."
    bound = time_text(calendar, result.lower_bound, True, lambda day: in_words(day, end.year))
    return f"{ends}; {plan} can end before {bound}."


def length(result: ResultData, periods: int) -> str:
    """So many of its periods, such as "3 working days"."""
    first = next(iter(result.schedule or ()), None)
    return length_in_words(periods, bool(first and first.dates), result.period_minutes)


def short_length(result: ResultData, periods: int) -> str:
    """The same for a table, such as "3 days"."""
    return length(result, periods).replace("working ", "")


def span(entry: Assignment) -> tuple[date, date] | None:
    """When it starts and ends: as times, or else as days."""
    moments = [moment for pair in entry.times or entry.dates for moment in pair]
    return (min(moments), max(moments)) if moments else None


def work_periods(entry: Assignment) -> int:
    return sum(end - start for start, end in entry.segments)


def person(shift: Shift) -> str:
    return shift.person if shift.share == 1 else f"{shift.person} [{share_text(shift.share)}]"


def people(entry: Assignment) -> str:
    """Those who start it, and after "then" those who join or take over."""
    firsts: dict[str, int] = {}
    for shift in entry.people:
        firsts.setdefault(person(shift), shift.start)
    early = [name for name, start in firsts.items() if start == entry.start]
    later = [name for name, start in firsts.items() if start != entry.start]
    return ", then ".join(filter(None, [", ".join(early), ", ".join(later)]))


def pauses(result: ResultData, entry: Assignment, spell: Spelling = in_digits) -> str:
    """The days on which it is interrupted, or how often if that is more than once."""
    calendar = calendar_of(result)
    if entry.splits != 1 or len(entry.segments) > 2 or calendar is None or calendar.period_minutes:
        return {0: "", 1: "once"}.get(entry.splits, f"{entry.splits} times")
    (_, stop), (resume, _) = entry.segments
    days = (time_text(calendar, stop, False, spell), time_text(calendar, resume, True, spell))
    return " to ".join(dict.fromkeys(days))


def things_used(project: Project, activity: Activity, entry: Assignment) -> str:
    """Its mode's demands for resources that are no people, such as "2 rig"."""
    others = {name for own in project.people for name in (own.name, *own.roles)}
    demands = project.modes_of(activity)[entry.mode].demands.items()
    return ", ".join(f"{share_text(k)} {name}" for name, k in demands if k and name not in others)


def link_text(result: ResultData, link: Link) -> str:
    """Such as "Survey" or "Survey (SS +2 days)"."""
    lag = f" {'+' if link.lag > 0 else '-'}{short_length(result, abs(link.lag))}" * bool(link.lag)
    return link.activity + f" ({link.type}{lag})" * bool(lag or link.type != "FS")


def change_text(result: ResultData, change: Change) -> str:
    """Such as "starts 2 days later, ends 3 days later"."""
    if change.kind in (NEW, DROPPED):
        return change.kind

    def by(shift: int) -> str:
        return f"{short_length(result, abs(shift))} {'later' if shift > 0 else 'earlier'}"

    shifts = {"starts": change.start_shift, "ends": change.end_shift}
    parts = [f"{verb} {by(shift)}" for verb, shift in shifts.items() if shift]
    if change.start_shift == change.end_shift and change.kind == MOVED:
        parts = [by(change.end_shift) if change.end_shift else "pauses at other times"]
    gone = " and ".join(own for own in change.old_people if own not in change.new_people)
    come = " and ".join(own for own in change.new_people if own not in change.old_people)
    if gone:
        parts.append(f"{come} in place of {gone}" if come else f"without {gone}")
    elif come and change.old_people:
        parts.append(f"with {come} too")
    return ", ".join(parts) or (
        "shared out differently" if change.old_people else "in another mode"
    )
