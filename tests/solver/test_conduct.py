"""How a solve behaves in the program around it. No test here depends on how fast it is."""

import gc
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.projects import busy, single

import splitplan as sp
from splitplan.benchmarks import generate
from splitplan.engine import threads
from splitplan.engine.registry import ENGINES
from splitplan.lowering.traits import traits_of

FOR_EVER = float("inf")


@pytest.mark.parametrize("engine", ["auto", "cpsat", "milp", "tree", "delay", "search"])
@pytest.mark.filterwarnings("ignore:.*did not stop in time:splitplan.EngineWarning")
def test_ctrl_c_returns_the_best_so_far_again_and_again(engine):
    """With no time limit, only the signal can end these solves. On a busy machine that is slow."""
    project = generate(
        120, modes=1, resources=4, resource_strength=0.2, strength_rule="progen", splitting="none"
    )
    for _ in range(2):
        timer = threading.Timer(1.0, os.kill, (os.getpid(), signal.SIGINT))

        def arm(progress, timer=timer):
            if not timer.is_alive() and not timer.finished.is_set():
                timer.start()

        before = set(threads._left_running)
        result = sp.solve(project, engine, FOR_EVER, callback=arm)
        timer.join()
        for thread in set(threads._left_running) - before:
            thread.join(120)
            assert not thread.is_alive()
        assert (result.status, result.stats["interrupted"]) == ("feasible", True)
        assert sp.verify(project, result) == []
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_in_the_command_prints_and_writes_the_best_so_far(tmp_path):
    sp.write(busy(150), tmp_path / "p.json")
    command = [
        sys.executable,
        "-m",
        "splitplan",
        "solve",
        "p.json",
        "--time-limit",
        "inf",
        "-o",
        "r.json",
    ]
    terminal = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=terminal, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        shown = b""
        while b"gap" not in shown and process.poll() is None:
            shown += process.stderr.read1()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, b"Interrupted" in err, b"feasible" in out) == (0, True, True)
    assert sp.verify(busy(150), sp.read_result(tmp_path / "r.json")) == []


def test_a_solve_prints_nothing_and_leaves_nothing_behind(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = set(threading.enumerate()), gc.get_threshold()
    for engine in (name for name in ENGINES if ENGINES[name].can_solve(traits_of(busy(14)))):
        sp.solve(busy(14), engine, 0.7, options={"bounds": False} if engine == "milp" else {})
        assert (set(threading.enumerate()), gc.get_threshold()) == before
    assert tuple(capfd.readouterr()) == ("", "")
    assert list(tmp_path.iterdir()) == []


def test_solves_in_several_threads_at_once():
    engines = ["auto", "cpsat", "milp", "tree"] * 2

    def solve(numbered):
        seed, engine = numbered
        return sp.solve(busy(6, seed), engine, 120, 1 + seed % 2, warm_start=False).makespan

    with ThreadPoolExecutor(len(engines)) as pool:
        together = list(pool.map(solve, enumerate(engines)))
    assert together == [sp.solve(busy(6, seed), "tree").makespan for seed in range(len(engines))]


@pytest.mark.parametrize("engine", ["cpsat", "milp", "tree"])
def test_an_engine_that_was_not_run_gives_that_as_the_reason(engine):
    with pytest.warns(sp.EngineWarning):
        result = sp.solve(busy(12, stretch=5000), engine, 5, assist=False)
    assert result.status == "unknown"
    assert f'"{engine}" was not run: its model is too large' in result.reason


@pytest.mark.parametrize("engine", ["cpsat", "milp", "tree"])
def test_a_model_too_large_is_not_built(engine):
    project = busy(12, stretch=5000)
    with pytest.warns(sp.EngineWarning, match=f'"{engine}" was not run.*too large'):
        result = sp.solve(
            project,
            engine,
            5,
            warm_start=sp.solve(project, "nhsp", tidy=False),
            options={"bounds": False} if engine == "milp" else {},
        )
    assert result.status == "feasible"


def test_the_largest_numbers_do_not_overflow(engine):
    most, cash = 10**9, 10**12
    activities = [
        sp.Activity(
            f"a{i}", duration=2, demands={"r": most, "s": most - 1, "t": 1, "cash": cash // 3}
        )
        for i in range(3)
    ]
    resources = [("r", most), ("s", most), ("t", most), ("cash", cash, (), False)]
    project = sp.Project(activities, resources)
    if not ENGINES[engine].can_solve(traits_of(project)):
        pytest.skip(f"{engine} does not support budgets")
    assert sp.solve(project, engine, warm_start=False).makespan == 6


@pytest.mark.parametrize(
    ("build", "what"),
    [
        (lambda: single(duration=10**7), "duration"),
        (lambda: sp.Resource("r", 2**63), "capacity"),
        (lambda: sp.Activity("a", [(1,)] * 2001), "modes"),
        (lambda: sp.Project([None] * 200_001), "activities"),
        (
            lambda: sp.Project([sp.Activity(f"a{i}", duration=10**6) for i in range(21)]),
            "sum of the durations",
        ),
    ],
)
def test_limits(build, what):
    with pytest.raises(sp.InputError, match=f"{what}.*past the limit"):
        build()


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(10**11)
    with pytest.raises(sp.InputError, match="larger than the limit"):
        sp.read(tmp_path / "huge.json")
