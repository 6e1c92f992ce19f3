"""A scenario's load, and its supply with nothing on forced outage, hour by hour."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.fleet import QUANTUM_MW, lots_of
from simulator.engine.kernel import inline, kernel
from simulator.engine.series import NONE, copy_values
from simulator.engine.weather import Weather, positions
from simulator.system.plants import plants_of
from simulator.system.power_system import System
from simulator.system.resources import ClassPart

PLANT = np.dtype(
    [
        *(
            (name, "i8")
            for name in ("area", "group", "profile", "history", "is_direct", "first_hour", "end_hour")
        ),
        ("mw", "f8"),
        ("limit_mw", "f8"),
    ]
)
"""A `Plant`, with its source as a position among the profiles or among the classes of the history."""


class Supply(NamedTuple):
    """What a system has, and the size of its load, in every scenario."""

    load_scale: Floats
    """By (area, season), as is `added_mw`."""
    added_mw: Floats
    firm_mw: Floats
    plants: NDArray[Any]
    lots: NDArray[Any]
    """The units, by area and profile."""
    lot_mw: Floats
    """By (lot, period), after maintenance."""
    period: NDArray[np.int32]
    """Of each hour."""


class Hourly(NamedTuple):
    """One thread's scratch, by (area, hour)."""

    load_mw: Floats
    """Before forecast error."""
    weather_mw: Floats
    """The output of plants. One that takes historical days counts in full."""
    supply_mw: Floats
    """Units with no forced outage, `weather_mw`, firm MW and imports."""
    spare: Floats


def make_plants(system: System, groups: Mapping[ClassPart, int]) -> NDArray[Any]:
    found = plants_of(system)
    plants = np.zeros(len(found), PLANT)
    for name in ("area", "is_direct", "first_hour", "end_hour", "mw", "limit_mw"):
        plants[name] = [getattr(plant, name) for plant in found]
    sources = np.array([plant.source for plant in found], object)
    is_historical = np.array([plant.is_historical for plant in found], bool)
    plants["profile"] = np.where(is_historical, NONE, positions(sources, list(system.profiles)))
    plants["history"] = np.where(is_historical, positions(sources, system.historical_classes), NONE)
    plants["group"] = [groups.get(plant.part, 0) for plant in found]
    return plants


def make_supply(system: System) -> Supply:
    units, (bounds, ratings_mw) = system.resources.units, system.ratings
    traits = {"area": units["_area"], "profile": positions(units["profile"], list(system.profiles))}
    lots, _, lot_mw = lots_of(traits, ratings_mw)
    period = np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))
    return Supply(*load_and_firm(system), make_plants(system, {}), lots, lot_mw, period)


def load_and_firm(system: System) -> tuple[Floats, Floats, Floats]:
    """The first fields of a `Supply`, which are all that a search over the peak or the firm MW changes."""
    shared = np.array(system.load.factors if system.network else (1.0, 1.0))
    loads = [area.load for area in system.areas]
    scale, added_mw = (
        np.array([load.factors for load in loads]),
        np.array([[load.added_mw] for load in loads]),
    )
    return scale * shared, added_mw * shared, system.area_firm_mw


def make_hourly(weather: Weather) -> Hourly:
    shape = weather.load_pattern.shape
    return Hourly(np.empty(shape), np.empty(shape), np.empty(shape), np.empty(shape[1]))


@inline
def plant_output_mw(plant: Any, per_mw: float) -> float:
    return min(plant.mw * per_mw, plant.limit_mw)


@inline
def plant_lost_mw(plant: Any, per_mw: Floats, hour: int) -> float:
    """How far a plant that takes historical days is below its full output. `per_mw` is the hour's, by class."""
    if plant.history == NONE or not plant.first_hour <= hour < plant.end_hour:
        return 0.0
    return in_quanta(plant_output_mw(plant, 1.0) - plant_output_mw(plant, per_mw[plant.history]))


@inline
def in_quanta(mw: float) -> float:
    """Rounded so that sums of such figures are exact, in any order."""
    return int(mw / QUANTUM_MW + 0.5) * QUANTUM_MW


@inline
def margin_mw(hourly: Hourly, area: int, hour: int, load_factor: float, outage_mw: float) -> float:
    return hourly.supply_mw[area, hour] - hourly.load_mw[area, hour] * load_factor - outage_mw


@kernel
def fill_hours(weather: Weather, supply: Supply, scenario: int, first: int, end: int, hourly: Hourly) -> None:
    spare, hours, period = hourly.spare[first:end], weather.hours[first:end], supply.period[first:end]
    for area in range(len(supply.firm_mw)):
        copy_values(weather.loads, area, scenario, first, spare)
        pattern, load_mw = weather.load_pattern[area, first:end], hourly.load_mw[area, first:end]
        for i in range(len(spare)):
            season = np.uint64(hours[i].season)
            load_mw[i] = (
                spare[i] * pattern[i] * supply.load_scale[area, season] + supply.added_mw[area, season]
            )
        _set(hourly.weather_mw[area, first:end], 0.0)
        _set(hourly.supply_mw[area, first:end], 0.0)
    for index in range(len(supply.plants)):
        plant = supply.plants[index]
        start = max(first, plant.first_hour)
        total_mw = hourly.weather_mw[plant.area, start : max(min(end, plant.end_hour), start)]
        _factors(weather, plant.profile, scenario, start, spare[: len(total_mw)])
        for i in range(len(total_mw)):
            total_mw[i] += plant_output_mw(plant, spare[i])
    for lot in range(len(supply.lots)):
        total_mw, lot_mw = hourly.supply_mw[supply.lots[lot].area, first:end], supply.lot_mw[lot]
        _factors(weather, supply.lots[lot].profile, scenario, first, spare)
        for i in range(len(spare)):
            total_mw[i] += lot_mw[np.uint32(period[i])] * spare[i]
    for area in range(len(supply.firm_mw)):
        _factors(weather, weather.imports[area], scenario, first, spare)
        total_mw, weather_mw = hourly.supply_mw[area, first:end], hourly.weather_mw[area, first:end]
        firm_mw, has_imports = supply.firm_mw[area], weather.imports[area] != NONE
        for i in range(len(spare)):
            total_mw[i] = total_mw[i] + weather_mw[i] + firm_mw + spare[i] * has_imports


@inline
def _factors(weather: Weather, profile: int, scenario: int, first: int, out: Floats) -> None:
    if profile == NONE:
        _set(out, 1.0)
    else:
        copy_values(weather.profiles, profile, scenario, first, out)


@inline
def _set(values: Floats, value: float) -> None:
    for i in range(len(values)):
        values[i] = value


@inline
def fill_day(
    weather: Weather, supply: Supply, scenario: int, hour: int, filled: NDArray[np.int64], hourly: Hourly
) -> None:
    """For a caller that needs only some days of some scenarios. `filled` is each day's scenario."""
    day = weather.hours[hour].day
    if filled[day] != scenario:
        fill_hours(weather, supply, scenario, weather.day_bounds[day], weather.day_bounds[day + 1], hourly)
        filled[day] = scenario
