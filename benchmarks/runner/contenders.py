"""What is compared in a benchmark: an engine or a peer with its settings, or a user's function."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from splitplan.common.checks import choice, items, real, shown, whole
from splitplan.common.errors import InputError, located, suggest
from splitplan.common.text import distinct
from splitplan.engine import registry
from splitplan.engine.options import parse_options, split_label
from splitplan.solver.warm_starts import named_start

from ..peers.adapter import PEERS
from .portable import Portable

#: Takes a project, and returns a schedule.
Function = Callable[..., Any]
_WORDS = ("alone", "cold", "warm")


class Contender(NamedTuple):
    """An engine is written `name:alone:cold:start=heuristic:key=value`."""

    label: str
    #: Of the engine or the peer. A function's is its label.
    name: str
    time_limit: float
    options: Mapping[str, Any] = {}
    alone: bool = False
    cold: bool = False
    #: The heuristic that makes its warm start, as solve() takes it.
    start: str | None = None
    #: Its own, in place of the benchmark's.
    seed: int | None = None
    portable: Portable | None = None

    @property
    def is_peer(self) -> bool:
        return self.portable is None and self.name in PEERS


def is_contender(text: str) -> bool:
    """Whether a word starts with the name of an engine or a peer."""
    return re.split("[:,]", text)[0] in (*registry.ENGINES, *PEERS)


def contenders(given: str | Function | Iterable[str | Function], seconds: float) -> list[Contender]:
    """Parse and check them. One that is given twice counts once."""
    listed = given.split(",") if isinstance(given, str) else [given] if callable(given) else given
    found: list[Contender] = []
    entries = items(list(listed) if isinstance(listed, Mapping) else listed, "engines")
    # A function must not be taken for an engine, whose credit it would get.
    taken = {*registry.ENGINES, *registry.HELPERS, *PEERS, registry.GIVEN_START}
    for entry in entries:
        if not callable(entry):
            found += [own for own in [_engine(entry, seconds)] if own not in found]
        elif all(not own.portable or own.portable.function is not entry for own in found):
            label = distinct(_name_of(entry), taken)
            found.append(Contender(label, label, seconds, portable=Portable(entry)))
    if not found:
        raise InputError("name at least one engine.")
    return found


def _name_of(function: Function) -> str:
    """A `functools.partial` goes by the function that it wraps."""
    wrapped = getattr(function, "func", function)
    return getattr(function, "__name__", None) or getattr(
        wrapped, "__name__", type(wrapped).__name__
    )


def _engine(label: object, time_limit: float) -> Contender:
    if not isinstance(label, str):
        raise InputError(
            f'an engine is a function, or text such as "cpsat:cold", not {shown(label)}.'
        )
    first, *parts = split_label(label)
    name = choice(first, "engine", [*registry.ENGINES, *PEERS])
    with located(f'"{label}"'):
        for word in (part for part in parts if "=" not in part and part not in _WORDS):
            raise InputError(
                f'"{word}" is neither KEY=VALUE nor a known word. {suggest(word, _WORDS)}'
            )
        pairs, start = _split_off_start(name, [part for part in parts if "=" in part])
        options = parse_options(pairs)
        seconds = real(options.pop("time_limit", time_limit), "time_limit")
        seed = whole(options.pop("seed"), "seed", 2**31 - 1) if "seed" in options else None
        if name not in PEERS:
            registry.chosen(name).settings(options)
        for key in options.keys() - {"python"} if name in PEERS else ():
            raise InputError(f'unknown option "{key}". {suggest(key, ["python", "time_limit"])}')
        if start and "cold" in parts:
            raise InputError("a run is cold or has a start, not both.")
    return Contender(
        label.strip(), name, seconds, options, "alone" in parts, "cold" in parts, start, seed
    )


def _split_off_start(name: str, pairs: list[str]) -> tuple[list[str], str | None]:
    """The engine's own pairs, and the start. That gets the later pairs that only it can take."""
    keys = [pair.partition("=")[0].strip() for pair in pairs]
    if name in PEERS or "start" not in keys:
        return pairs, None
    at = keys.index("start")
    heuristic = pairs[at].partition("=")[2].strip()
    theirs = named_start(heuristic).engine.options.keys() - registry.chosen(name).options.keys()
    later = [k for k in range(at + 1, len(pairs)) if keys[k] in theirs]
    start = ":".join([heuristic, *(pairs[k] for k in later)])
    named_start(start)
    return [pair for k, pair in enumerate(pairs) if k != at and k not in later], start
