"""The manual's samples run, and its tables are the code's."""

import doctest
import json
import re
import shlex
import shutil
import sys
from pathlib import Path
from types import ModuleType

import pytest
from support.shared import ROOT

import splitplan as sp
from splitplan.arrays.features import Feature
from splitplan.engine.declaration import Engine
from splitplan.engine.registry import ENGINES, feature_table
from splitplan.io import json_format

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_samples_run_and_links_lead_somewhere(page, cli):
    """`text` blocks are commands that take long or need the public sets.

    An `output` block has lines that the last command printed, in order. `...` stands for others.
    """
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.S | re.M):
        if language == "pycon":
            sample = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            report = []
            failed = (
                doctest.DocTestRunner().run(sample, out=report.append, clear_globs=False).failed
            )
            assert not failed, "".join(report)
            names = sample.globs
        elif language == "json":
            data = json.loads(code)
            assert (json_format.result_from if "status" in data else json_format.project_from)(data)
        elif language == "sh":
            for line in re.split(r"\n|&&", code.strip()):
                program, *arguments = shlex.split(line, comments=True)
                if program == "mkdir":
                    Path(*arguments).mkdir()
                elif program.endswith("splitplan"):
                    outcome = cli(*arguments)
                    assert outcome.code == line.endswith("# exits with 1"), (line, outcome.err)
        elif language == "output":
            pieces = map(re.escape, re.split(r"^\.\.\.\n", code, flags=re.M))
            assert re.search(".*".join(pieces), outcome.out, re.S), outcome.out
    for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_feature_table_is_the_registrys():
    assert feature_table() in (ROOT / "docs" / "rules.md").read_text()


def test_every_option_is_documented():
    text = (ROOT / "docs" / "engines.md").read_text()
    assert [key for own in ENGINES.values() for key in own.options if f"`{key}`" not in text] == []


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"\.venv/bin/pytest.*", (ROOT / "README.md").read_text())[0]
    assert command in (ROOT / ".ci" / "run").read_text()


def test_the_files_that_the_manual_names_exist():
    for page in PAGES:
        for path in re.findall(r"`((?:\w+/)+\w+\.(?:py|md|txt))`", page.read_text()):
            assert (ROOT / path).exists() or (ROOT / "src/splitplan" / path).exists(), (page, path)


def test_the_sample_engine_runs(monkeypatch):
    text = (ROOT / "docs" / "contributing.md").read_text()
    code, entry = re.findall(r"^```python\n(.*?)^```", text, re.S | re.M)
    engine = eval(entry, {"Engine": Engine, "Feature": Feature})
    module = ModuleType(engine.module)
    exec(code, vars(module))
    monkeypatch.setitem(sys.modules, engine.module, module)
    monkeypatch.setitem(ENGINES, engine.name, engine)
    project = sp.Project([sp.Activity("a", duration=2), sp.Activity("b", duration=3)])
    result = sp.solve(project, engine.name, tidy=False)
    assert (result.makespan, result.stats["found_by"]) == (5, engine.name)
