"""What programs and stored files rely on. The files in data/format1 must never be changed."""

import dataclasses
import inspect

import typer
from support.shared import ROOT

import splitplan as sp
from splitplan import benchmarks
from splitplan._cli import app
from splitplan._registry import ENGINES

DATA = ROOT / "tests" / "data"


def signature(function):
    own = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in own.parameters.values()]
    return str(own.replace(parameters=bare, return_annotation=own.empty))


def members(kind):
    fields = {f.name for f in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    for name in sorted(fields | set(vars(kind)) | set(getattr(kind, "__members__", ()))):
        value = vars(kind).get(name)
        if not name.startswith("_"):
            yield name + (signature(value) if inspect.isfunction(value) else "")


def surface():
    for module in (sp, benchmarks):
        for name in module.__all__:
            value, title = getattr(module, name), f"{module.__name__}.{name}"
            plain = inspect.isclass(value) and issubclass(value, str | Exception)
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


def test_a_project_and_a_result_of_format_1_open_whole(tmp_path):
    project, result = (
        sp.read(DATA / "format1/project.json"),
        sp.read_result(DATA / "format1/result.json"),
    )
    assert sp.verify(project, result) == []
    assert sp.solve(project).makespan == result.makespan
    for name, content in (("project.json", project), ("result.json", result)):
        sp.write(content, tmp_path / name)
        assert (tmp_path / name).read_text() == (DATA / "format1" / name).read_text()
