"""The decorators for compiled code, and what it needs from outside Numba.

Compiled functions allocate nothing: their callers hand them arrays. That lets us switch off
reference counting, which would otherwise dominate calls that pass tuples of arrays.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import codegen, compiler
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[Any]
#: One element of an array of records. Writing to its fields writes to the array.
Record = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])
_BASICS = ("_jit", "_byref", "_instance", "_board")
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


@cache
def _fingerprint(folder: Path) -> str:
    """A digest of all compiled source that functions in `folder` can reach."""
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for path in sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        source = path.read_bytes()
        if b"\n@compiled" in source or b"\n@inner" in source or path.stem in _BASICS:
            digest.update(source)
    return digest.hexdigest()[:10]


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk."""
    # Numba's cache misses changes in the files that a function calls into. It names its files
    # after the function, so a digest in the name makes any such change a fresh entry.
    folder = Path(sys.modules[function.__module__].__file__ or "").parent
    function.__qualname__ += f"_{_fingerprint(folder)}"
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder can be written to, so each process compiles for itself.
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def inner(function: _Function) -> _Function:
    """Compile a function that only compiled code calls, as a part of each caller."""
    return cast(_Function, _part(function, forceinline=True))


def shared(function: _Function) -> _Function:
    """As `inner`, for a long function: callers share one copy, which compiles faster."""
    return cast(_Function, _part(function, forceinline=False))


def _halted(context: Any, flag: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return numba.int64(flag), generate


#: Reads a flag that another thread sets. A plain read could be hoisted out of its loop.
halted: Callable[[Array], int] = intrinsic(_halted)


#: An index of this type is known not to count from the end, which saves a test in hot loops.
unsigned: Callable[[int], Any] = np.uint64


def random_state(*seeds: int) -> Array:
    """The state for `below` and `uniform`."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inner
def _random_bits(state: Array) -> int:
    """32 bits from a SplitMix64 generator."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@inner
def below(state: Array, limit: int) -> int:
    """A random whole number in [0, limit)."""
    return (_random_bits(state) * limit) >> 32


@inner
def uniform(state: Array) -> float:
    """A random number in (0, 1)."""
    return (_random_bits(state) + 0.5) / 4294967296.0
