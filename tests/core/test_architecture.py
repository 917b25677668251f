"""The import rules."""

import ast

import pytest
from support.shared import ROOT

from splitplan._registry import ENGINES

FOLDERS = {
    "core": "src/splitplan",
    **{name: name for name in ("benchmarks", "cpmodels", "heuristics", "milp")},
}
LIBRARIES = {"ortools": "cpmodels", "pulp": "milp", "highspy": "milp"}


def imports(folder):
    """(file, module) for every import, with relative ones resolved."""
    for path in (ROOT / FOLDERS[folder]).rglob("*.py"):
        inside = path.relative_to(ROOT / FOLDERS[folder]).parts[:-1]
        package = ("splitplan", *([] if folder == "core" else [folder]), *inside)
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name, False) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else ()
                for alias in node.names:
                    yield (
                        path,
                        ".".join(filter(None, [*base, node.module, alias.name])),
                        node.level > 0,
                    )


def folder_of(module):
    first, second, *_ = [*module.split("."), ""]
    return None if first != "splitplan" else second if second in FOLDERS else "core"


@pytest.mark.parametrize("folder", FOLDERS)
def test_each_solver_library_stays_in_its_folder(folder):
    assert [
        (path, name)
        for path, name, _ in imports(folder)
        if LIBRARIES.get(name.split(".")[0], folder) != folder
    ] == []


@pytest.mark.parametrize("folder", ["benchmarks", "cpmodels", "heuristics", "milp"])
def test_a_folder_imports_itself_relatively_the_core_absolutely_and_no_other(folder):
    for path, name, relative in imports(folder):
        assert (folder_of(name), relative) in [(None, False), ("core", False), (folder, True)], (
            path,
            name,
        )


def test_the_core_reaches_engines_only_by_name():
    for path, name, _ in imports("core"):
        assert folder_of(name) in (None, "core"), (path, name)


def test_no_engine_imports_another():
    modules = {engine.module for engine in ENGINES.values()}
    files = {module.rpartition(".")[2] for module in modules}
    for folder in ("cpmodels", "heuristics", "milp"):
        for path, name, _ in imports(folder):
            assert path.stem not in files or not {name, name.rpartition(".")[0]} & modules, (
                path,
                name,
            )


def test_the_verifier_shares_no_code_with_the_engines():
    model = {"_limits", "_absences", "_capacity", "_errors", "_schedule", "_verify_people", "model"}
    for path, name, relative in imports("core"):
        if path.stem.startswith("_verif") and relative:
            assert name.split(".")[1] in model, (path, name)
