"""Shortcuts through Numba's private interfaces. No other module uses any.

They make compiling and loading several times faster, and change no result. `compiler.py` imports
this only for the versions of Numba that it was tested with, and otherwise does without it.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils, codegen, compiler
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

_Tuple = TypeVar("_Tuple", bound=type)
#: Compiled code allocates nothing, so reference counting can be off. It would otherwise dominate
#: the calls that pass tuples of arrays.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}


def entry_point(function: Callable[..., Any], **options: Any) -> Any:
    """As `numba.njit`, for a function that Python calls."""
    dispatcher = numba.njit(pipeline_class=_Compiler, **_OPTIONS, **options)(function)
    cache = dispatcher._cache
    if hasattr(cache, "_load_overload"):
        # Numba would first import all that compiling needs, and SciPy too if that is installed.
        def load(signature: Any, target: Any) -> Any:
            with cache._guard_against_spurious_io_errors():
                return cache._load_overload(signature, target)

        cache.load_overload = load
    return dispatcher


def part(function: Callable[..., Any], **options: Any) -> Any:
    """As `numba.njit`, for a function that only compiled code calls."""
    options |= {"no_cpython_wrapper": True, "pipeline_class": _PartCompiler, **_OPTIONS}
    dispatcher = numba.njit(**options)(function)
    # Numba would compile another copy for each constant that is passed.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


#: By (operator or built-in function, types of its arguments): its signature.
_signatures: dict[tuple[Any, ...], Any] = {}


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    """Remembers the types of operations. Numba would try every overload of `+` at every use."""

    def compile_extra(self, function: Any) -> Any:
        typing = self.state.typingctx
        if "resolve_function_type" in vars(typing):  # A caller of this function has set it up.
            return super().compile_extra(function)
        resolve = typing.resolve_function_type

        def remembered(callee: Any, args: Any, kws: Any) -> Any:
            if kws or (isinstance(callee, types.Type) and not isinstance(callee, types.Function)):
                return resolve(callee, args, kws)
            key = (callee, *args)
            if key not in _signatures:
                _signatures[key] = resolve(callee, args, kws)
            return _signatures[key]

        # Numba's global lock keeps other threads from compiling meanwhile.
        typing.resolve_function_type = remembered
        try:
            return super().compile_extra(function)
        finally:
            del typing.resolve_function_type


class _PartCompiler(_Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _Unoptimised(target.codegen(), "part"), *rest)


class _Unoptimised(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into its callers, and optimised there.

    Numba would optimise each function and make machine code of it, and then again for every
    level of calls above it, which triples our compile time.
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


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, title: str, names: tuple[str, ...], members: Any) -> None:
        self.names, self.members = names, members
        self._title = title
        super().__init__(f"{title}{members}")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return self._title, ()


def pass_by_pointer(cls: _Tuple) -> _Tuple:
    """Have compiled functions pass a NamedTuple of arrays as one pointer.

    Numba passes a tuple by value, and each array in it as seven words or more. With our tuples
    that is hundreds of arguments a call. Code reads the pointer as if it were the tuple.
    """

    def type_of(value: Any, context: Any) -> _Reference:
        return _Reference(cls.__name__, value._fields, types.Tuple([*map(typeof, value)]))

    typeof_impl.register(cls, type_of)
    return cls


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.members).get_value_type().as_pointer())


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.members[kind.names.index(name)] if name in kind.names else None


def _unbox(kind: _Reference, value: Any, c: Any) -> Any:
    """Copy the tuple to the stack of the wrapper that Python calls."""
    members = c.unbox(kind.members, value)
    pointer = cgutils.alloca_once_value(c.builder, members.value)
    # An empty instruction that keeps the reads below from moving ahead of this write.
    signature = ir.FunctionType(pointer.type, [pointer.type])
    pointer = c.builder.asm(signature, "", "=r,0,~{memory}", [pointer], side_effect=True)
    return NativeValue(pointer, is_error=members.is_error, cleanup=members.cleanup)


def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    attributes = builder.function.attributes
    if "alwaysinline" not in attributes:
        # Our loops are short: unrolling and vectorising them costs time twice over.
        attributes.add("optsize")
        attributes.add("noinline")
    return _load(builder, cgutils.gep_inbounds(builder, pointer, 0, kind.names.index(name)))


def _load(builder: Any, pointer: Any) -> Any:
    """A load that is known never to change, so that it can be moved out of loops."""
    value = builder.load(pointer)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


register_model(_Reference)(_Model)
infer_getattr(_Attributes)
unbox(_Reference)(_unbox)
lower_getattr_generic(_Reference)(_read_field)
