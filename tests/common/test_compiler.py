"""The compiled code's cache."""

import os
import subprocess
import sys

import pytest
from support.shared import ROOT
from support.source import SOURCES, copy_package

from splitplan.common.compiler import record_type
from splitplan.common.digest import source_digest, source_files


def test_code_is_compiled_even_with_no_folder_for_the_cache(tmp_path):
    """Files stand where the cache folders would go, which stops even the superuser."""
    (tmp_path / "kernel.py").write_text(
        "from splitplan.common.compiler import compiled\n"
        "@compiled\ndef twice(x):\n    return 2 * x\n"
    )
    (tmp_path / "__pycache__").touch()
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "kernel.py")}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", "import kernel; print(kernel.twice(21))"]
    assert subprocess.check_output(command, cwd=tmp_path, env=environment).strip() == b"42"


def test_the_digest_covers_every_source_file():
    assert sorted(source_files().values()) == sorted(SOURCES.values())


def test_any_edit_or_move_gives_compiled_functions_a_new_cache_entry(tmp_path):
    package = copy_package(tmp_path)
    code = "from splitplan.arrays.windows import _forward; print(_forward.py_func.__qualname__)"

    def entry():
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)

    entries = [entry()]
    assert entry() == entries[0]
    records = package / "heuristics/branch_and_bound/tree/state.py"  # It has no compiled function.
    records.write_text(records.read_text() + "\n")
    entries.append(entry())
    records.rename(records.with_stem("state2"))
    entries.append(entry())
    assert len(set(entries)) == 3


def run(folder, code, **environment):
    command = [sys.executable, "-W", "error", "-c", code]
    return subprocess.check_output(command, cwd=folder, env=os.environ | environment, text=True)


KERNEL = (
    "from splitplan.common.compiler import compiled\n@compiled\ndef twice(x):\n    return 2 * x\n"
)
CALL = "from kernel import twice; print(twice(21), twice.stats.cache_hits.total())"


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda data: b""),
        ("nbc", lambda data: data[: len(data) // 2]),
        ("nbc", lambda data: data[:400] + bytes(4096) + data[4496:]),
    ],
    ids=["empty", "cut short", "zeroed"],
)
def test_a_damaged_cache_heals(tmp_path, suffix, damage):
    (tmp_path / "kernel.py").write_text(KERNEL)
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert run(tmp_path, CALL, **cache).split() == ["42", "0"]
    (path,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    stale = path.with_name(path.name.replace(source_digest(), "0123456789"))
    stale.touch()
    assert run(tmp_path, CALL, **cache).split() == ["42", "0"]
    assert run(tmp_path, CALL, **cache).split() == ["42", "1"]
    assert not stale.exists()


def test_another_version_of_numba_gets_no_private_hooks_and_the_same_windows(tmp_path):
    code = """if True:
        import sys, numba
        numba.version_info = numba.version_info._replace(short=(1, 0))
        from support.projects import context_for, single
        from splitplan.arrays.windows import critical_path
        print(critical_path(context_for(single()).instance))
        print("splitplan.common.numba_hooks" in sys.modules)
    """
    assert run(ROOT / "tests", code, NUMBA_CACHE_DIR=str(tmp_path)).split() == ["5", "False"]


def test_without_the_compiler_every_engine_gives_the_same_schedules():
    code = """if True:
        import splitplan as sp
        from splitplan.benchmarks import generate
        from splitplan.engine.registry import ENGINES
        from splitplan.lowering.traits import traits_of
        from support.projects import busy
        from support.tiny import tiny_project
        from splitplan.solver import nearness

        # In plain Python, the usual search for a least late plan would take many minutes.
        nearness._TUNING = nearness._TUNING._replace(first_effort=2, tie_effort=2)

        def show(project, engine, **options):
            if ENGINES[engine].can_solve(traits_of(project)):
                result = sp.solve(project, engine, 600, 1, 0, None, False, options, tidy=False)
                print(result.makespan if engine in ("auto", "milp") else result.schedule)

        for project in [*map(tiny_project, range(12)), busy(4), generate(7, modes=1)]:
            for engine in ("auto", "milp", "tree", "delay", "nhsp"):
                show(project, engine)
            show(project, "mrs", passes=1)
            show(project, "search", schedules=100)
        show(busy(70), "nhsp", rule="rpw", modes="shortest")
        show(busy(12), "search", schedules=3000)
        print(sp.solve(busy(3), "search", 600, 1, options={"schedules": 50}).makespan)
    """
    interpreted = run(ROOT / "tests", code, NUMBA_DISABLE_JIT="1")
    assert interpreted.splitlines() == run(ROOT / "tests", code).splitlines()


def test_a_field_that_numpy_would_hide_is_refused():
    with pytest.raises(ValueError, match="size"):
        record_type([("size", "i8")])
