"""The project: immutable, and valid once it exists.

Time is whole periods from 0 and every interval is half-open. Wherever a part is expected,
a dict with the keys of the project format will do, or a tuple of its arguments.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NoReturn, TypeVar

from . import _limits as limits
from ._checks import choice, flag, items, label, record, shown, whole
from ._dates import Calendar, Person
from ._errors import InputError, listing, located, suggest
from ._network import topological_order

__all__ = ["Activity", "Link", "Mode", "Project", "Resource", "Splitting", "Vacation", "Work"]

_Part = TypeVar("_Part")
_Loose = Mapping[str, Any] | tuple[Any, ...]
_set = object.__setattr__


class Splitting(StrEnum):
    """How the work of an activity may be spread over time."""

    NONE = "none"
    FREE = "free"
    BREAKS = "breaks"
    PARALLEL = "parallel"


def _policy(value: object) -> Splitting:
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
class Vacation:
    """`units` of a resource are away in [start, end); all of it if `units` is None."""

    start: int
    end: int
    units: int | None = None

    def __post_init__(self) -> None:
        _set(self, "start", whole(self.start, "start", limits.TIME))
        _set(self, "end", whole(self.end, "end", limits.TIME))
        if self.end <= self.start:
            raise InputError(
                f"end {self.end} must come after start {self.start}: "
                "the end is the first period back at work."
            )
        if self.units is not None:
            _set(self, "units", whole(self.units, "units", limits.CAPACITY))


@dataclass(frozen=True, slots=True, init=False)
class Resource:
    """Units that can work in each period, or a budget if not `renewable`."""

    name: str
    capacity: int
    vacations: tuple[Vacation, ...]
    renewable: bool

    def __init__(
        self,
        name: str,
        capacity: int,
        vacations: Iterable[Vacation | _Loose] = (),
        renewable: bool = True,
    ) -> None:
        _set(self, "name", label(name, "a resource's name"))
        with located(f'resource "{name}"'):
            _set(self, "renewable", flag(renewable, "renewable"))
            most = limits.CAPACITY if renewable else limits.BUDGET
            _set(self, "capacity", whole(capacity, "capacity", most))
            _set(self, "vacations", _parts(Vacation, vacations, "vacations"))
            if self.vacations and not renewable:
                raise InputError("a budget has no vacations. Remove them, or make it renewable.")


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
        if _policy(splitting) is Splitting.PARALLEL:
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
        modes: Iterable[Mode | _Loose] = (),
        predecessors: Iterable["str | Activity | Link | _Loose"] = (),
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
        work: Work | _Loose | None = None,
    ) -> None:
        _set(self, "name", label(name, "an activity's name"))
        with located(f'activity "{name}"'):
            self._set_content(_parts(Mode, modes, "modes"), duration, demands, work)
            links = _parts(Link, map(_as_link, items(predecessors, "predecessors")), "predecessors")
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
        work: Work | _Loose | None,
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
                work = _part(Work, work)
        _set(self, "work", work)

    def _set_splitting(
        self, splitting: str | None, max_splits: int | None, min_chunk: int, restart: int
    ) -> None:
        _set(self, "splitting", None if splitting is None else _policy(splitting))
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


@dataclass(frozen=True, init=False)
class Project:
    """Activities and resources. `splitting` is the policy of activities that name none.

    A `calendar` gives the periods dates. Each role of the `people` is a resource, with a unit
    for each of them, and need not be listed.
    """

    activities: tuple[Activity, ...]
    resources: tuple[Resource, ...]
    name: str
    splitting: Splitting
    calendar: Calendar | None
    people: tuple[Person, ...]
    #: Indices of the activities, each after its predecessors.
    _order: tuple[int, ...] = field(init=False, repr=False, compare=False)

    def __init__(
        self,
        activities: Iterable[Activity | _Loose],
        resources: Iterable[Resource | _Loose] = (),
        *,
        name: str = "",
        splitting: Splitting | str = Splitting.FREE,
        calendar: Calendar | Mapping[str, Any] | None = None,
        people: Iterable[Person | _Loose] = (),
    ) -> None:
        _set(self, "name", name if name == "" else label(name, "the project's name"))
        _set(self, "splitting", _policy(splitting))
        _set(self, "resources", _parts(Resource, resources, "resources", limits.RESOURCES))
        _set(self, "activities", _parts(Activity, activities, "activities", limits.ACTIVITIES))
        with located("calendar"):
            _set(self, "calendar", None if calendar is None else _part(Calendar, calendar))
        _set(self, "people", _parts(Person, people, "people", limits.PEOPLE))
        self._add_roles()
        self._check_size()
        self._check_demands()
        self._check_mode_groups()
        _set(self, "_order", self._link_order())

    def __repr__(self) -> str:
        return (
            f"<Project {self.name!r}: {len(self.activities)} activities, "
            f"{len(self.resources)} resources, splitting {self.splitting}>"
        )

    def splitting_of(self, activity: Activity) -> Splitting:
        """The policy in force for an activity."""
        return activity.splitting or self.splitting

    def modes_of(self, activity: Activity) -> tuple[Mode, ...]:
        """The modes that a schedule's `mode` indexes: those given, or those of the fixed work."""
        if activity.work is None:
            return activity.modes
        return activity.work.modes(self.splitting_of(activity))

    def with_splitting(self, splitting: Splitting | str) -> "Project":
        """This project with one policy for every activity."""
        activities = [replace(a, splitting=None) if a.splitting else a for a in self.activities]
        return replace(self, activities=tuple(activities), splitting=_policy(splitting))

    def without_budgets(self) -> "Project":
        """This project without its non-renewable resources."""
        resources = tuple(resource for resource in self.resources if resource.renewable)
        if len(resources) == len(self.resources):
            return self
        kept = {resource.name for resource in resources}

        def strip(mode: Mode) -> Mode:
            return Mode(mode.duration, {r: n for r, n in mode.demands.items() if r in kept})

        activities = tuple(replace(a, modes=tuple(map(strip, a.modes))) for a in self.activities)
        return replace(self, activities=activities, resources=resources)

    def with_fixed_work(self) -> "Project":
        """This single-resource project with each duration x demand turned into fixed work.

        Activities that use no resource keep their durations.
        """
        if len(self.resources) != 1 or not self.resources[0].renewable:
            raise InputError(
                "fixed work needs a project with one resource, which is renewable; this one has "
                f"{listing(resource.name for resource in self.resources) or 'none'}."
            )
        resource = self.resources[0].name

        def convert(activity: Activity) -> Activity:
            if len(activity.modes) > 1:
                raise InputError(
                    f'activity "{activity.name}" has several modes, so no one work content.'
                )
            amount = sum(mode.duration * mode.demands.get(resource, 0) for mode in activity.modes)
            return replace(activity, modes=(), work=Work(resource, amount)) if amount else activity

        return replace(self, activities=tuple(map(convert, self.activities)))

    def _add_roles(self) -> None:
        _positions([person.name for person in self.people], "person")
        for person in self.people:
            if self.calendar is None and (person.away or person.days_off):
                raise InputError(
                    f'person "{person.name}": absences need a calendar with a start date.'
                )
        sizes = Counter(person.role for person in self.people)
        roles = {role: Resource(role, size) for role, size in sizes.items()}
        for resource in self.resources:
            if roles.pop(resource.name, resource) != resource:
                raise InputError(
                    f'resource "{resource.name}" is a role, so its capacity and vacations come from '
                    f"its {sizes[resource.name]} people. Leave it out of the resources."
                )
        _set(self, "resources", (*self.resources, *roles.values()))
        whole(len(self.resources), "the number of resources and roles", limits.RESOURCES)

    def _check_size(self) -> None:
        modes = duration = links = 0
        for activity in self.activities:
            links += len(activity.predecessors)
            if activity.work is None:
                modes += len(activity.modes)
                duration += max([mode.duration for mode in activity.modes])
            else:
                modes += 2 * int(activity.work.amount**0.5) + 1
                duration += activity.work.amount
        whole(links, "the number of links", limits.LINKS)
        whole(duration, "the sum of the durations", limits.TOTAL_DURATION)
        whole(modes, "the number of modes", limits.MODES)
        whole(modes * len(self.resources), "modes times resources", limits.DEMAND_CELLS)

    def _check_demands(self) -> None:
        known = _positions([resource.name for resource in self.resources], "resource")
        for activity in self.activities:
            work = activity.work
            used = [work.resource] if work else [r for m in activity.modes for r in m.demands]
            for name in used:
                if name not in known:
                    raise InputError(
                        f'activity "{activity.name}": unknown resource "{name}". '
                        + suggest(name, known)
                    )
            if work and not self.resources[known[work.resource]].renewable:
                raise InputError(
                    f'activity "{activity.name}": work needs a renewable resource, '
                    f'but "{work.resource}" is a budget.'
                )

    def _check_mode_groups(self) -> None:
        """Modes written out must pair up. Those of fixed work pair up as far as they go."""
        firsts: dict[str, Activity] = {}
        for activity in self.activities:
            if activity.mode_group is not None and activity.work is None:
                first = firsts.setdefault(activity.mode_group, activity)
                if len(first.modes) != len(activity.modes):
                    raise InputError(
                        f'mode group "{activity.mode_group}": "{first.name}" has '
                        f'{len(first.modes)} modes, but "{activity.name}" has '
                        f"{len(activity.modes)}. Give them the same number."
                    )

    def _link_order(self) -> tuple[int, ...]:
        names = [activity.name for activity in self.activities]
        known = _positions(names, "activity")
        predecessors = []
        for activity in self.activities:
            try:
                predecessors.append([known[link.activity] for link in activity.predecessors])
            except KeyError as error:
                name = error.args[0]
                raise InputError(
                    f'activity "{activity.name}": unknown predecessor "{name}". '
                    + suggest(name, known)
                ) from None
        return tuple(topological_order(names, predecessors))


#: The required and the optional keys of each part, as the project format spells them.
_KEYS: dict[type, tuple[tuple[str, ...], tuple[str, ...]]] = {
    Vacation: (("start", "end"), ("units",)),
    Resource: (("name", "capacity"), ("vacations", "renewable")),
    Mode: (("duration",), ("demands",)),
    Link: (("activity",), ("type", "lag")),
    Calendar: (("start",), ("week", "holidays", "country")),
    Person: (("name",), ("role", "away", "days_off")),
    Work: (("resource", "amount"), ()),
    Activity: (("name",), (*Activity.__slots__[1:], "duration", "demands")),
}


def _part(kind: type[_Part], value: Any) -> _Part:
    """`value` as a `kind`: itself, a dict of its fields, or a tuple of its first arguments."""
    if isinstance(value, kind):
        return value
    required, optional = _KEYS[kind]
    if isinstance(value, tuple | list) and len(required) <= len(value) <= len(required + optional):
        value = dict(zip(required + optional, value, strict=False))
    elif type(value) in _KEYS:
        raise InputError(f"expected {kind.__name__}, not {type(value).__name__}.")
    fields = record(value, required, optional)
    return kind(**{k: v for k, v in fields.items() if v is not None or k in required})


def _parts(
    kind: type[_Part], values: Any, what: str, most: int = limits.LINKS
) -> tuple[_Part, ...]:
    values = items(values, what)
    whole(len(values), f"the number of {what}", most)
    parts = []
    for index, value in enumerate(values):
        try:
            parts.append(_part(kind, value))
        except InputError as error:
            if str(error).startswith(f'{kind.__name__.lower()} "'):
                raise
            name = value.get("name") if isinstance(value, Mapping) else None
            known_as = f' ("{name}")' if isinstance(name, str) else ""
            raise InputError(f"{what}[{index}]{known_as}: {error}") from None
    return tuple(parts)


def _as_link(value: Any) -> Any:
    if isinstance(value, Activity):
        return Link(value.name)
    return value if isinstance(value, Link | tuple | list | Mapping) else Link(value)


def _positions(names: list[str], kind: str) -> dict[str, int]:
    positions = {name: index for index, name in enumerate(names)}
    if len(positions) < len(names):
        twice = Counter(names).most_common(1)[0][0]
        raise InputError(f'the {kind} name "{twice}" is used twice. Give each its own.')
    return positions
