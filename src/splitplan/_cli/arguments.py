"""The flags that several commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from .._io import read
from ..model import Project

ProjectFile = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="A project: .json, .csv, .xlsx, .sm, .mm, .rcp or .prb."),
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


def _dates(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


Team = Annotated[Path | None, _dates("--team", "FILE", "The team list: .csv or .xlsx.")]
Start = Annotated[str | None, _dates("--start", "DATE", "The first day, such as 2027-01-04.")]
Week = Annotated[str | None, _dates("--week", "DAYS", "The working week. [default: Mon-Fri]")]
Holidays = Annotated[list[str] | None, _dates("--holidays", "DATE,DATE", "Days without work.")]
Country = Annotated[str | None, _dates("--country", "CODE", "Its public holidays: US, or DE-BY.")]
DateOrder = Annotated[str | None, _dates("--date-order", "dmy|mdy", "For dates like 04/01/2027.")]
Encoding = Annotated[str | None, _dates("--encoding", "NAME", "Of text that is not Unicode.")]


def read_project(flags: Mapping[str, Any]) -> Project:
    """The project that a command's arguments describe, before any --splitting."""
    same = {
        name: flags[name] for name in ("team", "start", "week", "country", "date_order", "encoding")
    }
    holidays = [day for listed in flags["holidays"] or () for day in listed.split(",")]
    return read(flags["file"], not flags["no_budgets"], holidays=holidays, **same)
