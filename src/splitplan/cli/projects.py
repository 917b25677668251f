"""The commands on one project: solve, verify and convert."""

from pathlib import Path
from typing import Annotated

import typer

from splitplan.common.errors import InputError, counted, located
from splitplan.common.files import decode, read_bytes
from splitplan.engine.options import parse_options
from splitplan.engine.registry import ENGINES
from splitplan.io import json_format
from splitplan.io.reading import read_result
from splitplan.io.writing import check_output, check_outputs_for, write
from splitplan.solver import api
from splitplan.solver.request import as_solved, worker_count
from splitplan.solver.warm_starts import WarmStart, WarmStartError

from . import arguments as flags
from .chart_process import result_writer
from .console import live_progress, printable
from .showing import show, write_all


def solve(
    file: flags.ProjectFile,
    engine: Annotated[str, typer.Option(metavar="E", help=", ".join(ENGINES) + ".")] = "auto",
    time_limit: flags.TimeLimit = 10,
    workers: flags.Workers = None,
    seed: flags.Seed = 0,
    splitting: flags.Policy = None,
    no_budgets: flags.NoBudgets = False,
    warm_start: Annotated[
        str | None, typer.Option(metavar="START", help=flags.WARM_START_HELP)
    ] = None,
    repair: flags.Repair = False,
    no_warm_start: Annotated[
        bool, typer.Option("--no-warm-start", help="Start an exact engine from nothing.")
    ] = False,
    alone: Annotated[
        bool,
        typer.Option("--alone", help="Only this engine: no automatic start, helper or last pass."),
    ] = False,
    gap: Annotated[
        float,
        typer.Option(
            metavar="G", help="Stop at this gap, such as 0.02. With --baseline, trade it for calm."
        ),
    ] = 0,
    option: Annotated[
        list[str] | None, typer.Option(metavar="K=V", help="A setting of the engine; repeatable.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result format.")] = False,
    output: flags.Outputs = None,
    baseline: flags.Baseline = None,
    split_budget: flags.SplitBudget = None,
    why: flags.Why = False,
    *,
    table: flags.TableFlags,
) -> None:
    """Find the shortest schedule. Ctrl-C gives the best one so far."""
    if warm_start and no_warm_start:
        raise InputError("give --warm-start or --no-warm-start, not both.")
    for path in output or ():
        check_output(path)
        flags.keep_inputs(path, file, table.team)
    project = table.read(file, no_budgets)
    check_outputs_for(project, output or ())
    given = flags.warm_start(as_solved(project, splitting), warm_start, repair)
    start: WarmStart = False if no_warm_start else given
    old = None if baseline is None else read_result(baseline)
    with result_writer(output or (), worker_count(workers)) as write_result:
        try:
            with live_progress() as callback:
                result = api.solve(
                    project,
                    engine=engine,
                    time_limit=time_limit,
                    workers=workers,
                    seed=seed,
                    splitting=splitting,
                    warm_start=start,
                    options=parse_options(option),
                    gap=gap,
                    callback=callback,
                    assist=not alone,
                    baseline=old,
                    split_budget=split_budget,
                )
        except WarmStartError as error:
            raise InputError(f"{warm_start}: {error}") from None
        try:
            write_all(result, output or (), write_result)
        finally:
            show(result, as_json, why)
    raise typer.Exit(result.schedule is None)


def verify(
    file: flags.ProjectFile,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file.")],
    splitting: flags.Policy = None,
    no_budgets: flags.NoBudgets = False,
    *,
    table: flags.TableFlags,
) -> None:
    """Check a result against its project, and list every rule it breaks."""
    project = table.read(file, no_budgets)
    with located(str(result)):
        claims = json_format.parse(decode(read_bytes(result)))
        stored = json_format.result_from(claims)
    faults = api.verify(project, stored, splitting)
    if stored.makespan is not None and claims.get("makespan") not in (None, stored.makespan):
        faults.append(f"the makespan is given as {claims['makespan']}, but is {stored.makespan}.")
    if claims.get("end_date") not in (None, str(stored.end_date)):
        faults.append(f"the end date is given as {claims['end_date']}, but is {stored.end_date}.")
    end_time = stored.end_time and stored.end_time.isoformat(timespec="minutes")
    if claims.get("end_time") not in (None, end_time):
        faults.append(f"the end time is given as {claims['end_time']}, but is {end_time}.")
    if faults:
        print(printable("\n".join([f"not valid: {counted(len(faults), 'violation')}", *faults])))
        raise typer.Exit(1)
    print(f"valid: makespan {stored.makespan}, {counted(stored.splits, 'split')}")


def convert(
    file: flags.ProjectFile,
    output: Annotated[Path, typer.Argument(metavar="OUT", help="The project JSON to write.")],
    splitting: flags.Policy = None,
    no_budgets: flags.NoBudgets = False,
    fixed_work: Annotated[
        bool, typer.Option("--fixed-work", help="Turn duration x demand into fixed work.")
    ] = False,
    *,
    table: flags.TableFlags,
) -> None:
    """Write any project as project JSON."""
    flags.keep_inputs(output, file, table.team)
    project = as_solved(table.read(file, no_budgets), splitting)
    if fixed_work:
        with located(str(file)):
            project = project.with_fixed_work()
    write(project, output)
