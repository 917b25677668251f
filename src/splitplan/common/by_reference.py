"""Lets compiled functions pass a NamedTuple of arrays as one pointer.

Numba passes a tuple by value, and each array in it as seven words or more. With our tuples
that is hundreds of arguments a call, and minutes of compiling. So a marked tuple gets a Numba
extension type that points to it. The code that uses it reads as if it had the tuple itself.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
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


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, title: str, names: tuple[str, ...], members: Any) -> None:
        self.names, self.members = names, members
        self._title = title
        super().__init__(f"{title}{members}")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return self._title, ()


def by_reference(cls: _Tuple) -> _Tuple:
    """Mark a NamedTuple that Python builds and compiled code only reads the fields of."""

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
