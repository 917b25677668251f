"""solve_many, benchmark and study on local processes, on other executors and on Dask."""

import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest
from support.projects import busy, single

import splitplan as sp
from splitplan.benchmarks import benchmark
from splitplan.common.machine import cores
from splitplan.solver.batches import Failure, Where, run_all


def test_results_come_in_order_and_a_bad_project_costs_only_its_own(tmp_path):
    sp.write(single(duration=4), tmp_path / "good.json")
    sources = [single(), tmp_path / "missing.json", single(restart=1), tmp_path / "good.json"]
    results = sp.solve_many(sources, engine="tree")
    assert [result.makespan for result in results] == [5, None, None, 6]
    assert "missing.json" in results[1].reason
    assert "restart" in results[2].stats["error"]


def test_a_bad_argument_is_refused_before_any_work():
    with pytest.raises(sp.InputError, match='Did you mean "time_limit"'):
        sp.solve_many([single()], timelimit=1)


@pytest.mark.parametrize("own_pool", [False, True])
def test_a_worker_that_dies_costs_only_its_row(own_pool):
    calls = ["1 + 1", "__import__('os')._exit(1)", "2 + 2", "1 / 0", "3 + 3"]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        outcomes = dict(run_all(eval, calls, 1, Where(pool if own_pool else None, jobs=2)))
    died, raised = (
        Failure("its worker process died."),
        Failure("ZeroDivisionError: division by zero"),
    )
    assert [outcomes[index] for index in range(5)] == [2, died, 4, raised, 6]


def test_threads_are_not_oversubscribed():
    running, peaks = [], []

    def call(value):
        running.append(value)
        time.sleep(0.01)
        peaks.append(len(running))
        running.remove(value)

    with ThreadPoolExecutor(16) as executor:
        list(run_all(call, range(12), cores(), Where(executor)))
    assert max(peaks) == 1


def test_ctrl_c_keeps_the_results_so_far():
    def interrupt(done, total):
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as executor:
        results = sp.solve_many([single()] * 3, executor=executor, jobs=1, progress=interrupt)
    assert [result.status for result in results] == ["optimal", "unknown", "unknown"]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address on loopback, and the processes of it and its two workers."""
    distributed = pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    commands = [("dask_scheduler", "--port", str(port), *local)]
    commands += [("dask_worker", address, "--nthreads", "1", "--no-nanny", *local)] * 2
    processes = []
    try:
        for number, (module, *flags) in enumerate(commands):
            (tmp_path / str(number)).mkdir()
            command = [sys.executable, "-m", f"distributed.cli.{module}", *flags]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path / str(number))}
            processes.append(
                subprocess.Popen(
                    command, cwd=tmp_path / str(number), env=environment, stderr=subprocess.DEVNULL
                )
            )
        with distributed.Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_rows_of_a_local_run_though_a_worker_is_killed(cluster, tmp_path):
    address, (_, *workers) = cluster
    folder = tmp_path / "set"
    folder.mkdir()
    for seed in range(12):
        sp.write(busy(20, seed), folder / f"{seed}.json")
    arguments = (folder, "search:schedules=100000", 600, 1)
    local = benchmark(*arguments)

    def sabotage(done, total):
        if done == 0:  # The workers need no disk: the files are gone before they start.
            for file in folder.iterdir():
                file.unlink()
        if done == 4:
            workers[0].kill()

    remote = benchmark(*arguments, scheduler=address, progress=sabotage)
    assert workers[0].poll() is not None

    def untimed(report):
        timed = ("runtime", "time_to_best", "time_to_first", "time_to_first_own", "trace")
        return [
            {key: value for key, value in row.items() if key not in timed} for row in report.rows
        ]

    assert untimed(remote) == untimed(local)
    assert all(row["makespan"] and not row["error"] for row in remote.rows)
    assert sp.solve_many([single()], scheduler=address)[0].makespan == 5


def test_a_batch_whose_dask_scheduler_goes_away_is_finished_here(cluster):
    address, (scheduler, *_) = cluster
    results = sp.solve_many(
        [single(duration) for duration in range(3, 11)],
        scheduler=address,
        progress=lambda done, total: scheduler.kill(),
    )
    assert [result.makespan for result in results] == list(range(5, 13))


def test_a_batch_runs_inside_a_daemonic_worker():
    with get_context("spawn").Pool(1) as pool:
        results = pool.apply(sp.solve_many, [[single(3), single(4)]])
    assert [result.makespan for result in results] == [5, 6]
