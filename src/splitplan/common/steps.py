"""Work that goes in steps: a generator that yields after each, and returns its answer."""

from collections.abc import Callable, Generator
from typing import TypeVar

_Value = TypeVar("_Value")
_Answer = TypeVar("_Answer")


def yielding(
    value: Callable[[], _Value], steps: Generator[object, None, _Answer]
) -> Generator[_Value, None, _Answer]:
    """The same steps and the same answer, but each step yields `value()`."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value
        yield value()
