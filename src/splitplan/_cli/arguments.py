"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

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
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Solves at a time. [default: cores / workers]")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")]
