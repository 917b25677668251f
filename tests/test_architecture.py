"""The import rules. What each package may import is read from the manual's own tables."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from support.shared import ROOT
from support.source import FOLDERS, SOURCES

from splitplan.engine.registry import ENGINES, HELPERS

MANUAL = (ROOT / "docs" / "architecture.md").read_text()
#: By package, or by sub-package of a top-level folder: those that it may import.
ALLOWED = {
    name.replace("/", "."): {other.replace("/", ".") for other in re.findall(r"`([\w/]+)`", cell)}
    for name, cell in re.findall(r"^\| `([\w/]+)/` \|.*\|(.*)\|$", MANUAL, re.MULTILINE)
}
TOP_LEVEL = set(FOLDERS.values()) - {""}
LIBRARIES = {"ortools": "cpmodels", "pulp": "milp", "highspy": "milp", "llvmlite": "common"}


def imports(module):
    """Every module that one imports, also inside functions and for type checking."""
    path = SOURCES[module]
    package = module.split(".")[: None if path.stem == "__init__" else -1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            source = ".".join(filter(None, [*base, node.module]))
            for alias in node.names:
                yield f"{source}.{alias.name}" if f"{source}.{alias.name}" in SOURCES else source


GRAPH = {module: set(imports(module)) for module in SOURCES}


def package_of(module, depth=1):
    """Such as "milp", or at depth 2 "milp.bounds". None for a file that lies higher up."""
    parts = module.split(".")[1 : None if SOURCES[module].stem == "__init__" else -1]
    return ".".join(parts[:depth]) if len(parts) >= depth else None


def test_the_manual_lists_every_package():
    nested = {package_of(m, 2) for m in SOURCES if package_of(m) in TOP_LEVEL}
    assert set(ALLOWED) == (set(map(package_of, SOURCES)) | nested) - {None}


@pytest.mark.parametrize("package", [name for name in ALLOWED if "." not in name])
def test_a_package_imports_only_what_the_manual_allows(package):
    """A sub-package's own row may allow it more."""
    allowed = ALLOWED[package] | {package}
    assert [
        (module, other)
        for module in SOURCES
        if package_of(module) == package
        for other in GRAPH[module] & SOURCES.keys()
        # The command prints the version, which the top package holds.
        if package_of(other) not in allowed | ALLOWED.get(package_of(module, 2), set())
        and (package, other) != ("cli", "splitplan")
    ] == []


@pytest.mark.parametrize("package", [name for name in ALLOWED if "." in name])
def test_a_sub_package_imports_only_the_siblings_that_the_manual_allows(package):
    assert [
        (module, other)
        for module in SOURCES
        if package_of(module, 2) == package
        for other in GRAPH[module] & SOURCES.keys()
        if package_of(other) == package_of(module)
        and package_of(other, 2) not in ALLOWED[package] | {package, None}
    ] == []


def test_neither_the_rules_nor_the_imports_form_a_circle():
    for graph in (ALLOWED, GRAPH):
        assert set(TopologicalSorter(graph).static_order()) >= set(graph)


def test_engines_and_helpers_are_reached_only_through_the_registry():
    modules = {engine.module for engine in (ENGINES | HELPERS).values()}
    assert modules <= SOURCES.keys()
    assert [(module, GRAPH[module] & modules) for module in GRAPH if GRAPH[module] & modules] == []


def test_each_solver_library_stays_in_its_package():
    assert [
        (module, other)
        for module, others in GRAPH.items()
        for other in others
        if LIBRARIES.get(other.split(".")[0], package_of(module)) != package_of(module)
    ] == []


def test_numbas_private_modules_are_used_in_one_place():
    public = {"numba", "numba.extending", "numba.core.event"}
    users = {
        module
        for module, path in SOURCES.items()
        for name in re.findall(
            r"^ *(?:from|import) ((?:numba|llvmlite)[\w.]*(?: import event)?)",
            path.read_text(),
            re.M,
        )
        if name.replace(" import ", ".") not in public
    }
    assert users == {"splitplan.common.numba_hooks"}


def test_engines_never_reach_for_the_users_project():
    assert [
        (module, node.attr)
        for module, path in SOURCES.items()
        if package_of(module) in TOP_LEVEL - {"benchmarks"} and ".public" not in module
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute) and node.attr in ("incumbent", "prepared", "project")
    ] == []


@pytest.mark.parametrize("module", ["run", "pipeline", "request", "explanation", "startup"])
def test_a_solve_decides_nothing_by_an_engines_name(module):
    tree = ast.parse(SOURCES[f"splitplan.solver.{module}"].read_text())
    words = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    assert words & (ENGINES | HELPERS).keys() <= {"tidy"}  # It is an argument of solve() too.


def test_the_tests_mirror_the_packages():
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert folders == {name for name in ALLOWED if "." not in name} | {"tools"}
