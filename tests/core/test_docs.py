"""The manual's samples run, and its tables are the code's."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from support.shared import ROOT

from splitplan._io import native
from splitplan._registry import ENGINES, feature_table

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_samples_run_and_links_lead_somewhere(page, cli):
    """`text` blocks are commands that take long or need the public sets."""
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
            assert (native.result_from if "status" in data else native.project_from)(data)
        elif language == "sh":
            for program, *arguments in map(shlex.split, re.split(r"\n|&&", code.strip())):
                if program == "mkdir":
                    Path(*arguments).mkdir()
                elif program.endswith("splitplan"):
                    outcome = cli(*arguments)
                    assert outcome.code == 0, (arguments, outcome.err)
    for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_feature_table_is_the_registrys():
    assert feature_table() in (ROOT / "docs" / "rules.md").read_text()


def test_every_option_is_documented():
    text = (ROOT / "docs" / "engines.md").read_text()
    assert [key for own in ENGINES.values() for key in own.options if f"`{key}`" not in text] == []


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"\.venv/bin/pytest.*", (ROOT / "README.md").read_text())[0]
    assert command in (ROOT / ".ci" / "run").read_text()
