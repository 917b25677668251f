"""Takes a user's function to a worker process, wherever it was defined."""

import sys
import threading
from collections.abc import Callable
from importlib.machinery import PathFinder
from types import ModuleType
from typing import Any

import cloudpickle

#: cloudpickle's list of the modules that go by value is global.
_lock = threading.Lock()


class Portable:
    """Pickle names a function's module, for the worker to import. This sends the code if need be.

    That is for lambdas, scripts and notebooks, and for modules that were loaded from a path.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __reduce__(self) -> tuple[Any, ...]:
        name = getattr(getattr(self.function, "func", self.function), "__module__", None)
        module = sys.modules.get(name or "")
        with _lock:
            registered = cloudpickle.list_registry_pickle_by_value()
            by_value = module is not None and name not in registered and _is_off_the_path(module)
            if by_value:
                cloudpickle.register_pickle_by_value(module)
            try:
                return _restored, (cloudpickle.dumps(self.function),)
            finally:
                if by_value:
                    cloudpickle.unregister_pickle_by_value(module)


def _restored(data: bytes) -> Portable:
    return Portable(cloudpickle.loads(data))


def _is_off_the_path(module: ModuleType) -> bool:
    """Whether it is a file that importing its name from `sys.path` would not find."""
    folders, spec = sys.path, None
    for part in module.__name__.split("."):
        if (spec := PathFinder.find_spec(part, folders)) is None:
            break
        folders = list(spec.submodule_search_locations or ())
    file = getattr(module, "__file__", None)
    return file is not None and (spec is None or spec.origin != file)
