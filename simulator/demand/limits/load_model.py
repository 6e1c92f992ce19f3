"""The daily and the weekly load model, per unit of the 50/50 peak."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.system.calendar import Calendar
from simulator.system.limits import WeeklyLoads
from simulator.system.scenarios import Load


@dataclass(frozen=True, eq=False)
class DailyPeaks:
    """Days of the calendar, with their peaks. A *case* is a scenario at one level of forecast error."""

    date: pd.DatetimeIndex
    week: NDArray[np.int64]
    """Counted from 0."""
    peak_pu: Floats
    """By (scenario, day), before forecast error."""
    load: Load

    def __len__(self) -> int:
        return len(self.date)

    def select(self, which: NDArray[np.bool_]) -> "DailyPeaks":
        return DailyPeaks(self.date[which], self.week[which], self.peak_pu[:, which], self.load)

    @property
    def weekdays(self) -> "DailyPeaks":
        """Holidays too. Source: PJM Manual 20, section 6, DR constraint step 1."""
        return self.select(np.asarray(self.date.day_of_week < 5))

    @property
    def case_weights(self) -> Floats:
        return np.outer(self.load.forecast_errors[1], self.load.weights).ravel()

    def case_mw(self, peak_mw: float) -> Floats:
        """The daily peaks by (case, day), at a 50/50 peak of `peak_mw`."""
        return np.concatenate([factor * peak_mw * self.peak_pu for factor in self.load.forecast_errors[0]])


def daily_peaks_pu(hourly_mw: Floats, day_bounds: NDArray[np.int64], median_peak_mw: float) -> Floats:
    """Each day's highest load in one scenario, per unit of the 50/50 peak.

    Source: PJM Manual 20, section 6, DR constraint steps 1 and 3.
    """
    return np.maximum.reduceat(hourly_mw, day_bounds[:-1]) / median_peak_mw


def daily_peaks(load: Load, calendar: Calendar) -> DailyPeaks:
    """Every day of the calendar."""
    starts = calendar.day_bounds[:-1]
    peak_pu = [daily_peaks_pu(load.mw(i), calendar.day_bounds, load.peak_mw) for i in range(len(load.names))]
    week = np.searchsorted(calendar.week_bounds, starts, side="right") - 1
    return DailyPeaks(calendar.date[starts], week, np.array(peak_pu), load)


def fit_weekly_loads(peak_pu: Floats, week: NDArray[np.int64], weights: Floats, weeks: int) -> WeeklyLoads:
    """The mean and sample standard deviation of each week's peaks, per unit; NaN where there are too few.

    `peak_pu` is by (scenario, weekday), `week` by weekday and `weights` by scenario.

    Source: PJM Manual 20, section 6, resource constraint step 1. How the model is fitted is our choice.
    """
    model = WeeklyLoads(*np.full((2, weeks), np.nan))
    for each in np.unique(week):
        peaks = peak_pu[:, week == each]
        shares = np.repeat(weights, peaks.shape[1])
        model.mean_pu[each] = np.average(peaks.ravel(), weights=shares)
        if np.count_nonzero(shares) > 1:
            # Rounded, so that equal peaks have no spread at all.
            model.sd_pu[each] = np.sqrt(np.cov(peaks.ravel(), aweights=shares)).round(14)
    return model


def peak_at_margin_mw(counted_mw: float, irm: float) -> float:
    """The 50/50 peak, in MW, over which `counted_mw` is a reserve margin of `irm`, a fraction.

    Source: PJM Manual 20, section 6, DR constraint step 5 and resource constraint step 4.
    """
    return counted_mw / (1 + irm)
