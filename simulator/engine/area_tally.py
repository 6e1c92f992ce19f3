"""What a run of several areas keeps of each area and each interface."""

import numpy as np

from simulator.engine.totals import HOURS, YEAR_TOTALS, Record
from simulator.system.power_system import System


class AreaTally:
    def __init__(self, system: System, draws: int) -> None:
        assert system.network
        areas, scenarios = len(system.areas), len(system.load.names)
        self.totals = np.zeros((len(YEAR_TOTALS), areas, scenarios, draws))
        self._weights, self._weight_of = np.unique(system.load.weights, return_inverse=True)
        self._hour_losses = np.zeros((len(self._weights), areas, system.calendar.hours), np.int32)
        """Counts for each distinct weight, so that no sum depends on the order in which the years came."""
        self.binding = np.zeros((2, scenarios, system.network.ends.size, 2))
        """The sums and the sums of squares, over draws, of a `Record`'s."""

    def add(self, years: Record) -> None:
        self.totals[:, :, years.scenario, years.draw] = years.area_totals.T
        weight = np.repeat(self._weight_of[years.scenario], years.totals[:, HOURS].astype(np.int64))
        place, area = np.nonzero(years.area_is_short)
        np.add.at(self._hour_losses, (weight[place], area, years.hour[place]), 1)
        np.add.at(self.binding[0], years.scenario, years.binding)
        np.add.at(self.binding[1], years.scenario, years.binding**2)

    @property
    def lolp(self) -> np.ndarray:
        """By (area, hour), over all scenarios."""
        return np.einsum("w,wah->ah", self._weights, self._hour_losses) / self.totals.shape[-1]
