"""The decorators for compiled code, and what it needs from outside Numba.

Compiled functions allocate nothing: their callers hand them arrays. With NUMBA_DISABLE_JIT=1 they
run as plain Python, for debugging.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from .compile_cache import guard_cache
from .digest import source_digest

Array = NDArray[Any]
#: One element of an array of records. Writing to its fields writes to the array.
Record = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])
_Tuple = TypeVar("_Tuple", bound=type)
_OPTIONS = {"nogil": True, "error_model": "numpy"}
#: The first and last minor versions of Numba with which the tests have passed through the hooks.
_TESTED_FROM, _TESTED_TO = (0, 60), (0, 68)
IS_INTERPRETED = bool(numba.config.DISABLE_JIT)


def _load_hooks() -> Any:
    """The module of shortcuts, or None where they do not apply."""
    wanted = os.environ.get("SPLITPLAN_NUMBA_HOOKS") != "0" and not IS_INTERPRETED
    if wanted and _TESTED_FROM <= numba.version_info.short <= _TESTED_TO:
        with suppress(ImportError, AttributeError):
            return import_module(".numba_hooks", __package__)
    return None


_hooks = _load_hooks()
HAS_HOOKS = _hooks is not None
_entry_point, _part = (_hooks.entry_point, _hooks.part) if HAS_HOOKS else (numba.njit, numba.njit)


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk."""
    if IS_INTERPRETED:  # Hashes and random numbers overflow on purpose.
        return np.errstate(all="ignore")(function)
    # Numba's cache misses changes in the files that a function calls into, and in these settings.
    # It names its entries after the function, so we put both in the name.
    settings = "_checked" * bool(numba.config.BOUNDSCHECK) + "_public" * (not HAS_HOOKS)
    name = function.__qualname__
    function.__qualname__ += f"{settings}_{source_digest()}"
    try:
        dispatcher = _entry_point(function, cache=True, **_OPTIONS)
    except RuntimeError:  # No folder can be written to, so each process compiles for itself.
        return cast(_Function, _entry_point(function, **_OPTIONS))
    guard_cache(dispatcher, f"{function.__module__.rpartition('.')[2]}.{name}{settings}")
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """Compile a function that only compiled code calls. It is inlined into each caller."""
    return cast(_Function, _part(function, forceinline=True, **_OPTIONS))


def outlined(function: _Function) -> _Function:
    """As `inlined`, for a long function: its callers share one copy, which compiles faster."""
    # Left unsaid, this would be inherited from the first caller.
    return cast(_Function, _part(function, forceinline=False, **_OPTIONS))


def by_reference(cls: _Tuple) -> _Tuple:
    """Mark a NamedTuple that Python builds and compiled code only reads the fields of."""
    return _hooks.pass_by_pointer(cls) if HAS_HOOKS else cls


def record_type(fields: list[Any]) -> np.dtype[Any]:
    """The type of an array of records, whose fields compiled code reads as attributes."""
    plain = np.dtype(fields, align=True)
    if hidden := [name for name in plain.names or () if hasattr(np.record, name)]:
        raise ValueError(f"without the compiler, NumPy's own attributes would hide {hidden}")
    return np.dtype((np.record, plain)) if IS_INTERPRETED else plain


def _atomic_read(context: Any, flag: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return numba.int64(flag), generate


#: Reads `Stop.flag`, which another thread sets. A plain read could be hoisted out of its loop.
is_set: Callable[[Array], int] = np.ndarray.item if IS_INTERPRETED else intrinsic(_atomic_read)
#: An index of this type is known not to count from the end, which saves a test in hot loops.
unsigned: Callable[[int], Any] = int if IS_INTERPRETED else np.uint64
