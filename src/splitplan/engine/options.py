"""The kinds of setting that engines have."""

import json
import os
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from splitplan.common.checks import choice, flag, real, shown, whole
from splitplan.common.errors import InputError


class Option(NamedTuple):
    """A default, and a check that takes the user's value and the option's name."""

    default: Any
    check: Callable[[Any, str], Any]


def one_of(*choices: str, default: str | None = None) -> Option:
    """One of some words."""
    return Option(default, lambda value, what: choice(value, what, choices))


def switch(default: bool) -> Option:
    """True or false."""
    return Option(default, flag)


def count(default: int | None, most: int = 10**15) -> Option:
    """A whole number from 1."""
    return Option(default, lambda value, what: whole(value, what, most, least=1))


def share(default: float | None) -> Option:
    """A number from 0 to 1."""
    return Option(default, lambda value, what: real(value, what, 1.0))


def _path(value: Any, what: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{what} must be the path of a file, not {shown(value)}.")
    return os.fspath(value)


#: A file to write. The engine enters it in `Notes.files`, or else the user is told why not.
OUTPUT_FILE = Option(None, _path)
#: Checked by the engine itself.
ANYTHING = Option(None, lambda value, what: value)


def split_label(label: str) -> list[str]:
    """The parts of "name:word:key=value". A colon before a slash is a drive letter's, in a path."""
    return [part.strip() for part in re.split(r":(?![\\/])", label.strip())]


def parse_options(pairs: list[str] | None) -> dict[str, Any]:
    """KEY=VALUE pairs as a dict. A value is a number or a truth value if it looks like one."""
    options = {}
    for pair in pairs or ():
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f'an option is written KEY=VALUE, not "{pair}".')
        if key in options:
            raise InputError(f'the option "{key}" is given twice.')
        try:
            options[key] = json.loads(
                {"on": "true", "off": "false"}.get(text.lower(), text.lower())
            )
        except (ValueError, RecursionError):
            options[key] = text
    return options
