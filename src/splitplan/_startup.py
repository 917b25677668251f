"""Loads and compiles engines once in a process, before any clock starts."""

import logging
import threading
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from typing import Any

from numba.core import event

from . import _registry as registry
from ._deadline import Deadline
from ._incumbent import Incumbent
from ._problem import prepare
from ._task import Task
from .model import Activity, Project, Resource

_log = logging.getLogger("splitplan")
_lock = threading.Lock()
_ready: set[str] = set()


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says so when Numba first has to compile, and not when it finds its cache."""

    announced = False

    def on_start(self, happening: Any) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            _log.info("Compiling the engines. This is done once, and takes up to half a minute.")

    def on_end(self, happening: Any) -> None:
        """Nothing to add."""


def make_ready(names: Iterable[str]) -> None:
    """Import these engines and those they use, and have each call its compiled functions."""
    with _lock:
        waiting = [name for name in names if name not in _ready]
        if not waiting:
            return
        with event.install_listener("numba:compile", _Announcer()):
            for name in waiting:
                engine = registry.find(name)
                waiting += [other for other in engine.uses if other not in {*_ready, *waiting}]
                # A library that cannot be loaded is reported when its engine is run.
                with suppress(ImportError, OSError):
                    module = import_module(engine.module)
                    if hasattr(module, "warm_up"):
                        module.warm_up(_sample_task(engine))
        _ready.update(waiting)


def _sample_task(engine: registry.Engine) -> Task:
    modes = [(1, {"crew": 1, "money": 2}), (2, {"crew": 1, "money": 1})]
    project = Project(
        [Activity("first", modes), Activity("second", modes, ["first"])],
        [Resource("crew", 1), Resource("money", 3, renewable=False)],
    )
    deadline = Deadline(float("inf"))
    return Task(
        Incumbent(prepare(project), deadline), deadline, 0, 1, engine.name, engine.defaults()
    )
