"""Figures from paired years. Each carries how every year moves it, so errors follow through any formula."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, listing
from simulator.common.formatting import advised_draws
from simulator.results.control_variate import adjust
from simulator.results.dataset import labelled
from simulator.results.estimates import FEW_YEARS, mean, std_error
from simulator.results.metrics import METRICS, SOLVED, check_metric_name
from simulator.results.weather_error import Contributions
from simulator.studies.precision import TooFewDraws
from simulator.studies.sampled_years import SampledYears, Variant

LEAST_YEARS = 5
"""With fewer years that lose load, no answer is given."""
_GOOD_YEARS = 100


@dataclass(frozen=True, eq=False)
class PairedEstimate:
    """To first order, `value` differs from the truth by the weighted mean of `years`, by (scenario, draw)."""

    value: float
    years: Floats
    unseen_error: float = 0.0
    """What the years' spread cannot show, as in `Adjusted`."""

    def error(self, sampled: SampledYears) -> float | None:
        if not sampled.study.system.is_random:
            return 0.0
        error = std_error(self.years, sampled.weights)
        return None if error is None else math.hypot(error, self.unseen_error)

    def weather_error(self, sampled: SampledYears) -> float | None:
        return Contributions.of(
            self.years, sampled.weights, sampled.study.system.load.weather_years
        ).std_error

    def times(self, factor: float) -> "PairedEstimate":
        return PairedEstimate(factor * self.value, factor * self.years, abs(factor) * self.unseen_error)


def summary_entries(
    estimates: Mapping[str, PairedEstimate], sampled: SampledYears
) -> dict[str, float | None]:
    """Each figure and its two standard errors, as a summary has them."""
    entries: dict[str, float | None] = {}
    for name, estimate in estimates.items():
        entries[name], entries[f"{name}_std_error"] = estimate.value, estimate.error(sampled)
        entries[f"{name}_weather_std_error"] = estimate.weather_error(sampled)
    return entries


def with_weather_of(years: Floats, other: Floats) -> Floats:
    """With the spread of `years` within each scenario, and that of `other` between them."""
    return years + (other - years).mean(axis=1, keepdims=True)


def influence_variables(estimates: Mapping[str, PairedEstimate]) -> xr.Dataset:
    """To be stored, so that a figure can later be paired with that of another case."""
    return xr.Dataset(
        {
            f"influence_{name}": labelled(
                ("scenario", "draw"),
                estimate.years,
                SOLVED[name].netcdf_unit,
                f"influence of each simulated year on {name}",
            )
            for name, estimate in estimates.items()
        }
    )


def check_metric(metric: str) -> None:
    rising = [name for name, declared in METRICS.items() if declared.per is None]
    check_metric_name(metric, rising)
    if metric not in rising:
        raise InputError(
            f"{metric!r} is not a metric that rises with load, so it cannot be used for a target or a "
            f"rating. Choose from {listing(rising)}."
        )


def measure(sampled: SampledYears, variant: Variant, metric: str) -> tuple[PairedEstimate, int]:
    """A metric of a variant, and the number of years that add to it."""
    declared, system = METRICS[metric], sampled.study.system
    (totals,), (log,) = sampled.totals_and_controls([variant], declared.total)
    count = int(np.count_nonzero(totals[sampled.weights > 0]))
    energy_mwh = system.energy_mwh(sampled.area) * variant.peak_mw / system.load.peak_mw
    if sampled.study.uses_control and declared.is_mean:
        adjusted = adjust(totals, declared.total, log, sampled.control_means(variant))
        found = PairedEstimate(
            max(mean(adjusted.years, sampled.weights), 0.0),
            adjusted.years,
            float(np.nan_to_num(adjusted.unseen_error)),
        )
        return found.times(1e6 / energy_mwh if declared.is_normalised else 1.0), count
    cutoff, years = declared.influence({declared.total: totals}, sampled.weights, energy_mwh)
    return PairedEstimate(cutoff + mean(years, sampled.weights), years), count


def check_enough(years_with_loss: int, sampled: SampledYears, where: str, alternative: str) -> list[str]:
    """Refuse an answer that would rest on a handful of years, and warn of one that rests on few.

    `alternative` is a sentence that offers a fix other than more draws.
    """
    total, random = sampled.study.draws * int((sampled.weights > 0).sum()), sampled.study.system.is_random
    if years_with_loss == 0:
        more = (
            f"Use {advised_draws(100 * sampled.study.draws)} draws or more"
            if random
            else "Raise load.peak_mw"
        )
        raise TooFewDraws(
            f"No load is lost {where} in {total:,} simulated years, so there is no answer. {more}. "
            f"{alternative}"
        )
    if years_with_loss >= FEW_YEARS or not random:
        return []
    found = f"Only {years_with_loss} of {total:,} simulated years lose load {where}"
    advice = (
        f"About {advised_draws(_GOOD_YEARS * sampled.study.draws / years_with_loss)} draws would be enough. "
        f"{alternative}"
    )
    if years_with_loss < LEAST_YEARS:
        raise TooFewDraws(f"{found}, which is too few for an answer. {advice}")
    return [f"{found}, so the answer and its standard error are rough. {advice}"]
