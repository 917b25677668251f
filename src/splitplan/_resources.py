"""Resources and their vacations."""

from collections.abc import Iterable
from dataclasses import dataclass

from . import _limits as limits
from ._checks import flag, label, whole
from ._coerce import Loose, as_parts
from ._errors import InputError, located

_set = object.__setattr__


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
        vacations: Iterable[Vacation | Loose] = (),
        renewable: bool = True,
    ) -> None:
        _set(self, "name", label(name, "a resource's name"))
        with located(f'resource "{name}"'):
            _set(self, "renewable", flag(renewable, "renewable"))
            most = limits.CAPACITY if renewable else limits.BUDGET
            _set(self, "capacity", whole(capacity, "capacity", most))
            _set(self, "vacations", as_parts(Vacation, vacations, "vacations"))
            if self.vacations and not renewable:
                raise InputError("a budget has no vacations. Remove them, or make it renewable.")
