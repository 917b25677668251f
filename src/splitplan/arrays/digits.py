"""Writes an inequality with large coefficients as several with small ones, exactly.

Solvers cannot be trusted with large coefficients. A MIP solver takes 0.999999 for 1, which frees a
million of a cost of 10^12. CP-SAT 9.15's presolve gives false proofs once a row's coefficients sum
past 2^31 (google/or-tools#5293). So `sum of a[i] * x[i] <= b` is written as in long addition, with
a row for each digit k of the numbers in base 1000, and a whole carry from each row to the next:

    sum of digit(a[i], k) * x[i] + carry[k - 1] - 1000 * carry[k] <= digit(b, k)

The last row has no carry of its own. The rows, each times 1000^k, add up to the inequality, so they
imply it. And if it holds, the least carries that meet the other rows also meet the last.
"""

from collections.abc import Callable, Iterator, Sequence
from math import gcd
from typing import Any, NamedTuple

BASE = 1000


class Term(NamedTuple):
    """A coefficient from 0 up, times a whole-valued expression from 0 to `most`."""

    expression: Any
    coefficient: int
    most: int
    #: The expression's value in the warm start.
    hint: int


def digit_rows(
    terms: Sequence[Term], limit: int, new_carry: Callable[[int, int], Any]
) -> Iterator[tuple[list[tuple[Any, int]], int]]:
    """The rows of `sum of the terms <= limit`, each as (expression, coefficient) pairs and a limit.

    `new_carry(most, hint)` makes an integer variable from 0 to `most`.
    """
    divisor = gcd(*(term.coefficient for term in terms)) or 1
    rest, limit = [term.coefficient // divisor for term in terms], limit // divisor
    carried: list[Term] = []
    while True:
        row = [t._replace(coefficient=own % BASE) for t, own in zip(terms, rest, strict=True)]
        row = [term for term in row if term.coefficient] + carried
        pairs = [(term.expression, term.coefficient) for term in row]
        rest = [own // BASE for own in rest]
        if not any(rest):
            yield pairs, min(limit, sum(term.coefficient * term.most for term in row))
            return
        limit, digit = divmod(limit, BASE)
        most = -((digit - sum(term.coefficient * term.most for term in row)) // BASE)
        hint = -((digit - sum(term.coefficient * term.hint for term in row)) // BASE)
        carried = [Term(new_carry(most, hint), 1, most, hint)]
        yield [*pairs, (carried[0].expression, -BASE)], digit
