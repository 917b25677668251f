"""Activities and what they are made of."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NoReturn

from splitplan.common import limits
from splitplan.common.checks import choice, items, label, real, shown, whole
from splitplan.common.errors import InputError, located
from splitplan.common.pickles import later_fields

from .coercion import Loose, as_part, as_parts
from .shares import as_amount

_set = object.__setattr__


class Splitting(StrEnum):
    """How the work of an activity may be spread over time. The plain string will do anywhere.

    Attributes:
        NONE: "none": one unbroken segment.
        FREE: "free": it may stop and resume at any period, within the activity's own limits.
        BREAKS: "breaks": it pauses exactly where vacations alone leave too little for it, and
            never for another activity.
        PARALLEL: "parallel": fast tracking. Its one-period parts may run at any time, also at
            once, each with the full demand.
    """

    NONE = "none"
    FREE = "free"
    BREAKS = "breaks"
    PARALLEL = "parallel"


def as_policy(value: object) -> Splitting:
    return Splitting(choice(value, "splitting policy", [policy.value for policy in Splitting]))


def as_group(value: Any) -> tuple[str, ...]:
    """A place in the outline, from one name or from a list of them."""
    if value == ():
        return ()
    names = (value,) if isinstance(value, str) else items(value, "group")
    return tuple(label(name, "a group's name") for name in names)


class _Demands(dict[str, float]):
    """A dict that cannot change, and so can be hashed."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("a mode's demands cannot be changed; make a new Mode")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _Demands, (dict(self),)


@dataclass(frozen=True, slots=True)
class Mode:
    """One way to do an activity.

    Args:
        duration: The periods of work. 0 makes a milestone, which holds no renewable resource.
        demands: The amount of each resource, role or person, by name: in every period of work, or
            once for a budget. Except of a budget it may be a share, such as 0.5.
    """

    duration: int
    demands: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _set(self, "duration", whole(self.duration, "duration", limits.DURATION))
        if not isinstance(self.demands, Mapping):
            raise InputError(f"demands must map resources to amounts, not {shown(self.demands)}.")
        demands = {
            label(name, "a resource's name"): as_amount(
                amount, f'demand for "{name}"', limits.BUDGET
            )
            for name, amount in self.demands.items()
        }
        _set(self, "demands", _Demands(demands))


@dataclass(frozen=True, slots=True)
class Link:
    """A precedence link to an activity from one of its predecessors.

    Args:
        activity: The predecessor's name.
        type: "FS", "SS", "FF" or "SF". The first letter is the predecessor's start or finish, and
            the second the successor's. Under "SF", the successor finishes after the predecessor
            starts.
        lag: The least number of periods between those two times. It may be negative.
    """

    activity: str
    type: str = "FS"
    lag: int = 0

    def __post_init__(self) -> None:
        _set(self, "activity", label(self.activity, "a predecessor's name"))
        if self.type != "FS":
            _set(self, "type", choice(self.type, "link type", ("FS", "SS", "FF", "SF")))
        _set(self, "lag", whole(self.lag, "lag", limits.DURATION, -limits.DURATION))


@dataclass(frozen=True, slots=True)
class Work:
    """Fixed work content, which may be done by few units slowly or by many quickly.

    Args:
        resource: The name of a renewable resource, a role or a person.
        amount: Units times periods, such as person-days.
    """

    resource: str
    amount: int

    def __post_init__(self) -> None:
        _set(self, "resource", label(self.resource, "resource"))
        _set(self, "amount", whole(self.amount, "amount", limits.DURATION))

    def modes(self, splitting: Splitting | str = Splitting.FREE) -> tuple[Mode, ...]:
        """The modes that it stands for: the efficient (duration, demand) pairs, shortest first.

        Args:
            splitting: The activity's policy. Under "parallel" there is one mode, of `amount`
                one-period parts of one unit each.
        """
        if self.amount == 0:
            return (Mode(0),)
        if as_policy(splitting) is Splitting.PARALLEL:
            return (Mode(self.amount, {self.resource: 1}),)
        modes = [Mode(1, {self.resource: self.amount})]
        demand = self.amount
        while demand > 1:
            duration = -(-self.amount // (demand - 1))
            demand = -(-self.amount // duration)
            modes.append(Mode(duration, {self.resource: demand}))
        return tuple(modes)


#: The fields of an activity that hold its progress and its pins, with their defaults.
PROGRESS_FIELDS: dict[str, Any] = {
    **{"status": None, "percent_complete": 0, "remaining": None, "started_by": ()},
    **dict.fromkeys(("actual_start", "actual_finish", "fixed_start", "fixed_mode")),
}


@later_fields(id=None, group=(), **PROGRESS_FIELDS)
@dataclass(frozen=True, slots=True, init=False)
class Activity:
    """A task of the project. Give it exactly one of `modes`, `duration` and `work`.

    Args:
        name: Unique in the project. Links and schedules refer to it.
        modes: The ways to do it, of which the solver chooses one: each a `Mode`, or a tuple
            (duration, demands).
        predecessors: What it waits for. A name or an `Activity` is a finish-start link, and a
            `Link` gives another type or a lag.
        duration: The periods of work, if there is only one mode. It is stored in `modes`.
        demands: With `duration`: the amount of each resource, as in `Mode`.
        splitting: Its `Splitting` policy. None takes the project's.
        max_splits: Under "free", how often it may be interrupted. None is no limit.
        min_chunk: Under "free", the least work in each segment, or the whole duration if that
            is less.
        restart: Under "free", the extra periods that open each segment after the first. They hold
            the resources and do no work.
        mode_group: Activities with the same group name run in the mode of the same index.
        release: The earliest period in which it may start.
        deadline: The time by which it must have ended. None is no deadline.
        work: Fixed work content in place of modes: a `Work`, or a tuple (resource, amount).
        id: Your own number or code for it, which outputs show. It does not affect the schedule.
        group: Its place in the outline: the names of the groups that it is in, outermost first.
        status: "started", "done" or "inactive". Done and inactive activities are not planned.
            The next five arguments also show that it has started, or is done.
        percent_complete: From 0 to 100. Only the rest is planned, rounded up.
        remaining: The periods that it still takes, or the amount of its fixed work that is left.
            It goes before `percent_complete`.
        started_by: The people who are on it. They keep it.
        actual_start: When it started: period 0 or before, so -5 is five periods ago. Lags of
            links count from then.
        actual_finish: The same for when it finished.
        fixed_start: The period in which it has to start.
        fixed_mode: The index of the mode that it has to run in, such as that in which it started.

    Raises:
        InputError: A value is out of range, or the arguments contradict each other.

    Example:
        >>> Activity("latch", [(4, {"senior": 2}), (7, {"senior": 1})], ["criteria"]).modes[1]
        Mode(duration=7, demands={'senior': 1})
    """

    name: str
    modes: tuple[Mode, ...]
    predecessors: tuple[Link, ...]
    splitting: Splitting | None
    max_splits: int | None
    min_chunk: int
    restart: int
    mode_group: str | None
    release: int
    deadline: int | None
    work: Work | None
    id: str | None = field(compare=False)
    group: tuple[str, ...] = field(compare=False)
    status: str | None
    percent_complete: float
    remaining: int | None
    started_by: tuple[str, ...]
    actual_start: int | None
    actual_finish: int | None
    fixed_start: int | None
    fixed_mode: int | None

    def __init__(
        self,
        name: str,
        modes: Iterable[Mode | Loose] = (),
        predecessors: Iterable["str | Activity | Link | Loose"] = (),
        *,
        duration: int | None = None,
        demands: Mapping[str, float] | None = None,
        splitting: Splitting | str | None = None,
        max_splits: int | None = None,
        min_chunk: int = 1,
        restart: int = 0,
        mode_group: str | None = None,
        release: int = 0,
        deadline: int | None = None,
        work: Work | Loose | None = None,
        id: str | int | None = None,
        group: str | Iterable[str] = (),
        status: str | None = None,
        percent_complete: float = 0,
        remaining: int | None = None,
        started_by: str | Iterable[str] = (),
        actual_start: int | None = None,
        actual_finish: int | None = None,
        fixed_start: int | None = None,
        fixed_mode: int | None = None,
    ) -> None:
        _set(self, "name", label(name, "an activity's name"))
        with located(f'activity "{name}"'):
            self._set_content(as_parts(Mode, modes, "modes"), duration, demands, work)
            links = as_parts(
                Link, map(_as_link, items(predecessors, "predecessors")), "predecessors"
            )
            _set(self, "predecessors", links)
            if len(set(links)) < len(links):
                twice = Counter(links).most_common(1)[0][0]
                raise InputError(f'predecessor "{twice.activity}" is listed twice.')
            self._set_splitting(splitting, max_splits, min_chunk, restart)
            _set(
                self, "mode_group", None if mode_group is None else label(mode_group, "mode_group")
            )
            _set(self, "release", whole(release, "release", limits.DURATION))
            if deadline is not None:
                deadline = whole(deadline, "deadline", limits.TIME)
            _set(self, "deadline", deadline)
            _set(self, "id", None if id is None else label(id, "id"))
            _set(self, "group", as_group(group))
            self._set_progress(status, percent_complete, remaining, started_by)
            self._set_optional("actual_start", actual_start, 0, -limits.DURATION)
            self._set_optional("actual_finish", actual_finish, 0, -limits.DURATION)
            self._set_optional("fixed_start", fixed_start, limits.DURATION)
            self._set_optional("fixed_mode", fixed_mode, limits.MODES_PER_ACTIVITY)
            if self.remaining and (self.percent_complete == 100 or actual_finish is not None):
                raise InputError(f"it is complete, but {self.remaining} is said to remain.")

    def _set_optional(self, name: str, value: int | None, most: int, least: int = 0) -> None:
        _set(self, name, None if value is None else whole(value, name, most, least))

    def _set_progress(
        self, status: str | None, percent: float, remaining: int | None, people: str | Iterable[str]
    ) -> None:
        if status is not None:
            status = choice(status, "status", ("started", "done", "inactive"))
        _set(self, "status", status)
        if type(percent) is not int or percent:
            percent = real(percent, "percent_complete", 100)
        _set(self, "percent_complete", percent if percent % 1 else int(percent))
        self._set_optional("remaining", remaining, limits.DURATION)
        names = (people,) if isinstance(people, str) else items(people, "started_by")
        _set(self, "started_by", names and tuple(label(own, "a person's name") for own in names))

    def _set_content(
        self,
        modes: tuple[Mode, ...],
        duration: int | None,
        demands: Mapping[str, float] | None,
        work: Work | Loose | None,
    ) -> None:
        if bool(modes) + (duration is not None) + (work is not None) != 1:
            raise InputError('give exactly one of "modes" (at least one), "duration" and "work".')
        if duration is not None:
            modes = (Mode(duration, {} if demands is None else demands),)
        elif demands is not None:
            raise InputError('"demands" go with "duration", or inside each of the "modes".')
        whole(len(modes), "the number of modes", limits.MODES_PER_ACTIVITY)
        _set(self, "modes", modes)
        if work is not None:
            with located("work"):
                work = as_part(Work, work)
        _set(self, "work", work)

    def _set_splitting(
        self, splitting: str | None, max_splits: int | None, min_chunk: int, restart: int
    ) -> None:
        _set(self, "splitting", None if splitting is None else as_policy(splitting))
        if max_splits is not None:
            max_splits = whole(max_splits, "max_splits", limits.TIME)
        _set(self, "max_splits", max_splits)
        _set(self, "min_chunk", max(1, whole(min_chunk, "min_chunk", limits.DURATION)))
        _set(self, "restart", whole(restart, "restart", limits.DURATION))
        if self.splitting in (Splitting.BREAKS, Splitting.PARALLEL) and self._limits_splits():
            raise InputError(
                f'max_splits, min_chunk and restart go with "free" splitting, not with '
                f'"{self.splitting}". Remove them, or change the policy.'
            )

    def _limits_splits(self) -> bool:
        return self.max_splits is not None or self.min_chunk > 1 or self.restart > 0


def _as_link(value: Any) -> Any:
    if isinstance(value, Activity):
        return Link(value.name)
    return value if isinstance(value, Link | tuple | list | Mapping) else Link(value)
