"""The critical chain (Goldratt 1997): from the last activity back, what each one waited for.

For an activity, the last period before its end in which it could have worked but did not is looked
at. Either somebody was away, or other work had what it needs, and the chain goes on with that work.
If it never waited, the chain goes on with the link that let it start.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from splitplan.model import Link, Project, Splitting
from splitplan.model.moments import Spelling, moment_text, span_in_words, span_text
from splitplan.model.progress import STARTED, state_of
from splitplan.model.schedule import Assignment, Schedule
from splitplan.model.steps import Step
from splitplan.model.work_left import work_left

from .loads import Loads

#: The most activities that end last whose chains are looked at.
_MOST_ENDS = 5


class _Reason(NamedTuple):
    cause: str
    words: str
    who: tuple[str, ...] = ()
    #: The activity with which the chain goes on, and the time of it that matters.
    after: tuple[str, int] | None = None


def critical_chain(
    project: Project,
    schedule: Schedule,
    slack: Mapping[str, int],
    last: str | None,
    spell: Spelling,
) -> list[Step]:
    """The chain that leads to the activity `last`, or else to the end of the schedule."""
    left = work_left(project)
    if not left.activities:
        return []
    in_order = [schedule[left.activities[index].name] for index in reversed(left._order)]
    ends = [own for own in in_order if own.end == schedule.makespan][:_MOST_ENDS]
    walk, chains = _Walk(project, schedule, slack, spell), []
    # Of several that end last, one that could be earlier does not hold up the end.
    for entry in [schedule[last]] if last else ends:
        chains.append(walk.chain(entry))
        if chains[-1][0].cause != "choice":
            return chains[-1]
    return chains[0]


def _names(names: tuple[str, ...]) -> str:
    """With "is" or "are"."""
    if len(names) > 4:
        names = (*names[:3], f"{len(names) - 3} more")
    return f"{names[0]} is" if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]} are"


class _Walk:
    def __init__(
        self, project: Project, schedule: Schedule, slack: Mapping[str, int], spell: Spelling
    ) -> None:
        self._project, self._spell = project, spell
        self._schedule, self._slack, self._calendar = schedule, slack, project.calendar
        self._loads, self._seen = Loads(project, schedule), set[str]()
        self._activities = {own.name: own for own in work_left(project).activities}
        self._releases = {own.name: own.release for own in project.activities}

    def chain(self, entry: Assignment) -> list[Step]:
        """From the first step to that of the entry."""
        self._seen, steps = set(), []
        after: tuple[str, int] | None = entry.name, entry.end
        while after is not None:
            step, after = self._step(*after)
            steps.append(step)
        return steps[::-1]

    def _step(self, name: str, until: int) -> tuple[Step, tuple[str, int] | None]:
        """Why an activity has got no further by a time, and where the chain goes on."""
        self._seen.add(name)
        entry = self._schedule[name]
        away: dict[int, tuple[str, ...]] = {}
        reason = self._reason(entry, until, away)
        cause, who, after = reason.cause, reason.who, reason.after
        words = [reason.words]
        if away:
            absent = tuple(dict.fromkeys(own for time in sorted(away) for own in away[time]))
            # What came before an absence counts only if a delay of it would get past the absence.
            if after is not None and self._slack[after[0]] > self._slack[name]:
                after = None
            if after is None or min(away) < entry.start:
                cause, who = "absence", absent
            words.append(self._absence(entry, away))
            words = words[reason.cause == "start" and min(away) < entry.start :]
        if after is not None and after[0] in self._seen:
            after = None
        text = f'"{name}" {", and ".join(words)}.'
        return Step(name, cause, after and after[0], who, text), after

    def _absence(self, entry: Assignment, away: dict[int, tuple[str, ...]]) -> str:
        by_people = defaultdict(list)
        for period in sorted(away):
            by_people[away[period]].append(period)
        parts = [f"{_names(who)} away {self._span(own)}" for who, own in by_people.items()]
        if len(parts) > 3:
            parts = [f"one or another of those it needs is away {self._span(sorted(away))}"]
        return f"{'waits' if min(away) < entry.start else 'pauses'} while {', and '.join(parts)}"

    def _span(self, periods: list[int]) -> str:
        span = span_text(self._calendar, periods[0], periods[-1] + 1, self._spell)
        has_gaps = periods[-1] - periods[0] >= len(periods)
        return f"for {span_in_words(self._calendar, len(periods))} {span}" if has_gaps else span

    def _returning(self, entry: Assignment, period: int, scarce: set[str]) -> tuple[str, ...]:
        """Those whose return lets it work in the next period, if no other work ends then."""
        stops = (own for own in self._schedule for _, end in own.segments if end == period + 1)
        if any(own is not entry and self._loads.uses(own.name, scarce) for own in stops):
            return ()
        if period + 1 >= self._schedule.makespan:
            return ()
        there = self._loads.people_of(scarce, period + 1, True)
        return tuple(own for own in self._loads.people_of(scarce, period, False) if own in there)

    def _reason(self, entry: Assignment, until: int, away: dict[int, tuple[str, ...]]) -> _Reason:
        """The absences on the way back to it are entered in `away`, by period."""
        activity = self._activities[entry.name]
        for link in activity.predecessors if until == entry.end else ():
            if link.type[1] == "F" and self._allows(link) == entry.end:
                return self._linked(link)
        ready, first = self._ready(entry)
        worked = {period for segment in entry.segments for period in range(*segment)}
        is_free = self._project.splitting_of(activity) in (Splitting.FREE, Splitting.PARALLEL)
        can_use_any = is_free and not activity._limits_splits()
        for period in range(until - 1, ready - 1, -1):
            if period in worked:
                continue
            if worked and (scarce := self._loads.lacking(entry.name, period, alone=True)):
                away[period] = tuple(self._loads.people_of(scarce, period, False) or sorted(scarce))
            elif worked and (scarce := self._loads.lacking(entry.name, period)):
                back = away.get(period + 1) or self._returning(entry, period, scarce)
                if back and {*back} <= {*self._loads.people_of(scarce, period, False)}:
                    away[period] = back
                elif busy := self._busy(entry, period, scarce):
                    return busy
            elif period == entry.start - 1 or (period < entry.start and can_use_any):
                away.clear()
                return _Reason(
                    "choice", "could start sooner, and waits to spare a split or a change"
                )
        return first

    def _allows(self, link: Link) -> int:
        return self._time(link) + link.lag

    def _time(self, link: Link) -> int:
        other = self._schedule[link.activity]
        return other.start if link.type[0] == "S" else other.end

    def _ready(self, entry: Assignment) -> tuple[int, _Reason]:
        """When it may start, and why not before."""
        activity = self._activities[entry.name]
        if activity.fixed_start is not None:
            when = moment_text(self._calendar, entry.start, entry.start == entry.end, self._spell)
            return entry.start, _Reason("pin", f"is fixed to start {when}")
        links = [link for link in activity.predecessors if link.type[1] == "S"]
        link = max(
            links, key=lambda own: (self._allows(own), -self._slack[own.activity]), default=None
        )
        if link is not None and self._allows(link) >= activity.release:
            return self._allows(link), self._linked(link)
        if activity.release:
            when = moment_text(self._calendar, activity.release, False, self._spell)
            words = f"is released {when}"
            if activity.release != self._releases[entry.name]:
                words = f"waits out a lag after earlier work, and may start {when}"
            return activity.release, _Reason("release", words)
        verb = "goes on" if state_of(activity) == STARTED else "starts"
        return 0, _Reason("start", f"{verb} at once")

    def _linked(self, link: Link) -> _Reason:
        ours, theirs = ({"S": "start", "F": "end"}[letter] for letter in link.type[::-1])
        words = f'follows "{link.activity}"'
        if link.type != "FS" or link.lag:
            gap = span_in_words(self._calendar, abs(link.lag))
            gap = "when" if not link.lag else f"{gap} {'after' if link.lag > 0 else 'before'}"
            words = f'may {ours} {gap} "{link.activity}" {theirs}s'
        return _Reason("link", words, after=(link.activity, self._time(link)))

    def _busy(self, entry: Assignment, period: int, scarce: set[str]) -> _Reason | None:
        """Of the work that has what it needs, that with least slack which then makes room."""
        others = [
            (self._slack[other.name], end != period + 1, other.name)
            for other in self._schedule
            for start, end in other.segments
            if start <= period < end and other.name not in self._seen
            if self._loads.uses(other.name, scarce)
        ]
        if not others:
            return None
        other, able = self._schedule[min(others)[2]], self._loads.people_of(scarce, period, True)
        held = [s.person for s in other.people if s.start <= period < s.end and s.person in able]
        ours = {shift.person for shift in entry.people}
        who = tuple(dict.fromkeys([own for own in held if own in ours] or held or sorted(scarce)))
        verb = "waits" if period < entry.start else "pauses"
        words = f'{verb} while {_names(who)} busy with "{other.name}"'
        return _Reason("busy", words, who, (other.name, period + 1))
