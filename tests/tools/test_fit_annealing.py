"""The script that fits the annealer's parameters."""

import runpy
import subprocess
import sys

import numpy as np
import pytest
from support.shared import ROOT

from splitplan.heuristics.search.annealing.parameters import FITTED, ProjectKind

SCRIPT = ROOT / "tools" / "fit_annealing.py"


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(SCRIPT))


@pytest.mark.parametrize("kind", ProjectKind)
def test_each_kind_has_samples_and_its_current_set_is_a_point_of_the_search(script, kind):
    assert script["sample"](kind, 0) != script["sample"](kind, 1)
    point = np.log(np.maximum(FITTED[kind], script["LEAST"]))
    found = script["parameters_at"](point)
    assert found == pytest.approx(FITTED[kind], abs=script["LEAST"])
    # Another type would have the annealer compiled again.
    assert [*map(type, found)] == [*map(type, FITTED[kind])]


def test_a_short_fit_prints_a_set_and_compares_it():
    flags = "--generations 2 --population 4 --projects 1 --held-out 2 --seconds 0.02 --jobs 1"
    command = [sys.executable, SCRIPT, "single-mode", *flags.split()]
    *_, fitted, start, fit = subprocess.check_output(command, text=True).splitlines()
    assert fitted.startswith("AnnealingParameters(")
    assert fitted != str(FITTED[ProjectKind.SINGLE_MODE])
    assert (start.split(":")[0], fit.split(":")[0]) == ("start", "fit")
