"""The commands that take many solves: tradeoff and hire."""

from pathlib import Path
from typing import Annotated, Any

import typer

from splitplan.common.errors import InputError
from splitplan.io.reading import read_result
from splitplan.io.writing import (
    check_output,
    check_outputs_for,
    check_tradeoff_output,
    tradeoff_data,
    write,
)
from splitplan.planning.hiring import least_capacity
from splitplan.planning.tradeoff import split_tradeoff
from splitplan.reports import rows
from splitplan.reports.tradeoff import table as points_table
from splitplan.reports.tradeoff import verdict

from . import arguments as flags
from .console import live_text, print_json, print_table, print_text, say
from .showing import show, write_all

TotalTime = Annotated[float, typer.Option(metavar="S", help="Seconds for all the solves together.")]


def tradeoff(
    file: flags.ProjectFile,
    engine: Annotated[str, typer.Option(metavar="E", help="auto, cpsat, milp or search.")] = "auto",
    time_limit: TotalTime = 30,
    workers: flags.Workers = None,
    seed: flags.Seed = 0,
    splitting: flags.Policy = None,
    no_budgets: flags.NoBudgets = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the points as JSON.")] = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", metavar="OUT", help=".json, .csv, .png, .svg or .pdf; repeatable."
        ),
    ] = None,
    *,
    table: flags.TableFlags,
) -> None:
    """Show what each further split gains. Ctrl-C gives the points so far."""
    for path in output or ():
        check_tradeoff_output(path)
        flags.keep_inputs(path, file, table.team)
    project = table.read(file, no_budgets)
    with live_text() as progress:
        arguments = {"engine": engine, "workers": workers, "seed": seed, "splitting": splitting}
        points = split_tradeoff(project, time_limit, progress=progress, **arguments)
    try:
        for path in output or ():
            if points or path.suffix.lower() == ".json":
                write(points, path)
            else:
                say(f"{path} was not written: there is no schedule.")
    finally:
        if as_json:
            print_json(tradeoff_data(points))
        else:
            if points:
                print_table(rows.as_text(points_table(points)))
                print()
            print_text(verdict(points))
    raise typer.Exit(not points)


def hire(
    file: flags.ProjectFile,
    by: Annotated[
        str, typer.Option(metavar="DATE", help="The last day of work, or a number of periods.")
    ],
    cost: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=COST", help="Of one more; repeatable. Only these roles may grow."
        ),
    ] = None,
    time_limit: TotalTime = 30,
    workers: flags.Workers = None,
    seed: flags.Seed = 0,
    splitting: flags.Policy = None,
    no_budgets: flags.NoBudgets = False,
    baseline: flags.Baseline = None,
    split_budget: flags.SplitBudget = None,
    why: flags.Why = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
    output: flags.Outputs = None,
    *,
    table: flags.TableFlags,
) -> None:
    """Find the fewest extra people, or the cheapest, who meet a date."""
    for path in output or ():
        check_output(path)
        flags.keep_inputs(path, file, table.team)
    project, costs = table.read(file, no_budgets), _costs(cost) if cost else None
    check_outputs_for(project, output or ())
    arguments: dict[str, Any] = {"workers": workers, "seed": seed, "splitting": splitting}
    arguments |= {"baseline": baseline and read_result(baseline), "split_budget": split_budget}
    with live_text() as progress:
        deadline = table.moment(by, "--by")
        answer = least_capacity(
            project, deadline, costs, time_limit, progress=progress, **arguments
        )
    try:
        write_all(answer.result, output or (), write)
    finally:
        if as_json:
            print_json(answer.to_dict())
        else:
            if answer.extra is not None:
                show(answer.result, False, why)
                print()
            print_text(str(answer))
    raise typer.Exit(answer.extra is None)


def _costs(pairs: list[str]) -> dict[str, float]:
    costs: dict[str, float] = {}
    for pair in pairs:
        name, _, text = (part.strip() for part in pair.rpartition("="))
        if name in costs:
            raise InputError(f'the cost of "{name}" is given twice.')
        try:
            costs[name] = float(text if name else "")
        except ValueError:
            raise InputError(
                f'a cost is written as in --cost engineer=1200, not "{pair}".'
            ) from None
    return costs
