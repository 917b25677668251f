"""Loads and compiles engines once in a process, before any clock starts."""

import gc
import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import ModuleType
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
_ready: dict[str, ModuleType] = {}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says so when Numba first has to compile, and not when it finds its cache."""

    announced = False

    def on_start(self, happening: Any) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            _log.info("Compiling the engines. This is done once, and takes up to half a minute.")

    def on_end(self, happening: Any) -> None:
        """Nothing to add."""


def make_ready(names: Iterable[str], project: Project) -> None:
    """Import these engines and those they use for `project`, and call their compiled functions."""
    waiting = list(names)
    with _lock:
        for name in waiting:
            # A library that cannot be loaded is reported when its engine is run.
            with suppress(ImportError, OSError):
                module = _ready.get(name) or _load(registry.find(name))
                _ready[name] = module
                if hasattr(module, "uses"):
                    waiting += [other for other in module.uses(project) if other not in waiting]


def _load(engine: registry.Engine) -> ModuleType:
    with event.install_listener("numba:compile", _Announcer()), _rare_collections():
        module = import_module(engine.module)
        if hasattr(module, "warm_up"):
            module.warm_up(_sample_task(engine))
    return module


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Loading and compiling make millions of objects, which the collector would keep rereading."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 50, 50)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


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
