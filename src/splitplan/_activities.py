"""Activities and what they are made of."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NoReturn

from . import _limits as limits
from ._checks import choice, items, label, shown, whole
from ._coerce import Loose, as_part, as_parts
from ._errors import InputError, located

_set = object.__setattr__


class Splitting(StrEnum):
    """How the work of an activity may be spread over time."""

    NONE = "none"
    FREE = "free"
    BREAKS = "breaks"
    PARALLEL = "parallel"


def as_policy(value: object) -> Splitting:
    return Splitting(choice(value, "splitting policy", [policy.value for policy in Splitting]))


class _Demands(dict[str, int]):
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
    """One way to do an activity. Demands are per period, or in total for a budget."""

    duration: int
    demands: Mapping[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _set(self, "duration", whole(self.duration, "duration", limits.DURATION))
        if not isinstance(self.demands, Mapping):
            raise InputError(f"demands must map resources to amounts, not {shown(self.demands)}.")
        demands = {
            label(name, "a resource's name"): whole(amount, f'demand for "{name}"', limits.BUDGET)
            for name, amount in self.demands.items()
        }
        _set(self, "demands", _Demands(demands))


@dataclass(frozen=True, slots=True)
class Link:
    """A predecessor. Under "SF", say, this activity finishes `lag` or more after it starts."""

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
    """Fixed work content: `amount` unit-periods of one resource, at any steady rate."""

    resource: str
    amount: int

    def __post_init__(self) -> None:
        _set(self, "resource", label(self.resource, "resource"))
        _set(self, "amount", whole(self.amount, "amount", limits.DURATION))

    def modes(self, splitting: Splitting | str = Splitting.FREE) -> tuple[Mode, ...]:
        """The efficient (duration, demand) pairs, shortest first.

        Under `parallel` there is one mode: `amount` one-period parts of one unit each.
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


@dataclass(frozen=True, slots=True, init=False)
class Activity:
    """A task. Give it `modes`, or `work`, or for a single mode `duration` and `demands`."""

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

    def __init__(
        self,
        name: str,
        modes: Iterable[Mode | Loose] = (),
        predecessors: Iterable["str | Activity | Link | Loose"] = (),
        *,
        duration: int | None = None,
        demands: Mapping[str, int] | None = None,
        splitting: Splitting | str | None = None,
        max_splits: int | None = None,
        min_chunk: int = 1,
        restart: int = 0,
        mode_group: str | None = None,
        release: int = 0,
        deadline: int | None = None,
        work: Work | Loose | None = None,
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

    def _set_content(
        self,
        modes: tuple[Mode, ...],
        duration: int | None,
        demands: Mapping[str, int] | None,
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
