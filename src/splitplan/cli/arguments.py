"""The flags that several commands share."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from splitplan.common.errors import InputError, located
from splitplan.engine.options import split_label
from splitplan.io.reading import read, read_result
from splitplan.io.tables import dates
from splitplan.model import Project
from splitplan.solver.repairing import repair
from splitplan.solver.warm_starts import WarmStart, heuristics

ProjectFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="A project: .json, .csv, .xlsx, .xml, .mpp, .xer, .gan, .sm, .mm, .rcp or .prb.",
    ),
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
Baseline = Annotated[
    Path | None, typer.Option(metavar="RESULT", help="An old plan's .json, to change least.")
]
SplitBudget = Annotated[int | None, typer.Option(metavar="N", help="The most splits in all.")]
Why = Annotated[bool, typer.Option("--why", help="Show the critical chain, and all slack.")]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="OUT",
        help=".json, .csv, .xlsx, .html, .xml, .png, .svg or .pdf; repeatable.",
    ),
]
WARM_START_HELP = "A result file to start from, or a heuristic such as mrs:method=dm."
Repair = Annotated[bool, typer.Option("--repair", help="Mend a --warm-start that is outdated.")]


def warm_start(project: Project, text: str | None, repairs: bool) -> WarmStart:
    """What --warm-start and --repair give. A file goes before a heuristic of the same name."""
    if text and (Path(text).is_file() or split_label(text)[0].casefold() not in heuristics()):
        result = read_result(text)
        with located(text):
            return repair(project, result) if repairs else result
    if repairs:
        raise InputError("--repair needs a result file as --warm-start.")
    return text or None


def keep_inputs(output: Path, *inputs: Path | None) -> None:
    """Refuse to write over a file that was read."""
    if output.exists() and any(own and own.exists() and output.samefile(own) for own in inputs):
        raise InputError(f"{output}: this is the input file. Write to another.")


def _flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


@dataclass(frozen=True)
class TableFlags:
    """How to read a task list and its team. Every command that reads a project has these."""

    team: Annotated[Path | None, _flag("--team", "FILE", "The team list: .csv or .xlsx.")] = None
    start: Annotated[str | None, _flag("--start", "DATE", "The first day, such as 2027-01-04.")] = (
        None
    )
    week: Annotated[str | None, _flag("--week", "DAYS", "The working week. [default: Mon-Fri]")] = (
        None
    )
    holidays: Annotated[
        list[str] | None,
        _flag("--holidays", "DATE,DATE", "Days without work. FIRST..LAST is a range."),
    ] = None
    country: Annotated[
        str | None, _flag("--country", "CODE", "Its public holidays: US, or DE-BY.")
    ] = None
    date_order: Annotated[
        str | None, _flag("--date-order", "dmy|mdy", "For dates like 04/01/2027.")
    ] = None
    encoding: Annotated[str | None, _flag("--encoding", "NAME", "Of text that is not Unicode.")] = (
        None
    )
    period: Annotated[
        str | None,
        _flag(
            "--period", "LENGTH", "1d, 4h, 1h, 30min, ... or auto. [default: 1d; for plans, auto]"
        ),
    ] = None
    hours: Annotated[
        str | None, _flag("--hours", "HOURS", "Of work. [default: 08:00-12:00,13:00-17:00]")
    ] = None
    column: Annotated[
        list[str] | None,
        _flag("--column", "NAME=HEADER", "Which column is what, as in Duration=Span; repeatable."),
    ] = None
    sheet: Annotated[
        str | None, _flag("--sheet", "TITLE", "The sheet with the tasks, or the project.")
    ] = None
    keep_starts: Annotated[
        bool, _flag("--keep-starts", "", "Start no unlinked task before its typed start.")
    ] = False

    def moment(self, text: str, flag: str) -> int | date:
        """A number of periods, or a date as a table may have it."""
        if text.strip().isdecimal() and len(text.strip()) < 8:
            return int(text)
        with located(flag):
            day, clock = dates.day(text.strip(), self.date_order), dates.clock(text.strip())
        return day if clock is None else datetime.combine(day, clock)

    def read(self, file: Path, no_budgets: bool) -> Project:
        """The project in `file`, before any --splitting."""
        return read(
            file,
            budgets=not no_budgets,
            team=self.team,
            start=self.start,
            week=self.week,
            holidays=[day for listed in self.holidays or () for day in listed.split(",")],
            country=self.country,
            date_order=self.date_order,
            encoding=self.encoding,
            period=self.period,
            hours=self.hours,
            columns=self._columns(),
            sheet=self.sheet,
            keep_starts=self.keep_starts,
        )

    def _columns(self) -> dict[str, list[str]]:
        columns: dict[str, list[str]] = {}
        for pair in self.column or ():
            name, sign, header = pair.partition("=")
            if not sign:
                raise InputError(f'a column is given as in --column Duration=Span, not "{pair}".')
            columns.setdefault(name.strip(), []).append(header)
        return columns
