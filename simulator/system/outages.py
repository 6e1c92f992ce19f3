"""What takes capacity out of service, beyond each unit's own rate."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.system.scenarios import ScenarioSeries


class TemperatureCurve(NamedTuple):
    """A class's outage rate by temperature, at rising temperatures."""

    temperature_c: Floats
    eford: Floats

    def at(self, temperature_c: Floats) -> Floats:
        """Linear between the points, and flat beyond the ends."""
        # `np.interp` fuses its multiply and add on some processors, and would not give the same bits on all.
        within = np.clip(temperature_c, self.temperature_c[0], self.temperature_c[-1])
        piece = np.searchsorted(self.temperature_c, within, side="right") - 1
        slope = np.append(np.diff(self.eford) / np.diff(self.temperature_c), 0.0)
        return np.maximum(self.eford[piece] + slope[piece] * (within - self.temperature_c[piece]), 0.0)


@dataclass(frozen=True, eq=False)
class TemperatureCurves:
    """Classes of units whose outage rate follows the temperature."""

    temperature_c: tuple[ScenarioSeries, ...]
    """Of each area. Those that have none of their own share the system's."""
    by_class: Mapping[str, TemperatureCurve]


class RateSource(NamedTuple):
    """Where a unit's hourly outage rate comes from: a profile, or else its class's curve at an area's temperature."""

    profile: str = ""
    curve: str = ""
    area: int = 0


@dataclass(frozen=True, eq=False)
class OutageHistory:
    """Classes whose availability is that of a historical day with like weather. Days are sorted by bin."""

    availability: Mapping[str, Floats]
    """For each class, per MW by (historical day, clock hour)."""
    dates: pd.DatetimeIndex
    bin_bounds: NDArray[np.int64]
    """Bin `b` holds the historical days from `bin_bounds[b]` up to `bin_bounds[b + 1]`."""
    day_bin: NDArray[np.int64]
    """By (scenario, day of the calendar)."""
    bins: pd.DataFrame
    """Each bin's season, range of the index and number of days, to be written with the results."""

    def mean_by_bin(self, by_day: Floats) -> Floats:
        """From figures by (historical day, clock hour)."""
        return np.array(
            [days.sum(axis=0) / max(len(days), 1) for days in np.split(by_day, self.bin_bounds[1:-1])]
        )

    @cached_property
    def outage_rates(self) -> dict[str, float]:
        """By class, the mean share that is not available."""
        return {name: 1 - float(per_mw.mean()) for name, per_mw in self.availability.items()}


@dataclass(frozen=True, eq=False)
class Maintenance:
    """Planned outages. They are fixed once the study is read, so a search over peaks does not move them."""

    bounds: NDArray[np.int64]
    """Period `p` holds the hours from `bounds[p]` up to `bounds[p + 1]`."""
    in_service: Mapping[str, Floats]
    """By unit name, the share of its rating that is left in each period."""
    schedule: pd.DataFrame
    """In the form that `[maintenance] schedule` takes."""

    def shares_of(self, names: NDArray[np.object_]) -> Floats:
        """`in_service` by (unit, period), for any units."""
        whole = np.ones(len(self.bounds) - 1)
        return np.array([self.in_service.get(name, whole) for name in names]).reshape(len(names), len(whole))
