"""The process in which HiGHS solves larger programs."""

import pickle
import subprocess

from support.model_inputs import loose_input
from support.projects import busy

from splitplan.common.processes import start_python
from splitplan.milp.backends import highs, highs_process
from splitplan.milp.formulations.tight import TightProgram


def test_a_child_finds_packages_that_were_added_to_the_path_at_run_time(tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("print('found')")
    monkeypatch.syspath_prepend(tmp_path)
    with start_python(["-c", "import only_here"], stdout=subprocess.PIPE) as child:
        assert child.stdout.read().strip() == b"found"


def test_it_ends_when_its_input_closes_as_when_its_parent_dies():
    """The program is far too hard to be solved, and HiGHS has no time limit."""
    context, data = loose_input(busy(40), 120)
    request = {
        "model": highs._model(TightProgram(data, context.stop)),
        "start": None,
        "options": {},
    }
    pipe = subprocess.PIPE
    with start_python([highs_process.__file__], stdin=pipe, stdout=pipe, stderr=pipe) as child:
        try:
            _, errors = child.communicate(pickle.dumps(request), timeout=120)
        finally:
            child.kill()
    assert (child.returncode, errors) == (0, b"")
