"""The errors and warnings that users can catch, and help for wording them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A project, schedule, file or argument is not valid. The message names place and cause."""


class UnsupportedError(ValueError):
    """The engine does not support a feature of the project. The message names those that do."""


class InputWarning(UserWarning):
    """Input was accepted, but rounded, guessed at or left unused."""


class EngineWarning(RuntimeWarning):
    """An engine failed or was skipped; the result holds what the others found."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix any InputError raised inside with the place it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggest(word: object, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence that offers the nearest known word, or lists them if they are few."""
    by_case = {name.casefold(): name for name in known}
    if nearest := get_close_matches(str(word)[:200].casefold(), by_case, 1, cutoff):
        return f'Did you mean "{by_case[nearest[0]]}"?'
    if not by_case:
        return "There are none."
    return f"Known: {listing(by_case.values(), most=12)}."


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names in quotes, cut short after `most`."""
    quoted = [f'"{name}"' for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def counted(count: int, noun: str) -> str:
    """A number with its noun, such as "1 period" or "2 periods"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
