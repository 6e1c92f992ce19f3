"""Load scenarios, and the hourly series that go with them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, suggest
from simulator.common.names import find
from simulator.system.calendar import Calendar

FORECAST_ERROR_STEPS = np.arange(-3.0, 4.0)
"""Load forecast error takes these values, in standard deviations, at `FORECAST_ERROR_WEIGHTS`."""
FORECAST_ERROR_WEIGHTS = np.array([0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006])

PEAK_MONTHS = (6, 7, 8)


@dataclass(frozen=True, eq=False)
class ScenarioSeries:
    """One hourly series for each scenario. Scenarios that have the same series share its memory."""

    values: Floats
    """By (row, hour)."""
    row: NDArray[np.int64]
    """Each scenario's row of `values`."""
    shift_hours: NDArray[np.int64] | None = None
    """How much later each scenario has its row's values. What passes the end comes back at the start."""
    factor: Floats | None = None
    """By hour, multiplies every scenario after its shift."""

    def __post_init__(self) -> None:
        self.values.setflags(write=False)

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, scenario: int) -> Floats:
        values = self.values[self.row[scenario]]
        if self.shift_hours is not None:
            values = np.roll(values, self.shift_hours[scenario])
        return values if self.factor is None else values * self.factor


@dataclass(frozen=True, eq=False)
class Load:
    """The load scenarios. `source` stands for a 50/50 peak of `source_peak_mw`, and is run at `peak_mw`."""

    names: tuple[str, ...]
    weather_years: tuple[str, ...]
    """Of each scenario: the same for the rotations of one year, and else the scenario's own name."""
    weights: Floats
    """They sum to 1."""
    source: ScenarioSeries
    source_peak_mw: float
    peak_mw: float
    uncertainty: float

    def mw(self, scenario: int) -> Floats:
        """A scenario's hourly load, before forecast error."""
        return self.source[scenario] * (self.peak_mw / self.source_peak_mw)

    def index(self, name: str) -> int:
        known = find(name, self.names)
        if known is None:
            raise InputError(f"The study has no scenario {name!r}. {suggest(name, self.names)}")
        return self.names.index(known)

    @cached_property
    def forecast_errors(self) -> tuple[Floats, Floats]:
        """The factors that may multiply a year's load, and the probability of each."""
        if self.uncertainty == 0:
            return np.ones(1), np.ones(1)
        return 1 + FORECAST_ERROR_STEPS * self.uncertainty, FORECAST_ERROR_WEIGHTS.copy()

    @cached_property
    def energy_mwh(self) -> float:
        """Expected load energy over the calendar. Forecast error has a mean of zero, so it adds none."""
        return math.fsum(weight * self.mw(scenario).sum() for scenario, weight in enumerate(self.weights))


def median_peak_mw(load: ScenarioSeries, calendar: Calendar, *, summer_only: bool) -> float | None:
    """The 50/50 peak: the unweighted median over scenarios of each one's highest load.

    PJM Manual 20, section 6, takes the peaks from 1 June to 31 August. None if there are no such hours.
    """
    hours = np.isin(calendar.month, PEAK_MONTHS) if summer_only else np.ones(calendar.hours, bool)
    if not hours.any():
        return None
    return float(np.median([load[scenario][hours].max() for scenario in range(len(load))]))
