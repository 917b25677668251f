import os
import signal

import pytest
from hypothesis import HealthCheck, settings
from support.command import command_runner
from support.engines import get_everything_ready

from splitplan.engine.registry import ENGINES

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Tables would be fitted to the terminal of whoever runs the tests.
os.environ.pop("COLUMNS", None)


def pytest_configure(config):
    """Compile once, before any parallel workers start."""
    if not hasattr(config, "workerinput"):
        # A shell's background job ignores Ctrl-C, and so would the processes that test it.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        get_everything_ready()


@pytest.fixture(params=list(ENGINES))
def engine(request):
    return request.param


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return command_runner(capfd, monkeypatch)
