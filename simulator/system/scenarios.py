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
HIGHER_PEAK = "The load's annual 50/50 peak"
"""How the warning of `higher_peak_warnings` begins."""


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


def scenario_peaks_mw(load: ScenarioSeries, hours: NDArray[np.bool_]) -> Floats:
    return np.array([load[scenario][hours].max() for scenario in range(len(load))])


def peak_hours(calendar: Calendar, *, summer_only: bool) -> NDArray[np.bool_]:
    """PJM Manual 20, section 6, takes the peaks from 1 June to 31 August."""
    return np.isin(calendar.month, PEAK_MONTHS) if summer_only else np.ones(calendar.hours, bool)


def median_peak_mw(
    load: ScenarioSeries, calendar: Calendar, *, summer_only: bool, weights: Floats | None = None
) -> float | None:
    """The 50/50 peak: the unweighted median of the scenarios' highest loads. None if there are no such hours.

    A scenario whose weight is 0 is no part of the study, and does not count.
    """
    hours = peak_hours(calendar, summer_only=summer_only)
    if not hours.any():
        return None
    peaks_mw = scenario_peaks_mw(load, hours)
    return float(np.median(peaks_mw if weights is None else peaks_mw[weights > 0]))


def higher_peak_warnings(load: Load, calendar: Calendar, most_ratio: float = 1.05) -> list[str]:
    """For whatever scales the load: a warning if the year's peak is well above the peak that is scaled."""
    annual_mw = median_peak_mw(load.source, calendar, summer_only=False, weights=load.weights) or 0.0
    if annual_mw <= most_ratio * load.source_peak_mw:
        return []
    counted = np.flatnonzero(load.weights).tolist()
    in_winter = np.mean([calendar.winter[load.source[scenario].argmax()] for scenario in counted]) >= 0.5
    return [
        f"{HIGHER_PEAK}{', in winter,' * bool(in_winter)} is {annual_mw / load.source_peak_mw - 1:.0%} "
        f"above the 50/50 peak that is scaled, so a peak of {load.peak_mw:,.0f} MW means an annual one of "
        f"{annual_mw * load.peak_mw / load.source_peak_mw:,.0f} MW. To scale by the annual peak, set "
        f"load.source_peak_mw = {annual_mw:.10g}."
    ]
