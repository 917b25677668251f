"""Checks of single values, shared by the model, the readers and solve()."""

import reprlib
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from .errors import InputError, suggest


def shown(value: object) -> str:
    """A value as an error message quotes it: never at length."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    return reprlib.repr(value)


def whole(value: Any, what: str, most: int, least: int = 0) -> int:
    """`value` as an int in [least, most]. 3.0 passes; 3.5, "3" and True do not."""
    if type(value) is not int:
        exact = isinstance(value, Integral) or (isinstance(value, Real) and value % 1 == 0)
        if isinstance(value, bool) or not exact:
            raise InputError(f"{what} must be a whole number, not {shown(value)}.")
        value = int(value)
    if value < least:
        floor = "not be negative" if least == 0 else f"be at least {least:,}"
        raise InputError(f"{what} must {floor}, but is {shown(value)}.")
    if value > most:
        raise InputError(f"{what} is {shown(value)}, past the limit of {most:,}.")
    return value


def real(value: Any, what: str, most: float = float("inf")) -> float:
    """`value` as a float in [0, most]."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= most:
        span = "from 0 up" if most == float("inf") else f"from 0 to {most:g}"
        raise InputError(f"{what} must be a number {span}, not {shown(value)}.")
    return float(value)


def flag(value: object, what: str) -> bool:
    """`value` as a bool."""
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, not {shown(value)}.")
    return value


def label(value: object, what: str) -> str:
    """`value` as a name. A whole number stands for its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(whole(value, what, 10**18, -(10**18)))
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be text that is not empty, not {shown(value)}.")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{what} {shown(value)} is not valid Unicode.")
    return value


def choice(value: object, what: str, known: Collection[str]) -> str:
    """The one of `known` that `value` spells, in any letter case."""
    if isinstance(value, str):
        for name in known:
            if name.casefold() == value.strip().casefold():
                return name
    raise InputError(f"unknown {what} {shown(value)}. {suggest(value, known)}")


def items(value: Any, what: str) -> tuple[Any, ...]:
    """`value` as a tuple, if it is a list or the like."""
    if type(value) not in (list, tuple) and (
        isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
    ):
        raise InputError(f"{what} must be a list, not {shown(value)}.")
    return tuple(value)


def record(value: Any, required: Collection[str], optional: Collection[str]) -> Mapping[str, Any]:
    """`value` as a mapping with all of the required keys and no unknown one."""
    if type(value) is not dict and not isinstance(value, Mapping):
        raise InputError(f"expected an object with named fields, not {shown(value)}.")
    for key in value:
        if key not in required and key not in optional:
            raise InputError(f"unknown key {shown(key)}. {suggest(key, [*required, *optional])}")
    for key in required:
        if key not in value:
            raise InputError(f'"{key}" is missing.')
    return value
