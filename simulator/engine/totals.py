"""What a year's unserved hours add up to."""

import numpy as np
from numpy.typing import NDArray

from simulator.engine.demand import NEGLIGIBLE_MW
from simulator.engine.dispatch import Hours, Rules, Scenario
from simulator.engine.kernel import inline, kernel

YEAR_TOTALS = ("lole_days", "lolh_hours", "eue_mwh", "lole_peak_hour_days", "events")
DAYS, HOURS, ENERGY, PEAK_DAYS, EVENTS = range(len(YEAR_TOTALS))


@inline
def peak_hour(scenario: Scenario, load_factor: float, first: int, last: int) -> int:
    """The first hour of highest net load, from `first` up to `last`. Rounding breaks no tie."""
    peak, peak_mw = first, -np.inf
    for hour in range(first, last):
        net_load_mw = scenario.load_mw[hour] * load_factor - scenario.weather_mw[hour]
        if net_load_mw > peak_mw + NEGLIGIBLE_MW:
            peak, peak_mw = hour, net_load_mw
    return peak


@kernel
def find_peak_hours(
    scenario: Scenario, load_factor: float, day_bounds: NDArray[np.int64], peaks: NDArray[np.int64]
) -> None:
    for day in range(len(peaks)):
        peaks[day] = peak_hour(scenario, load_factor, day_bounds[day], day_bounds[day + 1])


@inline
def starts_event(hours: NDArray[np.int32], position: int, first: int) -> bool:
    """Whether an unserved hour follows a served one, in a year whose list begins at `first`."""
    return position == first or hours[position] != hours[position - 1] + 1


@inline
def starts_day(hours: NDArray[np.int32], position: int, first: int, day: NDArray[np.int64]) -> bool:
    return position == first or day[hours[position]] != day[hours[position - 1]]


@inline
def total_year(
    rules: Rules,
    scenario: Scenario,
    load_factor: float,
    lost: Hours,
    losses: int,
    totals: NDArray[np.float64],
) -> None:
    """Add the year's `YEAR_TOTALS` to `totals`."""
    peak = -1
    for i in range(losses):
        hour = lost.hour[i]
        if starts_day(lost.hour, i, 0, rules.day):
            day = rules.day[hour]
            peak = peak_hour(scenario, load_factor, rules.day_bounds[day], rules.day_bounds[day + 1])
            totals[DAYS] += 1
        totals[HOURS] += 1
        totals[ENERGY] += lost.mw[i]
        totals[PEAK_DAYS] += hour == peak
        totals[EVENTS] += starts_event(lost.hour, i, 0)
