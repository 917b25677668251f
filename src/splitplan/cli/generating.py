"""The `generate` command."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from splitplan.common.errors import InputError
from splitplan.io import json_format
from splitplan.io.reading import read
from splitplan.io.writing import check_output, write
from splitplan.solver.request import as_solved

from .arguments import Policy, Seed
from .console import print_json, say


def _count(text: str) -> Any:
    return typer.Option(metavar="N", help=text)


def _share(text: str) -> Any:
    return typer.Option(metavar="X", help=text)


@dataclass(frozen=True)
class ShapeFlags:
    """The network and resources of a new project. None leaves the generator's own default."""

    activities: Annotated[int | None, _count("[default: 30]")] = None
    modes: Annotated[int | None, _count("For each activity. [default: 2]")] = None
    resources: Annotated[int | None, _count("[default: 2]")] = None
    durations: Annotated[
        tuple[int, int] | None, typer.Option(metavar="MIN MAX", help="[default: 1 10]")
    ] = None
    complexity: Annotated[float | None, _share("Arcs for each node. [default: 1.5]")] = None
    order_strength: Annotated[float | None, _share("In place of complexity.")] = None
    ends: Annotated[int | None, _count("First activities, and last ones. [default: 3]")] = None
    max_links: Annotated[int | None, _count("On each side of an activity. [default: 3]")] = None
    resource_factor: Annotated[float | None, _share("Resources that a mode uses. [default: 1]")] = (
        None
    )
    resource_strength: Annotated[float | None, _share("0 is scarce. [default: 0.5]")] = None
    strength_rule: Annotated[
        str | None, typer.Option(metavar="R", help="modified or progen. [default: modified]")
    ] = None
    constrainedness: Annotated[float | None, _share("In place of resource strength.")] = None
    subset_strength: Annotated[float | None, _share("Above 0 makes mode groups.")] = None


def generate(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT", help="A .json file. [default: print it]"),
    ] = None,
    *,
    shape: ShapeFlags,
    vacation_share: Annotated[float, _share("Of the time that each unit is away.")] = 0.0,
    short_share: Annotated[float, _share("Of the vacations that last 1 or 2 periods.")] = 0.5,
    source: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="Add vacations to this project.")
    ] = None,
    splitting: Policy = None,
    seed: Seed = 0,
) -> None:
    """Make a random project, or add vacations to one. Its indicators go to standard error."""
    import splitplan.benchmarks as benchmarks

    given = {name: value for name, value in asdict(shape).items() if value is not None}
    if output is not None:
        check_output(output, project=True)
    if source is None:
        project = benchmarks.generate(
            **given, vacation_share=vacation_share, short_share=short_share, seed=seed
        )
    else:
        for name in given:
            raise InputError(f"--{name.replace('_', '-')} does not go with --from.")
        project = benchmarks.add_vacations(read(source), vacation_share, short_share, seed)
    project = as_solved(project, splitting)
    if output is None:
        print_json(json_format.project_data(project))
    else:
        write(project, output)
    figures = asdict(benchmarks.measure(project)).items()
    say(", ".join(f"{k.replace('_', ' ')} {round(v, 3):g}" for k, v in figures if v is not None))
