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
    """Calculate the exact probability that demand resources are called at most a given number of times.

    Parameters
    ----------
    daily_chance : array-like
        The probability of a call on each day, with the days along the last axis. The days are assumed to be
        independent.
    calls : int, default 10
        The maximum number of calls allowed.

    Returns
    -------
    float or numpy.ndarray
        The probability of no more than `calls` calls. It has the shape of `daily_chance` without the last
        axis.

    References
    ----------
    Source: PJM tariff definition 2.36B, Limited Demand Resource Reliability Target, test i.

    Examples
    --------
    >>> from simulator import demand
    >>> round(float(demand.chance_of_at_most([0.1] * 85, calls=10)), 3)
    0.772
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
    """Select one year's high-load days for the six-hour test.

    The high-load days are the day of the annual peak, the days whose peak exceeds the weather-normalized
    peak, and the days on which load management was called.

    Parameters
    ----------
    daily_peak_mw : pandas.Series
        Each day's peak load in MW, indexed by `datetime.date`.
    normalized_peak_mw : float
        The year's weather-normalized peak, in MW.
    called_days : collection of datetime.date
        The days of that year on which load management was called.

    Returns
    -------
    dict
        A mapping from each selected date to a list of the reasons why it was selected, in date order.

    References
    ----------
    Source: PJM tariff definition 2.36B, Limited Demand Resource Reliability Target, test ii.

    Examples
    --------
    >>> from datetime import date
    >>> import pandas as pd
    >>> from simulator import demand
    >>> peaks_mw = pd.Series({date(2025, 7, 1): 980, date(2025, 7, 2): 1040, date(2025, 7, 3): 900})
    >>> for day, reasons in demand.high_load_days(peaks_mw, 1000, [date(2025, 7, 1)]).items():
    ...     print(day, reasons)
    2025-07-01 ['called']
    2025-07-02 ['annual peak', 'above the weather-normalized peak']
    """
    reasons = {
        "annual peak": {daily_peak_mw.idxmax()},
        "above the weather-normalized peak": set(daily_peak_mw.index[daily_peak_mw > normalized_peak_mw]),
        "called": set(called_days),
    }
    days = sorted(set().union(*reasons.values()))
    return {day: [reason for reason, its_days in reasons.items() if day in its_days] for day in days}


def peak_shift_mw(hourly_mw: ArrayLike, call_hours: int = CALL_HOURS) -> float:
    """Calculate the largest load reduction that does not shift a day's peak to an hour outside the call.

    For a six-hour call, this is the day's highest hourly load minus its seventh-highest hourly load.

    Parameters
    ----------
    hourly_mw : array-like
        The day's hourly loads, in MW.
    call_hours : int, default 6
        The length of a call, in hours.

    Returns
    -------
    float
        The day's highest load minus the highest load outside its top `call_hours` hours, in MW.

    Raises
    ------
    ValueError
        If `hourly_mw` has `call_hours` values or fewer.

    References
    ----------
    Source: PJM tariff definition 2.36B, Limited Demand Resource Reliability Target, test ii.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.peak_shift_mw([900, 940, 970, 990, 1000, 995, 975, 950, 910])
    60.0
    """
    falling_mw = np.sort(np.asarray(hourly_mw, float))[::-1]
    if len(falling_mw) <= call_hours:
        raise ValueError(
            f"A day needs at least {call_hours + 1} hourly loads, but this day has {len(falling_mw)}."
        )
    return float(falling_mw[0] - falling_mw[call_hours])


def six_hour_level(fractions: ArrayLike) -> float:
    """Calculate the level of demand response that has a 90% chance of not moving the daily peak.

    Parameters
    ----------
    fractions : array-like
        Each high-load day's `peak_shift_mw`, as a fraction of its year's forecast peak.

    Returns
    -------
    float
        The 10th percentile of `fractions`, as a fraction of the peak.

    References
    ----------
    Source: PJM tariff definition 2.36B, Limited Demand Resource Reliability Target, test ii. Interpolating
    linearly between days is rasim's own choice.

    Examples
    --------
    >>> from simulator import demand
    >>> round(demand.six_hour_level([0.04, 0.05, 0.06, 0.07, 0.08]), 3)
    0.044
    """
    return float(np.quantile(np.asarray(fractions, float), 1 - CONFIDENCE))


def reliability_target(ten_interruption: float, six_hour: float) -> float:
    """Return the Limited Demand Resource Reliability Target, which is the lower of two test results.

    Parameters
    ----------
    ten_interruption : float
        The result of the ten-interruption test, as a fraction of the peak.
    six_hour : float
        The result of the six-hour test, as a fraction of the peak.

    Returns
    -------
    float
        The target, as a fraction of the peak.

    References
    ----------
    Source: PJM tariff definition 2.36B, Limited Demand Resource Reliability Target, second step.

    Examples
    --------
    >>> from simulator import demand
    >>> demand.reliability_target(ten_interruption=0.085, six_hour=0.044)
    0.044
    """
    return min(ten_interruption, six_hour)


def target_ucap_mw(
    target: float, fpr: float, dr_factor: float, forecast_peak_mw: float, frr_load_mw: float = 0.0
) -> float:
    """Convert the Limited Demand Resource Reliability Target to Unforced Capacity (UCAP).

    Parameters
    ----------
    target : float
        The target, as a fraction of the peak.
    fpr : float
        The Forecast Pool Requirement, as a ratio such as 1.08.
    dr_factor : float
        The Demand Resource Factor, as a ratio such as 0.95.
    forecast_peak_mw : float
        The forecast peak load, in MW.
    frr_load_mw : float, default 0
        The part of that peak that is served under the Fixed Resource Requirement (FRR), in MW.

    Returns
    -------
    float
        `target * fpr * dr_factor * (forecast_peak_mw - frr_load_mw)`, in MW of UCAP.

    References
    ----------
    Source: PJM tariff definition 2.36B, Limited Demand Resource Reliability Target, last sentence.

    Examples
    --------
    >>> from simulator import demand
    >>> round(demand.target_ucap_mw(0.05, 1.08, 0.95, forecast_peak_mw=162_000, frr_load_mw=12_000))
    7695
    """
    return target * fpr * dr_factor * (forecast_peak_mw - frr_load_mw)
