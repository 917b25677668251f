"""The commands on many projects."""

from pathlib import Path
from typing import Annotated

import typer

from splitplan.common.checks import choice
from splitplan.reports.figures import check_figure_path

from .arguments import Jobs, NoBudgets, Policy, Scheduler, Seed, TimeLimit, Workers
from .console import batch_progress, printable, say

Rows = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="CSV", help="A row for each run; resumed if there."),
]


def benchmark(
    paths: Annotated[list[Path], typer.Argument(metavar="PATHS", help="Project files or folders.")],
    engines: Annotated[
        list[str] | None,
        typer.Option(metavar="E,E", help="Such as auto,nhsp:alone,milp:alone:start=mrs,pyjobshop."),
    ] = None,
    time_limit: TimeLimit = 10,
    workers: Workers = None,
    seed: Seed = 0,
    splitting: Policy = None,
    no_budgets: NoBudgets = False,
    sample: Annotated[
        int | None, typer.Option(metavar="N", help="Take N files of each folder at random.")
    ] = None,
    sample_seed: Annotated[int, typer.Option(metavar="N", help="Seed of the sample.")] = 0,
    above_critical_path: Annotated[
        bool,
        typer.Option("--above-critical-path", help="Only files whose best known makespan is."),
    ] = False,
    output: Rows = None,
    plot: Annotated[Path | None, typer.Option(metavar="CHART", help="Draw the comparison.")] = None,
    plot_kind: Annotated[
        str, typer.Option(metavar="K", help="progress, profile, proofs, integral, wins or all.")
    ] = "progress",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare engines and other solvers on sets of projects."""
    import splitplan.benchmarks as benchmarks
    from splitplan.benchmarks.runner.contenders import is_contender
    from splitplan.benchmarks.runner.report import PLOT_KINDS

    # In "--engines auto cpsat" the second name arrives among the paths.
    strays = [path for path in paths if engines and not path.exists() and is_contender(str(path))]
    names = ",".join([*(engines or ["auto"]), *map(str, strays)])
    choice(plot_kind, "kind of plot", PLOT_KINDS)
    if plot is not None:
        check_figure_path(plot)
    with batch_progress() as progress:
        report = benchmarks.benchmark(
            [path for path in paths if path not in strays],
            engines=names,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            splitting=splitting,
            budgets=not no_budgets,
            sample=sample,
            sample_seed=sample_seed,
            above_critical_path=above_critical_path,
            output=output,
            scheduler=scheduler,
            jobs=jobs,
            progress=progress,
        )
    print(printable(str(report)))
    if plot is not None:
        report.plot(plot, plot_kind)
    _exit_if_interrupted(report.complete, output)


def study(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="warm-start, splitting, heuristics, assumptions, mode-identity or patterson.",
        ),
    ],
    full: Annotated[bool, typer.Option("--full", help="The paper's size.")] = False,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", envvar="SPLITPLAN_DATA", help="The public sets' folder."),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for a solve. [default: the study's]")
    ] = None,
    seed: Seed = 0,
    output: Rows = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="CHART", help="The main figure. [default: NAME.png]")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run an experiment. A published one is printed beside the paper's figures."""
    import splitplan.benchmarks as benchmarks

    plot = plot or Path(f"{Path(name).name}.png")
    check_figure_path(plot)
    with batch_progress() as progress:
        outcome = benchmarks.study(
            name,
            full,
            data=data,
            time_limit=time_limit,
            seed=seed,
            output=output,
            scheduler=scheduler,
            jobs=jobs,
            progress=progress,
        )
    print(printable(str(outcome)))
    _exit_if_interrupted(outcome.complete, output)
    outcome.plot(plot)
    say(f"The figure is in {plot}.")


def _exit_if_interrupted(complete: bool, output: Path | None) -> None:
    if not complete:
        resume = f" The same command goes on from the rows in {output}." if output else ""
        say(f"Interrupted.{resume}")
        raise typer.Exit(130)
