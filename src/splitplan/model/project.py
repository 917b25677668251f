"""The project: immutable, and valid once it exists."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from splitplan.common import limits
from splitplan.common.checks import label, shown, whole
from splitplan.common.errors import InputError, listing, located, suggest

from .absences import check_hours
from .activities import Activity, Mode, Splitting, Work, as_policy
from .calendar import Calendar
from .coercion import Loose, as_part, as_parts
from .network import topological_order
from .people import Person
from .progress import INACTIVE, has_progress, is_open, known_mode, modes_left, state_of
from .resources import Resource

_set = object.__setattr__


@dataclass(frozen=True, init=False)
class Project:
    """Activities, and the resources that they need. It is checked as it is built and cannot change.

    Derive others with `dataclasses.replace` or the methods below. Wherever a part is expected, a
    tuple of its arguments or a dict with their names will do. `resources` includes the roles. When
    you replace `people`, their capacities follow, but a role that nobody has any more stays as a
    plain resource.

    Args:
        activities: The `Activity` objects, in any order. No dummy source or sink is needed.
        resources: The `Resource` objects. Roles need not be listed: they are added from `people`.
        name: A title for charts and pages.
        splitting: The `Splitting` policy of the activities that name none.
        calendar: A `Calendar`, which gives results their dates.
        people: The team, as `Person` objects. Each role is a resource with a unit for each of its
            people. An activity may also demand a person by name. Results name who works when.
        uids: What a project that was read from MS Project XML was called there, so that it can be
            written with the same UIDs. They do not affect the schedule.

    Raises:
        InputError: A name is unknown or used twice, the links form a cycle, or a size limit is
            passed.
    """

    activities: tuple[Activity, ...]
    resources: tuple[Resource, ...]
    name: str
    splitting: Splitting
    calendar: Calendar | None
    people: tuple[Person, ...]
    uids: Mapping[str, int] = field(default_factory=dict, compare=False)
    #: Indices of the activities, each after its predecessors.
    _order: tuple[int, ...] = field(init=False, repr=False, compare=False)
    #: Whether any demand is no whole number.
    _has_shares: bool = field(default=False, init=False, repr=False, compare=False)
    #: Whether any activity has progress or a pin; and if so `work_left`, once it is worked out.
    _has_progress: bool = field(default=False, init=False, repr=False, compare=False)
    _left: "Project | None" = field(default=None, init=False, repr=False, compare=False)

    def __init__(
        self,
        activities: Iterable[Activity | Loose],
        resources: Iterable[Resource | Loose] = (),
        *,
        name: str = "",
        splitting: Splitting | str = Splitting.FREE,
        calendar: Calendar | Mapping[str, Any] | None = None,
        people: Iterable[Person | Loose] = (),
        uids: Mapping[str, int] | None = None,
    ) -> None:
        _set(self, "uids", _as_uids(uids))
        _set(self, "name", name if name == "" else label(name, "the project's name"))
        _set(self, "splitting", as_policy(splitting))
        _set(self, "resources", as_parts(Resource, resources, "resources", limits.RESOURCES))
        _set(self, "activities", as_parts(Activity, activities, "activities", limits.ACTIVITIES))
        with located("calendar"):
            _set(self, "calendar", None if calendar is None else as_part(Calendar, calendar))
        _set(self, "people", as_parts(Person, people, "people", limits.PEOPLE))
        self._add_roles()
        self._check_size()
        self._check_demands()
        self._check_mode_groups()
        if any(map(has_progress, self.activities)):
            self._check_progress()
            _set(self, "_has_progress", True)
        _set(self, "_order", self._link_order())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older pickles lack `uids`."""
        vars(self).update({"uids": {}} | state)

    def __repr__(self) -> str:
        return (
            f"<Project {self.name!r}: {len(self.activities)} activities, "
            f"{len(self.resources)} resources, splitting {self.splitting}>"
        )

    def splitting_of(self, activity: Activity) -> Splitting:
        """The policy in force for an activity: its own, or else the project's.

        Args:
            activity: One of this project's activities.
        """
        return activity.splitting or self.splitting

    def modes_of(self, activity: Activity) -> tuple[Mode, ...]:
        """The modes that a schedule's `mode` indexes: those given, or those of the fixed work.

        If the activity has started, their durations are what remains.

        Args:
            activity: One of this project's activities.
        """
        work = activity.work
        modes = activity.modes if work is None else work.modes(self.splitting_of(activity))
        return modes_left(activity, modes) if self._has_progress else modes

    def with_splitting(self, splitting: Splitting | str) -> "Project":
        """This project with one policy for every activity.

        Args:
            splitting: The policy. It also replaces those that activities name themselves.
        """
        activities = [replace(a, splitting=None) if a.splitting else a for a in self.activities]
        return replace(self, activities=tuple(activities), splitting=as_policy(splitting))

    def without_budgets(self) -> "Project":
        """This project without its non-renewable resources."""
        resources = tuple(resource for resource in self.resources if resource.renewable)
        if len(resources) == len(self.resources):
            return self
        budgets = {resource.name for resource in self.resources if not resource.renewable}

        def strip(mode: Mode) -> Mode:
            return Mode(mode.duration, {r: n for r, n in mode.demands.items() if r not in budgets})

        activities = tuple(replace(a, modes=tuple(map(strip, a.modes))) for a in self.activities)
        return replace(self, activities=activities, resources=resources)

    def with_fixed_work(self) -> "Project":
        """This single-resource project with each duration x demand turned into fixed work.

        Activities that use no resource, or have progress or a pin, keep their durations.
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
            for mode in activity.modes:
                if mode.demands.keys() - {resource} or mode.demands.get(resource, 0) % 1:
                    raise InputError(
                        f'activity "{activity.name}" demands a share or a named person, '
                        "which fixed work cannot stand for."
                    )
            amount = int(sum(m.duration * m.demands.get(resource, 0) for m in activity.modes))
            if not amount or has_progress(activity):
                return activity
            return replace(activity, modes=(), work=Work(resource, amount))

        return replace(self, activities=tuple(map(convert, self.activities)))

    def _add_roles(self) -> None:
        _positions([person.name for person in self.people], "person")
        for person in self.people:
            with located(f'person "{person.name}"'):
                if self.calendar is None and (person.away or person.days_off or person.hours):
                    what = "hours" if person.hours else "absences"
                    raise InputError(f"{what} need a calendar with a start date.")
                if self.calendar is not None and person.hours:
                    check_hours(self.calendar, person)
        sizes = Counter(role for person in self.people for role in person.roles)
        roles = {role: Resource(role, size) for role, size in sizes.items()}
        for role in roles.values():
            _set(role, "_is_role", True)
        for resource in self.resources:
            if not resource._is_role and roles.get(resource.name, resource) != resource:
                raise InputError(
                    f'resource "{resource.name}" is a role, so its capacity and vacations '
                    f"come from its {sizes[resource.name]} people. Leave it out of the resources."
                )
        listed = [roles.pop(resource.name, resource) for resource in self.resources]
        _set(self, "resources", (*listed, *roles.values()))
        whole(len(self.resources), "the number of resources and roles", limits.RESOURCES)

    def _check_size(self) -> None:
        modes = duration = links = 0
        for activity in self.activities:
            links += len(activity.predecessors)
            duration += activity.remaining or 0
            if activity.work is None:
                modes += len(activity.modes)
                duration += max([mode.duration for mode in activity.modes])
            else:
                modes += 2 * int(activity.work.amount**0.5) + 1
                duration += activity.work.amount
        whole(links, "the number of links", limits.LINKS)
        whole(duration, "the sum of the durations", limits.TOTAL_DURATION)
        whole(modes, "the number of modes", limits.MODES)
        demanded = {resource.name for resource in self.resources}
        for activity in self.activities if self.people else ():
            demanded.update(*(mode.demands for mode in activity.modes))
        whole(modes * len(demanded), "modes times resources", limits.DEMAND_CELLS)

    def _check_demands(self) -> None:
        _positions([resource.name for resource in self.resources], "resource")
        known = {person.name: Resource(person.name, 1) for person in self.people}
        known |= {resource.name: resource for resource in self.resources}
        for activity in self.activities:
            work = activity.work
            for demands in [{work.resource: 1}] if work else [m.demands for m in activity.modes]:
                for name, amount in demands.items():
                    if name not in known or type(amount) is not int:
                        with located(f'activity "{activity.name}"'):
                            _check_demand(name, amount, known)
                        _set(self, "_has_shares", True)
            if work and not known[work.resource].renewable:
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

    def _check_progress(self) -> None:
        people = {person.name: None for person in self.people}
        active = [activity for activity in self.activities if state_of(activity) != INACTIVE]
        groups = {a.mode_group: a for a in active if a.mode_group and known_mode(a) is not None}
        for activity in active:
            with located(f'activity "{activity.name}"'):
                for name in activity.started_by if is_open(activity) else ():
                    if name not in people:
                        raise InputError(f'"{name}" is not in the team. {suggest(name, people)}')
                other = groups.get(activity.mode_group or "", activity)
                if (mode := known_mode(other)) is None:
                    continue
                if known_mode(activity) not in (None, mode):
                    raise InputError(
                        f'its mode is fixed, and that of "{other.name}" in its mode group is '
                        "fixed to another."
                    )
                whole(mode, "its fixed mode, counted from 0,", len(self.modes_of(activity)) - 1)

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


def demanded_names(project: Project) -> set[str]:
    """Every name that a mode lists, or that fixed work is for."""
    modes = (mode for activity in project.activities for mode in project.modes_of(activity))
    return {name for mode in modes for name in mode.demands}


def _check_demand(name: str, amount: float, known: Mapping[str, Resource]) -> None:
    if name not in known:
        is_choice = all(own in known for own in name.split(" or "))
        hint = "Give it a mode for each of them." if is_choice else suggest(name, known)
        raise InputError(f'unknown resource "{name}". {hint}')
    if not known[name].renewable:
        whole(amount, f'demand for "{name}", a budget,', limits.BUDGET)
    whole(known[name].capacity, f'with shares, the capacity of "{name}"', limits.SHARED_CAPACITY)


def _positions(names: list[str], kind: str) -> dict[str, int]:
    positions = {name: index for index, name in enumerate(names)}
    if len(positions) < len(names):
        twice = Counter(names).most_common(1)[0][0]
        raise InputError(f'the {kind} name "{twice}" is used twice. Give each its own.')
    return positions


def _as_uids(given: Mapping[str, int] | None) -> dict[str, int]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"uids must map names to numbers, not {shown(given)}.")
    return {
        label(key, "a key of uids"): whole(uid, f'the UID of "{key}"', limits.TIME, -limits.TIME)
        for key, uid in (given or {}).items()
    }
