"""Load less the output that follows the weather, as maintenance is planned around it and hybrids are compared in it."""

import numpy as np

from simulator.common.arrays import Floats
from simulator.system.study import System


class NetLoad:
    """By scenario. A class that takes historical days counts at its mean over the days that it may draw."""

    def __init__(self, system: System) -> None:
        self._system = system
        variable, combination, history = (
            system.resources.variable,
            system.resources.combination,
            system.history,
        )
        historical = np.isin(variable["class"], system.historical_classes)
        self._plants = [
            *zip(*(variable[column][~historical] for column in ("profile", "mw", "limit_mw")), strict=True),
            *zip(
                combination["profile"],
                combination["generation_mw"],
                combination["mw"] * (1 - combination["eford"]),
                strict=True,
            ),
        ]
        self._by_bin_mw = None
        if history and historical.any():
            rows = zip(*(variable[column][historical] for column in ("class", "mw", "limit_mw")), strict=True)
            by_day_mw = sum(np.minimum(mw * history.availability[name], limit) for name, mw, limit in rows)
            self._by_bin_mw = np.array(
                [
                    days.sum(axis=0) / max(len(days), 1)
                    for days in np.split(by_day_mw, history.bin_bounds[1:-1])
                ]
            )

    def mw(self, scenario: int) -> Floats:
        system, calendar = self._system, self._system.calendar
        net_mw = system.load.mw(scenario)
        profiles = {name: series[scenario] for name, series in system.profiles.items()}
        for profile, mw, limit_mw in self._plants:
            net_mw -= np.minimum(mw * profiles[profile], limit_mw)
        if system.history and self._by_bin_mw is not None:
            net_mw -= self._by_bin_mw[system.history.day_bin[scenario][calendar.day], calendar.clock_hour]
        return net_mw
