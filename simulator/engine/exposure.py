"""What a draw can take from the supply, and what it does take in one hour."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.fleet import QUANTUM_MW, lots_of, unit_traits
from simulator.engine.kernel import inline
from simulator.engine.series import NONE, factor_at
from simulator.engine.supply import in_quanta, make_plants, plant_lost_mw
from simulator.engine.weather import Weather, Year, day_of, positions
from simulator.system.power_system import System
from simulator.system.resources import ClassPart


class Exposure(NamedTuple):
    """All that a draw can take from the supply. Each channel, lot and plant has an `area` and a `group`."""

    channels: NDArray[Any]
    """The fleet's: one for each row of the difference arrays."""
    lots: NDArray[Any]
    """Units that take historical days."""
    lot_mw: Floats
    """By (lot, period)."""
    period: NDArray[np.int32]
    plants: NDArray[Any]
    """Those that take historical days."""
    most_lost_mw: Floats
    """By (area, historical day, clock hour), a bound on what the lots and plants lose."""
    most_lost_in_bin_mw: Floats
    """Likewise by (area, bin, clock hour)."""
    is_built: NDArray[np.bool_]
    """By group, whether it is in the system whose margins are wanted."""


def make_exposure(
    system: System,
    weather: Weather,
    channels: NDArray[Any],
    period: NDArray[np.int32],
    groups: Mapping[ClassPart, int],
) -> Exposure:
    history = positions(system.resources.units["class"], system.historical_classes)
    traits = {
        name: each[history != NONE]
        for name, each in (unit_traits(system, groups) | {"history": history}).items()
    }
    lots, _, lot_mw = lots_of(traits, system.ratings.mw[history != NONE])
    plants = make_plants(system, groups)
    plants = plants[plants["history"] != NONE]

    per_mw, highest = weather.days.per_mw, [each.highest for each in system.profiles.values()]
    weights = np.zeros((len(system.areas), per_mw.shape[2]))
    most_mw = lot_mw.max(axis=1) * np.append(highest, 1.0)[lots["profile"]]
    np.add.at(weights, (lots["area"], lots["history"]), most_mw)
    unlimited = plants["limit_mw"] >= plants["mw"]
    np.add.at(weights, (plants["area"][unlimited], plants["history"][unlimited]), plants["mw"][unlimited])
    # Not a product of matrices: BLAS would set a thread spinning on every core, whatever `jobs` is.
    lost_mw = weights.sum(axis=1)[:, None, None] - np.einsum("ac,dhc->adh", weights, per_mw)
    for plant in plants[~unlimited]:
        lost_mw[plant["area"]] += np.maximum(
            plant["limit_mw"] - plant["mw"] * per_mw[..., plant["history"]], 0
        )
    in_bin_mw = np.zeros((len(weights), max(len(weather.days.bin_bounds) - 1, 0), 24))
    for own, (first, end) in enumerate(pairwise(weather.days.bin_bounds)):
        in_bin_mw[:, own] = lost_mw[:, first:end].max(axis=1, initial=0)
    is_built = np.ones(max(groups.values(), default=0) + 1, bool)
    return Exposure(
        channels, lots, lot_mw, period, plants, np.ascontiguousarray(lost_mw), in_bin_mw, is_built
    )


@inline
def add_history(
    weather: Weather, exposure: Exposure, year: Year, hour: int, drawn: int, outage_mw: Floats
) -> None:
    per_mw = weather.days.per_mw[drawn, weather.hours[hour].clock]
    for index in range(len(exposure.lots)):
        if exposure.is_built[exposure.lots[index].group]:
            outage_mw[exposure.lots[index].area] += _lot_lost_mw(weather, exposure, index, year, hour, per_mw)
    for index in range(len(exposure.plants)):
        if exposure.is_built[exposure.plants[index].group]:
            outage_mw[exposure.plants[index].area] += plant_lost_mw(exposure.plants[index], per_mw, hour)


@inline
def _lot_lost_mw(
    weather: Weather, exposure: Exposure, index: int, year: Year, hour: int, per_mw: Floats
) -> float:
    lot = exposure.lots[index]
    rating_mw = exposure.lot_mw[index, exposure.period[hour]] * factor_at(
        weather.profiles, lot.profile, year.scenario, hour
    )
    return in_quanta(rating_mw * (1 - per_mw[lot.history]))


@inline
def add_outages_by_row(
    weather: Weather,
    exposure: Exposure,
    row_of: NDArray[np.int64],
    year: Year,
    changes: NDArray[np.int64],
    hour: int,
    outage_mw: Floats,
) -> None:
    """Add what is out in one tight hour to the entry of `outage_mw` that `row_of` gives, by (group, area)."""
    for index in range(len(changes)):
        channel = exposure.channels[index]
        factor = factor_at(weather.profiles, channel.profile, year.scenario, hour)
        outage_mw[row_of[channel.group, channel.area]] += changes[index, hour] * QUANTUM_MW * factor
    if len(weather.days.per_mw):
        per_mw = weather.days.per_mw[
            day_of(weather, year.scenario, year.key, hour), weather.hours[hour].clock
        ]
        for index in range(len(exposure.lots)):
            lot = exposure.lots[index]
            outage_mw[row_of[lot.group, lot.area]] += _lot_lost_mw(
                weather, exposure, index, year, hour, per_mw
            )
        for index in range(len(exposure.plants)):
            plant = exposure.plants[index]
            outage_mw[row_of[plant.group, plant.area]] += plant_lost_mw(plant, per_mw, hour)
