"""Counter-based random streams: any number of any stream can be had without those before it.

The generator is SplitMix64 (Steele, Lea and Flood, "Fast splittable pseudorandom number generators", 2014,
with Stafford's variant 13 as its mixer). Number `n` of the stream with 64-bit key `k` is `mix(k + n * GAMMA)`.
Keys come from the seed and from names, never from positions, workers or chunks.
"""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.engine.kernel import inline, kernel
from simulator.system.names import fold

Key = Any
"""An unsigned 64-bit integer."""

GAMMA = np.uint64(0x9E3779B97F4A7C15)

_LN_2 = 0.6931471805599453
_SQRT_HALF_BITS = np.uint64(0x3FE6A09E667F3BCD)
_ONE_BITS = np.uint64(0x3FF0000000000000)
_TWO_TO_52_BITS = np.uint64(0x4330000000000000)
_MANTISSA = np.uint64(2**52 - 1)
_LOW_HALF = np.uint64(2**32 - 1)


def named_key(purpose: str, name: str = "") -> np.uint64:
    digest = hashlib.blake2b(f"{purpose}\0{fold(name)}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


def scenario_key(seed: int, scenario: str) -> np.uint64:
    return named_key(f"scenario {seed}", scenario)


@inline
def mix(state: Key) -> Key:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def number(key: Key, counter: int) -> Key:
    """Number `counter` of a stream."""
    return mix(key + np.uint64(counter) * GAMMA)


@inline
def substream(year_key: Key, name_key: Key) -> Key:
    """The key of the stream that one unit, or one other random thing, has in one year."""
    return mix(year_key ^ name_key)


@inline
def uniform(bits: Key) -> float:
    """In [0, 1), from the top 52 bits."""
    return _as_float(bits >> np.uint64(12)) * 2.0**-52


@inline
def exponential_pair(bits: Key) -> tuple[float, float]:
    """Two independent exponential variates of mean 1, one from each half of `bits`."""
    first = (_as_float(bits >> np.uint64(32)) + 0.5) * 2.0**-32
    second = (_as_float(bits & _LOW_HALF) + 0.5) * 2.0**-32
    return -log(first), -log(second)


@inline
def log(x: float) -> float:
    """The natural logarithm of a positive number, to about 1e-15 of itself.

    Unlike the C library's, it vectorises, and it has the same bits everywhere. With x = m * 2**e and m near
    1, log m = 2 atanh(s) for s = (m - 1) / (m + 1), whose series is short because |s| < 0.172.
    """
    bits = np.float64(x).view(np.uint64) + (_ONE_BITS - _SQRT_HALF_BITS)
    exponent = _as_float(bits >> np.uint64(52)) - 1023.0
    m = np.uint64((bits & _MANTISSA) + _SQRT_HALF_BITS).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    s4 = s2 * s2
    s8 = s4 * s4
    low = (2.0 + s2 * (2 / 3)) + s4 * (2 / 5 + s2 * (2 / 7))
    high = (2 / 9 + s2 * (2 / 11)) + s4 * (2 / 13 + s2 * (2 / 15)) + s8 * (2 / 17)
    return float(exponent * _LN_2 + s * (low + s8 * high))


@inline
def _as_float(small: Key) -> float:
    """An integer below 2**52 as a float, by a route that AVX2 can vectorise."""
    return float(np.uint64(small | _TWO_TO_52_BITS).view(np.float64) - 2.0**52)


@inline
def hazard(probability: float) -> float:
    """-log(1 - probability): an exponential variate falls below it with that probability."""
    survival = 1.0 - probability
    if survival >= 1.0:
        return probability
    if survival <= 0.0:
        return 100.0  # Above every variate that `exponential_pair` gives.
    return -log(survival) * probability / (1.0 - survival)  # The ratio undoes the rounding of `survival`.


@kernel
def _hazards(probabilities: NDArray[np.float64], out: NDArray[np.float64]) -> None:
    for i in range(len(probabilities)):
        out[i] = hazard(probabilities[i])


def hazards(probabilities: NDArray[np.float64]) -> NDArray[np.float64]:
    out = np.empty(len(probabilities))
    _hazards(np.array(probabilities), out)
    return out
