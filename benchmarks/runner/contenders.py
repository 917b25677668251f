"""What is compared in a benchmark: an engine or a peer, with its settings."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from splitplan.common.checks import choice, real, shown
from splitplan.common.errors import InputError, located, suggest
from splitplan.engine import registry
from splitplan.engine.options import parse_options

from ..peers.adapter import PEERS


class Contender(NamedTuple):
    """Written `name:cold:key=value`. The keys are the engine's options, and `time_limit`."""

    label: str
    name: str
    cold: bool
    time_limit: float
    options: Mapping[str, Any]


def is_contender(text: str) -> bool:
    """Whether a word starts with the name of an engine or a peer."""
    return re.split("[:,]", text)[0] in (*registry.ENGINES, *PEERS)


def contender(label: object, time_limit: float) -> Contender:
    """Parse and check one."""
    if not isinstance(label, str):
        raise InputError(f'an engine is named by text such as "cpsat:cold", not {shown(label)}.')
    # A colon before a slash is a drive letter's, in a path.
    first, *parts = re.split(r":(?![\\/])", label.strip())
    name = choice(first, "engine", [*registry.ENGINES, *PEERS])
    with located(f'"{label}"'):
        options = parse_options([part for part in parts if part not in ("cold", "warm")])
        seconds = real(options.pop("time_limit", time_limit), "time_limit")
        if name not in PEERS:
            registry.chosen(name).settings(options)
        for key in options.keys() - {"python"} if name in PEERS else ():
            raise InputError(f'unknown option "{key}". {suggest(key, ["python", "time_limit"])}')
    return Contender(label.strip(), name, "cold" in parts, seconds, options)
