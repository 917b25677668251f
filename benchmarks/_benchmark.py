"""Runs engines and peers on sets of projects."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from os import PathLike as OsPath
from typing import Any, NamedTuple

from splitplan import _limits as limits
from splitplan._batch import Where
from splitplan._checks import real, whole
from splitplan._errors import InputError
from splitplan._io import PathLike, as_path
from splitplan._result import Result
from splitplan._solve import solve_quietly, worker_count

from ._cases import Case, Selection, cases
from ._contenders import Contender, contender
from ._ledger import Ledger, Row
from ._peers import PEERS, check_installed, solve_with_peer
from ._report import Report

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
    """Run each engine on each project. Ctrl-C returns the rows so far.

    Args:
        paths: Project files, or folders of them.
        engines: Engines and peers, such as "auto", "cpsat:cold:encoding=units" or "pyjobshop".
        sample: Take this many files of each folder, drawn with `sample_seed`.
        above_critical_path: Take only files whose best known makespan exceeds the critical path.
        output: A CSV file that gets each row at once. Runs that it already has are not repeated.
        executor, scheduler, jobs: As for `solve_many`.
        progress: Called with the number of runs done and the number in all.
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

    ledger = Ledger(None if output is None else as_path(output), _COLUMNS)
    keys, where = [[run.key()] for run in runs], Where(executor, scheduler, jobs)
    return Report(*ledger.fill(keys, _measure, runs, threads, where, progress))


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
