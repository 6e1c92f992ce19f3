"""The outage table of a large fleet, from the few frequencies at which its Fourier transform is not negligible."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from simulator.analytic.outage_table import OutageTable, UnitOutages
from simulator.common.arrays import Floats
from simulator.engine.kernel import kernel

_NEGLIGIBLE_LOG = 36.0
"""Minus the logarithm of what is left out, both of the transform and of the far tail."""
_WORTHWHILE_SHARE = 0.05


def spectral_table(risks: UnitOutages, step_mw: float) -> OutageTable | None:
    """The same as by convolution, to about 1e-15. None for a fleet that is too small to gain by it."""
    shifts, weights = risks.on_grid(step_mw)
    if not weights.any():
        return None
    mean, variance, largest = (weights * shifts).sum(), (weights * shifts**2.0).sum(), shifts.max()
    # Bernstein's inequality says how far the table must reach.
    third = _NEGLIGIBLE_LOG * largest / 3
    reach = min(mean + third + np.sqrt(third**2 + 2 * _NEGLIGIBLE_LOG * variance), shifts.max(axis=1).sum())
    size = 1 << int(max(reach, largest) + 1).bit_length()
    # A unit's factor has a modulus of at most exp(-(1 - out) * sum of weight * (1 - cos(frequency * shift))).
    damping = np.bincount(shifts.ravel(), (weights * (1 - risks.out)[:, None]).ravel(), size)
    kept = np.flatnonzero(damping.sum() - np.fft.rfft(damping).real < _NEGLIGIBLE_LOG)
    if len(kept) > _WORTHWHILE_SHARE * size:
        return None
    transform = np.zeros(size // 2 + 1, complex)
    _multiply(1 - risks.out, shifts, weights, _roots(size), kept, transform)
    return OutageTable(step_mw, np.fft.irfft(transform, size)[: int(reach) + 1])


@lru_cache(4)
def _roots(size: int) -> NDArray[np.complex128]:
    return np.exp(-2j * np.pi * np.arange(size) / size)


@kernel
def _multiply(
    working: Floats,
    shifts: NDArray[np.int64],
    weights: Floats,
    roots: NDArray[np.complex128],
    frequencies: NDArray[np.int64],
    transform: NDArray[np.complex128],
) -> None:
    for frequency in frequencies:
        product = 1.0 + 0.0j
        for unit in range(len(working)):
            factor = working[unit] + 0.0j
            for state in range(shifts.shape[1]):
                if weights[unit, state] > 0:
                    factor += weights[unit, state] * roots[frequency * shifts[unit, state] & len(roots) - 1]
            product *= factor
        transform[frequency] = product
