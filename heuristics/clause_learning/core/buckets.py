"""Numbers the literals, so that arrays can be indexed by them.

A long horizon has too many literals for a number each, so neighbours may share a bucket.
"""

from typing import NamedTuple

import numpy as np

from splitplan.arrays.instance import offsets
from splitplan.common.compiler import Array, by_reference, inlined

from .literals import Literal, view
from .trail import domain_sizes


@by_reference
class Buckets(NamedTuple):
    """The bucket of a literal is `(literal >> shift) + base[view]`."""

    shift: int
    base: Array
    total: int


def new_buckets(bounds: Array, shift: int) -> Buckets:
    """Buckets of up to 2 ** shift values, for all literals within these bounds."""
    first, last = bounds >> shift, (bounds + np.repeat(domain_sizes(bounds), 2) - 1) >> shift
    starts = offsets(last - first + 1)
    return Buckets(shift, starts[:-1] - first, int(starts[-1]))


@inlined
def bucket_of(buckets: Buckets, literal: Literal) -> int:
    return (literal >> buckets.shift) + buckets.base[view(literal)]
