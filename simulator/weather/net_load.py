"""Load less the output that follows the weather, as maintenance is planned around it and hybrids are compared in it."""

import numpy as np

from simulator.common.arrays import Floats
from simulator.system.plants import plants_of
from simulator.system.power_system import System


class NetLoad:
    """By scenario. A class that takes historical days counts at its mean over the days that it may draw."""

    def __init__(self, system: System, area: int | None = None) -> None:
        self._system, self._area = system, area
        self._plants = [plant for plant in plants_of(system) if area in (None, plant.area)]
        self._by_bin_mw = {
            plant: system.history.mean_by_bin(
                np.minimum(plant.mw * system.history.availability[plant.source], plant.limit_mw)
            )
            for plant in self._plants
            if system.history and plant.is_historical
        }

    def mw(self, scenario: int) -> Floats:
        system = self._system
        net_mw = system.load_mw(scenario, self._area)
        profiles = {
            plant.source: system.profiles[plant.source][scenario]
            for plant in self._plants
            if not plant.is_historical
        }
        for plant in self._plants:
            if plant.is_historical:
                output_mw = self._by_hour(self._by_bin_mw[plant], scenario)
            else:
                output_mw = np.minimum(plant.mw * profiles[plant.source], plant.limit_mw)
            hours = slice(plant.first_hour, plant.end_hour)
            net_mw[hours] -= output_mw[hours]
        return net_mw

    def per_mw(self, source: str, scenario: int) -> Floats:
        """The hourly output of a profile, or else of a class that takes historical days."""
        profiles, history = self._system.profiles, self._system.history
        if source in profiles or history is None:
            return profiles[source][scenario]
        return self._by_hour(history.mean_by_bin(history.availability[source]), scenario)

    def _by_hour(self, by_bin: Floats, scenario: int) -> Floats:
        history, calendar = self._system.history, self._system.calendar
        assert history
        return by_bin[history.day_bin[scenario][calendar.day], calendar.clock_hour]
