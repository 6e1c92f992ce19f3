"""Load scenarios, and the hourly series that go with them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError, suggest
from simulator.common.names import find
from simulator.system.calendar import Calendar

FORECAST_ERROR_STEPS = np.arange(-3.0, 4.0)
"""Load forecast error takes these values, in standard deviations, at `FORECAST_ERROR_WEIGHTS`."""
FORECAST_ERROR_WEIGHTS = np.array([0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006])

PEAK_MONTHS = {"summer": (6, 7, 8), "winter": (12, 1, 2)}
"""Of a delivery year's 50/50 peaks. PJM Manual 20, section 6, takes the summer's from 1 June to 31 August."""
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

    @cached_property
    def highest(self) -> float:
        """Of `values`."""
        return float(self.values.max())

    def __getitem__(self, scenario: int) -> Floats:
        values = self.values[self.row[scenario]]
        if self.shift_hours is not None:
            values = np.roll(values, self.shift_hours[scenario])
        return values if self.factor is None else values * self.factor


class WinterPeak(NamedTuple):
    """A winter that is scaled on its own."""

    hours: NDArray[np.bool_]
    source_peak_mw: float
    peak_mw: float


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
    winter: WinterPeak | None = None
    """With one, the other two peaks are the summer's."""
    added_mw: float = 0.0
    """Flat load, which is part of each peak."""
    weather_factors: Mapping[str, float] = field(default_factory=dict)
    """By weather year, the factor that detrending has put on `source`."""

    def mw(self, scenario: int) -> Floats:
        """A scenario's hourly load, before forecast error."""
        return self.source[scenario] * self.hourly_factor + self.added_mw

    @property
    def factors(self) -> tuple[float, float]:
        """On `source`, in summer and in winter. An area may have no load at all."""
        summer = (self.peak_mw - self.added_mw) / self.source_peak_mw if self.source_peak_mw else 1.0
        winter = self.winter
        return summer, (winter.peak_mw - self.added_mw) / winter.source_peak_mw if winter else summer

    @cached_property
    def hourly_factor(self) -> Floats | float:
        summer, winter = self.factors
        return np.where(self.winter.hours, winter, summer) if self.winter else summer

    @property
    def peaks(self) -> dict[str, float]:
        """Under the study keys that would set them."""
        winter = {"winter_peak_mw": self.winter.peak_mw} if self.winter else {}
        return {"peak_mw": self.peak_mw, **winter, **({"added_mw": self.added_mw} if self.added_mw else {})}

    def at_peak(self, peak_mw: float) -> "Load":
        """The whole load times one factor. Its other figures get seven digits, so those printed are those run."""
        if peak_mw == self.peak_mw:
            return self

        def scaled(mw: float) -> float:
            return float(f"{mw * peak_mw / self.peak_mw:.7g}")

        winter = self.winter._replace(peak_mw=scaled(self.winter.peak_mw)) if self.winter else None
        return replace(self, peak_mw=peak_mw, winter=winter, added_mw=scaled(self.added_mw))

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
    def mean_mw(self) -> Floats:
        """By hour, over the scenarios."""
        return np.asarray(sum(weight * self.mw(scenario) for scenario, weight in enumerate(self.weights)))

    @cached_property
    def energy_mwh(self) -> float:
        """Expected load energy over the calendar. Forecast error has a mean of zero, so it adds none."""
        return math.fsum(weight * self.mw(scenario).sum() for scenario, weight in enumerate(self.weights))


def scenario_peaks_mw(load: ScenarioSeries, hours: NDArray[np.bool_]) -> Floats:
    return np.array([load[scenario][hours].max() for scenario in range(len(load))])


def peak_hours(calendar: Calendar, season: str | None, *, by_pjm: bool = False) -> NDArray[np.bool_]:
    """The hours that a season's 50/50 peak is taken over, or with no season all of them."""
    if season is None:
        return np.ones(calendar.hours, bool)
    own = calendar.winter == (season == "winter")
    return np.isin(calendar.month, PEAK_MONTHS[season]) if by_pjm else own


def median_peak_mw(load: ScenarioSeries, hours: NDArray[np.bool_], weights: Floats) -> float | None:
    """The 50/50 peak: the unweighted median of the scenarios' highest loads in `hours`. None if there are none.

    A scenario whose weight is 0 is no part of the study, and does not count.
    """
    return float(np.median(scenario_peaks_mw(load, hours)[weights > 0])) if hours.any() else None


def higher_peak_warnings(
    load: Load, calendar: Calendar, most_ratio: float = 1.05, key: str = "load"
) -> list[str]:
    """For whatever scales the load: a warning if the year's peak is well above the peak that is scaled.

    `key` is the section of the study file that sets the load's peaks.
    """
    annual_mw = median_peak_mw(load.source, peak_hours(calendar, None), load.weights) or 0.0
    if load.winter or annual_mw <= most_ratio * load.source_peak_mw:
        return []
    counted = np.flatnonzero(load.weights).tolist()
    in_winter = np.mean([calendar.winter[load.source[scenario].argmax()] for scenario in counted]) >= 0.5
    scaled_mw = load.added_mw + annual_mw * (load.peak_mw - load.added_mw) / load.source_peak_mw
    return [
        f"{HIGHER_PEAK}{', in winter,' * bool(in_winter)} is {annual_mw / load.source_peak_mw - 1:.0%} above the "
        f"50/50 peak that is scaled, so a peak of {load.peak_mw:,.0f} MW means an annual peak of {scaled_mw:,.0f} "
        f"MW. To scale by the annual peak, set {key}.source_peak_mw = {annual_mw:.10g}."
        + f" To scale the winter to its own peak instead, set {key}.winter_peak_mw."
        * bool(in_winter)
    ]
