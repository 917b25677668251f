"""The decorators for compiled code, and what it needs from outside Numba.

Compiled functions allocate nothing: their callers hand them arrays. That lets us switch off
reference counting, which would otherwise dominate calls that pass tuples of arrays.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import codegen, compiler
from numba.extending import intrinsic
from numpy.typing import NDArray

from .digest import source_digest

Array = NDArray[Any]
#: One element of an array of records. Writing to its fields writes to the array.
Record = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Unoptimised(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into its callers, and optimised there.

    Numba would optimise each function and make machine code of it, and then again for every
    level of calls above it, which triples our compile time. These hooks are not public, which
    is why the range of Numba versions is closed.
    """

    def _optimize_final_module(self) -> None:
        """Left to the caller."""

    def _finalize_final_module(self) -> None:
        """Keep a copy for the callers, and emit no machine code of our own."""
        self._finalized = True
        self._get_module_for_linking()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


class _PartCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _Unoptimised(target.codegen(), "part"), *rest)


def _part(function: Callable[..., Any], forceinline: bool) -> Any:
    options = {"no_cpython_wrapper": True, "pipeline_class": _PartCompiler, **_OPTIONS}
    dispatcher = numba.njit(forceinline=forceinline, **options)(function)
    if not numba.config.DISABLE_JIT:
        # Numba would compile another copy for each constant that is passed.
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: resolve(
            tuple(map(numba.types.unliteral, args)), kws
        )
    return dispatcher


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk."""
    # Numba's cache misses changes in the files that a function calls into, and the setting for
    # bounds checks. It names its entries after the function, so we put both in the name.
    checks = "_checked" if numba.config.BOUNDSCHECK else ""
    function.__qualname__ += f"_{source_digest()}{checks}"
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder can be written to, so each process compiles for itself.
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """Compile a function that only compiled code calls. It is inlined into each caller."""
    return cast(_Function, _part(function, forceinline=True))


def outlined(function: _Function) -> _Function:
    """As `inlined`, for a long function: its callers share one copy, which compiles faster."""
    return cast(_Function, _part(function, forceinline=False))


def _is_set(context: Any, flag: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return numba.int64(flag), generate


#: Reads `Stop.flag`, which another thread sets. A plain read could be hoisted out of its loop.
is_set: Callable[[Array], int] = intrinsic(_is_set)


#: An index of this type is known not to count from the end, which saves a test in hot loops.
unsigned: Callable[[int], Any] = np.uint64
