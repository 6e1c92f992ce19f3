"""Means and their standard errors, with scenarios as fixed strata and years as the samples."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats

FEW_YEARS = 30
"""A standard error that rests on fewer years is itself too uncertain to lean on."""


class Estimate(NamedTuple):
    """A figure and its standard error. Either is None where it cannot be estimated."""

    value: float | None
    std_error: float | None


def mean(years: Floats, weights: Floats) -> float:
    """The weighted mean of a figure given by (scenario, draw)."""
    return float((weights * years.mean(axis=1)).sum())


def std_error(years: Floats, weights: Floats) -> float | None:
    """Of `mean`, from the spread of years within each scenario. None with a single draw."""
    draws = years.shape[1]
    if draws < 2:
        return None
    # Taking off the first year makes the variance of identical years exactly zero.
    variances = (years - years[:, :1]).var(axis=1, ddof=1)
    return float(np.sqrt((weights**2 * variances).sum() / draws))


def estimate(years: Floats, weights: Floats) -> Estimate:
    """A figure that no year has is 0 with an unknown error, not with none."""
    return Estimate(mean(years, weights), std_error(years, weights) if years[weights > 0].any() else None)


def ratio(above: Floats, below: Floats, weights: Floats) -> Estimate:
    """The ratio of two means over the same years, with its error by the delta method."""
    divisor = mean(below, weights)
    if divisor == 0:
        return Estimate(None, None)
    value = mean(above, weights) / divisor
    error = std_error(ratio_influence(above, below, weights), weights)
    # A few sampled years that happen to agree show no spread, and do not show that there is none.
    counted = below[weights > 0]
    by_chance = (
        np.count_nonzero(counted) < FEW_YEARS and (error or 0) < 1e-12 * value and _varies(below, weights)
    )
    return Estimate(value, None if by_chance else error)


def ratio_influence(above: Floats, below: Floats, weights: Floats) -> Floats:
    """By (scenario, draw), figures whose mean has the ratio's error."""
    divisor = mean(below, weights) or 1.0
    return (above - mean(above, weights) / divisor * below) / divisor


def _varies(years: Floats, weights: Floats) -> bool:
    return bool(np.ptp(years, axis=1)[weights > 0].any())


def tail_mean(years: Floats, weights: Floats, share: float) -> Estimate:
    """The mean of the worst `share` of years (CVaR), for a figure that is never negative.

    It is the cut-off plus the mean excess over it, over `share` (Rockafellar and Uryasev, 2000). That counts
    ties and zeros in part, and its error is that of the mean excess.
    """
    cutoff, excess = tail_excess(years, weights, share)
    known = excess[weights > 0].any() or (cutoff > 0 and not _varies(years, weights))
    return Estimate(cutoff + mean(excess, weights), std_error(excess, weights) if known else None)


def tail_excess(years: Floats, weights: Floats, share: float) -> tuple[float, Floats]:
    """The cut-off of the worst `share` of years, and each year's excess over it, divided by `share`."""
    scenario, draw = np.nonzero(years)
    values = years[scenario, draw]
    worst_first = np.argsort(-values, kind="stable")
    reached = np.cumsum(weights[scenario[worst_first]]) / years.shape[1]
    last = np.searchsorted(reached, share, side="right")
    cutoff = float(values[worst_first[last]]) if last < len(values) else 0.0
    return cutoff, np.maximum(years - cutoff, 0) / share


def variance_of_mean(sums: NDArray[Any], sums_of_squares: NDArray[Any], draws: int) -> Floats:
    """From sums over one scenario's draws. NaN with a single draw."""
    if draws < 2:
        return np.full(sums.shape, np.nan)
    spread = np.square(sums, dtype=float)
    spread /= -draws
    spread += sums_of_squares
    spread[spread < 1e-12 * sums_of_squares] = 0  # What is left of identical years is rounding.
    spread /= (draws - 1) * draws
    return spread
