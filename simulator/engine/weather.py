"""What all variants of a system have in common: its calendar, and the hourly series of every scenario."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.history import HistoricalDays, drawn_day, make_days
from simulator.engine.kernel import inline
from simulator.engine.series import NONE, SeriesTable, make_table, value_at
from simulator.engine.streams import Key
from simulator.system.power_system import System

HOUR = np.dtype([("day", "i4"), ("clock", "i2"), ("season", "i2")])


class Weather(NamedTuple):
    hours: NDArray[np.void]
    """An array of `HOUR`."""
    day_bounds: NDArray[np.int64]
    loads: SeriesTable
    """Of each area, before it is scaled."""
    load_pattern: Floats
    """By (area, hour), the factor of weekdays and holidays."""
    profiles: SeriesTable
    """The study's profiles in their order, and then the areas' imports."""
    imports: NDArray[np.int64]
    """Each area's place in `profiles`."""
    days: HistoricalDays


class Year(NamedTuple):
    """One draw of one scenario."""

    scenario: int
    key: np.uint64
    load_factor: float


def make_weather(system: System) -> Weather:
    calendar, areas = system.calendar, system.areas
    size = (len(system.load.names), calendar.hours)
    hours = np.zeros(calendar.hours, HOUR)
    hours["day"], hours["clock"], hours["season"] = calendar.day, calendar.clock_hour, calendar.winter
    profiles, imports = list(system.profiles.values()), np.full(len(areas), NONE, np.int64)
    pattern = np.ones((len(areas), calendar.hours))
    for i, area in enumerate(areas):
        if area.imports is not None:
            imports[i] = len(profiles)
            profiles.append(area.imports)
        if area.load.source.factor is not None:
            pattern[i] = area.load.source.factor
    return Weather(
        hours=hours,
        day_bounds=calendar.day_bounds.astype(np.int64),
        loads=make_table([area.load.source for area in areas], *size),
        load_pattern=pattern,
        profiles=make_table(profiles, *size),
        imports=imports,
        days=make_days(system),
    )


def positions(names: NDArray[np.object_], known: list[str]) -> NDArray[np.int64]:
    """Of each name among those known, or `NONE`."""
    position = {name: i for i, name in enumerate(known)}
    return np.array([position.get(name, NONE) for name in names], np.int64)


@inline
def output_per_mw(weather: Weather, profile: int, history: int, year: Year, hour: int) -> float:
    """Of a profile or, where there is none, of a class that takes historical days."""
    if profile != NONE:
        return value_at(weather.profiles, profile, year.scenario, hour)
    drawn = day_of(weather, year.scenario, year.key, hour)
    return weather.days.per_mw[drawn, weather.hours[hour].clock, history]


@inline
def day_of(weather: Weather, scenario: int, year_key: Key, hour: int) -> int:
    """The historical day that an hour takes."""
    return drawn_day(weather.days, scenario, year_key, weather.hours[hour].day)
