"""What programs and stored files rely on. The files in data/format* must never be changed."""

import csv
import dataclasses
import inspect
import pickle
import shutil
import subprocess
import sys

import pytest
import typer
from support.shared import ROOT

import splitplan as sp
from splitplan import benchmarks, cpmodels, milp
from splitplan.cli.app import app
from splitplan.engine.registry import ENGINES
from splitplan.handover.built_model import BuiltModel

DATA = ROOT / "tests" / "data"


def signature(function):
    own = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in own.parameters.values()]
    return str(own.replace(parameters=bare, return_annotation=own.empty))


def members(kind):
    fields = {f.name for f in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("splitplan")]
    own = {name: value for base in ours for name, value in vars(base).items()}
    for name in sorted(fields | set(own) | set(getattr(kind, "__members__", ()))):
        value = own.get(name)
        if not name.startswith("_"):
            yield name + (signature(value) if inspect.isfunction(value) else "")


def surface():
    for module in (sp, benchmarks, milp, cpmodels):
        for name in module.__all__:
            value, title = getattr(module, name), f"{module.__name__}.{name}"
            plain = inspect.isclass(value) and issubclass(value, str | Exception | BuiltModel)
            yield title + ("" if plain else signature(value))
            if inspect.isclass(value):
                yield from (f"{title}.{member}" for member in members(value))
    for engine in ENGINES.values():
        yield f"engine {engine.name}"
        yield from (
            f"engine {engine.name} {key}={value}" for key, value in engine.defaults().items()
        )
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"splitplan {name} {flag}" for p in command.params for flag in p.opts)


def test_the_public_names_and_signatures():
    """A line may be added to the file, or gain a keyword; none may be lost."""
    assert list(surface()) == (DATA / "public.txt").read_text().splitlines()


@pytest.mark.parametrize("version", ["format1", "format2", "format3"])
def test_a_project_and_a_result_of_each_format_open_whole(tmp_path, version):
    project, result = (
        sp.read(DATA / version / "project.json"),
        sp.read_result(DATA / version / "result.json"),
    )
    assert sp.verify(project, result) == []
    assert sp.solve(project).makespan == result.makespan
    for name, content in (("project.json", project), ("result.json", result)):
        sp.write(content, tmp_path / name)
        assert (tmp_path / name).read_text() == (DATA / version / name).read_text()


def test_a_stored_late_plan_opens_whole(tmp_path):
    result = sp.read_result(DATA / "format3" / "late.json")
    assert (result.status, result.least_late.late_by) == ("infeasible", {"Handover": 2})
    sp.write(result, tmp_path / "late.json")
    assert (tmp_path / "late.json").read_text() == (DATA / "format3" / "late.json").read_text()


def test_a_stored_project_from_ms_project_keeps_its_uids(tmp_path):
    path = DATA / "format3" / "imported.json"
    project = sp.read(path)
    assert (len(project.uids), project.uids["task Pour"]) == (8, 3)
    sp.write(project, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == path.read_text()


def test_pickles_of_the_first_release_load():
    """In a fresh process, in which unpickling itself has to import the package."""
    code = "import pickle, sys; pickle.dump(pickle.load(sys.stdin.buffer), sys.stdout.buffer)"
    old = (DATA / "format1" / "objects.pickle").read_bytes()
    new = subprocess.check_output([sys.executable, "-c", code], input=old)
    result, error, indicators, report, study = pickle.loads(new)
    assert result.project == sp.read(DATA / "format1/project.json")
    assert sp.verify(result.project, result) == []
    assert result.history[-1].makespan == result.makespan
    assert str(result).startswith("optimal")
    assert (type(error), indicators) == (sp.InputError, benchmarks.measure(result.project))
    assert (report, study) == (benchmarks.Report([]), benchmarks.Study("patterson", []))


def test_a_benchmark_file_of_the_first_release_opens_whole():
    report = benchmarks.read_report(DATA / "format1" / "runs.csv")
    with (DATA / "format1" / "runs.csv").open() as file:
        stored = list(csv.DictReader(file))
    assert [
        {name: "" if row[name] is None else str(row[name]) for name in stored[0]}
        for row in report.rows
    ] == stored
    assert "too old to say who found" in str(report)
    assert len(report.plot(kind="all").axes) == 5


def test_a_benchmark_goes_on_in_a_file_of_the_first_release_and_keeps_its_rows(tmp_path):
    path = shutil.copy(DATA / "format1" / "runs.csv", tmp_path)
    before = (DATA / "format1" / "runs.csv").read_text().splitlines()
    report = benchmarks.benchmark(DATA / "small.mm", "nhsp,cpsat:cold", 5, 1, output=path)
    after = (tmp_path / "runs.csv").read_text().splitlines()
    assert len(after) == 5
    assert all(new.startswith(f"{old},") for old, new in zip(before, after, strict=False))
    assert [row["found_by"] for row in report.rows] == ["nhsp", "cpsat"]
    assert benchmarks.read_report(path) == report
