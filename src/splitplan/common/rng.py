"""Random numbers for compiled code."""

import numpy as np

from .compiler import Array, inlined


def random_state(*seeds: int) -> Array:
    """The state for `below` and `uniform`."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inlined
def _random_bits(state: Array) -> int:
    """32 bits from a SplitMix64 generator."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@inlined
def below(state: Array, limit: int) -> int:
    """A random whole number in [0, limit)."""
    return (_random_bits(state) * limit) >> 32


@inlined
def uniform(state: Array) -> float:
    """A random number in (0, 1)."""
    return (_random_bits(state) + 0.5) / 4294967296.0
