"""Calls a function on many inputs, on any executor, so that one failure costs one output."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple, TypeVar

from splitplan.common import limits
from splitplan.common.checks import shown, whole
from splitplan.common.errors import InputError, UnsupportedError
from splitplan.common.machine import cores

_Input = TypeVar("_Input")
_Output = TypeVar("_Output")


class Failure(NamedTuple):
    """Stands in for the output of a call that raised, or whose worker died."""

    message: str


class Where(NamedTuple):
    """Where a batch runs: on `executor`, on a Dask `scheduler`, or else in local processes."""

    executor: Executor | None = None
    scheduler: str | None = None
    #: Calls at a time. By default as many as there are cores for.
    jobs: int | None = None


def describe(error: BaseException) -> Failure:
    """An error in one line."""
    if isinstance(error, InputError | UnsupportedError):
        return Failure(str(error))
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
        return Failure("its worker process died.")
    return Failure(f"{type(error).__name__}: {error}".splitlines()[0])


def run_all(
    function: Callable[[_Input], _Output], inputs: Sequence[_Input], threads: int, where: Where
) -> Generator[tuple[int, _Output | Failure], None, None]:
    """Yield each input's index and output as it finishes. Each call uses `threads` threads."""
    if where.executor is not None and where.scheduler is not None:
        raise InputError("give an executor or a scheduler, not both.")
    if where.executor is not None and not hasattr(where.executor, "submit"):
        raise InputError(f"expected a concurrent.futures executor, not {shown(where.executor)}.")
    jobs = None if where.jobs is None else whole(where.jobs, "jobs", limits.ACTIVITIES, least=1)
    waiting = deque(range(len(inputs)))
    with ExitStack() as stack:
        executor = where.executor
        if where.scheduler is not None:
            executor = stack.enter_context(_dask(where.scheduler))
        if executor is not None:
            width = jobs or _width(executor, threads) or len(inputs)
            yield from _on_executor(function, inputs, waiting, executor, width)
    # Whatever a broken executor has left is done here too.
    width = jobs or max(1, cores() // threads)
    # A daemonic process, such as a worker of Dask, Celery or a Pool, may not have children.
    locally = _in_threads if multiprocessing.current_process().daemon else _in_processes
    yield from locally(function, inputs, waiting, width)


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: install splitplan with its extra, ".[dask]".'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


def _width(executor: Executor, threads: int) -> int | None:
    """How many calls an executor has threads for, where that can be known."""
    if isinstance(executor, ProcessPoolExecutor | ThreadPoolExecutor):
        return max(1, cores() // threads)
    client = getattr(executor, "_client", None)
    if client is not None and hasattr(client, "nthreads"):
        return sum(max(1, count // threads) for count in client.nthreads().values())
    return None


def _outcome(future: Future[_Output]) -> _Output | Failure:
    try:
        return future.result()
    except Exception as error:
        return describe(error)


def _is_cut_off(executor: Executor) -> bool:
    """Whether it is Dask's and has lost its scheduler, after which its futures never finish."""
    return getattr(getattr(executor, "_client", None), "status", "running") != "running"


def _on_executor(
    function: Callable[[_Input], _Output],
    inputs: Sequence[_Input],
    waiting: deque[int],
    executor: Executor,
    width: int,
) -> Iterator[tuple[int, _Output | Failure]]:
    """An executor that breaks fails every call in it, so those go back to `waiting`."""
    running: dict[Future[_Output], int] = {}
    broken = False
    try:
        while running or (waiting and not broken):
            try:
                while waiting and not broken and len(running) < width:
                    running[executor.submit(function, inputs[waiting[0]])] = waiting[0]
                    waiting.popleft()
            except Exception as error:
                if not isinstance(error, BrokenExecutor) and not _is_cut_off(executor):
                    raise
                broken = True
            done = wait(running, 0.2, FIRST_COMPLETED).done
            cut_off = _is_cut_off(executor)
            for future in [*(running if cut_off else done)]:
                index = running.pop(future)
                if _is_lost(future, cut_off):
                    broken = True
                    waiting.appendleft(index)
                else:
                    yield index, _outcome(future)
    finally:
        for future in running:
            future.cancel()


def _is_lost(future: Future[Any], cut_off: bool) -> bool:
    """Whether the executor has failed the call, and not the call itself."""
    if not future.done() or future.cancelled():
        return True
    error = future.exception()
    return isinstance(error, BrokenExecutor) or (cut_off and error is not None)


def _in_threads(
    function: Callable[[_Input], _Output], inputs: Sequence[_Input], waiting: deque[int], width: int
) -> Iterator[tuple[int, _Output | Failure]]:
    pool = ThreadPoolExecutor(width, "splitplan")
    try:
        yield from _on_executor(function, inputs, waiting, pool, width)
    finally:
        pool.shutdown(wait=False)


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _in_processes(
    function: Callable[[_Input], _Output], inputs: Sequence[_Input], waiting: deque[int], width: int
) -> Iterator[tuple[int, _Output | Failure]]:
    """Each process is a pool of its own, so that its death touches no other call.

    Unlike the standard library's, loky's processes need no `__main__` guard in users' scripts.
    """
    import loky

    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    idle: list[Any] = []
    running: dict[Future[_Output], tuple[int, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < width:
                if not idle:
                    idle.append(
                        loky.ProcessPoolExecutor(1, initializer=_ignore_ctrl_c, env=one_thread)
                    )
                with suppress(BrokenExecutor):
                    running[idle[-1].submit(function, inputs[waiting[0]])] = waiting[0], idle[-1]
                    waiting.popleft()
                idle.pop()
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                index, pool = running.pop(future)
                idle.append(pool)
                yield index, _outcome(future)
    finally:
        for pool in [*idle, *(pool for _, pool in running.values())]:
            pool.shutdown(kill_workers=True)
