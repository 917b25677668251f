"""Loads and compiles engines once in a process, before any clock starts."""

import gc
import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

from numba.core import event

from splitplan.arrays.features import Traits
from splitplan.engine import registry
from splitplan.engine.context import EngineContext, new_context
from splitplan.engine.declaration import Engine
from splitplan.engine.stop import Stop
from splitplan.lowering.prepare import prepare
from splitplan.lowering.traits import traits_of
from splitplan.model import Activity, Project, Resource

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


def make_ready(names: Iterable[str], traits: Traits) -> None:
    """Import these engines and those they use for such a project, and compile them."""
    waiting = list(names)
    with _lock:
        for name in waiting:
            # A library that cannot be loaded is reported when its engine is run.
            with suppress(ImportError, OSError):
                module = _ready.get(name) or _load(registry.find(name))
                _ready[name] = module
                if hasattr(module, "uses"):
                    waiting += [other for other in module.uses(traits) if other not in waiting]


def _load(engine: Engine) -> ModuleType:
    with event.install_listener("numba:compile", _Announcer()), _rare_collections():
        module = import_module(engine.module)
        if hasattr(module, "warm_up"):
            module.warm_up(_sample_context(engine))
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


def _sample_context(engine: Engine) -> EngineContext:
    modes = [(1, {"crew": 1, "money": 2}), (2, {"crew": 1, "money": 1})]
    project = Project(
        [Activity("first", modes), Activity("second", modes, ["first"])],
        [Resource("crew", 1), Resource("money", 3, renewable=False)],
    )
    context = new_context(prepare(project), traits_of(project), Stop(float("inf")), 0, 1)
    return replace(context, name=engine.name, options=engine.defaults())
