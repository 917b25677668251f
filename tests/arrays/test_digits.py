"""An inequality in digits allows exactly what the inequality allows."""

import itertools
import random

from splitplan.arrays.digits import BASE, Term, digit_rows


def holds(terms, limit):
    """Whether the rows hold at the terms' hints, with the carries that `digit_rows` hints."""

    def new_carry(most, hint):
        assert 0 <= hint <= most
        return hint

    rows = list(digit_rows(terms, limit, new_carry))
    assert all(abs(coefficient) <= BASE for pairs, _ in rows for _, coefficient in pairs)
    return all(sum(value * factor for value, factor in pairs) <= most for pairs, most in rows)


def test_the_rows_hold_just_when_the_inequality_does():
    rng = random.Random(0)
    for _ in range(200):
        unit = rng.choice([1, 1, 7, 1000])
        costs = [unit * rng.randint(0, 10 ** rng.randint(1, 9)) for _ in range(3)]
        limit = max(0, sum(cost * rng.randint(0, 2) for cost in costs) + rng.randint(-1, 1))
        for values in itertools.product(range(3), repeat=3):
            terms = [Term(value, cost, 2, value) for value, cost in zip(values, costs, strict=True)]
            assert holds(terms, limit) == (sum(t.coefficient * t.hint for t in terms) <= limit)
