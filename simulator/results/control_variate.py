"""The control-variate estimator: the sampled mean, less a coefficient times the control's sampling error."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.results.estimates import FEW_YEARS, mean
from simulator.system.power_system import System

CONTROL_OF = {
    "lole_days": "lole_peak_hour_days",
    "lolh_hours": "lolh_hours",
    "eue_mwh": "eue_mwh",
    "lole_peak_hour_days": "lole_peak_hour_days",
    "events": "lole_peak_hour_days",
}
"""For each yearly total of the system, the control's that serves it. Only these three have exact means."""

_FOLDS = 10
_MOST_COEFFICIENT = 20.0
_SAME = 1e-5
"""Years whose figures differ by less than this differ by rounding."""


@dataclass(frozen=True, eq=False)
class ControlMeans:
    system: System
    where: NDArray[np.int64]
    """The hours that the control covers, as rising positions in an array by (scenario, hour)."""
    hourly: Mapping[str, Floats]
    """Each total's exact mean in those hours."""
    grid_errors: Mapping[str, float]

    def by_scenario(self, name: str) -> Floats:
        scenario = self.where // self.system.calendar.hours
        return np.bincount(scenario, self.hourly[name], len(self.system.load.names)).astype(float)

    def covered(self, log: NDArray[Any]) -> NDArray[Any]:
        """The entries of the control's log that lie in its hours."""
        return log[
            np.isin(log["scenario"].astype(np.int64) * self.system.calendar.hours + log["hour"], self.where)
        ]

    def sampled(self, log: NDArray[Any], name: str, draws: int) -> Floats:
        """One of the control's totals by (scenario, draw)."""
        log, scenarios = self.covered(log), len(self.system.load.names)
        year = log["scenario"].astype(np.int64) * draws + log["draw"]
        return (
            np.bincount(year, amounts(log, name), scenarios * draws).astype(float).reshape(scenarios, draws)
        )


def amounts(log: NDArray[Any], name: str) -> Floats:
    """What each entry of the control's log adds to one of its totals."""
    return {"eue_mwh": log["mw"], "lole_peak_hour_days": log["is_peak"] * 1.0}.get(name, np.ones(len(log)))


class Adjusted(NamedTuple):
    years: Floats
    """By (scenario, draw), figures whose mean is the estimate and whose spread gives its error."""
    coefficients: Floats
    """By draw."""
    unseen_error: float
    """What that spread cannot show: the grid's error, and an allowance for years unlike any that were drawn.

    It is NaN where nothing says how large such a year would be.
    """
    differing_years: int | None
    """Those in which the system and its control differ. None if they cannot."""


def adjust(years: Floats, name: str, log: NDArray[Any], means: ControlMeans) -> Adjusted:
    """For one of the system's yearly totals."""
    system, own = means.system, CONTROL_OF[name]
    control, weights = means.sampled(log, own, years.shape[1]), system.load.weights
    coefficients = fit(years, control, weights)
    adjusted = years - coefficients * (control - means.by_scenario(own)[:, None])
    grid_error = float(coefficients.mean()) * means.grid_errors[own]
    differing = count_differing(years, control, weights)
    if not system.is_random or (own == name and not differing and not system.has_memory):
        return Adjusted(adjusted, coefficients, grid_error, None)
    # One more year that loses load, with a weight that fades as more years show how the two differ.
    drawn = years[weights > 0]
    usual = drawn[drawn > 0].mean() if drawn.any() else np.nan if name == "eue_mwh" else 1.0
    one_year = usual * np.sqrt((weights**2).sum() / len(drawn)) / years.shape[1] / (1 + differing)
    return Adjusted(adjusted, coefficients, float(np.hypot(grid_error, one_year)), differing)


def count_differing(years: Floats, control: Floats, weights: Floats) -> int:
    return int(np.count_nonzero(np.abs(years - control)[weights > 0] > _SAME))


def fit(years: Floats, control: Floats, weights: Floats) -> Floats:
    """By draw, the slope of the years on the control within scenarios.

    Each tenth of the draws takes the slope of the other nine, so the estimate has no bias and the residuals are not
    flattered by their own fit. From only a handful of years none is fitted, and it is 1.
    """
    draws = years.shape[1]
    folds = min(_FOLDS, draws)

    def others(values: Floats) -> Floats:
        """By (scenario, fold), the sum over the draws of the other folds."""
        padded = np.pad(values, ((0, 0), (0, -draws % folds))).reshape(len(values), -1, folds).sum(axis=1)
        return padded.sum(axis=1, keepdims=True) - padded

    count = np.maximum(others(np.ones((1, draws))), 1)
    own, theirs = others(control), others(years)
    covariance = weights**2 @ (others(control * years) - own * theirs / count)
    variance = weights**2 @ (others(control**2) - own**2 / count)
    is_enough = ((weights > 0) @ others((np.abs(control) > _SAME).astype(float)) >= FEW_YEARS) & (
        variance > 0
    )
    slopes = np.divide(covariance, variance, out=np.ones(folds), where=is_enough)
    slopes[np.abs(slopes - 1) < 1e-9] = 1
    return np.clip(slopes, 0, _MOST_COEFFICIENT)[np.arange(draws) % folds]


def adjust_ratio(above: Floats, below: Floats, control: Floats, exact: Floats, weights: Floats) -> Floats:
    """`above`, less what a control explains of the error in its ratio to `below`. `exact` are the control's means."""
    adjusted = above - (control - exact)
    for _ in range(2):
        residual = above - mean(adjusted, weights) / mean(below, weights) * below
        adjusted = above - fit(residual, control, weights) * (control - exact)
    return adjusted
