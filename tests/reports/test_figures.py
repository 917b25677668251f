"""Charts work whatever Matplotlib's settings, and in any script that a font is installed for."""

import os
import subprocess
import sys
import warnings

import pytest

import splitplan as sp
from splitplan.reports.fonts import families_for


@pytest.mark.parametrize(("backend", "kept"), [("no_such_backend", False), ("template", True)])
def test_mplbackend_does_not_matter_and_is_left_for_the_users_own_plots(tmp_path, backend, kept):
    code = """if True:
        import os, splitplan as sp
        schedule = sp.Schedule([sp.Assignment("a", 0, [(0, 1)])])
        fields = {"status": "feasible", "lower_bound": 0, "engine": "x", "runtime": 0}
        sp.write(sp.Result(schedule=schedule, **fields), "c.png")
        import matplotlib
        print(os.environ["MPLBACKEND"], dict.get(matplotlib.rcParams, "backend") == "template")
    """
    environment = os.environ | {"MPLBACKEND": backend}
    out = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True
    )
    assert out.split() == [backend, str(kept)]
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "name", ["\u210a\U0001d49c", "\u8bbe\u8ba1 \u30c6\u30b9\u30c8"], ids=["stix", "cjk"]
)
def test_letters_that_the_default_font_lacks_come_from_another(tmp_path, name):
    """Matplotlib's own STIX fonts have the first name. It warns of letters that it lacks."""
    if name.startswith("\u8bbe") and not families_for(frozenset(name)):
        pytest.skip("no Chinese font is installed")
    project = sp.Project([sp.Activity(name, duration=2, demands={name: 1})], [(name, 1)], name=name)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        for suffix in ("png", "pdf", "svg"):
            sp.write(sp.solve(project, "nhsp"), tmp_path / f"chart.{suffix}")
    assert families_for(frozenset(name))[0] in (tmp_path / "chart.svg").read_text(encoding="utf-8")
