"""The package as a user gets it."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from support.shared import EXAMPLE, ROOT
from support.source import FOLDERS


def python(*arguments, **more):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, check=True, **more
    )


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder with the package installed from a wheel of a copy of the source."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, source)
    python("-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", target, source)
    return target


def test_importing_loads_no_solver():
    loaded = python("-c", "import sys, splitplan; print(*sys.modules)").stdout.split()
    assert not {"ortools", "pulp", "highspy", "numba", "matplotlib"} & set(loaded)


@pytest.mark.xdist_group("installed")
def test_the_wheel_holds_every_module(installed):
    for folder, package in FOLDERS.items():
        for path in (ROOT / folder).rglob("*.py"):
            assert (installed / "splitplan" / package / path.relative_to(ROOT / folder)).exists()
    assert (installed / "splitplan" / "py.typed").exists()


@pytest.mark.xdist_group("installed")
def test_a_fresh_install_announces_its_compile_once_beside_a_users_own_milp(installed, tmp_path):
    for name in ("milp", "heuristics", "benchmarks", "cpmodels"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    command = ("-m", "splitplan", "solve", EXAMPLE, "--engine", "milp", "--json", "--time-limit", 5)
    place = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed)}}
    place["env"].pop("NUMBA_CACHE_DIR", None)
    first, second = python(*command, **place), python(*command, **place)
    assert "Compiling" in first.stderr
    assert first.stderr.splitlines()[-1] == "Compiled 100%."
    assert second.stderr == ""
    # Had the compile been charged, no time would have been left for the proof.
    assert json.loads(first.stdout)["status"] == "optimal"
