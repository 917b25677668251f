"""The compiled code's cache."""

import os
import subprocess
import sys

from support.source import SOURCES, copy_package

from splitplan.common.digest import source_files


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
