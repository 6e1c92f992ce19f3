"""Counter-based random streams: any number of any stream can be had without those before it.

The generator is SplitMix64 (Steele, Lea and Flood, "Fast splittable pseudorandom number generators", 2014,
with Stafford's variant 13 as its mixer). Number `n` of the stream with 64-bit key `k` is `mix(k + n * GAMMA)`.
Keys come from the seed and from names, never from positions, workers or chunks.
"""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.names import fold
from simulator.engine.kernel import inline, kernel

Key = Any
"""An unsigned 64-bit integer."""

GAMMA = np.uint64(0x9E3779B97F4A7C15)

_LEAST_HAZARD = 1e-300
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
def halves(bits: Key) -> tuple[float, float]:
    """Two uniforms in (0, 1), of 32 bits each."""
    return (_as_float(bits >> np.uint64(32)) + 0.5) * 2.0**-32, (_as_float(bits & _LOW_HALF) + 0.5) * 2.0**-32


@inline
def uniform_pairs(keys: NDArray[np.uint64], counter: int, count: int, out: Floats) -> None:
    """The halves of number `counter` of `count` streams, at `i` and `count + i`."""
    second = out[count:]
    for i in range(count):
        out[i], second[i] = halves(number(keys[i], counter))


@inline
def to_exponentials(values: Floats, scratch: Floats) -> None:
    """Turn uniforms into exponential variates of mean 1. Two short loops run twice as fast as one long one."""
    for i in range(len(values)):
        scratch[i], values[i] = _reduce(values[i])
    for i in range(len(values)):
        values[i] = -_log_of_reduced(scratch[i], values[i])


@inline
def log(x: float) -> float:
    """The natural logarithm of a positive number, to 2e-12 of itself.

    Unlike the C library's, it vectorises, and it has the same bits everywhere.
    """
    exponent, s = _reduce(x)
    return _log_of_reduced(exponent, s)


@inline
def _reduce(x: float) -> tuple[float, float]:
    """With x = m * 2**e and m within a factor of root 2 of 1: e, and s = (m - 1) / (m + 1)."""
    bits = np.float64(x).view(np.uint64) + (_ONE_BITS - _SQRT_HALF_BITS)
    m = np.uint64((bits & _MANTISSA) + _SQRT_HALF_BITS).view(np.float64)
    return _as_float(bits >> np.uint64(52)) - 1023.0, (m - 1.0) / (m + 1.0)


@inline
def _log_of_reduced(exponent: float, s: float) -> float:
    """log m = 2 atanh(s), whose series is short because |s| < 0.172."""
    s2 = s * s
    s4 = s2 * s2
    series = (2.0 + s2 * (2 / 3)) + s4 * (
        (2 / 5 + s2 * (2 / 7)) + s4 * ((2 / 9 + s2 * (2 / 11)) + s4 * (2 / 13))
    )
    return exponent * _LN_2 + s * series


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
        return 25.0  # Above every variate that 32 bits can give.
    return -log(survival) * probability / (1.0 - survival)  # The ratio undoes the rounding of `survival`.


@kernel
def _hazards(probabilities: Floats, out: Floats) -> None:
    for i in range(len(probabilities)):
        out[i] = hazard(probabilities[i])


def hazards(probabilities: Floats) -> Floats:
    out = np.empty(len(probabilities))
    _hazards(np.array(probabilities), out)
    return out


def mean_hours(probabilities: Floats) -> Floats:
    """What turns an exponential variate into the hours until a change that has this hourly probability."""
    return 1 / np.maximum(hazards(probabilities), _LEAST_HAZARD)
