"""The steps of the Limited Demand Resource Reliability Target.

"The tariff" is PJM tariff definition 2.36B, Limited Demand Resource Reliability Target.
"""

from collections.abc import Collection, Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from simulator.common.arrays import Floats
from simulator.demand.limits.capacity_model import Capacity, chance_short

CONFIDENCE = 0.9
CALLS, CALL_HOURS = 10, 6


def chance_of_call(
    capacity: Sequence[Capacity], week: NDArray[np.int64], load_mw: Floats, reserve_mw: float, dr_mw: float
) -> Floats:
    """By (case, day), the chance that capacity less the `dr_mw` displaced is below load plus operating reserve.

    Source: the tariff, test i.
    """
    return chance_short(capacity, week, load_mw + (reserve_mw + dr_mw))


def chance_of_at_most(daily_chance: ArrayLike, calls: int = CALLS) -> Floats:
    """The exact chance of no more than `calls` calls, from independent days along the last axis.

    Source: the tariff, test i.
    """
    by_day = np.moveaxis(np.asarray(daily_chance, float), -1, 0)
    # scipy has this distribution only from 1.15, and works out every count where these few will do.
    of_count = np.zeros((calls + 1, *by_day.shape[1:]))
    of_count[0] = 1
    for chance in by_day:
        one_more = of_count[:-1] * chance
        of_count *= 1 - chance
        of_count[1:] += one_more
    return of_count.sum(axis=0)


def high_load_days(
    daily_peak_mw: pd.Series, normalized_peak_mw: float, called_days: Collection[date]
) -> dict[date, list[str]]:
    """One year's days to test, each with its reasons. `daily_peak_mw` is by date.

    Source: the tariff, test ii.
    """
    reasons = {
        "annual peak": {daily_peak_mw.idxmax()},
        "above the weather-normalized peak": set(daily_peak_mw.index[daily_peak_mw > normalized_peak_mw]),
        "called": set(called_days),
    }
    days = sorted(set().union(*reasons.values()))
    return {day: [reason for reason, its_days in reasons.items() if day in its_days] for day in days}


def peak_shift_mw(hourly_mw: ArrayLike, call_hours: int = CALL_HOURS) -> float:
    """A day's highest load less its seventh highest, in MW: more DR than this moves the peak outside the call.

    Source: the tariff, test ii.
    """
    falling_mw = np.sort(np.asarray(hourly_mw, float))[::-1]
    if len(falling_mw) <= call_hours:
        raise ValueError(f"A day needs {call_hours + 1} hourly loads, and this has {len(falling_mw)}.")
    return float(falling_mw[0] - falling_mw[call_hours])


def six_hour_level(fractions: ArrayLike) -> float:
    """The DR, as a fraction of peak, with a 90% chance of not moving the peak.

    `fractions` holds each day's `peak_shift_mw` over its year's forecast peak.

    Source: the tariff, test ii. The linear interpolation between days is our choice.
    """
    return float(np.quantile(np.asarray(fractions, float), 1 - CONFIDENCE))


def reliability_target(ten_interruption: float, six_hour: float) -> float:
    """The lower of the two tests, as a fraction of peak.

    Source: the tariff, second step.
    """
    return min(ten_interruption, six_hour)


def target_ucap_mw(
    target: float, fpr: float, dr_factor: float, forecast_peak_mw: float, frr_load_mw: float = 0.0
) -> float:
    """The target, a fraction of peak, in MW of Unforced Capacity.

    Source: the tariff, last sentence.
    """
    return target * fpr * dr_factor * (forecast_peak_mw - frr_load_mw)
