"""Whether two simulations of one system give the same answer, within their sampling errors."""

import math
from collections.abc import Mapping

import numpy as np

from benchmarks.cases import Floats
from benchmarks.measurements import BenchmarkError

METRICS = ("lole_days", "lolh_hours", "eue_mwh")
"""The columns of a sample, which has a row for each year."""

NEGLIGIBLE_MW = 1e-6
MOST_ERRORS = 4.0
"""A run makes some forty comparisons. At this limit, chance fails about one run in four hundred."""


def year_totals(margin_mw: Floats) -> Floats:
    """The sample that hourly margins by (year, hour) amount to."""
    short = margin_mw < -NEGLIGIBLE_MW
    days = short.reshape(len(short), -1, 24).any(axis=2).sum(axis=1)
    return np.column_stack([days, short.sum(axis=1), -margin_mw.sum(axis=1, where=short)])


def check(name: str, sample: Floats, reference: Floats, exact: Mapping[str, float]) -> float:
    """The sample's widest gap, in standard errors, from `exact` or else from the mean of `reference`.

    Raises `BenchmarkError` if that is more than chance explains.
    """
    gaps = []
    for metric, years, reference_years in zip(METRICS, sample.T, reference.T, strict=True):
        if metric in exact:
            expected, source, variance = exact[metric], "convolution", 0.0
        elif sample is reference:
            continue
        else:
            expected, source = reference_years.mean(), "rasim"
            variance = reference_years.var(ddof=1) / len(reference_years)
        # The spread is the reference's. A small sample that missed the rare bad years would understate
        # its own, and a wrong one could hide behind its own.
        error = math.sqrt(variance + reference_years.var(ddof=1) / len(years))
        if not error > 0:
            raise BenchmarkError(f"{name}: rasim's years have no spread in {metric} to compare by.")
        gaps.append(abs(years.mean() - expected) / error)
        if not gaps[-1] <= MOST_ERRORS:
            raise BenchmarkError(
                f"{name}: {metric} is {years.mean():.5g} over {len(years):,} years, but {expected:.5g} by "
                f"{source}. That is {gaps[-1]:.1f} standard errors apart; the limit is {MOST_ERRORS:g}."
            )
    return float(max(gaps, default=0.0))
