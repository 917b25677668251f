"""Reads whole numbers from text one at a time, knowing the line of each."""

from collections.abc import Iterable, Iterator

from splitplan.common import limits
from splitplan.common.checks import shown, whole
from splitplan.common.errors import InputError


class Numbers:
    """The words of some numbered lines, each of which must be a whole number."""

    def __init__(self, lines: Iterable[tuple[int, str]], where: str = "the file") -> None:
        self._words = _words(lines)
        self._where = where
        self.line = 0

    def take(self, what: str, most: int = limits.BUDGET, least: int = 0) -> int:
        """The next number, which the format says is `what`."""
        self.line, word = next(self._words, (self.line, ""))
        if not word:
            after = f"line {self.line}: " if self.line else ""
            raise InputError(f"{after}{self._where} ends before {what}; is it cut off?")
        digits = word.removeprefix("-").removesuffix(".0")
        if not (digits.isascii() and digits.isdigit() and len(digits) < 30):
            raise InputError(f"line {self.line}: {what} must be a whole number, not {shown(word)}.")
        return whole(int(word.removesuffix(".0")), f"line {self.line}: {what}", most, least)

    def expect(self, what: str, value: int) -> None:
        """Skip a number whose value is known."""
        if (found := self.take(what)) != value:
            raise InputError(f"line {self.line}: expected {what}, {value}, but found {found}.")

    def finish(self) -> None:
        """Nothing may be left."""
        line, word = next(self._words, (0, ""))
        if word:
            raise InputError(
                f"line {line}: {shown(word)} comes after the last number that {self._where} "
                "should have. Check the counts before it."
            )


def _words(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        for word in line.split():
            yield number, word
