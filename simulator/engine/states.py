"""The hourly states of a replayed year that dispatch does not record: load, and what units and plants had."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.engine.dispatch import Tight
from simulator.engine.kernel import kernel
from simulator.engine.series import NONE, factor_at
from simulator.engine.supply import Supply, plant_lost_mw, plant_output_mw
from simulator.engine.weather import Weather, day_of
from simulator.engine.years import RandomInputs, draw_year


class SupplyStates(NamedTuple):
    """By hour, for all areas together."""

    rated_mw: Floats
    """Of the units, after maintenance."""
    outage_mw: Floats
    variable_mw: Floats


@kernel
def find_states(
    random_inputs: RandomInputs,
    weather: Weather,
    supply: Supply,
    draw: int,
    tight: Tight,
    states: SupplyStates,
) -> float:
    """For a year of which `tight` lists every hour. Returns its load factor."""
    year, no_history = draw_year(random_inputs, draw), states.rated_mw[:0]
    for hour in range(len(weather.hours)):
        for lot in range(len(supply.lots)):
            factor = factor_at(weather.profiles, supply.lots[lot].profile, year.scenario, hour)
            states.rated_mw[hour] += supply.lot_mw[lot, supply.period[hour]] * factor
        for area in range(tight.outage_mw.shape[1]):
            states.outage_mw[hour] += tight.outage_mw[hour, area]
        for index in range(len(supply.plants)):
            plant, per_mw = supply.plants[index], no_history
            if plant.history != NONE:
                per_mw = weather.days.per_mw[
                    day_of(weather, year.scenario, year.key, hour), weather.hours[hour].clock
                ]
            lost_mw = plant_lost_mw(plant, per_mw, hour)
            states.outage_mw[hour] -= lost_mw
            if not plant.is_direct and plant.first_hour <= hour < plant.end_hour:
                factor = factor_at(weather.profiles, plant.profile, year.scenario, hour)
                states.variable_mw[hour] += max(plant_output_mw(plant, factor) - lost_mw, 0.0)
    return year.load_factor


def net_imports_mw(ends: NDArray[np.int64], flow_mw: Floats, areas: int) -> Floats:
    """By (area, hour), from the flows by (interface, hour)."""
    net_mw = np.zeros((areas, flow_mw.shape[1]))
    np.add.at(net_mw, ends[:, 1], flow_mw)
    np.subtract.at(net_mw, ends[:, 0], flow_mw)
    return net_mw
