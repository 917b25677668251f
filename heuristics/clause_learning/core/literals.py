"""Literals: statements of the form "x >= v" about integer variables, each packed into one integer.

Variable number i has two views: 2i is the variable, and 2i + 1 is its negative. So an upper bound
is a lower bound of the other view, and all code handles lower bounds only. A literal has its view
in the high 32 bits and its value in the low ones. Of two literals on a view, the greater is the
stronger.

A term stands for a variable plus a constant. It is written as the literal "term >= 0", so
`term + v` is the literal "term >= v", and `term - c` is also the term that is greater by c.
"""

from typing import TypeVar

from splitplan.common.compiler import Array, inlined, unsigned

Literal = int
Term = int
_Literals = TypeVar("_Literals", int, Array)
VALUE_BITS = 32
_FLIP = (1 << VALUE_BITS + 1) - 1


def term_of(variable: _Literals) -> _Literals:
    """The term for a variable itself."""
    return (2 * variable << VALUE_BITS) + (1 << VALUE_BITS - 1)


def negative(term: _Literals) -> _Literals:
    """The term for minus a term."""
    return term ^ _FLIP


def negation(literal: _Literals) -> _Literals:
    """The literal that is true just when this one is false."""
    return (literal - 1) ^ _FLIP


#: Variable 0 is fixed at 0.
ZERO: Term = term_of(0)
TRUE: Literal = ZERO
FALSE: Literal = negation(TRUE)
#: The same, for compiled code.
minus, negated = inlined(negative), inlined(negation)


@inlined
def view(literal: Literal) -> int:
    """The view of a literal or a term, as an index."""
    return unsigned(literal >> VALUE_BITS)
