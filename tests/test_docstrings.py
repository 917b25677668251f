"""help() explains every public name, with each of its parameters and fields."""

import doctest
import inspect
import re
from enum import Enum
from functools import cached_property

import pytest
from support.shared import ROOT

import splitplan as sp
from splitplan import benchmarks, cpmodels, milp

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (sp, benchmarks, milp, cpmodels)
    for name in module.__all__
}


def with_members():
    for title, value in PUBLIC.items():
        yield title, value
        for name, member in inspect.getmembers(value) if inspect.isclass(value) else ():
            ours = inspect.isfunction(member) and member.__module__.startswith("splitplan")
            if not name.startswith("_") and (
                ours or isinstance(member, property | cached_property)
            ):
                yield f"{title}.{name}", member


MEMBERS = dict(with_members())


def parameters(value):
    if inspect.isclass(value) and issubclass(value, Enum):
        return list(value.__members__)
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return []
    if value in (milp.Model, cpmodels.Model):  # Users get these from build().
        return list(value.__annotations__)
    return [name for name in inspect.signature(value).parameters if name != "self"]


@pytest.mark.parametrize("title", MEMBERS)
def test_the_docstring_has_an_entry_for_each_parameter_in_order(title):
    text = inspect.cleandoc(MEMBERS[title].__doc__ or "")
    assert text
    section = "".join(re.findall(r"^(?:Args|Attributes):\n((?: .*\n?)+)", text, re.MULTILINE))
    assert re.findall(r"^    (\w+): \S", section, re.MULTILINE) == parameters(MEMBERS[title])


def test_the_examples_run():
    runner = doctest.DocTestRunner()
    for title, value in PUBLIC.items():
        runner.run(doctest.DocTestParser().get_doctest(value.__doc__, vars(sp), title, None, 0))
    assert runner.tries > runner.failures == 0


def test_the_reference_lists_every_public_name():
    text = (ROOT / "docs" / "api.rst").read_text()
    assert sorted(re.findall(r"^\.\. auto\w+:: ([\w.]+)", text, re.MULTILINE)) == sorted(PUBLIC)
