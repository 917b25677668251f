"""Runs engines and peers on sets of projects."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from os import PathLike as OsPath
from typing import Any, NamedTuple

from splitplan.common import limits
from splitplan.common.checks import real, whole
from splitplan.common.errors import InputError
from splitplan.common.files import PathLike, as_path
from splitplan.reports.result import Result
from splitplan.solver.api import solve_quietly
from splitplan.solver.batches import Where
from splitplan.solver.request import worker_count

from ..peers.adapter import PEERS, check_installed, solve_with_peer
from .cases import Case, Selection, cases
from .contenders import Contender, contender
from .report import Report
from .run_log import Row, RunLog

_KEY = {
    "set": str,
    "instance": str,
    "engine": str,
    "time_limit": float,
    "workers": int,
    "seed": int,
}
_COLUMNS: dict[str, Callable[[str], Any]] = {
    **_KEY,
    **{"status": str, "makespan": int, "lower_bound": int, "gap": float, "splits": int},
    **{"time_to_best": float, "runtime": float, "reference": int, "vs_reference": float},
    **{"critical_path": int, "vs_critical_path": float, "error": str, "trace": str, "digest": str},
}


class _Run(NamedTuple):
    case: Case
    contender: Contender
    workers: int
    seed: int

    def key(self) -> Row:
        case, own = self.case, self.contender
        values = (case.folder, case.name, own.label, own.time_limit, self.workers, self.seed)
        return dict(zip(_KEY, values, strict=True)) | {"digest": case.digest or None}


def benchmark(
    paths: PathLike | Iterable[PathLike],
    engines: str | Iterable[str] = "auto",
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
        paths: Project files, or folders of them. A reference.csv beside the files gives their best
            known makespans.
        engines: Engines and peers, as a list or between commas. Each is written
            name:cold:key=value, such as "auto", "cpsat:cold:encoding=units" or "pyjobshop".
        time_limit: Seconds for each run, unless an engine has its own, as in "auto:time_limit=1".
        workers: Threads for each run. By default one for each core, up to 8.
        seed: The seed of each run.
        splitting: One policy for every activity, in place of the projects' own.
        budgets: False drops the non-renewable resources.
        sample: Take only this many files of each folder, at random.
        sample_seed: The seed of that draw.
        above_critical_path: Take only files whose best known makespan exceeds the critical path.
        output: A CSV file that gets each row at once. Runs that it already has are not repeated.
        executor: Any `concurrent.futures` executor to run on. The default is local processes.
        scheduler: The address of a Dask scheduler to run on instead.
        jobs: The number of solves at a time. By default as many as there are cores for.
        progress: Called with the number done and the number in all.

    Returns:
        A `Report`. After Ctrl-C it has the rows so far.
    """
    labels = engines.split(",") if isinstance(engines, str) else engines
    seconds = real(time_limit, "time_limit")
    contenders = [contender(label, seconds) for label in dict.fromkeys(labels)]
    if not contenders:
        raise InputError("name at least one engine.")
    if executor is None and scheduler is None:
        for peer in (own for own in contenders if own.name in PEERS):
            check_installed(peer.name, peer.options.get("python"))
    size = None if sample is None else whole(sample, "sample", limits.TIME, least=1)
    selection = Selection(splitting, budgets, size, sample_seed, above_critical_path)
    found = cases([paths] if isinstance(paths, str | OsPath) else paths, selection)
    threads, seed = worker_count(workers), whole(seed, "seed", 2**31 - 1)
    runs = [_Run(case, own, threads, seed) for case in found for own in contenders]

    log = RunLog(None if output is None else as_path(output), _COLUMNS)
    keys, where = [[run.key()] for run in runs], Where(executor, scheduler, jobs)
    return Report(*log.fill(keys, _measure, runs, threads, where, progress))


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
    if own.name in PEERS:
        python = own.options.get("python")
        return [_row(case, solve_with_peer(own.name, python, case.project, settings, case.upper))]
    settings |= {
        "engine": own.name,
        "options": own.options,
        "warm_start": False if own.cold else None,
    }
    result, messages = solve_quietly(case.project, settings)
    return [_row(case, result) | {"error": " ".join(messages) or None}]


def _row(case: Case, result: Result) -> Row:
    firsts: dict[int, float] = {}
    for step in result.history:
        if step.makespan is not None:
            firsts.setdefault(step.makespan, round(step.time, 4))

    def above(base: int | None) -> float | None:
        return (
            round(result.makespan / base - 1, 6) if base and result.makespan is not None else None
        )

    return {
        "status": result.status.value,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "gap": None if result.gap is None else round(result.gap, 6),
        "splits": None if result.schedule is None else result.splits,
        "time_to_best": firsts[min(firsts)] if firsts else None,
        "runtime": result.runtime,
        "reference": case.upper,
        "vs_reference": above(case.upper),
        "critical_path": case.critical_path,
        "vs_critical_path": above(case.critical_path),
        "trace": " ".join(f"{time}:{makespan}" for makespan, time in firsts.items()) or None,
    }
