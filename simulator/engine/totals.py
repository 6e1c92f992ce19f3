"""What a year's unserved hours add up to."""

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.demand import NEGLIGIBLE_MW
from simulator.engine.dispatch import DispatchRules, HourList, ScenarioArrays
from simulator.engine.history import lost_output_mw
from simulator.engine.kernel import inline, kernel
from simulator.engine.streams import Key

YEAR_TOTALS = ("lole_days", "lolh_hours", "eue_mwh", "lole_peak_hour_days", "events")
DAYS, HOURS, ENERGY, PEAK_DAYS, EVENTS = range(len(YEAR_TOTALS))


@inline
def peak_hour(scenario: ScenarioArrays, year_key: Key, load_factor: float, day: int) -> int:
    """The day's first hour of highest net load. Rounding breaks no tie."""
    peak, peak_mw = 0, -np.inf
    for hour in range(scenario.days.day_bounds[day], scenario.days.day_bounds[day + 1]):
        output_mw = scenario.weather_mw[hour] - lost_output_mw(scenario.days, year_key, day, hour)
        net_load_mw = scenario.load_mw[hour] * load_factor - output_mw
        if net_load_mw > peak_mw + NEGLIGIBLE_MW:
            peak, peak_mw = hour, net_load_mw
    return peak


@kernel
def find_peak_hours(scenario: ScenarioArrays, load_factor: float, peaks: NDArray[np.int64]) -> None:
    """For a scenario with no historical days, whose peak hours are the same in every draw."""
    for day in range(len(peaks)):
        peaks[day] = peak_hour(scenario, np.uint64(0), load_factor, day)


@inline
def starts_event(hours: NDArray[np.int32], position: int, first: int) -> bool:
    """Whether an unserved hour follows a served one, in a year whose list begins at `first`."""
    return position == first or hours[position] != hours[position - 1] + 1


@inline
def starts_day(hours: NDArray[np.int32], position: int, first: int, day: NDArray[np.int64]) -> bool:
    return position == first or day[hours[position]] != day[hours[position - 1]]


@inline
def total_year(
    rules: DispatchRules,
    scenario: ScenarioArrays,
    year_key: Key,
    load_factor: float,
    lost: HourList,
    losses: int,
    totals: Floats,
) -> None:
    """Add the year's `YEAR_TOTALS` to `totals`."""
    peak = -1
    for i in range(losses):
        hour = lost.hour[i]
        if starts_day(lost.hour, i, 0, rules.day):
            peak = peak_hour(scenario, year_key, load_factor, rules.day[hour])
            totals[DAYS] += 1
        totals[HOURS] += 1
        totals[ENERGY] += lost.mw[i]
        totals[PEAK_DAYS] += hour == peak
        totals[EVENTS] += starts_event(lost.hour, i, 0)
