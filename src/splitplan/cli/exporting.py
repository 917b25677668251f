"""The command that writes a project's exact model."""

from pathlib import Path
from typing import Annotated

import typer

from splitplan.common.checks import choice
from splitplan.common.errors import InputError
from splitplan.common.files import check_writable
from splitplan.solver.request import as_solved
from splitplan.solver.warm_starts import WarmStartError

from . import arguments as flags
from .console import say

_FORMULATIONS, _ENCODINGS = ("tight", "corrected"), ("units", "periods")


def export(
    file: flags.ProjectFile,
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help=".lp or .mps; for CP-SAT, .pbtxt or .pb.")
    ],
    model: Annotated[
        str, typer.Option(metavar="M", help="tight or corrected; for CP-SAT, units or periods.")
    ] = "tight",
    horizon: Annotated[
        int | None, typer.Option(metavar="T", help="The latest end. [default: a safe one]")
    ] = None,
    warm_start: Annotated[
        str | None, typer.Option(metavar="START", help=flags.WARM_START_HELP)
    ] = None,
    repair: flags.Repair = False,
    mip_start: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write the warm start: .sol or .mst.")
    ] = None,
    mip_start_for: Annotated[
        str | None, typer.Option(metavar="S", help="Its format: highs, scip, cbc, gurobi or cplex.")
    ] = None,
    splitting: flags.Policy = None,
    no_budgets: flags.NoBudgets = False,
    *,
    table: flags.TableFlags,
) -> None:
    """Write the MILP or the CP-SAT model of a project, without solving it."""
    from splitplan import cpmodels, milp

    model = choice(model, "model", _FORMULATIONS + _ENCODINGS)
    if mip_start and model in _ENCODINGS:
        raise InputError("a CP-SAT model holds its warm start itself. Leave --mip-start out.")
    if (mip_start and not warm_start) or (mip_start_for and not mip_start):
        raise InputError("--mip-start needs a --warm-start, and --mip-start-for needs both.")
    for path in filter(None, (output, mip_start)):
        check_writable(path)
        flags.keep_inputs(path, file, table.team, Path(warm_start) if warm_start else None)
    project = as_solved(table.read(file, no_budgets), splitting)
    start = flags.warm_start(project, warm_start, repair)
    build = milp.build if model in _FORMULATIONS else cpmodels.build
    try:
        built = build(project, model, horizon, start)
    except WarmStartError as error:
        raise InputError(f"{warm_start}: {error}") from None
    built.write(output)
    if mip_start:
        built.write_start(mip_start, mip_start_for)
    elif warm_start and model in _FORMULATIONS:
        say("The warm start was not written. --mip-start names a file for it.")
    say(f"The model in {output} holds the schedules that end by time {built.horizon}.")
