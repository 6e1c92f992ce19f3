"""What a year's unserved hours add up to."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.demand import NEGLIGIBLE_MW
from simulator.engine.dispatch import HourList
from simulator.engine.history import drawn_day
from simulator.engine.kernel import as_int, inline, step
from simulator.engine.network import Ties
from simulator.engine.series import NONE
from simulator.engine.supply import Hourly, Supply, plant_lost_mw
from simulator.engine.weather import Weather, Year

YEAR_TOTALS = ("lole_days", "lolh_hours", "eue_mwh", "lole_peak_hour_days", "events")
DAYS, HOURS, ENERGY, PEAK_DAYS, EVENTS = range(len(YEAR_TOTALS))
ALL_AREAS = -1
LOST_HOUR = np.dtype([("scenario", "i4"), ("draw", "i4"), ("hour", "i4"), ("is_peak", "i4"), ("mw", "f8")])


class Record(NamedTuple):
    """Of the years that lost load, in order. With one area, the arrays by area and by arc are empty."""

    scenario: NDArray[np.int64]
    draw: NDArray[np.int64]
    totals: Floats
    """By (year, `YEAR_TOTALS`)."""
    unpaid_mwh: Floats
    """The part of the unserved energy that is demand response which was not paid back in time."""
    area_totals: Floats
    """By (year, area, `YEAR_TOTALS`)."""
    binding: Floats
    """By (year, arc, hours or MWh), as in `Ties`."""
    # Every unserved hour, year after year.
    hour: NDArray[np.int32]
    mw: Floats
    area_is_short: NDArray[np.bool_]
    """By (unserved hour, area)."""
    control: NDArray[Any]
    """An array of `LOST_HOUR`, of the control. It is empty unless that was asked for."""

    def first(self, years: int, hours: int, controls: int) -> "Record":
        by_year, by_hour = self[:-4], self[-4:-1]
        return Record._make(
            [
                *(each[:years].copy() for each in by_year),
                *(each[:hours].copy() for each in by_hour),
                self.control[:controls].copy(),
            ]
        )


def make_record(years: int, hours: int, areas: int, arcs: int, *, with_control: bool) -> Record:
    """Room for so many years, and unserved hours."""
    return Record(
        scenario=np.empty(years, np.int64),
        draw=np.empty(years, np.int64),
        totals=np.empty((years, len(YEAR_TOTALS))),
        unpaid_mwh=np.empty(years),
        area_totals=np.empty((years, areas, len(YEAR_TOTALS))),
        binding=np.empty((years, arcs, 2)),
        hour=np.empty(hours, np.int32),
        mw=np.empty(hours),
        area_is_short=np.empty((hours, areas), bool),
        control=np.empty(hours * with_control, LOST_HOUR),
    )


def joined(records: list[Record]) -> Record:
    return records[0] if len(records) == 1 else Record._make(map(np.concatenate, zip(*records, strict=True)))


@inline
def peak_hour(
    weather: Weather, supply: Supply, hourly: Hourly, year: Year, day: int, drawn: int, area: int
) -> int:
    """The day's first hour of highest net load, in one area or in all. Rounding breaks no tie.

    `drawn` is its historical day, or `NONE`.
    """
    first, end = (0, len(hourly.load_mw)) if area == ALL_AREAS else (area, area + 1)
    peak, peak_mw = 0, -np.inf
    for hour in range(weather.day_bounds[day], weather.day_bounds[day + 1]):
        net_load_mw = 0.0
        for each in range(first, end):
            net_load_mw += hourly.load_mw[each, hour] * year.load_factor - hourly.weather_mw[each, hour]
        for index in range(len(supply.plants) if drawn != NONE else 0):
            if first <= supply.plants[index].area < end:
                per_mw = weather.days.per_mw[drawn, weather.hours[hour].clock]
                net_load_mw += plant_lost_mw(supply.plants[index], per_mw, hour)
        if net_load_mw > peak_mw + NEGLIGIBLE_MW:
            peak, peak_mw = hour, net_load_mw
    return peak


@inline
def total_year(
    weather: Weather,
    supply: Supply,
    hourly: Hourly,
    year: Year,
    area: int,
    lost: HourList,
    losses: int,
    totals: Floats,
) -> None:
    """Set the `YEAR_TOTALS`. Hours of `lost` that have 0 MW do not count."""
    for i in range(len(totals)):
        totals[i] = 0.0
    day = peak = previous = -2
    for i in range(losses):
        hour = lost.hour[i]
        if lost.mw[i] > 0:
            if weather.hours[hour].day != day:
                day = as_int(weather.hours[hour].day)
                drawn = (
                    drawn_day(weather.days, year.scenario, year.key, day)
                    if len(weather.days.per_mw)
                    else NONE
                )
                peak = peak_hour(weather, supply, hourly, year, day, as_int(drawn), area)
                totals[DAYS] += 1
            totals[HOURS] += 1
            totals[ENERGY] += lost.mw[i]
            totals[PEAK_DAYS] += hour == peak
            totals[EVENTS] += hour != previous + 1
            previous = hour


@step
def record_year(
    weather: Weather,
    supply: Supply,
    ties: Ties | None,
    hourly: Hourly,
    year: Year,
    lost: HourList,
    losses: int,
    record: Record,
    row: int,
    logged: int,
) -> None:
    """Put a year that lost load in `row` of the record, and its hours from `logged` on."""
    record.scenario[row] = year.scenario
    for i in range(losses):
        record.hour[logged + i], record.mw[logged + i] = lost.hour[i], lost.mw[i]
    total_year(weather, supply, hourly, year, as_int(ALL_AREAS), lost, losses, record.totals[row])
    if ties is not None:
        for area in range(len(ties.areas)):
            for i in range(losses):
                lost.mw[i] = ties.unserved_mw[i, area]
                record.area_is_short[logged + i, area] = lost.mw[i] > 0
            total_year(weather, supply, hourly, year, area, lost, losses, record.area_totals[row, area])
        for arc in range(len(ties.binding)):
            for i in range(2):
                record.binding[row, arc, i], ties.binding[arc, i] = ties.binding[arc, i], 0.0


@inline
def has_room(record: Record, years: int, logged: int, controls: int, hours: int) -> bool:
    """For one more year of that many hours."""
    return years < len(record.draw) and max(logged, controls) + hours <= len(record.hour)
