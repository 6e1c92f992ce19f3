"""The analysis steps of the Base Capacity constraints."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.demand.limits.capacity_model import Capacity, chance_short
from simulator.demand.limits.load_model import DailyPeaks
from simulator.demand.limits.search import ThresholdSearch
from simulator.system.limits import WeeklyLoads

BASE_DR_RISE, BASE_RESOURCE_RISE = 0.05, 0.10
BASE_DR_MONTHS = (6, 7, 8, 9)
PEAK_WINTER_MONTHS = (12, 1, 2)


def base_dr_absent_mw(dates: pd.DatetimeIndex, base_dr_mw: float) -> Floats:
    """The MW lost on each day when Base Capacity DR displaces as much annual capacity: none from June to September.

    Source: PJM Manual 20, section 6, DR constraint step 7 and resource constraint step 6.
    """
    return np.where(np.isin(dates.month, BASE_DR_MONTHS), 0.0, base_dr_mw)


def base_resource_absent_mw(week: NDArray[np.int64], winter_week: int, base_resource_mw: float) -> Floats:
    """The MW lost on each day when Base Capacity Resources displace as much: all, in the peak winter week alone.

    Source: PJM Manual 20, section 6, resource constraint step 7.
    """
    return np.where(week == winter_week, base_resource_mw, 0.0)


def peak_winter_week(first_days: pd.DatetimeIndex, mean_pu: Floats) -> int | None:
    """Of the weeks that begin from December to February, the one with the highest mean peak, counted from 0.

    Source: PJM Manual 20, section 6, resource constraint step 3. How the week is found is our choice.
    """
    winter_pu = np.where(np.isin(first_days.month, PEAK_WINTER_MONTHS), mean_pu, np.nan)
    return None if np.isnan(winter_pu).all() else int(np.nanargmax(winter_pu))


def daily_lolp(
    capacity: Sequence[Capacity], days: DailyPeaks, peak_mw: float, absent_mw: Floats | float = 0.0
) -> Floats:
    """Each day's chance that capacity, less `absent_mw`, is below its peak. The sum is the LOLE in days.

    Source: PJM Manual 20, section 6, DR constraint steps 6 and 8.
    """
    chance = chance_short(capacity, days.week, days.case_mw(peak_mw) + absent_mw)
    return (days.case_weights[:, None] * chance).sum(axis=0)


def weekly_lolp(
    capacity: Sequence[Capacity],
    days: DailyPeaks,
    model: WeeklyLoads,
    peak_mw: float,
    absent_mw: Floats | float = 0.0,
) -> Floats:
    """As `daily_lolp`, with each day's peak drawn from its week's normal distribution.

    Source: PJM Manual 20, section 6, resource constraint steps 5 and 8.
    """

    def chance(week: int, less_mw: float) -> float:
        mean_mw, sd_mw = peak_mw * model.mean_pu[week], peak_mw * model.sd_pu[week]
        return sum(
            probability * capacity[week].chance_below_normal(factor * mean_mw + less_mw, factor * sd_mw)
            for factor, probability in zip(*days.load.forecast_errors, strict=True)
        )

    alike = list(zip(days.week.tolist(), np.broadcast_to(absent_mw, len(days)).tolist(), strict=True))
    chances = {each: chance(*each) for each in set(alike)}
    return np.array([chances[each] for each in alike])


def risk_limit(
    lole_days_at: Callable[[float], float], reference_lole_days: float, rise: float
) -> ThresholdSearch:
    """The search for the most MW that leave LOLE within `rise`, a fraction, of the reference.

    Source: PJM Manual 20, section 6, step 9 of both constraints.
    """
    return ThresholdSearch(lole_days_at, reference_lole_days * (1 + rise))


def base_resource_constraint_mw(base_dr_mw: float, base_resource_mw: float) -> float:
    """The constraint covers Base Capacity DR too, in MW.

    Source: PJM Manual 20, section 6, resource constraint step 9.
    """
    return base_dr_mw + base_resource_mw
