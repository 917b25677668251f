"""Runs engines and peers on sets of projects."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike as OsPath
from typing import Any, NamedTuple

from splitplan.common import limits
from splitplan.common.checks import real, whole
from splitplan.common.errors import InputError
from splitplan.common.files import PathLike, as_path
from splitplan.model import Project
from splitplan.solver.api import request_from, run_quietly
from splitplan.solver.batches import Where
from splitplan.solver.request import worker_count

from ..peers.adapter import check_installed, solve_with_peer
from .cases import Case, Selection, cases
from .columns import KEY, LAYOUT, row_of
from .contenders import Contender, Function, contenders
from .functions import solve_with_function
from .report import Report
from .run_log import Row, RunLog


class _Run(NamedTuple):
    case: Case
    contender: Contender
    workers: int
    seed: int

    def key(self) -> Row:
        case, own = self.case, self.contender
        values = (case.folder, case.name, own.label, own.time_limit, self.workers, self.seed)
        return dict(zip(KEY, values, strict=True)) | {"digest": case.digest or None}


def benchmark(
    paths: PathLike | Project | Iterable[PathLike | Project],
    engines: str | Function | Iterable[str | Function] = "auto",
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    *,
    splitting: str | None = None,
    budgets: bool = True,
    sample: int | None = None,
    sample_seed: int = 0,
    above_critical_path: bool = False,
    output: PathLike | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Report:
    """Run each engine on each project.

    Args:
        paths: Project files, folders of them, and `Project` objects. A reference.csv beside the
            files gives their best known makespans.
        engines: Engines and peers, as a list or between commas, such as "auto", "pyjobshop",
            "cpsat:cold:encoding=units" or "milp:alone:start=mrs". The list may also have functions
            of your own, which take a project and return a schedule. Those are verified.
        time_limit: Seconds for each run, unless an engine has its own, as in "auto:time_limit=1".
        workers: Threads for each run. By default one for each core, up to 8.
        seed: The seed of each run.
        splitting: One policy for every activity, in place of the projects' own.
        budgets: False drops the non-renewable resources.
        sample: Take only this many files of each folder, at random.
        sample_seed: The seed of that draw.
        above_critical_path: Take only files whose best known makespan exceeds the critical path.
        output: A CSV file that gets each row at once. A run that it has from this version of the
            code is not repeated, unless that failed or was a function's.
        executor: Any `concurrent.futures` executor to run on. The default is local processes.
        scheduler: The address of a Dask scheduler to run on instead.
        jobs: The number of solves at a time. By default as many as there are cores for.
        progress: Called with the number done and the number in all.

    Returns:
        A `Report`. After Ctrl-C it has the rows so far.
    """
    compared = contenders(engines, real(time_limit, "time_limit"))
    if executor is None and scheduler is None:
        for peer in (own for own in compared if own.is_peer):
            check_installed(peer.name, peer.options.get("python"))
    size = None if sample is None else whole(sample, "sample", limits.TIME, least=1)
    selection = Selection(splitting, budgets, size, sample_seed, above_critical_path)
    found = cases([paths] if isinstance(paths, str | OsPath | Project) else paths, selection)
    threads, seed = worker_count(workers), whole(seed, "seed", 2**31 - 1)
    runs = [
        _Run(case, own, threads, seed if own.seed is None else own.seed)
        for case in found
        for own in compared
    ]

    log = RunLog(None if output is None else as_path(output), LAYOUT)
    keys, where = [[run.key()] for run in runs], Where(executor, scheduler, jobs)
    # There is no telling whether a function, or anything that it calls, has changed since.
    functions = {index for index, run in enumerate(runs) if run.contender.portable}
    return Report(*log.fill(keys, _measure, runs, threads, where, progress, functions))


def _measure(run: _Run) -> list[Row]:
    """Runs in a worker, which needs nothing but `run`."""
    case, own = run.case, run.contender
    if case.project is None:
        raise InputError(case.error)
    settings: dict[str, Any] = {
        "time_limit": own.time_limit,
        "workers": run.workers,
        "seed": run.seed,
    }
    messages: list[str] = []
    if own.portable is not None:
        function = own.portable.function
        result, messages = solve_with_function(own.label, function, case.project, settings)
    elif own.is_peer:
        python = own.options.get("python")
        result = solve_with_peer(own.name, python, case.project, settings, case.upper)
    else:
        settings |= {"engine": own.name, "options": own.options, "assist": not own.alone}
        request = request_from(
            case.project, settings | {"warm_start": False if own.cold else own.start}
        )
        # A solve would rather return a heuristic's schedule than none. A cold row must not.
        result, messages = run_quietly(replace(request, falls_back=False) if own.cold else request)
    return [row_of(case, result) | {"error": " ".join(messages) or None}]
