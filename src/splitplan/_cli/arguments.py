"""The flags that several commands share."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InputError

ProjectFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A project: .json, .sm, .mm, .rcp or .prb.")
]
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Seconds for a solve.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Threads for a solve. [default: the cores, up to 8]")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random choices.")]
Policy = Annotated[
    str | None,
    typer.Option(metavar="P", help="For every activity: none, free, breaks or parallel."),
]
NoBudgets = Annotated[bool, typer.Option("--no-budgets", help="Drop non-renewable resources.")]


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
