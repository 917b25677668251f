"""Makes the model's parts from dicts with the keys of the project format, and from tuples."""

import inspect
from collections.abc import Mapping
from dataclasses import is_dataclass
from functools import cache
from typing import Any, TypeVar, cast

from splitplan.common import limits
from splitplan.common.checks import items, record, whole
from splitplan.common.errors import InputError

Loose = Mapping[str, Any] | tuple[Any, ...]
_Part = TypeVar("_Part")


@cache
def _keys(kind: type) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The required and the optional keys, which are the names of the arguments."""
    parameters = inspect.signature(kind).parameters
    required = tuple(name for name, own in parameters.items() if own.default is own.empty)
    return required, tuple(name for name in parameters if name not in required)


def as_part(kind: type[_Part], value: Any) -> _Part:
    """`value` as a `kind`: itself, a dict of its fields, or a tuple of its first arguments."""
    if isinstance(value, kind):
        return value
    required, optional = _keys(cast(type, kind))
    if isinstance(value, tuple | list) and len(required) <= len(value) <= len(required + optional):
        value = dict(zip(required + optional, value, strict=False))
    elif is_dataclass(value):
        raise InputError(f"expected {kind.__name__}, not {type(value).__name__}.")
    fields = record(value, required, optional)
    return kind(**{k: v for k, v in fields.items() if v is not None or k in required})


def as_parts(
    kind: type[_Part], values: Any, what: str, most: int = limits.LINKS
) -> tuple[_Part, ...]:
    """Each of `values` as a `kind`. An error says which of them it is about."""
    values = items(values, what)
    whole(len(values), f"the number of {what}", most)
    parts = []
    for index, value in enumerate(values):
        try:
            parts.append(as_part(kind, value))
        except InputError as error:
            if str(error).startswith(f'{kind.__name__.lower()} "'):
                raise
            name = value.get("name") if isinstance(value, Mapping) else None
            known_as = f' ("{name}")' if isinstance(name, str) else ""
            raise InputError(f"{what}[{index}]{known_as}: {error}") from None
    return tuple(parts)
